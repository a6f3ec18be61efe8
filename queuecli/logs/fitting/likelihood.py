"""The member of each family under which a record is likeliest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from queuecli.arrays import FloatArray
from queuecli.logs.fitting.families import Curve, Family, Writer, families_for, shares
from queuecli.logs.fitting.observations import Observations

IMPOSSIBLE = 1e100
CLEARLY_BETTER = 6.0  # in AIC, for zeros beyond those of rounding to earn a part of their own


class Fit(NamedTuple):
    name: str
    text: str
    curve: Curve  # in units of the data's mean
    extra_zeros: float  # the share of times that are exactly 0
    aic: float
    ks: float


def aic(log_likelihood: float, parameters: int, data: Observations, writer: Writer) -> float:
    """Akaike's 2k - 2 log L, with the density in the unit of the data."""
    return float(2 * parameters - 2 * (log_likelihood - data.times.size * np.log(writer.mean)))


def search(
    cost: Callable[[FloatArray], float], start: FloatArray, tolerance: float = 1e-6
) -> FloatArray:
    """Nelder and Mead's, since the likelihood has a cliff wherever a law has an end."""

    def guarded(point: FloatArray) -> float:
        with np.errstate(all="ignore"):
            found = cost(point)
        return found if np.isfinite(found) else IMPOSSIBLE

    simplex = np.vstack([start, start + 0.2 * np.eye(start.size)])
    options = {
        "initial_simplex": simplex,
        "xatol": tolerance,
        "fatol": 0.01,
        "maxfev": 250 * start.size,
    }
    return np.asarray(minimize(guarded, start, method="Nelder-Mead", options=options).x)


def independent_fits(data: Observations, writer: Writer) -> list[Fit]:
    """One for each family that can have left the record, in no order."""
    found = []
    for family in families_for(data.outline):
        best = _fit(family, data, writer, has_zeros=False)
        if data.zero_share:
            with_zeros = _fit(family, data, writer, has_zeros=True)
            if with_zeros.extra_zeros and with_zeros.aic < best.aic - CLEARLY_BETTER:
                best = with_zeros
        if np.isfinite(best.aic):
            found.append(best)
    return found


def _fit(family: Family, data: Observations, writer: Writer, has_zeros: bool) -> Fit:
    def cost(point: FloatArray) -> float:
        return -_log_likelihood(family.member(*point)[0], data, *data.merged, has_zeros)[0]

    point = search(cost, np.array(family.start))
    curve, write = family.member(*point)
    log_likelihood, zeros = _log_likelihood(curve, data, *data.distinct, has_zeros)
    text, parameters = write(writer), point.size
    if zeros:
        text, parameters = (
            f"mix(laws=[det(value=0), {text}], probs={shares(zeros)})",
            parameters + 1,
        )
    score = aic(log_likelihood, parameters, data, writer)
    return Fit(family.name, text, curve, zeros, score, data.distance(curve, zeros))


def _log_likelihood(
    curve: Curve, data: Observations, values: FloatArray, counts: FloatArray, has_zeros: bool
) -> tuple[float, float]:
    """Also the share of exact zeros: at best, just those that rounding does not account for."""
    logs = data.log_densities(curve, values)
    by_rounding = float(np.exp(logs[0]) * data.step) if has_zeros else 1.0
    if not by_rounding < data.zero_share:
        return float(counts @ logs), 0.0
    zeros = (data.zero_share - by_rounding) / (1 - by_rounding)
    logs = np.r_[np.log(data.zero_share / data.step), logs[1:] + np.log1p(-zeros)]
    return float(counts @ logs), zeros
