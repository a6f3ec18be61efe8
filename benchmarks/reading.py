"""Reading logs, beside the bare libraries.

`stamps` and `workbook` are comparisons for `make bench`. Run alone, this gives the time and
peak memory for large files: python -m benchmarks.reading [ROWS...]
"""

import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import in_turn
from queuecli.logs.reading import read_log

FIRST_RELEASE = "1e3f950"
LAYOUTS = {"ms": "%Y-%m-%dT%H:%M:%S%.3f", "s": "%Y-%m-%d %H:%M:%S"}


def visits(rows):
    """Poisson arrivals at one server with exponential services, to the millisecond."""
    random = np.random.default_rng(1)
    arrivals = np.cumsum(random.exponential(10_000, rows).astype(int))
    services = random.exponential(8_000, rows).astype(int) + 1
    work_before = np.cumsum(services) - services
    starts = work_before + np.maximum.accumulate(arrivals - work_before)
    times = {"arrival": arrivals, "start": starts, "end": starts + services}
    return pl.DataFrame({name: np.datetime64("2026-01-01", "ms") + t for name, t in times.items()})


def write_stamps(path, rows, unit="ms"):
    visits(rows).write_csv(path, datetime_format=LAYOUTS[unit])


def stamps():
    for unit, layout in LAYOUTS.items():
        yield from stamps_in(unit, layout)


def stamps_in(unit, layout):
    schema = dict.fromkeys(("arrival", "start", "end"), pl.Datetime)
    parsing = pl.all().str.to_datetime(layout)
    with tempfile.TemporaryDirectory() as folder:
        write_stamps(path := Path(folder, "log.csv"), 10**6, unit)
        (ours, log), (told, frame), (guessing, _), (as_text, _) = in_turn(
            lambda: read_log(path),
            lambda: pl.read_csv(path, schema=schema),
            lambda: pl.read_csv(path, try_parse_dates=True),
            lambda: pl.read_csv(path, infer_schema=False).select(parsing),
        )
    waits = (frame["start"] - frame["arrival"]).dt.total_milliseconds().to_numpy() / 1000
    np.testing.assert_allclose(log.starts - log.arrivals, waits, atol=1e-6)
    name = f"10^6 rows of 3 stamps, in {unit}"
    yield name, "3 x polars.read_csv", ours, 3 * min(told, guessing), 1
    yield name, "3 x text, then to_datetime", ours, 3 * as_text, 0


def workbook():
    """Beside release 1.0.0, which is taken from the history of this repository."""
    frame = visits(100_000)
    with_words = frame.with_row_index("id").with_columns(
        desk=pl.format("Desk {}", pl.col("id") % 3), outcome=pl.lit("served")
    )
    numbers = frame.select(
        arrival=(pl.col.arrival - pl.col.arrival.first()).dt.total_milliseconds() / 1000,
        service=(pl.col.end - pl.col.start).dt.total_milliseconds() / 1000,
    )
    books = {"3 stamps": frame, "3 stamps, a number and 2 words": with_words, "2 numbers": numbers}
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "queuecli"])
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        for name, cells in books.items():
            write_workbook(path := Path(folder, "log.xlsx"), cells)
            turns = [[_read_in(*each, path) for each in _readers(folder)] for _ in range(4)]
            (ours, mean), (theirs, their_mean) = map(min, zip(*turns, strict=True))
            np.testing.assert_allclose(mean, their_mean, 1e-6)
            yield f"a workbook, 10^5 rows of {name}", "queuecli 1.0.0", ours, theirs, 5


def write_workbook(path, frame):
    from openpyxl import Workbook

    book = Workbook()
    for row in (frame.columns, *frame.rows()):
        book.active.append(row)
    book.save(path)


def _readers(release):
    """The folder to run in, and the module that has `read_log`."""
    return (Path.cwd(), "queuecli.logs.reading"), (release, "queuecli.readers.logs")


def _read_in(folder, module, path):
    """The least seconds of three, and the mean service."""
    script = (
        f"import pathlib, sys, timeit; from {module} import read_log\n"
        "read = lambda: read_log(pathlib.Path(sys.argv[1])).services.mean()\n"
        "print(min(timeit.repeat(read, 'import gc; gc.enable()', number=1, repeat=3)), read())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, path], cwd=folder)
    return tuple(map(float, printed.split()))


def measure(path, rows):
    """Processor seconds to read the log, and the peak megabytes of the whole process."""
    began = time.process_time()
    log = read_log(path)
    seconds = time.process_time() - began
    assert len(log.arrivals) == rows
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main():
    print(
        "| rows of 3 stamps | file, MB | processor seconds | peak memory, MB |\n|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for rows in [int(word) for word in sys.argv[1:]] or [10**6, 10**7]:
            in_fresh_process(write_stamps, path, rows)
            seconds, peak = in_fresh_process(measure, path, rows)
            print(f"| {rows:,} | {path.stat().st_size / 1e6:,.0f} | {seconds:.1f} | {peak:,.0f} |")


if __name__ == "__main__":
    main()
