"""The autocorrelation at given lags, for one load or for many at once."""

from typing import TypeGuard

import numpy as np

from queuecli.errors import demand
from queuecli.models.queues import Queue, has_endless_departure_variance
from queuecli.models.single_server import Renewal
from queuecli.models.station import Station
from queuecli.questions.reply import Reply, best_reply
from queuecli.questions.values import Numbers
from queuecli.solvers import methods, station_methods, traits
from queuecli.solvers.answers import Autocorrelation
from queuecli.solvers.closed_forms.spitzer import erlang_over_loads
from queuecli.solvers.events import station_measures
from queuecli.solvers.simulation import measures
from queuecli.solvers.simulation.replications import Plan


def check_defined(queue: Queue) -> None:
    demand(
        queue.gap_variance
        or queue.service_variance
        or (isinstance(queue, Station) and not queue.is_plain),
        "the gaps between departures are constant: with no variance, they have no autocorrelation.",
    )
    demand(
        not has_endless_departure_variance(queue),
        "the gaps between departures have infinite variance, so they have no autocorrelation.",
    )


def _reply(lags: tuple[int, ...], answer: Autocorrelation) -> Reply:
    reply, (values, errors) = Reply("autocorr"), answer.correlations
    reply.take("autocorr", answer.correlations, 1.0)
    return reply.fill(lag=lags, autocorr=values, covariance=values * answer.variance, error=errors)


def exact(queue: Queue, lags: tuple[int, ...], method: str | None) -> Reply:
    table = station_methods.AUTOCORR if isinstance(queue, Station) else methods.AUTOCORR
    return best_reply(table, queue, method, lambda solve: _reply(lags, solve(np.array(lags))))


def simulated(queue: Queue, lags: tuple[int, ...], plan: Plan) -> Reply:
    if isinstance(queue, Station):
        found = station_measures.autocorrelation(queue, plan, np.array(lags))
    else:
        found = measures.autocorrelation(queue, plan, np.array(lags))
    return _reply(lags, Autocorrelation(*found))


def takes_many_loads(queue: Queue, method: str | None) -> TypeGuard[Renewal]:
    """Whether a whole sweep of loads costs no more than one."""
    return method in (None, "spitzer") and isinstance(queue, Renewal) and traits.is_ekm1(queue)


def over_loads(queue: Renewal, lags: tuple[int, ...], loads: Numbers) -> Reply:
    (values, errors), variances = erlang_over_loads(queue, np.array(lags), np.array(loads))
    is_sound = all(np.isfinite(each).all() for each in (values, errors, variances))
    return Reply("autocorr", method="spitzer", is_finished=is_sound).fill(
        load=np.repeat(loads, len(lags)),
        lag=lags * len(loads),
        autocorr=values.ravel(),
        covariance=(values * np.reshape(variances, (-1, 1))).ravel(),
        error=errors.ravel(),
    )
