"""What solving a chain will cost, worked out from its sizes before anything is allocated."""

import math

from queuecli import limits
from queuecli.solvers.qbd.chain import Chain
from queuecli.solvers.qbd.servers import count_states

# Seconds are those of a nominal machine, so that every real one chooses the same method.
OPERATIONS_A_SECOND = 3e10
SECONDS_A_LEVEL = 1e-4
SECONDS_A_STATE_IN_LINE = 2e-5  # for the law of the wait, which follows them all
MOST_SECONDS = 15.0
USUAL_SECONDS = 1.0  # more is spent only if the method, or a precision, is asked for
QUICK_SECONDS = 0.06
MOST_ENTRIES = 5e7  # of the matrices that are kept, one for each level
DOUBLINGS = 7


def seconds(chain: Chain, top: int | None = None) -> float:
    """The time to solve it as far as the level `top`; infinite if it is past a limit of size."""
    size = chain.states(chain.count)
    if size > limits.STATES.most or chain.count * SECONDS_A_LEVEL > MOST_SECONDS:
        return math.inf
    if top is None:
        top = chain.count if chain.is_plain else chain.likely_top()
    narrowness = len(chain.arrival_factors[1]) / len(chain.d0)
    # The sizes of the lower levels grow like a power, and so their sums are integrals.
    growth, in_line = chain.alpha.size - 1, top - chain.count + 1
    squares = size**2 * (in_line + chain.count / (2 * growth + 1))
    cubes = size**3 * (in_line + chain.count / (3 * growth + 1))
    if squares * narrowness > MOST_ENTRIES:
        return math.inf
    operations = cubes * (1.5 + 5 * narrowness) + 400 * squares
    if chain.is_plain:
        inversion = 4 * (1 + narrowness) ** 3
        operations += size**3 * (inversion + DOUBLINGS * (2 + 8 * narrowness + 10 * narrowness**2))
    return operations / OPERATIONS_A_SECOND + top * SECONDS_A_LEVEL


def seconds_with_percentiles(chain: Chain) -> float:
    """In a line that has an end, they can cost more than the steady state."""
    solving = seconds(chain)
    if chain.is_plain or solving == math.inf:
        return solving
    states = (chain.likely_top() - chain.count) * count_states(chain.alpha.size, chain.count)
    return solving + states * SECONDS_A_STATE_IN_LINE
