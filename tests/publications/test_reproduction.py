import copy
import csv
import json
import os
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

import queuecli
from queuecli.cli.main import run
from queuecli.publications import comparison, library

COMMITTED = Path(__file__).parents[2] / "outputs"
STALE = "outputs/ is stale: run `make reproduce` and commit it"

pytestmark = pytest.mark.xdist_group("reproduction")


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = shutil.copytree(COMMITTED, tmp_path_factory.mktemp("fresh") / "outputs")
    for path in folder.rglob("*.*"):
        os.utime(path, (0, 0))
    assert run(["reproduce", "--check", "--out", str(folder)]) == 0
    return folder


def read(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def cells_of(folder, cause):
    return [cell for cell in read(folder / "comparison.csv") if cell["cause"] == cause]


def test_every_printed_number_agrees_or_has_a_cause(fresh):
    cells = read(fresh / "comparison.csv")
    castle = Counter(cell["status"] for cell in cells if cell["experiment"] == "castle-minima")
    assert castle == {"match": 67, "erratum": 3}
    assert {cell["table"] for cell in cells} >= {f"Table 6.{number}" for number in range(1, 9)}
    for cell in cells:
        if comparison.agrees(cell["published"], float(cell["computed"])):
            assert cell["status"] == "match"
        else:
            assert cell["cause"] and cell["note"]


def test_a_number_called_cut_off_is_cut_off(fresh):
    cells = cells_of(fresh, "cut-off")
    assert len(cells) == 3
    for cell in cells:
        assert cell["computed"].startswith(cell["published"]) and cell["status"] == "match"


def test_a_number_called_converged_is_converged(fresh):
    (cell,) = cells_of(fresh, "converged-value")
    assert comparison.agrees(cell["published"], float(cell["converged"]))


def test_the_slip_in_t_explains_each_number_that_is_put_down_to_it(fresh):
    cells = cells_of(fresh, "t-too-high")
    assert len(cells) == 84
    for cell in cells:
        if cell["printed_at"]:
            assert comparison.agrees(cell["published"], float(cell["computed_there"]))
        else:
            assert float(cell["published"]) - float(cell["computed"]) == pytest.approx(0.01)


def test_eleven_twelfths_explain_two_of_jeffcoats_three_means(fresh):
    rows = read(fresh / "tables" / "jeffcoat-backward-roots.csv")
    zeros, weights = (
        [float(row["value"]) for row in rows if row["quantity"] == name]
        for name in ("zero", "weight")
    )

    def means(weights):
        """(4.12), for exponential services."""
        pairs = list(zip(weights, zeros, strict=True))
        return [
            14 / 3 / rate - sum(weight * rate / (rate + zero) for weight, zero in pairs)
            for rate in (2, 6, 1)
        ]

    assert means(weights) == pytest.approx([2.76032322, 1.00367175, 5.21952197])
    remarks = " ".join(comparison.printed_data("jeffcoat")["remarks"])
    scaled = means([11 / 12 * weight for weight in weights])
    assert "{:.4f}, {:.4f} and {:.4f}".format(*scaled) in remarks
    assert [round(mean, 2) for mean in scaled] == [2.72, 0.98, 5.17]
    assert round(means([-0.73, 0.22, 0.51])[0], 2) == 2.72


def chart_in(folder, name):
    with Image.open(folder / "figures" / f"{name}.png") as picture:
        return json.loads(picture.info["Chart"])


def test_figures_show_the_print_and_use_the_publications_names(fresh):
    printed = chart_in(fresh, "bhattacharja-figure-6-2-2")["panels"][0]["series"][-1]
    assert printed["x"] == [200, 500, 1000, 2000, 2700, 3000]
    assert printed["y"] == [2.5915, 2.5991, 2.6016, 2.6011, 2.2749, 2.6]
    assert chart_in(fresh, "castle-curves-k-inf")["title"].endswith(" of D/M/1")
    assert chart_in(fresh, "castle-curves-lag-1")["panels"][0]["series"][-1]["label"] == "D/M/1"
    assert "k=inf" not in (fresh / "README.md").read_text("utf-8")


def test_finchs_conjecture_is_told_apart(fresh):
    for row in read(fresh / "tables" / "finch-pearce-q0.csv")[1:]:
        true, conjectured, simulated, error = (
            float(row[name]) for name in ("Q0", "Q0_conjectured", "simulated", "simulated_error")
        )
        assert abs(true - simulated) < 2 * error < abs(conjectured - simulated) / 2


def test_the_committed_outputs_are_current(fresh):
    """The run was made over a copy of them, and must have had nothing to change."""

    def contents(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}

    old, new = contents(COMMITTED), contents(fresh)
    assert [name for name in new if old.get(name) != new[name]] == [], STALE
    untouched = [name for name in old if (fresh / name).stat().st_mtime == 0]
    assert untouched == [], "outputs/ has files that nothing writes"


def test_the_page_is_self_contained(fresh):
    page = (fresh / "report.html").read_text("utf-8")
    assert page.count('src="data:image/png') == len(list(fresh.glob("figures/*.png")))
    assert page.count('src="data:') == page.count("src=") and "<script" not in page
    assert "$" not in page and 'alt="L_q"' in page
    assert page.count('class="erratum"') == sum(
        cell["status"] == "erratum" for cell in read(fresh / "comparison.csv")
    )


@pytest.mark.parametrize("wrong", [-0.0288, -0.0290], ids=["the misprint itself", "another value"])
def test_a_wrong_computation_differs_even_where_an_erratum_is_declared(wrong):
    data, table = comparison.printed_data("castle"), queuecli.run(library.find("castle-minima"))
    rows = copy.deepcopy(table.rows)
    rows[0]["autocorr"] += 1e-4
    rows[1]["autocorr"] = wrong
    tables = {"castle-minima": replace(table, rows=rows)}
    tables["castle-curves"] = queuecli.run(library.find("castle-curves"))
    cells = comparison.compare(data, data["tables"][0], tables.get)
    assert [cell.row for cell in cells if cell.status == "differs"] == ["k=2, lag=1", "k=2, lag=2"]


def test_check_exits_1_on_an_unexplained_cell(cli, monkeypatch):
    data = comparison.printed_data("castle")
    data["tables"][0]["rows"][0]["printed"][0] = "0.46"
    monkeypatch.setattr(comparison, "printed_data", lambda _: data)
    assert cli("reproduce castle-minima").status == 0
    assert cli("reproduce castle-minima --check").status == 1


def test_a_partial_run_keeps_the_other_rows_and_a_users_readme(cli, refusal):
    cli("reproduce castle-minima")
    cli("reproduce jeffcoat --only tables")
    assert (
        len(read(Path("outputs/comparison.csv"))) == 70 + 24
        and not Path("outputs/figures").exists()
    )
    Path("README.md").write_text("mine")
    assert "overwritten" in refusal("reproduce castle-minima --out .")
