"""The rows of one log, observed, replayed and predicted, and what must be said about them."""

from dataclasses import dataclass, field
from math import isclose

from queuecli.errors import Caution, Guess, InputError, QueueError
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
    misfit: str | None = None
    on_methods: list[str] = field(default_factory=list)
    has_failed: bool = False
    _latest: tuple[RenewalStation, Lookalikes] | None = None

    def run(self, loads: Numbers) -> tuple[list[Row], list[str]]:
        """The rows, and the warnings with the most important first."""
        recorded, request = self.recorded, self.request
        cautions: list[str] = [note for note in recorded.notes if isinstance(note, Caution)]
        if not recorded.log.has_arrivals:
            return [rows.services_row(recorded)], cautions
        stations = stations_of(recorded, request, loads)
        seen = samples.observed(recorded)
        observed = [self._row(seen)] if seen else []
        for station in stations:
            self._add(station, seen)
        if overloaded := [station for station in stations if not is_stable(station)]:
            self.failures.insert(0, comparing.overload(overloaded))
        if not recorded.can_be_replayed:
            cautions.append("The services are not paired with the arrivals, so there is no replay.")
        doubts = findings.doubts(recorded.as_read, max(request.servers or (recorded.servers,)))
        # With times that are too coarse, the replay is no better a guide than the prediction.
        coarse = findings.coarse_stamps(recorded.log, stations[0].mean_service)
        warnings = [*self.failures, coarse or self.disagreement, *doubts, self.misfit, *cautions]
        warnings.sort(key=lambda note: not isinstance(note, Guess))
        all_rows = [*observed, *self.replayed, *self.predicted]
        for row in all_rows:  # as it was asked for, without the rounding of the stretch
            row["load"] = next((each for each in loads if isclose(each, row["load"])), row["load"])
        return all_rows, [*filter(None, warnings), *self.on_methods]

    def _lookalikes(self, station: RenewalStation) -> Lookalikes:
        """The rows of one station come together, so only the last is kept."""
        if self._latest is None or self._latest[0] != station:
            self._latest = station, Lookalikes.of(self.recorded.log, station, self.request.seed)
        return self._latest[1]

    def _row(self, sample: Sample) -> Row:
        spread = sampling.error_of_sample(sample, self._lookalikes(sample.station))
        return rows.sample_row(self.recorded, sample, self.request, spread)

    def _add(self, station: RenewalStation, seen: Sample | None) -> None:
        recorded, seed = self.recorded, self.request.seed
        predicted = self._predict(station) if is_stable(station) else None
        if predicted:
            self.predicted.append(predicted)
        if not recorded.can_be_replayed:
            return
        replay = samples.replayed(recorded, station, seed)
        self.replayed.append(self._row(replay))
        if predicted and not self.disagreement:
            self.disagreement = comparing.against_prediction(
                replay, predicted, self._lookalikes(station), recorded.log, seed
            )
        is_all_own = recorded.has_own_services and recorded.has_own_patience
        if seen and station == seen.station and is_all_own:
            self.misfit = comparing.against_observed(replay, seen)

    def _predict(self, station: RenewalStation) -> Row | None:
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
        wait, lookalikes = reply.rows[0]["mean_wait"], self._lookalikes(station)
        spread = sampling.error_of_prediction(wait, log, station, lookalikes)
        self.on_methods += notes_that_matter(reply, spread)
        self.has_failed |= reply.has_failed
        return rows.predicted_row(self.recorded, station, reply, spread)
