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
    for unit, layout in LAYOUTS.items():
        yield from stamps_in(unit, layout)


def stamps_in(unit, layout):
    schema = dict.fromkeys(("arrival", "start", "end"), pl.Datetime)
    parsing = pl.all().str.to_datetime(layout)
    with tempfile.TemporaryDirectory() as folder:
        write_stamps(path := Path(folder, "log.csv"), 10**6, unit)
        ours, log = best_of(lambda: read_log(path))
        told, frame = best_of(lambda: pl.read_csv(path, schema=schema))
        guessing, _ = best_of(lambda: pl.read_csv(path, try_parse_dates=True))
        as_text, _ = best_of(lambda: pl.read_csv(path, infer_schema=False).select(parsing))
    waits = (frame["start"] - frame["arrival"]).dt.total_milliseconds().to_numpy() / 1000
    np.testing.assert_allclose(log.starts - log.arrivals, waits, atol=1e-6)
    name = f"10^6 rows of 3 stamps, in {unit}"
    yield name, "3 x polars.read_csv", ours, 3 * min(told, guessing), 1
    yield name, "3 x text, then to_datetime", ours, 3 * as_text, 1


def workbook():
    frame = visits(30_000)
    with_words = frame.with_row_index("id").with_columns(
        desk=pl.format("Desk {}", pl.col("id") % 3), outcome=pl.lit("served")
    )
    yield "a workbook of 30,000 rows of 3 stamps", "openpyxl, read-only", *read_as_xlsx(frame), 5
    yield "the same, with a number and 2 words", "openpyxl, read-only", *read_as_xlsx(with_words), 5


def read_as_xlsx(frame):
    """The seconds for the whole log, and those for openpyxl's cells alone."""
    from openpyxl import Workbook, load_workbook

    book = Workbook()
    for row in (frame.columns, *frame.rows()):
        book.active.append(row)
    with tempfile.TemporaryDirectory() as folder:
        book.save(path := Path(folder, "log.xlsx"))
        del book  # or the garbage collector would go through its cells again and again
        ours, log = best_of(lambda: read_log(path))
        theirs, rows = best_of(lambda: list(load_workbook(path, read_only=True).active.values))
    start, end = rows[0].index("start"), rows[0].index("end")
    services = [(row[end] - row[start]).total_seconds() for row in rows[1:]]
    np.testing.assert_allclose(log.services, services, atol=1e-6)
    return ours, theirs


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
