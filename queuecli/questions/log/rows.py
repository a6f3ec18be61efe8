"""The columns of a log's rows."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.logs import findings
from queuecli.models.queues import simplest
from queuecli.models.single_server import SingleServer
from queuecli.models.station import RenewalStation
from queuecli.numerics.lattice_points import SAME_POINT
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.log.request import LogRequest
from queuecli.questions.log.samples import Sample
from queuecli.questions.reply import Reply
from queuecli.questions.targets import quantile_column
from queuecli.questions.waiting.rows import kingman
from queuecli.results.tables import Row

# Columns of `waiting` that a log's other rows have nothing to set beside.
NOT_SHOWN = ("offered", "throughput", "prob_blocked", "mean_time_in_queue", "mean_residual")


def sample_row(recorded: Recorded, sample: Sample, request: LogRequest, spread: float) -> Row:
    waits, station = sample.waits, sample.station
    service, stays = float(sample.services.mean()), 1 - sample.prob_abandon
    quantiles = np.quantile(waits, request.quantiles, method="inverted_cdf").tolist()
    mean_queue = sample.time_in_queue / station.mean_gap
    row = {
        "mean_wait": sample.mean_wait,
        "sampling_error": spread,
        "var_wait": float(waits.var()),
        "prob_wait": sample.prob_wait,
        **dict(zip(map(quantile_column, request.quantiles), quantiles, strict=True)),
    }
    if request.within is not None:
        row["service_level"] = stays * share_within(waits, request.within)
    row |= {
        "prob_abandon": sample.prob_abandon,
        "mean_sojourn": sample.mean_wait + service,
        "mean_queue": mean_queue,
        "mean_system": mean_queue + stays * service / station.mean_gap,
        **_kingman_columns(sample),
        "utilisation": min(stays * service / station.mean_gap / station.servers, 1.0),
        "gap_autocorr": findings.gap_autocorrelation(recorded.log, 1)[0],
        "method": "log" if sample.source == "observed" else "replay",
        "error": sample.error,
    }
    return _with_facts(recorded, sample.source, station, row)


def share_within(waits: FloatArray, within: float) -> float:
    return float(np.mean(waits <= within * (1 + SAME_POINT)))


def predicted_row(recorded: Recorded, station: RenewalStation, reply: Reply, spread: float) -> Row:
    row = {name: cell for name, cell in reply.rows[0].items() if name not in NOT_SHOWN}
    row = {"mean_wait": row["mean_wait"], "sampling_error": spread} | row
    row |= {"gap_autocorr": 0.0, "method": reply.method}
    return _with_facts(recorded, "predicted", station, row)


def services_row(recorded: Recorded) -> Row:
    """All that a log without arrivals can tell."""
    log, row = recorded.log, Row(source="observed")
    if recorded.shown:
        row |= {"servers": recorded.shown.count, "utilisation": recorded.shown.utilisation}
    row["customers"] = log.arrivals.size
    if log.services is not None and (mean := float(log.services.mean())):
        row |= {"mean_service": mean, "service_scv": float(log.services.var()) / mean**2}
    return row | {"left_out": log.left_out, "method": "log", "error": 0.0}


def _with_facts(recorded: Recorded, source: str, station: RenewalStation, row: Row) -> Row:
    log, stretch = recorded.log, station.mean_gap / recorded.gaps.mean
    first = {"source": source, "servers": int(station.servers), "load": station.load}
    last = {
        "arrival_rate": log.arrival_rate / stretch,
        "gap_scv": recorded.gaps.scv,
        "gap_autocorr": row.pop("gap_autocorr"),
        "left_out": log.left_out,
    }
    return first | {"customers": log.arrivals.size} | row | last | first


def _kingman_columns(sample: Sample) -> Row:
    """From the sample's own services. For several servers, `waiting` has the rule."""
    station, service = sample.station, float(sample.services.mean())
    if not isinstance(simplest(station), SingleServer):
        return {}
    scv = float(sample.services.var()) / service**2
    wait = kingman(station.load, station.arrival.scv, scv, service)
    return {"kingman": wait, "kingman_queue": wait / station.mean_gap}
