"""Which method answers for a queue that is not in its steady state. `methods` explains the lines.

Simulation answers when none applies, or when all that do raise ConvergenceError.
"""

from collections.abc import Collection

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.day import Forecast
from queuecli.models.single_server import Renewal
from queuecli.models.station import Station
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import traits
from queuecli.solvers.choice import Method, method
from queuecli.solvers.lattices import first_customers, two_lattices
from queuecli.solvers.time_answers import DayColumns, NthMeans, NthTime, Presence
from queuecli.solvers.uniformisation import days, stations

ON_A_LATTICE = "GI/G/1 with both laws on a lattice"
ON_TWO_LATTICES = "GI/G/1 with each law on a lattice of its own"
EXPONENTIAL = "exponential gaps, service and patience"
PHASES = "phase-type laws, mmpp or map, with exponential patience"

NTH_MEANS: list[Method[[IntArray], NthMeans]] = [
    method(
        "two-lattices",
        ON_TWO_LATTICES,
        Renewal,
        two_lattices.means,
        two_lattices.applies,
        two_lattices.are_far_apart,
    ),
    method("lattice", ON_A_LATTICE, Renewal, first_customers.lattice_means, traits.is_lattice),
    method("grid", "any GI/G/1", Renewal, first_customers.grid_means),
]

NTH_TAILS: list[Method[[IntArray, NthTime, FloatArray], Estimates]] = [
    method("lattice", ON_A_LATTICE, Renewal, first_customers.lattice_tails, traits.is_lattice),
    method("grid", "any GI/G/1", Renewal, first_customers.grid_tails),
]

PRESENCE: list[Method[[int, FloatArray], Presence]] = [
    method("birth-death", EXPONENTIAL, Station, stations.birth_death, stations.is_birth_death),
    method("phases", PHASES, Station, stations.phases, stations.has_phases),
]

DAY: list[Method[[float | None, Collection[str]], DayColumns]] = [
    method("birth-death", "exponential service and patience", Forecast, days.solve, days.applies),
]
