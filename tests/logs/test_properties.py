"""Any file gives a sound result or an InputError, and a well-formed one gives its own values."""

from contextlib import suppress
from datetime import datetime, timedelta
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from queuecli.errors import InputError
from queuecli.files.tables.columns import read_durations
from queuecli.logs.reading import LogOptions, read_log

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)

NAMES = ["arrival", "gap", "service", "start", "end", "date", "end date", "Service (min)", "x", ""]
ODD_CELLS = ["", "0", "NA", "-1", "1,234", "1e29", "1e-320", "9" * 19, '"', "total", "# a", "é"]
KINDS = [
    st.integers(0, 20).map(str),
    st.floats(0, 1e6).map(str),
    st.times().map(lambda time: time.strftime("%H:%M:%S")),
    st.datetimes().map(datetime.isoformat),
    st.dates().map(lambda date: date.strftime("%d/%m/%Y")),
]
OPTIONS = st.builds(
    LogOptions,
    group_column=st.sampled_from([None, None, "1", "x"]),
    decimal=st.sampled_from([None, "comma"]),
    time_unit=st.sampled_from([None, "ms", "minutes"]),
)


@st.composite
def tables(draw):
    names = [draw(st.sampled_from(NAMES[:2])), *draw(st.lists(st.sampled_from(NAMES), max_size=3))]
    kinds = [draw(st.sampled_from(KINDS)) for _ in names]
    rows = [names, *draw(st.lists(st.tuples(*kinds).map(list), min_size=1, max_size=5))]
    for _ in range(draw(st.integers(0, 2))):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        row[draw(st.integers(0, len(names) - 1))] = draw(st.sampled_from(ODD_CELLS))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows)).encode()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("logs") / "log.csv"


def assert_sound_or_refused(path, options):
    with suppress(InputError):
        durations = read_durations(path, "1").times
        assert len(durations) and np.isfinite(durations).all() and (durations >= 0).all()
    with suppress(InputError):
        log = read_log(path, options)
        waits = None if log.starts is None else log.starts - log.arrivals
        for values in (log.arrivals, log.gaps, log.services, waits):
            assert values is None or (len(values) and (np.isfinite(values) & (values >= 0)).all())
        assert all((np.diff(day) >= 0).all() for day in np.split(log.arrivals, log.group_starts))
        assert not log.paired or len(log.services) == len(log.arrivals)


@quick
@given(st.binary() | st.text().map(str.encode) | st.text('019 ,;.:-"#\t\nae').map(str.encode))
def test_any_bytes(path, content):
    path.write_bytes(content)
    assert_sound_or_refused(path, LogOptions())


@quick
@given(tables(), OPTIONS)
def test_any_table(path, content, options):
    path.write_bytes(content)
    assert_sound_or_refused(path, options)


@quick
@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2200, 1, 1)),
    st.lists(st.integers(0, 10**9), min_size=1, max_size=8),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M:%S,%f", "%b %d, %Y %I:%M:%S.%f %p"]),
)
def test_stamps_agree_with_the_standard_library(path, first, microseconds, layout):
    stamps = accumulate((timedelta(microseconds=gap) for gap in microseconds), initial=first)
    path.write_text("arrival;desk\n" + "".join(f"{stamp:{layout}};A\n" for stamp in stamps))
    assert read_log(path).gaps.tolist() == [gap / 10**6 for gap in microseconds]
