"""The rows of one log, observed, replayed and predicted, and what must be said about them."""

from dataclasses import dataclass, field
from math import isclose

from queuecli.errors import Caution, InputError, QueueError
from queuecli.logs import findings
from queuecli.models.station import RenewalStation
from queuecli.questions.log import comparing, rows, samples, sampling
from queuecli.questions.log.prediction import notes_that_matter, predict
from queuecli.questions.log.recorded import Recorded
from queuecli.questions.log.request import LogRequest
from queuecli.questions.log.samples import Sample
from queuecli.questions.log.sampling import Lookalikes
from queuecli.questions.values import Numbers
from queuecli.questions.waiting.request import WaitingRequest
from queuecli.results.tables import Row
from queuecli.solvers.simulation.replications import Mapper


def stations_of(recorded: Recorded, request: LogRequest, loads: Numbers) -> list[RenewalStation]:
    return [
        recorded.station(servers, load)
        for servers in request.servers or (recorded.servers,)
        for load in loads or (None,)
    ]


def is_stable(station: RenewalStation) -> bool:
    return station.servers >= station.fewest_stable_servers


@dataclass
class Study:
    recorded: Recorded
    request: LogRequest
    spread: Mapper
    replayed: list[Row] = field(default_factory=list)
    predicted: list[Row] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    disagreement: str | None = None  # the first: those of other servers or loads have its cause
    on_methods: list[str] = field(default_factory=list)
    has_failed: bool = False

    def run(self, loads: Numbers) -> tuple[list[Row], list[str]]:
        """The rows, and the warnings with the most important first."""
        recorded, request = self.recorded, self.request
        cautions: list[str] = [note for note in recorded.notes if isinstance(note, Caution)]
        if not recorded.log.has_arrivals:
            return [rows.services_row(recorded)], cautions
        seen, observed, misfit = samples.observed(recorded), [], None
        if seen:
            lookalikes = Lookalikes.of(recorded.log, seen.station, request.seed)
            observed.append(self._row(seen, lookalikes))
        stations = stations_of(recorded, request, loads)
        for station in stations:
            is_as_seen = seen is not None and _are_alike(station, seen.station)
            replay = self._add(station, lookalikes if is_as_seen else None)
            if is_as_seen and seen and replay:
                misfit = comparing.against_observed(replay, seen)
        if overloaded := [station for station in stations if not is_stable(station)]:
            self.failures.insert(0, comparing.overload(overloaded))
        if not recorded.can_be_replayed:
            cautions.append("The services are not paired with the arrivals, so there is no replay.")
        doubts = findings.doubts(recorded.as_read, max(request.servers or (recorded.servers,)))
        warnings = [*self.failures, self.disagreement, *doubts, misfit, *cautions]
        all_rows = [*observed, *self.replayed, *self.predicted]
        for row in all_rows:  # as it was asked for, without the rounding of the stretch
            row["load"] = next((each for each in loads if isclose(each, row["load"])), row["load"])
        return all_rows, [*filter(None, warnings), *self.on_methods]

    def _row(self, sample: Sample, lookalikes: Lookalikes) -> Row:
        spread = sampling.error_of_sample(sample, lookalikes)
        return rows.sample_row(self.recorded, sample, self.request, spread)

    def _add(self, station: RenewalStation, known: Lookalikes | None) -> Sample | None:
        recorded, seed, replay = self.recorded, self.request.seed, None
        lookalikes = known or Lookalikes.of(recorded.log, station, seed)
        if recorded.can_be_replayed:
            replay = samples.replayed(recorded, station, seed)
            self.replayed.append(self._row(replay, lookalikes))
        if is_stable(station) and (predicted := self._predict(station, lookalikes)):
            self.predicted.append(predicted)
            if replay and not self.disagreement:
                self.disagreement = comparing.against_prediction(
                    replay, predicted, lookalikes, recorded.log, seed
                )
        return replay

    def _predict(self, station: RenewalStation, lookalikes: Lookalikes) -> Row | None:
        request, log = self.request, self.recorded.log
        asked = WaitingRequest(
            quantiles=request.quantiles, within=request.within, **request.solving()
        )
        reply = predict(station, asked, log.everyone.times.size, self.spread)
        if isinstance(reply, InputError):
            raise reply
        if isinstance(reply, QueueError):
            self.failures.append(f"No prediction at load {station.load:.3g}: {reply}")
            self.has_failed = True
            return None
        spread = sampling.error_of_prediction(reply.rows[0]["mean_wait"], log, station, lookalikes)
        self.on_methods += notes_that_matter(reply, spread)
        self.has_failed |= reply.has_failed
        return rows.predicted_row(self.recorded, station, reply, spread)


def _are_alike(one: RenewalStation, other: RenewalStation) -> bool:
    is_same_input = one.arrival is other.arrival and one.service is other.service
    return is_same_input and one.servers == other.servers
