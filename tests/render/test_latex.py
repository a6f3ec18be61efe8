# ruff: noqa: RUF001
import re
import shutil
import subprocess

import pytest

from queuecli.render.formats import as_latex
from queuecli.render.latex_text import latex_text
from queuecli.results.tables import Table

EVERY_KIND = "".join(map(chr, [*range(32, 0x530), *range(0x1E00, 0x2300), 0x4E2D, 0x1F600]))


def numbers(columns, rows, title=""):
    names = ("n", *(f"mean_wait_{index}" for index in range(columns)))
    body = (
        {"n": row} | {name: -(row + 1) / 7e9 / place for place, name in enumerate(names[1:], 1)}
        for row in range(rows)
    )
    return Table(title, names, tuple(body), ("n",))


TABLES = [
    numbers(2, 3, "Café Müller: ρ ≤ 0.9, λ → ∞, s² and x₁, Łódź, 中"),
    numbers(20, 1, "One row"),
    numbers(12, 2),
    numbers(9, 100, "Wide and long"),
    Table("", ("a", "b"), ({"a": "W" * 90, "b": "many words " * 200}, {"a": "[x]", "b": "*"})),
    Table("", ("text",), tuple({"text": EVERY_KIND[i : i + 9]} for i in range(0, 2600, 9))),
    Table("Nothing", ("a", "b"), ()),
]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("ρ ≤ ∞", r"$\rho$ $\le$ $\infty$"),
        ("é ü ç í ß", r"\'{e} \"{u} \c{c} \'{\i} \ss{}"),
        ("e\u0301", r"\'{e}"),
        ("5 µs²", r"5 {$\mu$}s\textsuperscript{2}"),
        ("中", "{[U+4E2D]}"),
    ],
)
def test_characters(text, written):
    assert latex_text(text) == written


def test_every_character_becomes_ascii():
    assert latex_text(EVERY_KIND).isascii()


def test_a_split_table_keeps_every_number_beside_its_key():
    table, found = numbers(9, 100), {}
    for tabular in re.findall(r"\\begin\{tabular\}.*?\\end", as_latex(table), re.DOTALL):
        head, *body = (line[:-3].split(" & ") for line in tabular.splitlines() if "&" in line)
        assert len(body) <= 40 and len(head) <= 4
        for key, *cells in body:
            for name, cell in zip(head[1:], cells, strict=True):
                number = re.sub(r"[$}]", "", cell.replace(r" \times 10^{", "e"))
                found[int(key.strip("$")), name.replace("\\", "")] = float(number)
    expected = {(row["n"], name): row[name] for row in table.rows for name in table.columns[1:]}
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_wide_table_of_few_rows_is_turned():
    assert r"mean\_wait\_11 & $" in as_latex(numbers(12, 2))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_compile_and_fit_the_page(tmp_path):
    body = "\n".join(map(as_latex, TABLES))
    page = f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    (tmp_path / "page.tex").write_text(page)
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True)
    log = (tmp_path / "page.log").read_text("latin-1")
    assert re.findall(r"^!.*|Overfull.*|.*too large.*|Missing character.*", log, re.M) == []
    assert (tmp_path / "page.pdf").exists()
