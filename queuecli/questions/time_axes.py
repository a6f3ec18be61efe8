"""The points at which a figure shows the law of a time."""

from typing import Any

import numpy as np

from queuecli.laws.base import Law
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.questions.values import Numbers
from queuecli.results.charts import Series, Style
from queuecli.solvers import traits

MOST_STEPS = 300


def is_discrete(queue: Queue) -> bool:
    """Whether all of its times take separate values."""
    if not isinstance(queue, Station):
        return traits.is_discrete(queue)
    return isinstance(queue.arrival, Law) and bool(queue.arrival.atoms and queue.service.atoms)


def time_axis(queue: Queue, end: float, is_stretched: bool) -> tuple[Numbers, Style]:
    """Points from 0 to `end`: those of the queue's lattice, if it is coarse enough to show."""
    unit = None if is_stretched or isinstance(queue, Station) else traits.lattice_unit(queue)
    if unit and end / unit <= MOST_STEPS:
        return tuple((unit * np.arange(int(end / unit) + 2)).tolist()), "steps"
    return tuple(np.linspace(0, end, 121).tolist()), "line"


def number_in_system(arrivals: Any, departures: Any) -> Series:
    times = np.r_[departures, arrivals]
    order = np.argsort(times, kind="stable")
    present = np.cumsum(np.where(order < len(departures), -1, 1))
    return Series(times[order].tolist(), np.maximum(present, 0).tolist(), style="steps")
