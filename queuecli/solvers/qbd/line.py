"""A line without end, whose levels are all alike."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import EPSILON, NumberArray
from queuecli.errors import ConvergenceError
from queuecli.solvers.qbd.chain import Chain, kron, norm

MOST_DOUBLINGS = 50


class Line(NamedTuple):
    """Rows are the state as a customer joins an empty line: the way in which the arrivals restart,
    and the servers' state."""

    returns: NumberArray  # the state of the level at which the line is next empty
    ageing: NumberArray  # expm(ageing x) is the density of being first in line, having waited x
    residual: float  # of the equation, against the size of its terms


def endless_line(chain: Chain) -> Line:
    """Follow the time that the first in line has waited. It grows while the servers change phase,
    and at a handover falls by the gap to the next arrival. With d1 = P Q, the returns X solve

        Q (x) handovers + (I (x) moves) X + X (d0 (x) I) + X (P (x) I) X = 0,

    where (x) is the Kronecker product. See Sengupta, "Markov processes whose steady state
    distribution is matrix-exponential with an application to the GI/PH/1 queue".
    """
    trigger, restart = chain.arrival_factors
    same = np.eye(chain.servers.states(chain.count))
    growing = kron(np.eye(len(restart)), chain.servers.all_moving)
    turning_down = kron(restart, chain.servers.handovers)
    falling, turning_up = kron(chain.d0, same), kron(trigger, same)

    # The rows of X sum to 1, so this term cancels. It moves an eigenvalue away from 0, which would
    # slow the iteration and, near full load, cost half the digits.
    rate = chain.arrival_rate
    shift = rate / len(falling)
    returns = _doubling(-growing, turning_down + shift, turning_up, shift - falling, rate)
    ageing = growing + returns @ turning_up
    residual = norm(turning_down + ageing @ returns + returns @ falling)
    return Line(returns, ageing, residual / (norm(growing) + norm(falling)))


def _doubling(
    a: NumberArray, b: NumberArray, c: NumberArray, d: NumberArray, scale: float
) -> NumberArray:
    """The X with X C X - X D - A X + B = 0 whose A - X C and D - C X have their eigenvalues in the
    right half-plane. It settles soonest if they are near `scale`.

    This is structured doubling, like `minimal_riccati`, but for entries of any sign, and with only
    one product a step at the size of D, which is the larger.
    """
    wide, same = len(d), np.eye(len(a))
    whole = np.vstack([np.hstack([d, -c]), np.hstack([-b, a])])
    blocks = 2 * np.linalg.inv(whole / scale + np.eye(len(whole)))
    e, g = np.eye(wide) - blocks[:wide, :wide], blocks[:wide, wide:]
    solution, f = blocks[wide:, :wide], same - blocks[wide:, wide:]
    for _ in range(MOST_DOUBLINGS):
        inverse = np.linalg.inv(same - solution @ g)
        onward, f_scaled = inverse @ (solution @ e), inverse @ f
        change = f @ onward
        solution = solution + change
        # Each change is about the square of the last, and so is the product of e and f.
        remaining = norm(e) * norm(f)
        if remaining * norm(change) < EPSILON and remaining < 1e-4:
            return np.asarray(solution)
        if not remaining < 1e30:
            break
        e_g = e @ g
        e, f, g = e @ e + e_g @ onward, f @ f_scaled, g + e_g @ f_scaled
    raise ConvergenceError("the iteration for the station's line did not settle.")
