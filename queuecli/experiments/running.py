"""Running an experiment: every point is asked its question, and the rows are gathered."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from queuecli import limits
from queuecli.errors import ConvergenceError, InputError, QueueError, UnstableError, located
from queuecli.experiments import sweeps
from queuecli.experiments.executors import Executor, Task
from queuecli.experiments.specs import Experiment
from queuecli.experiments.sweeps import Values
from queuecli.models.descriptions import Modeller
from queuecli.models.single_server import (
    FULL_LOAD,
    SingleServer,
)
from queuecli.notation.places import fault, place_of
from queuecli.questions import autocorr
from queuecli.questions.asking import ask
from queuecli.questions.options import READERS, Options, loads
from queuecli.questions.reply import Reply, Row
from queuecli.results.tables import LAST_COLUMNS, Table, ordered_columns
from queuecli.solvers.simulation.replications import Mapper

Progress = Callable[[Iterator[Any], int], Iterable[Any]]

MOST_DESCRIBED = 12


class Point(NamedTuple):
    question: str
    values: Values
    queue: SingleServer
    options: Options
    loads: tuple[float, ...]  # none to keep the queue's own; several if they are solved at once
    place: str | None
    stream: int = 0

    @property
    def label(self) -> str:
        named = self.values | ({"load": self.loads[0]} if len(self.loads) == 1 else {})
        return ", ".join(f"{name}={value}" for name, value in named.items())


def no_progress(items: Iterator[Any], _: int) -> Iterable[Any]:
    return items


def read_options(written: dict[str, Any], modeller: Modeller) -> Options:
    values: dict[str, Any] = {}
    for key, value in written.items():
        place = place_of(value)
        with located(place if place is None or place.startswith("--") else f"{place}: {key}"):
            values[key] = modeller.law(value) if key == "then" else READERS[key](value)
    return Options(**values)


def points_of(experiment: Experiment) -> list[Point]:
    points, modeller = [], experiment.modeller
    for values in sweeps.points(experiment.cases, experiment.sweep):
        body = sweeps.filled(experiment.queue, values)
        if "beta" in values and "beta" not in sweeps.names_in(experiment.queue):
            body["beta"] = values["beta"]
        queue = modeller.queue(body)
        options = read_options(sweeps.filled(experiment.options, values), modeller)
        wanted = loads(values.pop("load")) if "load" in values else experiment.loads
        if experiment.is_kendall and not wanted and not options.target:
            if experiment.question != "autocorr" or options.method == "simulate":
                raise InputError("this queue needs a load. Give one, as in --load 0.8.")
            options = replace(options, minima=True)
        if wanted and options.target:
            raise InputError("a target chooses the load. Give a load or a target, not both.")
        point = Point(experiment.question, values, queue, options, (), place_of(body))
        if options.minima or not wanted:
            points.append(point)
        elif (
            point.question == "autocorr"
            and autocorr.is_vectorised(queue, options)
            and not options.check
        ):
            stable = tuple(load for load in wanted if load < FULL_LOAD)
            points += [point._replace(loads=stable)] if stable else []
            points += [point._replace(loads=(load,)) for load in wanted if load >= FULL_LOAD]
        else:
            points += [point._replace(loads=(load,)) for load in wanted]
    limits.ROWS.check(sum(max(len(p.loads), 1) * _rows_each(p) for p in points))
    return [point._replace(stream=index) for index, point in enumerate(points)]


def _rows_each(point: Point) -> int:
    options = point.options
    lists = (
        options.at,
        options.t,
        options.work,
        options.transform,
        options.lags * (point.question == "autocorr"),
    )
    return max(
        *map(len, lists),
        (options.up_to or 0) + 1,
        (options.customers or 0) * (point.question == "path"),
    )


def answer(point: Point, spread: Mapper = map) -> Reply | QueueError:
    """The point's reply, or the error that takes its place."""
    try:
        if len(point.loads) > 1:
            return autocorr.over_loads(point.queue, point.options, point.loads)
        queue = point.queue.at_load(point.loads[0]) if point.loads else point.queue
        # A breakdown shows as a NaN in the rows, which `ask` refuses; NumPy need not print it too.
        with np.errstate(all="ignore"):
            reply = ask(point.question, queue, point.options, point.stream, spread)
    except QueueError as error:
        if isinstance(error, UnstableError) and not point.loads:
            error.place = point.place
        return error
    except (MemoryError, OverflowError, np.linalg.LinAlgError) as error:
        return ConvergenceError(f"the computation broke down ({type(error).__name__}).")
    load = point.loads[0] if point.loads else queue.load
    reply.rows = [{"load": load} | row for row in reply.rows]
    return reply


