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


def in_turn(*works, rounds=8):
    """As `timed` for each, in short turns, so that a busy spell of the machine meets all."""
    turns = [[timed(work, 0.4) for work in works] for _ in range(rounds)]
    return [min(each, key=lambda run: run[0]) for each in zip(*turns, strict=True)]


def close(ours, theirs, relative):
    np.testing.assert_allclose(ours, theirs, rtol=relative)
