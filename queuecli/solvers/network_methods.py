"""Which method gives the waits of which network. `methods` explains the lines.

Simulation answers when none applies, or when all that do raise ConvergenceError.
"""

from queuecli.models.network import Network
from queuecli.solvers.choice import Method, method
from queuecli.solvers.networks import closed, jackson, reduced
from queuecli.solvers.networks.answers import NetworkWaits

PRODUCT_FORM = "Poisson arrivals, exponential service and unlimited room"
CLOSED = "one finite population, exponential service and unlimited room"
TREES = "lines and trees with smooth laws and unlimited room; an approximation"

WAITS: list[Method[[], NetworkWaits]] = [
    method("jackson", PRODUCT_FORM, Network, jackson.waits, jackson.applies),
    method("gordon-newell", CLOSED, Network, closed.waits, closed.applies),
    method(
        "reduced",
        TREES,
        Network,
        reduced.waits,
        reduced.applies,
        approximation=reduced.APPROXIMATION,
    ),
]
