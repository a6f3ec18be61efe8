"""Gaps U_n + beta * U_(n-1) and exponential service (Finch and Pearce)."""

import numpy as np

from queuecli.models.single_server import MovingAverage, OneType
from queuecli.solvers.answers import Waits
from queuecli.solvers.closed_forms.simple_waits import exponential_after_zero, gim1_root, root_error
from queuecli.solvers.distributions import PhaseDistribution


def finch_pearce(queue: OneType) -> Waits:
    """An arrival finds more than j with probability Q_0 T^j.

    With psi the transform of U and mu the rate of service,

        T = psi(mu (1 + beta) (1 - T)),
        Q_0 = T psi(mu beta) psi(mu (1 - T)) / psi(mu (1 - T + beta)),
        P(W > x) = Q_0 exp(-mu (1 - T) x).

    These are (2.2) and (5.1) of Finch and Pearce, A Second Look at a Queueing System with Moving
    Average Input Process. The error is that of the root, which grows like 1 / (1 - load).
    """
    beta = queue.beta if isinstance(queue, MovingAverage) else 0.0
    rate = 1 / queue.mean_service
    root, rest = gim1_root(queue.arrival.scaled(1 + beta), rate)
    psi = queue.arrival.transform(rate * np.array([beta, rest, rest + beta, beta * rest]))
    # In very light traffic the ratio is 0 / 0, and Q_0 underflows with it.
    busy = float(root * psi[0] * psi[1] / psi[2]) if psi[2] > 1e-290 else root
    error = root_error(queue, root)
    wait = exponential_after_zero(busy, rate * rest, error)
    generator = np.array([[-rate, rate * busy], [0.0, -rate * rest]])
    sojourn = PhaseDistribution(np.array([1.0, 0.0]), generator, error)
    columns = {"T": root, "Q0": busy, "Q0_conjectured": float(psi[1] * psi[3])}
    return Waits(wait, sojourn, None, columns=columns)
