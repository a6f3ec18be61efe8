"""Time and peak memory of a whole `log` study: python -m benchmarks.reading [ROWS...]"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import queuecli

BLOCK_ROWS = 100_000
HEADERS = {"numbers": "arrival,service", "ISO stamps": "arrival,start,end"}


def write_log(path: Path, kind: str, rows: int) -> None:
    """Poisson arrivals and exponential services, to the millisecond."""
    random = np.random.default_rng(1)
    latest = 0
    with path.open("w") as file:
        print(HEADERS[kind], file=file)
        for done in range(0, rows, BLOCK_ROWS):
            size = min(BLOCK_ROWS, rows - done)
            arrivals = latest + np.cumsum(random.exponential(10_000, size).astype(int))
            services = random.exponential(8_000, size).astype(int) + 1
            latest = arrivals[-1]
            if kind == "numbers":
                columns = [arrivals / 1000, services / 1000]
            else:
                starts = np.datetime64("2026-01-01", "ms") + arrivals
                columns = [starts, starts, starts + services]
            cells = zip(*(column.astype(str).tolist() for column in columns), strict=True)
            print("\n".join(map(",".join, cells)), file=file)


def measure(path: Path, rows: int) -> tuple[float, float]:
    """Seconds to read, check, replay and predict, and the peak megabytes of the whole process."""
    began = time.perf_counter()
    table = queuecli.log(path)
    seconds = time.perf_counter() - began
    assert table.rows[-1]["source"] == "predicted" and table.rows[-1]["customers"] == rows
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def main() -> None:
    print("| log | rows | file, MB | seconds | peak memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for kind in HEADERS:
            for rows in [int(word) for word in sys.argv[1:]] or [10**6, 10**7]:
                in_fresh_process(write_log, path, kind, rows)
                seconds, peak = in_fresh_process(measure, path, rows)
                size = path.stat().st_size / 1e6
                print(f"| {kind} | {rows:,} | {size:,.0f} | {seconds:.1f} | {peak:,.0f} |")


if __name__ == "__main__":
    main()
