"""What a recorded log shows, and what theory predicts for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.errors import Caution, InputError, QueueError
from queuecli.experiments.natural_charts import number_in_system
from queuecli.experiments.running import Point, answer, read_options
from queuecli.experiments.specs import Experiment
from queuecli.files.tables.patterns import UNIT_SECONDS
from queuecli.laws.discrete import Discrete
from queuecli.logs import findings
from queuecli.logs.reading import read_log
from queuecli.logs.records import LogOptions
from queuecli.models.single_server import (
    FULL_LOAD,
    Renewal,
    SingleServer,
)
from queuecli.questions.options import READERS, Options
from queuecli.questions.reply import Reply, Row
from queuecli.questions.waiting import kingman, little_columns, quantile_column
from queuecli.results.charts import Chart, Panel, Series
from queuecli.results.tables import Table, ordered_columns
from queuecli.solvers import traits
from queuecli.solvers.simulation.arrivals import Customers
from queuecli.solvers.simulation.replications import BLOCK, REPLICATIONS, Plan, jackknife, tie_of
from queuecli.solvers.simulation.server import Server

FINEST_LATTICE = 400_000  # a log with more digits than this is predicted on the grid, far sooner
MOST_DRAWN = 20_000  # points of a line in a figure


@dataclass(frozen=True)
class Sample:
    source: str
    load: float
    waits: FloatArray
    services: FloatArray
    error: float = 0.0


class LogStudy:
    def __init__(self, experiment: Experiment) -> None:
        self.experiment, written = experiment, experiment.options
        modeller, file = experiment.modeller, str(written["file"])
        self.options = read_options({k: v for k, v in written.items() if k in READERS}, modeller)
        reading = {k: str(v) for k, v in written.items() if k in LogOptions.__dataclass_fields__}
        path = file if file == "-" else modeller.folder / file
        self.log = log = read_log(path, LogOptions(**reading))
        self.has_own_services = "service" not in written
        if log.services is None and self.has_own_services:
            raise InputError(
                f"{file} has no service times (its mean gap is {log.gaps.mean():.6g}). Name their "
                "column with --service-column, or give a law, as in --service 'exp(mean=2)'."
            )
        if log.services is not None and self.has_own_services:
            self.queue = Renewal.of(Discrete.of(log.gaps), Discrete.of(log.services))
        else:
            unit = UNIT_SECONDS.get(reading.get("time_unit", "").lower()) if log.in_seconds else 1
            service = modeller.law(written["service"]).scaled(unit or 1)
            self.queue = Renewal.of(Discrete.of(log.gaps), service)
            if unit is None:
                modeller.notes.append(
                    Caution(
                        "No unit is stated for --service, so it is in seconds. "
                        "--time-unit changes that."
                    )
                )
        self.notes = [*log.notes, *modeller.notes]

    def _queue_at(self, load: float) -> SingleServer:
        return self.queue.at_load(load) if self.experiment.loads else self.queue

    @property
    def _loads(self) -> tuple[float, ...]:
        return self.experiment.loads or (self.queue.load,)

    def _replay(self, load: float, services: FloatArray) -> FloatArray:
        """Each day or shift starts with the server free."""
        gaps = np.nan_to_num(self.log.gap_before) * (self.queue.load / load)
        waits, starts = np.empty(gaps.size), self.log.group_starts.tolist()
        for first, last in zip(starts, [*starts[1:], gaps.size], strict=True):
            server = Server(tie_of(self.queue))
            for start in range(first, last, BLOCK):
                part = slice(start, min(start + BLOCK, last))
                waits[part] = server.serve(
                    Customers(gaps[part], services[part], np.zeros(0, int))
                ).waits
        return waits

    def _replayed(self, load: float) -> Sample:
        service, count = self.queue.service, self.log.arrivals.size
        if self.has_own_services or traits.is_constant(service):
            services = self.log.services if self.has_own_services else np.full(count, service.mean)
            assert services is not None
            return Sample("replayed", load, self._replay(load, services), services)
        # Drawn services make the replay random, so it is repeated, and as many kept as fit.
        kept, sums = [], []
        for index in range(REPLICATIONS):
            services = service.sample(Plan(seed=self.options.seed).random(index), count)
            waits = self._replay(load, services)
            sums.append([count, waits.sum()])
            kept += [(waits, services)] if index * count < 4_000_000 else []
        spread = jackknife(np.array(sums), lambda total: total[1:] / total[0]).errors[0]
        error = float(spread * np.sqrt(REPLICATIONS / len(kept)))
        all_waits, all_services = np.concatenate(kept, axis=1)
        return Sample("replayed", load, all_waits, all_services, error)

    @cached_property
    def samples(self) -> list[Sample]:
        log, found = self.log, []
        if log.starts is not None:
            services = (
                self.queue.service.mean * np.ones(1) if log.services is None else log.services
            )
            waits = np.maximum(
                np.round(log.starts - log.arrivals, 9 - int(np.log10(self.queue.mean_gap))), 0.0
            )
            found.append(
                Sample("observed", float(services.mean()) / self.queue.mean_gap, waits, services)
            )
        if log.paired or not self.has_own_services:
            found += [self._replayed(load) for load in self._loads]
        return found

    def _row(self, sample: Sample) -> Row:
        waits, service = sample.waits, float(sample.services.mean())
        gap, mean = service / sample.load, float(waits.mean())
        quantiles = np.quantile(waits, self.options.quantiles, method="inverted_cdf").tolist()
        approximation = kingman(
            sample.load, self.queue.arrival.scv, float(sample.services.var()) / service**2, service
        )
        return {
            "source": sample.source,
            "load": sample.load,
            "customers": self.log.arrivals.size,
            "mean_wait": mean,
            "var_wait": float(waits.var()),
            "prob_wait": float(np.mean(waits > 0)),
            **dict(zip(map(quantile_column, self.options.quantiles), quantiles, strict=True)),
            **little_columns(mean, service, gap),
            "kingman": approximation,
            "kingman_queue": approximation / gap,
            "gap_scv": self.queue.arrival.scv,
            "gap_autocorr": self._gap_autocorr,
            "method": "log" if sample.source == "observed" else "replay",
            "error": sample.error,
        }

    @cached_property
    def _gap_autocorr(self) -> float | None:
        return findings.gap_autocorrelation(self.log, 1)[0]

    def _predict(self, load: float, options: Options) -> Reply | QueueError:
        queue = self._queue_at(load)
        unit = traits.lattice_unit(queue)
        if (
            not options.method
            and unit
            and max(law.bounds[1] for law in queue.laws) > FINEST_LATTICE * unit
        ):
            options = replace(options, method="grid")
        return answer(Point("waiting", {}, queue, options, (), None))

    def table(self) -> Table:
        queue, log, status = self.queue, self.log, 0
        rows = [self._row(sample) for sample in self.samples]
        warnings = [note for note in self.notes if isinstance(note, Caution)] + findings.doubts(log)
        if self.has_own_services and not log.paired:
            warnings.append(
                "The service times are not paired with the arrivals, so there is no replay."
            )
        if not self.has_own_services and log.services is not None:
            warnings.append(
                "The replay and the prediction use the given law of service, not the log's own "
                "times."
            )
        for load in dict.fromkeys((queue.load, *self._loads)):
            if load > FULL_LOAD and not queue.is_clockwork:
                warnings.append(
                    f"The load is {load:.3g}, so one server is overloaded: the queue is unstable, "
                    "waits grow without end, and nothing is predicted at that load."
                )
            elif load in self._loads:
                reply = self._predict(load, self.options)
                if isinstance(reply, InputError):
                    raise reply
                if isinstance(reply, QueueError):
                    warnings, status = [*warnings, f"No prediction at load {load:.3g}: {reply}"], 1
                    continue
                facts = {"source": "predicted", "customers": log.arrivals.size}
                shape = {
                    "load": load,
                    "gap_scv": queue.arrival.scv,
                    "gap_autocorr": 0.0,
                    "method": reply.method,
                }
                rows.append(facts | reply.rows[0] | shape)
                warnings, status = warnings + reply.notes, max(status, int(reply.failed_check))
        summary = (
            f"{log.arrivals.size:,} customers{', in seconds' * log.in_seconds}. gaps: mean "
            f"{queue.mean_gap:.6g}, SCV {queue.arrival.scv:.4g}; service: mean "
            f"{queue.mean_service:.6g}, SCV {queue.service.scv:.4g}"
        )
        columns, keys = ordered_columns(rows or [{"source": "", "load": 0, "customers": 0}], [])
        understood = (summary, *(note for note in self.notes if not isinstance(note, Caution)))
        return Table(
            self.experiment.title, columns, tuple(rows), keys, understood, tuple(warnings), status
        )

    def chart(self) -> Chart:
        load, log = self._loads[0], self.log
        samples = [s for s in self.samples if s.source == "observed" or s.load == load]
        end = max(
            [np.quantile(s.waits, 0.999) for s in samples],
            default=10 * self.queue.mean_service / max(1 - load, 0.05),
        )
        x = np.linspace(0, end or self.queue.mean_service, 150)
        tails = [
            Series(
                x.tolist(),
                (1 - np.searchsorted(np.sort(s.waits), x, side="right") / s.waits.size).tolist(),
                s.source,
            )
            for s in samples
        ]
        if isinstance(reply := self._predict(load, Options(at=tuple(x.tolist()))), Reply):
            # A tail far below anything a log can show would only squash the rest of the plot.
            predicted = [row["tail"] * (row["tail"] > 1e-6) for row in reply.rows]
            tails.append(Series(x.tolist(), predicted, "predicted"))
        panels = [Panel("time x", "P(wait > x)", tails, True, f"load {load:.3g}")] if tails else []
        if samples:
            first, count = samples[0], log.arrivals.size
            arrivals = log.arrivals * (1 if first.source == "observed" else self.queue.load / load)
            line = number_in_system(
                arrivals, arrivals + first.waits[:count] + first.services[:count]
            )
            panels.append(Panel("time", f"number in the system ({first.source})", [_thinned(line)]))
        lags = range(1, min(20, max(log.gaps.size // 4, 1)) + 1)
        values = [findings.gap_autocorrelation(log, lag)[0] or 0.0 for lag in lags]
        chance = 2 / np.sqrt(log.gaps.size)
        band = Series(
            [0.5, lags[-1] + 0.5, np.nan] * 2,
            [chance] * 3 + [-chance] * 3,
            "95% band if independent",
            "dotted",
        )
        panels.append(
            Panel(
                "lag",
                "autocorrelation of the gaps",
                [Series(list(lags), values, "in the log", "bars"), band],
            )
        )
        return Chart(self.experiment.name, self.experiment.title, panels)


def _thinned(line: Series) -> Series:
    """The lowest and highest value of each stretch, so that peaks survive."""
    if (size := len(line.x) // MOST_DRAWN) < 2:
        return line
    starts = np.arange(0, len(line.x), size)
    extremes = np.c_[np.minimum.reduceat(line.y, starts), np.maximum.reduceat(line.y, starts)]
    return replace(
        line, x=np.repeat(np.asarray(line.x)[starts], 2).tolist(), y=extremes.ravel().tolist()
    )
