"""Arrival streams from the rates that users write, checked."""

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import InputError, demand
from queuecli.laws.domains import NonNegativeRates, Rate, RateMatrix
from queuecli.laws.modulated import MarkovArrivals
from queuecli.numerics.matrices import reachable


def poisson(rate: Rate) -> MarkovArrivals:
    return _from_moves(np.zeros((1, 1)), np.array([[rate]]))


def mmpp(rates: NonNegativeRates, switch: RateMatrix) -> MarkovArrivals:
    size = rates.size
    demand(switch.shape == (size, size), f"switch must be {size} by {size}, a row for each rate.")
    moves = _off_diagonal(switch)
    demand(np.all(moves >= 0), "switch cannot have a negative rate off its diagonal.")
    return _from_moves(moves, np.diag(rates))


def markovian(d0: RateMatrix, d1: RateMatrix) -> MarkovArrivals:
    size = len(d0)
    demand(d0.shape == d1.shape == (size, size), "d0 and d1 must be square, and of one size.")
    moves = _off_diagonal(d0)
    demand(np.all(moves >= 0), "d0 cannot have a negative rate off its diagonal.")
    demand(np.all(d1 >= 0), "d1 cannot have a negative rate.")
    sums = (d0 + d1).sum(axis=1)
    wrong = np.flatnonzero(np.abs(sums) > 1e-9 * np.abs(d0.diagonal()))
    if wrong.size:
        raise InputError(
            f"row {wrong[0] + 1} of d0 + d1 sums to {sums[wrong[0]]:.10g}, and must sum to 0. "
            "The diagonal of d0 is minus the sum of all the other rates in its row."
        )
    return _from_moves(moves, d1)


def _off_diagonal(matrix: FloatArray) -> FloatArray:
    return matrix - np.diag(matrix.diagonal())


def _from_moves(silent: FloatArray, arriving: FloatArray) -> MarkovArrivals:
    """From the rates of the moves without an arrival, and with one."""
    limits.PHASES.check(len(silent))
    demand(arriving.any(), "nobody ever arrives. Some rate of arrival must be above 0.")
    cut_off = np.argwhere(~reachable(silent + arriving)) + 1
    if cut_off.size:
        start, end = cut_off[0]
        raise InputError(
            f"state {end} can never be reached from state {start}. Every state must lead to every "
            "other: add a rate between them, or leave a state out."
        )
    leaving = (silent + arriving).sum(axis=1)
    return MarkovArrivals(silent - np.diag(leaving), arriving)
