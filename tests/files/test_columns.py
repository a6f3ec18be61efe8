import pytest

from queuecli.errors import InputError
from queuecli.files.tables.columns import read_durations


@pytest.fixture
def read(tmp_path):
    def read(text, *options):
        path = tmp_path / "data.csv"
        path.write_text(text)
        return read_durations(path, *options)[:2]

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1.5\n2\n90\n", ()),
        ("1,5\n2\n90\n", (None, "comma")),
        ("who,length\nAl,1.5\nBo,2\nCy,90\n", ()),
        ("a;b\n1;1,5\n2;2\n3;90\n", ("B",)),
        ("7 1.5\n8 2\n9 90\n", ("2",)),
        ("talk\n0:00:01.5\n0:00:02\n0:01:30\n", ()),
    ],
)
def test_the_values_of_a_column(read, text, options):
    assert read(text, *options)[0].tolist() == [1.5, 2, 90]


def test_empty_cells_are_counted(read):
    values, notes = read("a,b\n1,5\n2,\n3,NA\n4,0\n", "b")
    assert values.tolist() == [5, 0]
    assert notes == ("Left out 2 rows (3, 4) with no value in column 'b'.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "column="),
        ("a\n1,234\n", "decimal=point or decimal=comma"),
        ("a\n1\n-2\n", "row 3.*negative"),
        ("a\n2026-03-13\n", "is a date"),
    ],
)
def test_a_refusal_names_the_parameter(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_total_of_rounded_cells_is_told(read):
    times, notes = read("x\n" + "0.33\n" * 9 + "3.00\n")
    assert len(times) == 10 and "nearly equals the total" in notes[0]


def test_a_year_at_the_top_may_be_the_header(read):
    assert "If it is the header" in read("2026\n11\n14\n9\n12\n")[1][0]
    assert read("2026\n1100\n1400\n900\n1200\n")[1] == ()
