"""A log as a model: its customers, and the laws of a queue like it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from queuecli.arrays import BoolArray, FloatArray, IntArray
from queuecli.errors import Caution, InputError
from queuecli.files.tables.patterns import seconds_in
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma
from queuecli.laws.discrete import Discrete
from queuecli.logs.patience import patience_law, patience_shown
from queuecli.logs.records import Arrivals, Fate, Log, group_numbers
from queuecli.logs.rescaling import rescaled
from queuecli.logs.servers import Servers, servers_shown
from queuecli.models.law_reader import LawReader
from queuecli.models.station import RenewalStation
from queuecli.questions.log.source import Opened, open_logs


@dataclass(frozen=True)
class Recorded:
    name: str  # of its file
    log: Log  # in the unit of the results
    as_read: Log  # in the file's, which goes with its clock
    factor: float  # from the one to the other
    shown: Servers | None
    gaps: Discrete  # between those who joined the line
    service: Law | None
    patience: Law | None
    has_own_services: bool  # or else a given law stands in for them
    has_own_patience: bool
    notes: tuple[str, ...]

    @property
    def servers(self) -> int:
        return self.shown.count if self.shown else 1

    @property
    def can_be_replayed(self) -> bool:
        return self.log.paired or not self.has_own_services

    def station(self, servers: int, load: float | None = None) -> RenewalStation:
        assert self.service is not None
        station = RenewalStation(
            arrival=self.gaps, service=self.service, servers=servers, patience=self.patience
        )
        return station if load is None else station.at_load(load)


def read_recorded(written: Mapping[str, Any], laws: LawReader) -> dict[str, Recorded]:
    """One for each label of --by, or else one under ""."""
    given = {name: laws.law(written[name]) for name in ("service", "patience") if name in written}
    opened = open_logs(written, laws)
    if given and not laws.units.name and next(iter(opened.logs.values())).in_seconds:
        # Bare laws beside a clock are in the unit of the file's own bare numbers.
        if unit := seconds_in(opened.options.time_unit):
            given = {name: law.scaled(unit) for name, law in given.items()}
        else:
            flags = " or ".join(f"--{name}" for name in given)
            doubt = f"No unit is stated for {flags}, so it is in seconds. Write one, as in 2min."
            opened = opened._replace(notes=(Caution(doubt),))
    return {label: _recorded(log, opened, given) for label, log in opened.logs.items()}


def _recorded(as_read: Log, opened: Opened, given: Mapping[str, Law]) -> Recorded:
    log = rescaled(as_read, opened.factor)
    notes = [*log.notes, *opened.notes]
    service = given.get("service")
    if service is None and log.services is not None:
        service = Discrete.of(log.services)
    elif log.services is not None:
        notes.append(
            Caution("The replay and the prediction use --service, not the log's own times.")
        )
    patience = given.get("patience") or _own_patience(log, notes)
    fates = log.everyone.fates
    counted = fates != Fate.TURNED_AWAY
    if not counted.all():
        notes.append(
            Caution(
                f"{np.mean(~counted):.1%} of the arrivals were turned away. The replay and the "
                "prediction are of the others alone, with unlimited room."
            )
        )
    if patience is None:
        counted &= fates != Fate.ABANDONED
    gaps = gaps_among(log.everyone, counted)[0]
    if np.isnan(gaps).all():
        raise InputError("there is no gap between the customers who stayed: a day needs two.")
    return Recorded(
        opened.name,
        log,
        as_read,
        opened.factor,
        servers_shown(as_read),
        Discrete.of(gaps[~np.isnan(gaps)]),
        service,
        patience,
        has_own_services="service" not in given,
        has_own_patience="patience" not in given,
        notes=tuple(notes),
    )


def _own_patience(log: Log, notes: list[str]) -> Law | None:
    if not (log.has_arrivals and log.everyone.prob_abandon):
        return None
    if (shown := patience_shown(log)) is not None:
        return patience_law(shown)
    if log.starts is None or not (mean_wait := float(np.mean(log.starts - log.arrivals))):
        notes.append(
            Caution(
                "The log does not show how long those who left had waited, so the replay and the "
                "prediction are of the others alone. --patience LAW brings them in."
            )
        )
        return None
    # With exponential patience, the share who leave is the mean time in line over its mean.
    mean = mean_wait / log.everyone.prob_abandon
    notes.append(
        Caution(
            "The log does not show how long those who left had waited, so patience is a guess: "
            f"exponential, with mean {mean:.3g}. --patience LAW changes that."
        )
    )
    return Gamma(1.0, scale=mean)


def gaps_among(everyone: Arrivals, chosen: BoolArray) -> tuple[FloatArray, IntArray]:
    """The gap before each of the chosen arrivals (nan if unknown), and the first of each group."""
    if chosen.all():
        return everyone.gap_before, everyone.group_starts
    groups = group_numbers(everyone.group_starts, chosen.size)[chosen]
    opens = np.diff(groups, prepend=-1) > 0
    places = np.flatnonzero(chosen)
    # Sums of the recorded gaps keep their digits, which differences of late times would not.
    sums = np.add.reduceat(everyone.gap_before[: places[-1] + 1], np.r_[0, places[:-1] + 1])
    return np.where(opens, np.nan, sums), np.flatnonzero(opens)
