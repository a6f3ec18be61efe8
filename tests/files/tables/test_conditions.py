from datetime import timedelta

import polars as pl
import pytest

from queuecli.errors import InputError
from queuecli.files.tables.conditions import rows_by_label, rows_where
from queuecli.files.tables.opening import read_table

TEXT = """\
node;kind;size;time;date;talk (min)
2;Walk in;1,5;2026-03-13T09:00+01:00;13.03.2026;1
2,0;phone;10;2026-03-13T13:00+01:00;;2
10;;2;2026-03-14T09:30+01:00;14.03.2026;3
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TEXT)
    return read_table(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("conditions", "rows"),
    [
        (["node=2"], [1, 2]),
        (["node != 2"], [3]),
        (["node>3"], [3]),
        (["size<=1.5"], [1]),
        (["size>1,5", "node==2"], [2]),
        (["kind='walk in'"], [1]),
        (["kind!=phone"], [1, 3]),
        (["kind="], [3]),
        (["time<12:00"], [1, 3]),
        (["time<=2026-03-13"], [1, 2]),
        (["time>=2026-03-13 13:00"], [2, 3]),
        (["date=2026-03-13"], [1, 2]),
        (["talk (min)>90s"], [2, 3]),
    ],
)
def test_the_rows_that_meet_conditions(table, conditions, rows):
    assert rows_where(table, conditions).rows.tolist() == rows


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("node", "not a condition"),
        ("nod=2", "Did you mean 'node'"),
        ("kind=mail", "holds Walk in, phone"),
        ("kind<5", "needs numbers or times"),
        ("time>5", "is a plain number"),
        ("size>9:61", "'9:61' is not a valid"),
    ],
)
def test_a_condition_that_cannot_be_met_is_explained(table, condition, message):
    with pytest.raises(InputError, match=message):
        rows_where(table, [condition])


def test_a_date_written_once_labels_the_rows_below(table):
    found = {label: rows.tolist() for label, rows in rows_by_label(table.column("date")).items()}
    assert found == {"13.03.2026": [True, True, False], "14.03.2026": [False, False, True]}


def test_long_numbers_that_name_something_are_told_apart():
    table = read_table(pl.DataFrame({"id": [2**60 + 1, 2**60 + 2]}))
    assert rows_where(table, [f"id={2**60 + 2}"]).rows.tolist() == [1]


def test_a_length_with_a_unit_compares_with_one_by_the_clock():
    table = read_table(pl.DataFrame({"talk": [timedelta(seconds=50), timedelta(seconds=70)]}))
    assert rows_where(table, ["talk>0:01:00"]).rows.tolist() == [1]
