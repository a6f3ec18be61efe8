"""One table, in every form that can hold it."""

import bz2
import gzip
import lzma
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pandas as pd
import polars as pl
import pytest

from queuecli.errors import InputError
from queuecli.files import opened
from queuecli.files.tables import frames, opening
from queuecli.files.tables.date_order import DateOrder
from queuecli.files.tables.opening import read_table
from queuecli.files.tables.values import read_values
from queuecli.limits import Limit

NINE = datetime(2026, 3, 13, 9, tzinfo=UTC)
DATA = {
    "note": ['a, "b"\nc', None],
    "time": [NINE, NINE + timedelta(seconds=1.5)],
    "length": [1.234, 950.0],
    "talk": [timedelta(seconds=90), timedelta(days=1, milliseconds=125)],
}
CSV = (
    b"note,time,length,talk\na,2026-03-13T10:00+01:00,1.234,0:01:30\n"
    b",2026-03-13T09:00:01.5Z,950,24:00:00.125\n"
)
JSON_LINES = (
    b'{"time": "2026-03-13T09:00Z", "length": 1.234, "talk": "90 s", "tags": [1]}\n'
    b'{"time": "2026-03-13T09:00:01.5Z", "length": 950, "talk": "86400.125 s"}\n'
)


def parquet(frame):
    frame.write_parquet(stream := BytesIO())
    return stream.getvalue()


def numbers(table, name):
    return read_values(table.column(name), [], DateOrder()).since().tolist()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        if not isinstance(content, bytes):
            return read_table(content)
        (tmp_path / "table").write_bytes(content)
        return read_table(tmp_path / "table", **options)

    return read


FORMS = {
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "JSON lines": lambda: JSON_LINES,
    "Parquet": lambda: parquet(pl.DataFrame(DATA | {"list": [[1], [2]]})),
    "Polars": lambda: pl.DataFrame(DATA),
    "lazy Polars": lambda: pl.LazyFrame(DATA),
    "pandas": lambda: pd.DataFrame(DATA),
    "pandas with an index": lambda: pd.DataFrame(DATA).set_index("time"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_values(read, form):
    table = read(FORMS[form]())
    assert numbers(table, "time") == [NINE.timestamp(), NINE.timestamp() + 1.5]
    assert numbers(table, "length") == [1.234, 950]
    assert numbers(table, "talk") == [90, 86_400.125]


def test_the_file_is_noted_as_opened(read, tmp_path):
    with opened.recording():
        read(parquet(pl.DataFrame(DATA)))
        assert opened.was_opened(tmp_path / "table")


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"1\n" * 10_000),
        parquet(pl.DataFrame({"x": [1] * 10_000})),
        parquet(pl.DataFrame({"x": ["long " * 40] * 100})),
    ],
    ids=["gzip", "many rows", "long texts"],
)
def test_the_limit_holds_for_what_is_unpacked(read, monkeypatch, content):
    for module in (opening, frames):
        monkeypatch.setattr(module, "LOG_BYTES", Limit("bytes", 5000))
    assert len(content) < 5000
    with pytest.raises(InputError, match="limit of 5,000"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(CSV)[:30], "damaged"),
        (parquet(pl.DataFrame(DATA))[:200], "not a readable Parquet"),
        (JSON_LINES[:-20], "one JSON object a line"),
        ([1, 2], "not list"),
        (pl.DataFrame({"x": []}), "no rows"),
    ],
    ids=["gzip", "Parquet", "JSON", "a list", "an empty frame"],
)
def test_what_cannot_be_read_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "line",
    [
        '::1 - - [13/Mar/2026:10:00:00 +0100] "GET / HTTP/1.0" 200 -',
        'site:80 192.0.2.1 - al [13/Mar/2026:09:00:00 +0000] "GET /\\"a\\" b" 404 7 "-" "X, Y"',
        '192.0.2.1 - - [13/Mar/2026:09:00:00 +0000] "-" 400 0 "-" "X (a; b)" 0.25',
    ],
)
def test_a_web_servers_log(read, line):
    assert numbers(read(f"{line}\n".encode() * 2), "time") == [NINE.timestamp()] * 2


def test_the_extended_log_format_names_its_fields(read):
    text = b"#Version: 1.0\n#Fields: date time c-ip time-taken\n2026-03-13 09:00:00 ::1 15\n"
    assert numbers(read(text * 2), "time-taken") == [15, 15]


@pytest.mark.parametrize(("separator", "mark"), [("~", "~"), ("tab", "\t"), ("space", "  ")])
def test_a_given_separator(read, separator, mark):
    table = read("a,b~c\n1,5~2\n".replace("~", mark).encode(), separator=separator)
    assert (table.names, numbers(table, "c")) == (["a,b", "c"], [2])
    with pytest.raises(InputError, match="cannot separate"):
        read(CSV, separator="::")


def test_a_stray_quote_swallows_no_row(read):
    table = read(b'who,time\n"Al,1\nBo,2\n5" disk,3\nCy,4\n')
    assert numbers(table, "time") == [1, 2, 3, 4]


def test_a_row_that_begins_like_packed_data_is_text(read):
    table = read(b"x^2,time\nx^3,1\nx^4,2\n")
    assert (table.names, table.column("1").cell(1)) == (["x^2", "time"], "x^4")
    assert numbers(table, "time") == [1, 2]


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_a_cell_of_several_lines_is_in_one_row_of_a_frame(read, frame):
    table = read(frame({"note": ["a\nb\r\nc", "d"], "time": ["\uff11", "soon"]}))
    with pytest.raises(InputError, match="row 2, column 'time': 'soon'"):
        numbers(table, "time")


def test_the_libraries_wait_until_they_are_needed(tmp_path):
    (tmp_path / "log.csv").write_text("arrival,é\n1\n2\n", "utf-8")
    script = (
        "import sys; from queuecli.logs import findings, patience, reading;"
        "assert 'polars' not in sys.modules; reading.read_log('log.csv');"
        "assert not {'charset_normalizer', 'python_calamine', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
