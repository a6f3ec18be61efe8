"""The rows of `network`: one for a visit to each station, and one for a customer's totals."""

import math

import numpy as np

from queuecli.models.network import Network, Node, bottleneck
from queuecli.models.network_descriptions import WHOLE
from queuecli.numerics.estimates import Estimate
from queuecli.questions.network.request import NetworkRequest
from queuecli.questions.reply import Reply
from queuecli.questions.targets import quantile_column
from queuecli.results.tables import Row
from queuecli.solvers.networks.answers import NetworkWaits
from queuecli.solvers.station_answers import StationWaits

LOSSES = ("prob_blocked", "prob_abandon")


def reply_of(network: Network, request: NetworkRequest, found: NetworkWaits) -> Reply:
    reply = Reply("mean_wait", notes=list(found.doubts), approximation=found.approximation)
    rows = [
        _visit(reply, request, node, waits, found.entering)
        for node, waits in zip(network.nodes, found.stations, strict=True)
    ]
    whole = _totals(rows, found.entering)
    if found.whole:
        whole |= _whole_journey(reply, request, found.whole)
    reply.rows = [*rows, whole]
    if whole["load"] > 0:
        busiest = rows[bottleneck(np.array([row["load"] for row in rows]))]["station"]
        reply.add(bottleneck=[busiest] * len(reply.rows))
    if all(node.is_plain for node in network.nodes):
        reply.rows = [{key: row[key] for key in row if key not in LOSSES} for row in reply.rows]
    return reply


def _visit(
    reply: Reply, request: NetworkRequest, node: Node, waits: StationWaits, entering: float
) -> Row:
    """By Little's law, a mean number present is a rate of arrivals times their mean stay."""
    rate, service = waits.arrival_rate.value, node.service.mean
    row: Row = {
        "station": node.name,
        "servers": node.servers,
        "throughput": _throughput(waits),
        "visits": rate / entering,
        "load": node.load_at(rate),
    }
    row |= _times(reply, request, waits, service)
    in_line = rate * (1 - waits.prob_blocked.value) * waits.time_in_queue.value
    return row | {
        "mean_sojourn": row["mean_wait"] + service,
        "mean_queue": in_line,
        "mean_system": in_line + row["throughput"] * service,
        **_shares(reply, request, waits),
    }


def _throughput(waits: StationWaits) -> float:
    return (
        waits.arrival_rate.value * (1 - waits.prob_blocked.value) * (1 - waits.prob_abandon.value)
    )


def _times(reply: Reply, request: NetworkRequest, waits: StationWaits, scale: float) -> Row:
    mean = waits.wait.mean()
    row: Row = {
        "mean_wait": reply.take("mean_wait", mean, 1e-9 * scale),
        "error": mean.error,
        "prob_wait": reply.take("prob_wait", waits.prob_wait, 1e-6),
    }
    chosen = waits.wait if request.of == "wait" else waits.sojourn
    for level in request.quantiles:
        column = quantile_column(level)
        row[column] = reply.take(column, chosen.quantile(level), 0.01 * scale)
    return row


def _shares(reply: Reply, request: NetworkRequest, waits: StationWaits) -> Row:
    blocked, abandon = waits.prob_blocked.value, waits.prob_abandon.value
    row: Row = {"prob_blocked": blocked, "prob_abandon": abandon}
    if request.within is not None:
        late, error = waits.wait.tail(np.array([request.within])).at(0)
        level = Estimate((1 - blocked) * (1 - abandon) * (1 - late), error)
        row["service_level"] = reply.take("service_level", level, 1.0)
    if request.of != "wait":
        row["of"] = request.of
    return row


def _totals(rows: list[Row], entering: float) -> Row:
    """The sums over the stations. Those of times hold if nobody is lost."""

    def total(column: str) -> float:
        return math.fsum(row[column] for row in rows)

    def for_each_customer(column: str) -> float:
        return math.fsum(row["visits"] * row[column] for row in rows)

    return {
        "station": WHOLE,
        "throughput": entering,
        "visits": total("visits"),
        "load": max(row["load"] for row in rows),
        "mean_wait": for_each_customer("mean_wait"),
        "error": for_each_customer("error"),
        "mean_sojourn": for_each_customer("mean_sojourn"),
        "mean_queue": total("mean_queue"),
        "mean_system": total("mean_system"),
    }


def _whole_journey(reply: Reply, request: NetworkRequest, whole: StationWaits) -> Row:
    """The times are those of customers who are served wherever they go."""
    sojourn = whole.sojourn.mean().value
    row = {"throughput": _throughput(whole), "mean_sojourn": sojourn}
    row |= _times(reply, request, whole, sojourn) | _shares(reply, request, whole)
    if request.of == "wait":
        for level in request.quantiles:
            row[f"sojourn_{quantile_column(level)}"] = whole.sojourn.quantile(level).value
    return row
