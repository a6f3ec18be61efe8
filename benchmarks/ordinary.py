"""Time seeded, ordinary questions, each as a command line in one warm process.

    python -m benchmarks.ordinary [--count 420] [--seed 0] [--only autocorr]

The goal: 95% take less processor time than `import scipy.stats`, none takes three times that, and
none is refused.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import contextlib
import io
import resource
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np

from benchmarks.ordinary_questions import WARM_UP, question
from queuecli.cli.main import run

PERCENTILES = (50, 90, 95, 99, 100)


class Timing(NamedTuple):
    seconds: float
    number: int
    words: list[str]
    refusal: str
    is_rough: bool


def import_seconds():
    """The least processor time, of three, that a fresh Python takes to import scipy.stats."""

    def once():
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, "-c", "import scipy.stats"], check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(3))


def timed(number, words, patience):
    """A question is interrupted after `patience` seconds, and then counts as refused."""
    messages, started = io.StringIO(), time.process_time()
    signal.setitimer(signal.ITIMER_PROF, patience)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(messages):
        status = run(words)
    signal.setitimer(signal.ITIMER_PROF, 0)
    seconds, said = time.process_time() - started, " ".join(messages.getvalue().split())
    return Timing(seconds, number, words, said[-200:] if status else "", "may be off" in said)


def report(timings, yardstick, worst):
    seconds = np.array([each.seconds for each in timings])
    print(f"{len(timings)} questions; import scipy.stats takes {yardstick:.2f} s\n")
    print("| percentile | seconds | imports |\n|--:|--:|--:|")
    for level, value in zip(PERCENTILES, np.percentile(seconds, PERCENTILES), strict=True):
        print(f"| {level} | {value:.3f} | {value / yardstick:.2f} |")
    refused = [each for each in timings if each.refusal]
    print(
        f"\nwithin one import: {np.mean(seconds <= yardstick):.1%}; "
        f"above three: {np.count_nonzero(seconds > 3 * yardstick)}; refused: {len(refused)}; "
        f"with a warning of fewer digits: {sum(each.is_rough for each in timings)}\n"
    )
    for each in sorted(timings, reverse=True)[:worst]:
        print(f"{each.seconds:5.2f} s  no. {each.number}: {shlex.join(each.words)}")
    for each in refused:
        print(f"refused  no. {each.number}: {shlex.join(each.words)}\n    {each.refusal}")


def main():
    parser = argparse.ArgumentParser(prog="benchmarks.ordinary", description=__doc__)
    parser.add_argument("--count", type=int, default=420)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the questions whose line has this text")
    parser.add_argument("--worst", type=int, default=15, help="how many of the slowest to name")
    parser.add_argument("--patience", type=float, default=25, help="seconds for one question")
    arguments = parser.parse_args()
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    yardstick, timings = import_seconds(), []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in WARM_UP:
            timed(0, shlex.split(line), 120)
        for number in range(arguments.count):
            words = question(arguments.seed, number)
            if arguments.only in shlex.join(words):
                timings.append(timed(number, words, arguments.patience))
    report(timings, yardstick, arguments.worst)


if __name__ == "__main__":
    main()
