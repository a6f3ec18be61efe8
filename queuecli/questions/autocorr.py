"""The autocorrelation of the gaps between departures."""

import math

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import InputError
from queuecli.models.single_server import (
    Renewal,
    SingleServer,
)
from queuecli.questions.options import Options
from queuecli.questions.reply import Reply, best_reply
from queuecli.solvers import methods, traits
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.closed_forms.spitzer import erlang_over_loads
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def _check_defined(queue: SingleServer) -> None:
    if queue.gap_variance == queue.service_variance == 0:
        raise InputError(
            "the gaps between departures are constant: with no variance, they have no "
            "autocorrelation."
        )
    if math.inf in (queue.gap_variance, queue.service_variance):
        raise InputError(
            "the gaps between departures have infinite variance, so they have no autocorrelation."
        )


def _reply(options: Options, answer: Autocorrelation) -> Reply:
    reply, (values, errors) = Reply("autocorr"), answer.correlations
    reply.take("autocorr", answer.correlations, 1.0)
    return reply.fill(
        lag=options.lags, autocorr=values, covariance=values * answer.variance, error=errors
    )


def exact(queue: SingleServer, options: Options) -> Reply:
    _check_defined(queue)
    lags = np.array(options.lags)
    return best_reply(
        methods.AUTOCORR, queue, options.method, lambda solve: _reply(options, solve(lags))
    )


def simulated(queue: SingleServer, options: Options, plan: Plan) -> Reply:
    _check_defined(queue)
    return _reply(
        options, Autocorrelation(*measures.autocorrelation(queue, plan, np.array(options.lags)))
    )


def is_vectorised(queue: SingleServer, options: Options) -> bool:
    return (
        options.method in (None, "spitzer") and isinstance(queue, Renewal) and traits.is_ekm1(queue)
    )


def correlations_over(
    queue: SingleServer, lags: tuple[int, ...], loads: FloatArray
) -> Autocorrelation:
    assert isinstance(queue, Renewal)
    return erlang_over_loads(queue, np.array(lags), loads)


def over_loads(queue: SingleServer, options: Options, loads: tuple[float, ...]) -> Reply:
    """The rows of a whole sweep of stable loads at once, for a queue that `is_vectorised`."""
    (values, errors), variances = correlations_over(queue, options.lags, np.array(loads))
    return Reply("autocorr", method="spitzer").fill(
        load=np.repeat(loads, len(options.lags)),
        lag=options.lags * len(loads),
        autocorr=values.ravel(),
        covariance=(values * np.reshape(variances, (-1, 1))).ravel(),
        error=errors.ravel(),
    )
