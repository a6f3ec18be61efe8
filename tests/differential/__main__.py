"""The long run: `make differential`. Every trial gets the same share of the processor's time."""

import argparse
import os
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from differential.harness import NoComparison, all_trials, pairs_of

COLUMNS = ("cases", "numbers", "unpaired", "failed")
MOST_SEEDS = 200
SLOW = 8  # seconds


def run_case(name, trial, seed, counts):
    try:
        pairs = pairs_of(name, trial, seed)
    except NoComparison:
        counts["unpaired"] += 1
        return
    except Exception:  # a crash is a finding too, and must not end the run
        counts["failed"] += 1
        print(f"{name}, seed {seed}: {traceback.format_exc(limit=-3)}", flush=True)
        return
    counts.update(cases=1, numbers=len(pairs))
    if wrong := [pair for pair in pairs if not pair.agrees]:
        counts["failed"] += 1
        print(f"{name}, seed {seed}: {wrong[0].case}")
        for pair in wrong[:3]:
            print(f"    {pair.what}: {tuple(pair.first)} against {tuple(pair.second)}", flush=True)


def run_trials(trials, seconds, first_seed, counts):
    """Always the trial that has had the least time, so that a run cut short is still balanced."""
    spent, cases = dict.fromkeys(trials, 0.0), Counter()
    while sum(spent.values()) < seconds:
        name = min((each for each in trials if cases[each] < MOST_SEEDS), key=spent.get, default="")
        if not name:
            return
        seed, started = first_seed + cases[name], time.process_time()
        run_case(name, trials[name], seed, counts[name])
        taken = time.process_time() - started
        spent[name] += taken
        cases[name] += 1
        if taken > SLOW:
            print(f"{name}, seed {seed}: slow, {taken:.0f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="differential", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the trials whose name has this text")
    arguments = parser.parse_args()
    trials = {name: trial for name, trial in all_trials().items() if arguments.only in name}
    counts = {name: Counter() for name in trials}
    with suppress(KeyboardInterrupt):
        run_trials(trials, 60 * arguments.minutes, arguments.first_seed, counts)
    counts["all"] = sum(counts.values(), Counter())
    print(f"{'trial':32}", *(f"{column:>9}" for column in COLUMNS))
    for name, count in counts.items():
        print(f"{name:32}", *(f"{count[column]:9}" for column in COLUMNS))
    print(f"{time.process_time() / 60:.1f} minutes of processor time")
    return 1 if counts["all"]["failed"] else 0


sys.exit(main())
