"""The roots and constants in Jeffcoat's formulas, for queues with phase-type gaps."""

import numpy as np

from queuecli.arrays import NumberArray
from queuecli.errors import InputError
from queuecli.models.single_server import (
    Independent,
    SingleServer,
)
from queuecli.numerics.estimates import ROUNDING
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply
from queuecli.solvers import traits
from queuecli.solvers.markov.backward_roots import Roots
from queuecli.solvers.markov.process import Process


def exact(queue: SingleServer, _: Options) -> Reply:
    if not (isinstance(queue, Independent) and traits.is_markovian(queue)):
        raise InputError("roots needs gaps of phase type: exp, erlang, hyperexp, ph, or a chain.")
    reply = Reply("value")

    def add(
        quantity: str, values: NumberArray, errors: NumberArray, labels: list[object] | None = None
    ) -> None:
        for index, value, error in zip(
            labels or range(1, len(values) + 1), values, errors, strict=True
        ):
            parts = {
                "value": float(np.real(value)),
                "imaginary": float(np.imag(value)),
                "error": float(error),
            }
            reply.rows.append({"quantity": quantity, "index": str(index)} | parts)

    types: list[object] = [*(t.number for t in queue.types), "all"]
    gaps = np.array([*(t.arrival.mean for t in queue.types), queue.mean_gap])
    services = np.array([*(t.service.mean for t in queue.types), queue.mean_service])
    add("mean_gap", gaps, ROUNDING * gaps, types)
    add("mean_service", services, ROUNDING * services, types)
    add("drift", np.array([queue.drift]), ROUNDING * gaps[-1:], ["all"])
    if traits.has_exponential_gaps(queue):
        roots, reply.method = Roots(queue), "procedure-b"
        slope, weights = roots.reward(roots.type_means)
        add("pole", roots.rates, ROUNDING * roots.rates)
        add("zero", roots.roots, roots.error * roots.roots)
        add("weight", weights, roots.with_error(np.abs(weights)).errors)
        add("slope", np.array([1 + slope]), roots.with_error(np.array([1 + slope])).errors, ["all"])
    else:
        process, reply.method = Process.of(queue), "matrix"
        for quantity, values in (("pole", process.poles()), ("zero", np.r_[0, process.zeros()])):
            # Roots that nearly coincide share an error, as its root of their number.
            near = (np.abs(values - values[:, None]) < 1e-3 * np.abs(values)).sum(axis=1)
            add(
                quantity,
                values,
                np.abs(values) * (100 * process.at_zero[1]) ** (1 / np.maximum(near, 1)),
            )
    return reply
