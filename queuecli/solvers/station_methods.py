"""Which method gives which answer for which kind of station. `methods` explains the lines.

Simulation answers when none applies, or when all that do raise ConvergenceError.
"""

# ruff: noqa: E501  (the tables read best with a method on each line)

from dataclasses import replace
from functools import partial

from queuecli.arrays import IntArray
from queuecli.models.station import ModulatedStation, RenewalStation, Station
from queuecli.solvers.answers import Autocorrelation, Distribution, SeenBy
from queuecli.solvers.birth_death import any_patience, erlang, insensitive
from queuecli.solvers.choice import Answer, Asked, Method, always, method
from queuecli.solvers.embedded import at_arrivals, at_departures, in_turn, modulated, modulated_room
from queuecli.solvers.methods import best_waits
from queuecli.solvers.qbd import phases, rational
from queuecli.solvers.station_answers import StationLengths, StationWaits

ERLANG = "M/M/c with any capacity, population or exponential patience"
PATIENCE = "M/M/c with any patience"
NO_LINE = "stations with no line: M/G/c/c, endless servers"
PHASES = "stations with phase-type laws, mmpp or map"
SMOOTH = "stations with smooth laws and light tails; an approximation"
FITTED = "Approximate: the laws were replaced by rational fits."

# fmt: off
WAITS: list[Method[[], StationWaits]] = [
    method("erlang", ERLANG, Station, erlang.waits, erlang.applies),
    method("insensitive", NO_LINE, Station, insensitive.waits, insensitive.applies),
    method("any-patience", PATIENCE, RenewalStation, any_patience.waits, any_patience.applies),
    method("qbd", PHASES, Station, phases.waits, phases.applies, phases.is_affordable),
    method("gimc", "GI/M/c, with or without a capacity", RenewalStation, at_arrivals.waits, at_arrivals.applies),
    method("mg1k", "M/G/1/K", RenewalStation, at_departures.waits, at_departures.applies),
    method("in-turn", "GI/D/c", RenewalStation, partial(in_turn.waits, best_waits), in_turn.applies),
    method("mapg1", "mmpp or map at one server", ModulatedStation, modulated.waits, modulated.applies),
    method("mapg1k", "mmpp or map at one server with a capacity", ModulatedStation, modulated_room.waits, modulated_room.applies),
    method("rational", SMOOTH, Station, rational.waits, rational.applies, rational.is_affordable, approximation=FITTED),
]

LENGTH: list[Method[[SeenBy, int], StationLengths]] = [
    method("erlang", ERLANG, Station, erlang.lengths, erlang.applies),
    method("insensitive", NO_LINE, Station, insensitive.lengths, insensitive.has_lengths),
    method("any-patience", PATIENCE, RenewalStation, any_patience.lengths, any_patience.applies),
    method("qbd", PHASES, Station, phases.lengths, phases.applies),
    method("gimc", "GI/M/c, with or without a capacity", RenewalStation, at_arrivals.lengths, at_arrivals.applies),
    method("mg1k", "M/G/1/K", RenewalStation, at_departures.lengths, at_departures.applies),
    method("in-turn", "M/D/c", RenewalStation, partial(in_turn.lengths, best_waits), in_turn.has_lengths),
    method("mapg1", "mmpp or map at one server", ModulatedStation, modulated.lengths, modulated.applies),
    method("mapg1k", "mmpp or map at one server with a capacity", ModulatedStation, modulated_room.lengths, modulated_room.applies),
    method("rational", SMOOTH, Station, rational.lengths, rational.applies, approximation=FITTED),
]

DEPARTURES: list[Method[[], Distribution]] = [
    method("qbd", PHASES, Station, phases.departures, phases.applies),
    method("rational", SMOOTH, Station, rational.departures, rational.applies, approximation=FITTED),
]

AUTOCORR: list[Method[[IntArray], Autocorrelation]] = [
    method("qbd", PHASES, Station, phases.autocorr, phases.applies),
    method("rational", SMOOTH, Station, rational.autocorr, rational.applies, approximation=FITTED),
]
# fmt: on


def has_waits(station: Station) -> bool:
    """Whether the waits are answered without simulation, by default."""
    return any(each.applies(station) and each.by_default(station) for each in WAITS)


def has_quick_waits(station: Station) -> bool:
    """Whether they are, and in less time than a short simulation takes."""
    first = next(
        (each for each in WAITS if each.applies(station) and each.by_default(station)), None
    )
    if first is None or first.name == "rational":
        return False
    return first.name != "qbd" or phases.is_quick(station)


def too_slow_for_waits(station: Station) -> str | None:
    """The name of a method that applies, if only its time keeps the station from being solved."""
    if has_waits(station):
        return None
    return next((each.name for each in WAITS if each.applies(station)), None)


def however_slow(table: list[Method[Asked, Answer]]) -> list[Method[Asked, Answer]]:
    """For a check, or a precision that a simulation may take far longer to reach."""
    return [replace(each, by_default=always) for each in table]
