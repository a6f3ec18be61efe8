"""Running an experiment: every point is asked its question, here or on the workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from queuecli.errors import QueueError
from queuecli.experiments.executors import Executor, Task
from queuecli.experiments.gathering import Gathering
from queuecli.experiments.points import AnyPoint, Points
from queuecli.experiments.specs import Experiment
from queuecli.results.tables import Table

Progress = Callable[[Iterator[Any], int], Iterable[Any]]


def no_progress(items: Iterator[Any], _: int) -> Iterable[Any]:
    return items


def run_points(
    experiment: Experiment,
    points: Points,
    executor: Executor | None = None,
    progress: Progress = no_progress,
) -> Table:
    """The workers share the points, or if there is only one, its simulation's replications."""
    workers, attempt = executor or Executor(), experiment.question.attempt
    gathering = Gathering(experiment, points)

    def spread(task: Task, items: Iterable[Any]) -> Iterator[Any]:
        listed = list(items)
        for result in progress(workers.map(task, listed, len(listed)), len(listed)):
            if isinstance(result, QueueError):
                raise result
            yield result

    if points.count == 1:
        (point,) = points
        gathering.add(point, attempt(point, spread))
        return gathering.table()

    under_way: deque[AnyPoint] = deque()

    def handed_out() -> Iterator[AnyPoint]:
        for point in points:
            under_way.append(replace(point, model=None))  # its labels are all that is needed later
            yield point

    for outcome in progress(workers.map(attempt, handed_out(), points.count), points.count):
        gathering.add(under_way.popleft(), outcome)
    return gathering.table()
