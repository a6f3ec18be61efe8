"""Time queuecli beside each peer and baseline, check that the answers agree, and print the ratios.

Arguments, if any, name the comparisons or the modules to run. The exit status is 1 only if answers
disagree.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import inspect
import platform
import sys
import warnings

import numpy as np

from benchmarks import days, networks, reading, single_server, stations

MODULES = (single_server, stations, networks, days, reading)


def comparisons(names):
    """A module's public generator functions are its comparisons."""
    for module in MODULES:
        for name, each in vars(module).items():
            is_comparison = (
                inspect.isgeneratorfunction(each) and not inspect.signature(each).parameters
            )
            if is_comparison and (not names or {name, module.__name__.split(".")[1]} & set(names)):
                yield each


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # LINE announces each law that it approximates
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| work | beside | queuecli | the other | ratio | goal |\n|:--|:--|--:|--:|--:|--:|")
    for comparison in comparisons(sys.argv[1:]):
        for work, other, ours, theirs, goal in comparison():
            # A row is about seconds, unless its work says that it is about an error.
            shown = "{:.1e}".format if "error" in work else lambda time: f"{1e3 * time:,.2f} ms"
            missed = "" if theirs / ours >= goal else ", missed"
            cells = (
                work,
                other,
                shown(ours),
                shown(theirs),
                f"{theirs / ours:,.1f}",
                f"{goal}{missed}" if goal else "none",
            )
            print(f"| {' | '.join(cells)} |", flush=True)
