"""Reading logs, beside the bare libraries.

`stamps` and `workbook` are comparisons for `make bench`. Run alone, this gives the time and
peak memory for large files: python -m benchmarks.reading [ROWS...]
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from queuecli.logs.reading import read_log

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


def best_of(work):
    best = np.inf
    for _ in range(3):
        began = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - began)
    return best, result


def stamps():
    for unit in LAYOUTS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.csv")
            write_stamps(path, 10**6, unit)
            ours, log = best_of(lambda path=path: read_log(path))
            schema = dict.fromkeys(("arrival", "start", "end"), pl.Datetime)
            told, frame = best_of(lambda path=path, schema=schema: pl.read_csv(path, schema=schema))
            guessing, _ = best_of(lambda path=path: pl.read_csv(path, try_parse_dates=True))
        theirs = min(told, guessing)
        waits = (frame["start"] - frame["arrival"]).dt.total_milliseconds().to_numpy() / 1000
        np.testing.assert_allclose(log.starts - log.arrivals, waits, atol=1e-6)
        yield f"10^6 rows of 3 stamps, in {unit}", "3 x polars.read_csv", ours, 3 * theirs, 1


def workbook():
    from openpyxl import Workbook, load_workbook

    frame = visits(30_000)
    book = Workbook()
    for row in (frame.columns, *frame.rows()):
        book.active.append(row)
    with tempfile.TemporaryDirectory() as folder:
        book.save(path := Path(folder, "log.xlsx"))
        ours, log = best_of(lambda: read_log(path))
        theirs, rows = best_of(lambda: list(load_workbook(path, read_only=True).active.values))
    services = [(end - start).total_seconds() for _, start, end in rows[1:]]
    np.testing.assert_allclose(log.services, services, atol=1e-6)
    yield "a workbook of 30,000 rows", "openpyxl, read-only", ours, theirs, 5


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
