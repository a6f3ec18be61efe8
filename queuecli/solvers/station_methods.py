"""Which method gives which answer for which kind of station. `methods` explains the lines.

Simulation answers when none applies, or when all that do raise ConvergenceError.
"""

from queuecli.arrays import IntArray
from queuecli.models.station import RenewalStation, Station
from queuecli.solvers.answers import Autocorrelation, Distribution, SeenBy
from queuecli.solvers.birth_death import any_patience, erlang, insensitive
from queuecli.solvers.choice import Method, method
from queuecli.solvers.qbd import phases
from queuecli.solvers.station_answers import StationLengths, StationWaits

ERLANG = "M/M/c with any capacity, population or exponential patience"
PATIENCE = "M/M/c with any patience"
NO_LINE = "stations with no line: M/G/c/c, endless servers"
PHASES = "stations with phase-type laws, mmpp or map"

# fmt: off
WAITS: list[Method[[], StationWaits]] = [
    method("erlang", ERLANG, Station, erlang.waits, erlang.applies),
    method("insensitive", NO_LINE, Station, insensitive.waits, insensitive.applies),
    method("any-patience", PATIENCE, RenewalStation, any_patience.waits, any_patience.applies),
    method("qbd", PHASES, Station, phases.waits, phases.applies),
]

LENGTH: list[Method[[SeenBy, int], StationLengths]] = [
    method("erlang", ERLANG, Station, erlang.lengths, erlang.applies),
    method("insensitive", NO_LINE, Station, insensitive.lengths, insensitive.has_lengths),
    method("any-patience", PATIENCE, RenewalStation, any_patience.lengths, any_patience.applies),
    method("qbd", PHASES, Station, phases.lengths, phases.applies),
]

DEPARTURES: list[Method[[], Distribution]] = [
    method("qbd", PHASES, Station, phases.departures, phases.applies),
]

AUTOCORR: list[Method[[IntArray], Autocorrelation]] = [
    method("qbd", PHASES, Station, phases.autocorr, phases.applies),
]
# fmt: on
