"""Timing a piece of work, and checking that two answers agree."""

import time

import numpy as np


def timed(work, seconds=2.0):
    """The best time of as many runs as fit into `seconds`, and the result."""
    best, deadline = np.inf, time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        started = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - started)
    return best, result


def close(ours, theirs, relative):
    np.testing.assert_allclose(ours, theirs, rtol=relative)
