"""How long customers wait."""

import math

import numpy as np

from queuecli.errors import InputError, UnstableError
from queuecli.laws.base import Law
from queuecli.models.single_server import (
    FULL_LOAD,
    Forward,
    Independent,
    SingleServer,
)
from queuecli.numerics.estimates import Estimate
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply, Row, best_reply
from queuecli.solvers import methods, traits
from queuecli.solvers.answers import Distribution, Waits
from queuecli.solvers.lattices import tandem
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def quantile_column(level: float) -> str:
    return f"p{100 * level:.12g}"


def kingman(load: float, gap_scv: float, service_scv: float, mean_service: float) -> float:
    if load >= 1:
        return 0.0 if gap_scv + service_scv == 0 else math.inf
    return load / (1 - load) * (gap_scv + service_scv) / 2 * mean_service


def little_columns(mean_wait: float, mean_service: float, mean_gap: float) -> Row:
    sojourn = mean_wait + mean_service
    return {
        "mean_sojourn": sojourn,
        "mean_queue": mean_wait / mean_gap,
        "mean_system": sojourn / mean_gap,
    }


def _infinite_moment(queue: SingleServer) -> int | None:
    """The lowest infinite moment of the wait, which has one fewer finite than the service."""
    if isinstance(queue, Forward) and traits.never_waits(queue):
        return None
    return next((k for k in (1, 2) if queue.service_moment(k + 1) == math.inf), None)


def _summary(
    queue: SingleServer,
    options: Options,
    wait: Distribution,
    chosen: Distribution,
    only: str | None = None,
) -> Reply:
    reply, scale, infinite = Reply("mean_wait"), queue.mean_service, _infinite_moment(queue)
    endless = Estimate(math.inf, 0.0)
    mean = endless if infinite == 1 else wait.mean()
    row: Row = {"mean_wait": reply.take("mean_wait", mean, 1e-9 * scale)}
    if only in (None, "var_wait"):
        variance = endless if infinite else wait.variance()
        row["var_wait"] = reply.take("var_wait", variance, 1e-3 * scale**2)
    if only in (None, "prob_wait"):
        row["prob_wait"] = reply.take("prob_wait", wait.positive(), 1e-6)
    if options.of != "wait" and not only:
        row["of"] = options.of
        tails_carry = infinite if options.of == "sojourn" else None
        row["mean"] = reply.take("mean", endless if tails_carry == 1 else chosen.mean())
        row["variance"] = reply.take(
            "variance", endless if tails_carry else chosen.variance(), 1e-3 * scale**2
        )
        row["prob_positive"] = reply.take("prob_positive", chosen.positive(), 1e-3)
    for level in options.quantiles:
        column = quantile_column(level)
        row[column] = reply.take(column, chosen.quantile(level), 0.01 * scale)
    scvs = queue.gap_variance / queue.mean_gap**2, queue.service_variance / scale**2
    approximation = kingman(queue.load, *scvs, scale)
    row |= little_columns(mean.value, scale, queue.mean_gap)
    row |= {"kingman": approximation, "kingman_queue": approximation / queue.mean_gap}
    reply.rows = [row | {"error": mean.error}]
    if infinite:
        what, moment = ("mean", "second") if infinite == 1 else ("variance", "third")
        reply.notes.append(
            f"The {what} of the wait is infinite, because the {moment} moment of the service time "
            "is."
        )
    return reply


def _distribution(options: Options, chosen: Distribution) -> Reply:
    reply, tails = Reply("tail"), chosen.tail(np.array(options.at))
    reply.take("tail", tails, 1e-9)
    return reply.fill(x=options.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)


def exact(queue: SingleServer, options: Options, only: str | None = None) -> Reply:
    """`only` names the one column that is wanted, so that costly others can be left out."""

    def describe(waits: Waits) -> Reply:
        if options.at:
            reply = _distribution(options, waits.of(options.of))
        else:
            reply = _summary(queue, options, waits.wait, waits.of(options.of), only)
        for row in reply.rows:
            row |= waits.columns
        return reply

    return best_reply(methods.WAITS, queue, options.method, lambda solve: describe(solve()))


def simulated(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    if options.at:
        (chosen,) = measures.times(queue, plan, (options.of,), np.array(options.at), False)
        return _distribution(options, chosen)
    names = tuple(dict.fromkeys(("wait", options.of)))
    sampled = measures.times(queue, plan, names, np.zeros(0), bool(options.quantiles))
    return _summary(queue, options, sampled[0], sampled[-1])


def second_station(queue: SingleServer, plan: Plan, service: Law) -> tuple[Row, list[str]]:
    """The wait at a station fed by these departures, with and without their correlation."""
    load = service.mean / queue.mean_gap
    if service.mean == 0:
        raise InputError("the second station's mean service time must be above 0.")
    if load >= FULL_LOAD:
        raise UnstableError(
            f"the second station is unstable: load {load:.4g} (mean service {service.mean:.6g}, "
            f"mean gap {queue.mean_gap:.6g}). It must be below 1."
        )
    finite = service.moment(2) < math.inf
    true = measures.second_station(queue, plan, service) if finite else Estimate(math.inf, 0.0)
    row: Row = {"then_load": load}
    notes = []
    answers = {"simulated": true}
    if not isinstance(queue, Independent):
        notes.append(
            "The law of departures is not known exactly here, so the second station is only "
            "simulated."
        )
    else:
        answers["independent"] = tandem.independent_wait(queue, service)
    for name, (value, error) in answers.items():
        row |= {
            f"then_wait_{name}": value,
            f"then_sojourn_{name}": value + service.mean,
            f"then_error_{name}": error,
        }
    return row, notes
