"""Gaps U_n + beta * U_(n-1) and exponential service (Finch and Pearce)."""

import numpy as np

from queuecli.arrays import FloatArray, NumberArray
from queuecli.errors import NoMethodError
from queuecli.models.single_server import MovingAverage, OneType
from queuecli.numerics.estimates import Estimates
from queuecli.solvers.answers import Waits
from queuecli.solvers.closed_forms.simple_waits import exponential_after_zero, gim1_root, root_error
from queuecli.solvers.distributions import PhaseDistribution
from queuecli.solvers.transforms.circles import by_circles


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


def idle_transform(queue: MovingAverage, s: FloatArray) -> Estimates:
    """E[exp(-sI)] = 1 - E[exp(sW)] + E[exp(s (W + service - gap))], continued past their poles.

    The wait and the next gap share the last U. By (4.4) of Finch and Pearce, a wait above 0 is
    exponential whatever that U was. With theta its rate,

        E[exp(-sU); W > 0] = Q_0 psi(s + theta) / psi(theta).

    The error is absolute.
    """
    if not queue.arrival.has_complex_transform:
        raise NoMethodError("no exact method gives the idle time of this queue.")
    waits, psi, rate = finch_pearce(queue), queue.arrival.transform, 1 / queue.mean_service
    root, busy = waits.columns["T"], waits.columns["Q0"]
    theta = rate * (1 - root)
    share = busy / max(float(psi(np.array(theta))), 1e-300)

    def formula(z: NumberArray) -> NumberArray:
        waited = z / (theta - z)
        before_service = psi(queue.beta * z) + share * psi(queue.beta * z + theta) * waited
        return np.asarray(rate / (rate - z) * psi(z) * before_service - busy * waited)

    values, errors = by_circles(formula, s)
    return Estimates(np.clip(values, 0.0, 1.0), errors + 10 * root_error(queue, root))


def departure_transform(queue: MovingAverage, s: FloatArray) -> Estimates:
    """That of `idle_transform`, times the service's."""
    values, errors = idle_transform(queue, s)
    return Estimates(values * queue.service.transform(s), errors)
