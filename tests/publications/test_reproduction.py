import copy
import csv
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest
from matplotlib.testing.compare import compare_images
from references import near

import queuecli
from queuecli.cli.main import run
from queuecli.publications import comparison, library

COMMITTED = Path(__file__).parents[2] / "outputs"
STALE = "outputs/ is stale: run `make reproduce` and commit it"

pytestmark = pytest.mark.xdist_group("reproduction")


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    assert run(["reproduce", "--check", "--out", str(folder)]) == 0
    return folder


def read(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_every_printed_number_is_a_match_or_an_explained_erratum(fresh):
    cells = read(fresh / "comparison.csv")
    assert Counter(cell["status"] for cell in cells if cell["experiment"] == "castle-minima") == {
        "match": 65,
        "erratum": 5,
    }
    assert {cell["table"] for cell in cells} >= {f"Table 6.{number}" for number in range(1, 9)}
    for cell in cells:
        agrees = comparison.agrees(cell["published"], float(cell["computed"]))
        assert cell["status"] == ("match" if agrees else "erratum") and (agrees or cell["note"])


def test_finchs_conjecture_is_told_apart(fresh):
    for row in read(fresh / "tables" / "finch-pearce-q0.csv")[1:]:
        true, conjectured, simulated, error = (
            float(row[name]) for name in ("Q0", "Q0_conjectured", "simulated", "simulated_error")
        )
        assert abs(true - simulated) < 2 * error < abs(conjectured - simulated) / 2


def number_or_text(cell):
    try:
        return near(float(cell), 1e-6, 1e-9)
    except ValueError:
        return cell


def test_the_committed_outputs_are_current(fresh):
    def files(folder):
        return sorted(path.relative_to(folder) for path in folder.rglob("*.*"))

    def text(path):
        return re.sub(r"base64,[^\"]+", "", path.read_text("utf-8"))

    assert files(COMMITTED) == files(fresh), STALE
    for name in files(fresh):
        old, new = COMMITTED / name, fresh / name
        if name.suffix == ".csv":
            expected = [
                {key: number_or_text(cell) for key, cell in row.items()} for row in read(new)
            ]
            found = [
                {
                    key: cell if isinstance(number_or_text(cell), str) else float(cell)
                    for key, cell in row.items()
                }
                for row in read(old)
            ]
            assert found == expected, f"{name}: {STALE}"
        elif name.suffix != ".png":
            assert text(old) == text(new), f"{name}: {STALE}"
        elif f"version{matplotlib.__version__},".encode() in old.read_bytes()[:200]:
            assert compare_images(str(old), str(new), tol=1) is None, f"{name}: {STALE}"


def test_the_page_is_self_contained(fresh):
    page = (fresh / "report.html").read_text("utf-8")
    assert (
        page.count('src="data:image/png')
        == len(list(fresh.glob("figures/*.png")))
        == page.count("src=")
    )
    assert page.count('class="erratum"') == sum(
        cell["status"] == "erratum" for cell in read(fresh / "comparison.csv")
    )


@pytest.mark.parametrize("wrong", [-0.0288, -0.0290], ids=["the misprint itself", "another value"])
def test_a_wrong_computation_differs_even_where_an_erratum_is_declared(wrong):
    data, table = comparison.printed_data("castle"), queuecli.run(library.find("castle-minima"))
    rows = copy.deepcopy(table.rows)
    rows[0]["autocorr"] += 1e-4
    rows[1]["autocorr"] = wrong
    cells = comparison.compare(data, data["tables"][0], lambda _: replace(table, rows=rows))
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
