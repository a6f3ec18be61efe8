"""Answers worked out without any of queuecli's code, and queues that several tests share."""

import mpmath as mp
import numpy as np
import pytest
from scipy.signal import lfilter


def near(value, relative=1e-9, absolute=0.0):
    return pytest.approx(value, rel=relative, abs=absolute)


def column(table, name):
    return [row[name] for row in getattr(table, "rows", table)]


def laws(arrival, service):
    return {"arrival": arrival, "service": service}


def uniform_laws(gap, service):
    return laws(f"duniform(low=1, high={gap})", f"duniform(low=1, high={service})")


def typed(dependence, *types):
    return {"dependence": dependence, "types": [{"prob": p, **laws(a, s)} for p, a, s in types]}


def pmf_text(masses):
    return f"pmf(values={list(masses)}, probs={list(masses.values())})"


def uniform_masses(low, high):
    return dict.fromkeys(range(low, high + 1), 1 / (high - low + 1))


FORWARD_EXAMPLE = {
    "dependence": "forward",
    "chain": {"rates": [4, 3, 3], "transitions": [["1/4", "1/2", "1/4"], [1, 0, 0], ["1/3"] * 3]},
    "services": ["det(value=1/2)", "det(value=1/3)", "det(value=1/4)"],
}
BACKWARD_EXAMPLE = typed(
    "backward",
    (0.25, "exp(rate=1)", "exp(rate=2)"),
    (0.5, "exp(rate=2)", "exp(rate=6)"),
    (0.25, "exp(rate=3)", "exp(rate=1)"),
)


def stationary(step, size):
    """The steady state of a chain on 0..size-1, by state reduction, which never subtracts."""
    moves = np.zeros((size, size))
    for state in range(size):
        for following, prob in step(state):
            moves[state, min(following, size - 1)] += prob
    for last in range(size - 1, 0, -1):
        moves[:last, last] /= moves[last, :last].sum()
        moves[:last, :last] += np.outer(moves[:last, last], moves[last, :last])
    weights = np.ones(size)
    for state in range(1, size):
        weights[state] = weights[:state] @ moves[:state, state]
    return weights / weights.sum()


def lindley_wait(gaps, services, size=400):
    pairs = [(s - a, p * q) for a, p in gaps.items() for s, q in services.items()]
    return stationary(lambda wait: [(max(wait + step, 0), prob) for step, prob in pairs], size)


def wait_by_roots(gaps, services):
    """E[W] and P(W = 0) on a lattice, from the zeros of 1 - U(z) outside the unit circle."""
    with mp.workdps(40):
        g, h = max(gaps) - min(services), max(services) - min(gaps)
        terms = [mp.mpf(0)] * (g + h + 1)
        for a, p in gaps.items():
            for s, q in services.items():
                terms[s - a + g] += mp.mpf(p) * q
        terms[g] -= mp.fsum(terms)
        guesses = np.roots([float(term) for term in terms[::-1]])
        zeros = [
            mp.findroot(
                lambda z: mp.fsum(term * z**k for k, term in enumerate(terms)) / z**h / z**g,
                mp.mpc(guess),
                solver="newton",
                verify=False,
            )
            for guess in sorted(guesses, key=abs)[g:]
        ]
        return float(mp.fsum(1 / (z - 1) for z in zeros).real), float(
            mp.fprod(1 - 1 / z for z in zeros).real
        )


def erlang_autocorrelation(k, load, lag):
    """Daley's (3-1) with Spitzer's sum, term by term in 60 digits."""
    with mp.workdps(60):
        load = mp.mpf(load)

        def log_transform(s):
            return -s / load if k == np.inf else -k * mp.log1p(s / (k * load))

        def chance(j):
            if k == np.inf:
                return mp.exp(-lag / load) * (lag / load) ** j / mp.factorial(j)
            return (
                mp.binomial(lag * k + j - 1, j)
                * mp.exp(lag * log_transform(1))
                / (k * load + 1) ** j
            )

        y = mp.findroot(
            lambda y: 1 + log_transform(-mp.expm1(-y)) / y,
            (mp.mpf("1e-6"), 2 / load),
            solver="anderson",
        )
        theta = mp.exp(-y)
        excess = mp.fsum((lag - j) * chance(j) for j in range(lag)) / lag
        factor = 1 / load - 1 / theta
        return float(factor * excess / (1 / (k * load**2) - 2 * factor * theta / (1 - theta)))


def thesis_iteration(gaps, services, t, eps=1e-6):
    """The count and the mean wait of the weighted iteration, by plain recurrences."""
    steps, g = np.convolve(services, gaps[::-1]), len(gaps) - 1
    ascent = np.zeros(len(services) - 1)
    for count in range(1, 1000):
        descent = lfilter([1], np.r_[1, -ascent], steps[: g + 1])[::-1]
        scale = (1 - t) * (1 - descent[0]) + t * descent[1:].sum()
        before, ascent = ascent, lfilter([1], np.r_[scale, -descent[1:]], steps[:g:-1])[::-1]
        if np.abs(ascent - before).max() < eps:
            return count, ascent @ np.arange(1, ascent.size + 1) / (1 - ascent.sum())
    raise AssertionError("the reference did not settle")
