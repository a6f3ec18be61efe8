"""Stations to test the solvers with phases on, and ways to compare their answers."""

import math

import numpy as np
import pytest

from queuecli.laws.densities import Gamma
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.phase_type import PhaseType
from queuecli.models.station import ModulatedStation, RenewalStation


def erlang(order, mean=1.0):
    return Gamma(order, scale=mean / order)


def hyper(scv):
    p = (1 + math.sqrt((scv - 1) / (scv + 1))) / 2
    return PhaseType.of(np.array([p, 1 - p]), np.diag([-2 * p, -2 * (1 - p)]))


def mmpp(rates, there, back):
    switch = np.array([[-there, there], [back, -back]])
    return MarkovArrivals(switch - np.diag(rates), np.diag(rates))


def station(arrival, service, servers, load, **rest):
    kind = ModulatedStation if isinstance(arrival, MarkovArrivals) else RenewalStation
    return kind(arrival=arrival, service=service, servers=servers, **rest).at_load(load)


def printed(text):
    """A value that is right to its last digit."""
    return pytest.approx(float(text), rel=0, abs=0.51 * 10.0 ** -len(text.partition(".")[2]))


def assert_covers(estimate, truth, slack=0.0, sharp=1e-9):
    """`slack` is the reference's own error."""
    value, error = estimate
    assert np.all(np.abs(value - truth) <= error + slack), (estimate, truth)
    assert np.all(error <= sharp * np.maximum(np.abs(truth), 1)), (estimate, truth)