def run_experiment(
    experiment: Experiment, executor: Executor | None = None, progress: Progress = no_progress
) -> Table:
    workers, points = executor or Executor(), points_of(experiment)

    def replications(task: Task, items: Iterable[Any]) -> Iterator[Any]:
        for result in progress(workers.map(task, listed := list(items)), len(listed)):
            if isinstance(result, QueueError):
                raise result
            yield result

    if len(points) == 1:
        outcomes = [answer(points[0], replications)]
    else:
        outcomes = list(progress(workers.map(answer, points), len(points)))
    return _table(experiment, points, outcomes)


def _table(
    experiment: Experiment, points: list[Point], outcomes: list[Reply | QueueError]
) -> Table:
    rows: list[Row] = []
    remarks: dict[str, list[str]] = {}
    status, failures = 0, []
    for point, outcome in zip(points, outcomes, strict=True):
        if isinstance(outcome, QueueError):
            failures.append(outcome)
            remarks[f"Skipped {point.label}: {outcome}"] = []
            status = max(
                status,
                0 if isinstance(outcome, UnstableError) else 1 + isinstance(outcome, InputError),
            )
            continue
        for name in (*experiment.sweep, *experiment.cases[0]):
            if name != "load" and (name in outcome.rows[0] or name == "method"):
                raise fault(name, f"'{name}' is also a column of the result. Give it another name.")
        shared = point.values | {"method": outcome.method}
        rows += [shared | row for row in outcome.rows]
        status = max(status, int(outcome.failed_check))
        for note in dict.fromkeys(outcome.notes):
            remarks.setdefault(note, []).append(point.label)
    if not rows:
        raise failures[0]
    warnings = [
        f"{'; '.join(labels[:5])}{' and others' * (len(labels) > 5)}: {note}"
        if 0 < len(labels) < len(points)
        else note
        for note, labels in remarks.items()
    ]
    columns, keys = ordered_columns(rows, list(points[0].values))
    table = Table(
        experiment.title,
        columns,
        tuple(rows),
        keys,
        _understood(points),
        (*experiment.modeller.notes, *warnings),
        status,
    )
    drawn = (
        name for each in experiment.figures for name in (each.x, *each.y, *each.curve, each.each)
    )
    for name in filter(None, (*experiment.columns, *drawn)):
        table.require(name)
    if not experiment.columns:
        return table
    hidden = set(columns) - {*keys, *experiment.columns, *LAST_COLUMNS}
    chosen = (*keys, *experiment.columns, *(name for name in columns if name not in hidden))
    return replace(table, columns=tuple(map(str, dict.fromkeys(chosen))))


def _understood(points: list[Point]) -> tuple[str, ...]:
    """The means and SCVs of each queue, so that a misread law shows."""
    lines, described = [], {id(point.queue): point for point in points}
    for point in list(described.values())[:MOST_DESCRIBED]:
        queue = point.queue
        stretched = bool(point.loads or point.options.minima or point.options.target)
        if len(points) == 1 and len(point.loads) == 1:
            queue, stretched = queue.at_load(point.loads[0]), False
        gap = "mean set by the load" if stretched else f"mean {queue.mean_gap:.6g}"
        label = point._replace(loads=()).label
        lines.append(
            f"{label}{': ' * bool(label)}gaps: {gap}, SCV "
            f"{queue.gap_variance / queue.mean_gap**2:.4g}; service: mean "
            f"{queue.mean_service:.6g}, SCV {queue.service_variance / queue.mean_service**2:.4g}"
        )
    if len(described) > MOST_DESCRIBED:
        lines.append(f"and {len(described) - MOST_DESCRIBED:,} more queues")
    if then := points[0].options.then:
        lines.append(f"second station's service: mean {then.mean:.6g}, SCV {then.scv:.4g}")
        lines.append("then_*_simulated: fed by the real, correlated departures")
        lines.append("then_*_independent: exact, if those gaps were drawn independently")
    return tuple(lines)
