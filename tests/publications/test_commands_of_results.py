"""docs/errata.md gives a command for each result of the publications."""

import re
from pathlib import Path

import pytest

from queuecli.publications import library

PAGE = (Path(__file__).parents[2] / "docs" / "errata.md").read_text("utf-8")
ROWS = re.findall(r"^\| (.*) \| `queuecli (.*?)` \|(.*)\|$", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("result", "line"), [row[:2] for row in ROWS])
def test_each_command_runs_and_has_what_its_row_names(cli, rows, result, line):
    for model in re.findall(r"`queuecli copy (model-\S+)`", PAGE):
        assert cli(f"copy {model}").status == 0
    found = rows(line)
    names = {*found[0], *(row.get("quantity") for row in found)}
    assert set(re.findall(r"`(\w+)`", result)) <= names


def test_every_spec_has_a_row():
    named = [spec for *_, specs in ROWS for spec in re.findall(r"`(\S+)`", specs)]
    assert sorted(named) == sorted(library.shipped(library.PUBLICATIONS))
