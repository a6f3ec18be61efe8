"""The law of the gap between departures."""

import math

import numpy as np

from queuecli.models.single_server import (
    SingleServer,
)
from queuecli.numerics.estimates import Estimate
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply, best_reply
from queuecli.solvers import methods, traits
from queuecli.solvers.answers import Distribution
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def _reply(queue: SingleServer, options: Options, gap: Distribution) -> Reply:
    if options.at:
        reply, x = Reply("cdf"), np.array(options.at)
        tails = gap.tail(x)
        reply.take("cdf", tails, 1.0)
        return reply.fill(x=options.at, cdf=1 - tails.values, tail=tails.values, error=tails.errors)
    reply, mean = Reply("variance"), gap.mean().value
    if math.inf in (queue.gap_variance, queue.service_variance):
        variance = Estimate(math.inf, 0.0)
        reply.notes.append("The variance is infinite, because that of the gaps or the services is.")
    else:
        variance = gap.variance()
    value = max(reply.take("variance", variance, 1e-6 * mean**2), 0.0)
    return reply.fill(mean=[mean], variance=[value], scv=[value / mean**2], error=[variance.error])


def _with_density(reply: Reply, densities: list[float], atoms: list[float]) -> Reply:
    for row, density, atom in zip(reply.rows, densities, atoms, strict=True):
        row |= {"pdf": density, "atom": atom}
    return reply


def exact(queue: SingleServer, options: Options) -> Reply:
    def describe(gap: Distribution) -> Reply:
        reply, x = _reply(queue, options, gap), np.array(options.at)
        if not options.at:
            return reply
        densities = reply.take("pdf", gap.density(x), 1 / queue.mean_gap)
        return _with_density(reply, densities.tolist(), gap.atom(x).tolist())

    return best_reply(methods.DEPARTURES, queue, options.method, lambda solve: describe(solve()))


def simulated(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    x, width = np.array(options.at), queue.mean_gap / 50
    (gap,) = measures.times(queue, plan, ("departure",), np.r_[x, x + width], False)
    reply = _reply(queue, options, gap)
    if not options.at:
        return reply
    atoms, slopes = gap.atom(x), (gap.tail(x).values - gap.tail(x + width).values) / width
    return _with_density(
        reply, (atoms if traits.is_discrete(queue) else slopes).tolist(), atoms.tolist()
    )
