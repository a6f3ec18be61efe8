"""What the questions share when they give a time's atoms or its transform."""

import math
from collections.abc import Callable

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Remark
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimates
from queuecli.questions.reply import Reply
from queuecli.questions.values import Numbers
from queuecli.results.charts import Panel
from queuecli.results.plotting import FigureSpec, panel_of
from queuecli.results.tables import Table
from queuecli.solvers.events import station_transforms
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan

BLURRED = Remark(
    "atom is left empty where the grid blurs it. --method simulate counts the times that equal x."
)


def with_atoms(reply: Reply, atoms: FloatArray) -> Reply:
    """The reply with a column `atom`, whose cell is empty where that is NaN."""
    if np.isnan(atoms).any():
        reply.notes.append(BLURRED)
    return reply.add(atom=[None if math.isnan(atom) else atom for atom in atoms.tolist()])


def transform_reply(points: Numbers, transform_at: Callable[[FloatArray], Estimates]) -> Reply:
    """A row for each s. `transform_at` is asked only for those above 0."""
    reply, s = Reply("transform"), np.array(points)
    values, errors = np.ones(s.size), np.zeros(s.size)
    if (above := s > 0).any():
        values[above], errors[above] = transform_at(s[above])
    reply.take("transform", Estimates(values, errors), 1.0)
    return reply.fill(s=s, transform=values, error=errors)


def simulated_transform(queue: Queue, plan: Plan, time: str, points: Numbers) -> Reply:
    if isinstance(queue, Station):
        return transform_reply(points, lambda s: station_transforms.transform(queue, plan, time, s))
    return transform_reply(points, lambda s: measures.transform(queue, plan, time, s))


def transform_panel(table: Table, name: str) -> Panel:
    y_label = f"E[exp(-s \N{MULTIPLICATION SIGN} {name})]"
    return panel_of(table, FigureSpec("s", ("transform",), y_label=y_label))
