"""Which method answers for a queue that is not in its steady state. `methods` explains the lines.

Simulation answers when none applies, or when all that do raise ConvergenceError.
"""

from queuecli.arrays import FloatArray, IntArray
from queuecli.models.single_server import Renewal
from queuecli.numerics.estimates import Estimates
from queuecli.solvers import traits
from queuecli.solvers.choice import Method, method
from queuecli.solvers.lattices import first_customers
from queuecli.solvers.time_answers import NthMeans, NthTime

ON_A_LATTICE = "GI/G/1 with both laws on a lattice"

NTH_MEANS: list[Method[[IntArray], NthMeans]] = [
    method("lattice", ON_A_LATTICE, Renewal, first_customers.lattice_means, traits.is_lattice),
    method("grid", "any GI/G/1", Renewal, first_customers.grid_means),
]

NTH_TAILS: list[Method[[IntArray, NthTime, FloatArray], Estimates]] = [
    method("lattice", ON_A_LATTICE, Renewal, first_customers.lattice_tails, traits.is_lattice),
    method("grid", "any GI/G/1", Renewal, first_customers.grid_tails),
]
