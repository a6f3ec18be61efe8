"""What the methods return for a queue that is not in its steady state."""

from typing import Literal, NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.numerics.estimates import Estimates

NthTime = Literal["wait", "departure"]


class NthMeans(NamedTuple):
    """An entry for each customer asked about. A gap is from its departure to the next."""

    mean_wait: Estimates
    prob_wait: Estimates
    mean_gap: Estimates


class Presence(NamedTuple):
    """An entry for each moment of time asked about."""

    mean_system: Estimates
    mean_queue: Estimates
    prob_empty: Estimates


class Totals(NamedTuple):
    """What an interval of a day comes to. The first six are of the customers who arrive in it."""

    arrivals: float
    blocked: float
    delayed: float  # admitted, with every server busy
    abandoned: float
    in_time: float  # whose service starts within the time asked about
    waiting: float  # the sum of the waits of those who are served
    queueing: float  # the area under the length of the line, whoever is in it
    length: float
    end_system: float


DayColumns = dict[str, Estimates]  # an entry for each interval, and a last one for all together


def day_columns(totals: FloatArray) -> dict[str, FloatArray]:
    """From a row of `Totals` for each interval. A share of no customers is NaN."""
    total = dict(zip(Totals._fields, totals.T, strict=True))
    admitted = total["arrivals"] - total["blocked"]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "prob_wait": total["delayed"] / admitted,
            "mean_queue": total["queueing"] / total["length"],
            "mean_wait": total["waiting"] / (admitted - total["abandoned"]),
            "service_level": total["in_time"] / total["arrivals"],
            "prob_abandon": total["abandoned"] / admitted,
            "prob_blocked": total["blocked"] / total["arrivals"],
            "end_system": total["end_system"],
        }


def with_all(totals: FloatArray) -> FloatArray:
    """The intervals' rows of `Totals`, and one more for all of them together."""
    together = Totals(*totals.sum(axis=0))._replace(end_system=Totals(*totals[-1]).end_system)
    return np.vstack([totals, together])
