"""A Poisson stream whose rate switches between two values, fitted to gaps in their order.

With L the diagonal matrix of the rates and Q that of the switches, gaps x_1 ... x_n have the
likelihood p exp((Q - L) x_1) L ... exp((Q - L) x_n) L 1, where p is the state at an arrival.
Two states have one scale of time, so bursts within bursts are beyond them.
"""

from dataclasses import replace

import numpy as np

from queuecli.arrays import FloatArray, IntArray
from queuecli.logs.fitting.families import Exponentials, Writer
from queuecli.logs.fitting.likelihood import Fit, aic, search
from queuecli.logs.fitting.observations import Observations

MOST_SEARCHED = 20_000  # gaps
# The two rates and the two switches, for mild and for sharp bursts, short and long
STARTS = ((0.5, 2, 0.01, 0.02), (0.5, 2, 0.1, 0.2), (0.1, 10, 0.05, 0.5), (0.3, 5, 0.005, 0.03))


class _Stream:
    """exp((Q - L) x) L is the sum over two `decays` r of a matrix times r exp(-r x)."""

    def __init__(self, numbers: FloatArray) -> None:
        self.rates, (up, down) = numbers[:2], numbers[2:]
        silent = np.array([[-up, up], [down, -down]]) - np.diag(self.rates)
        root = np.sqrt((silent[0, 0] - silent[1, 1]) ** 2 + 4 * up * down)
        fast = (root - silent.trace()) / 2
        slow = (self.rates.prod() + self.rates @ [down, up]) / fast  # from the determinant
        slow_part = (silent + fast * np.eye(2)) / root
        self.decays = np.array([slow, fast])
        self.parts = np.array([slow_part / slow, (np.eye(2) - slow_part) / fast]) * self.rates
        self.at_arrival = self.rates * [down, up] / (self.rates @ [down, up])

    @property
    def one_gap(self) -> Exponentials:
        return Exponentials(self.parts.sum(axis=2) @ self.at_arrival, self.decays)

    def log_likelihood(self, data: Observations, places: IntArray) -> float:
        """`places` are those of the gaps among the distinct values."""
        slow, fast = (
            data.log_densities(Exponentials(np.ones(1), decay[None]), data.distinct[0])
            for decay in self.decays
        )
        steps = self.parts[0][..., None] + self.parts[1][..., None] * np.exp(fast - slow)
        product, log_size = _product(steps[..., places])
        return float(slow[places].sum() + log_size + np.log(self.at_arrival @ product.sum(axis=1)))


def _product(matrices: FloatArray) -> tuple[FloatArray, float]:
    """Of 2 by 2 matrices along the last axis, pair by pair, with the log of its size taken out."""
    log_size = 0.0
    while matrices.shape[2] > 1:
        if matrices.shape[2] % 2:
            matrices = np.dstack([matrices, np.eye(2)])
        left, right = matrices[..., ::2], matrices[..., 1::2]
        matrices = left[:, :1] * right[:1] + left[:, 1:] * right[1:]
        sizes = matrices.sum(axis=(0, 1))
        matrices, log_size = matrices / sizes, log_size + np.log(sizes).sum()
    return matrices[..., 0], log_size


def _places(data: Observations) -> IntArray:
    return np.searchsorted(data.distinct[0], data.times)


def two_state_fit(data: Observations, writer: Writer) -> Fit:
    searched = replace(data, times=data.times[:MOST_SEARCHED])
    places = _places(searched)

    def cost(logs: FloatArray) -> float:
        is_tame = np.abs(logs).max() < 20
        return -_Stream(np.exp(logs)).log_likelihood(searched, places) if is_tame else np.inf

    numbers = np.exp(search(cost, min(np.log(STARTS), key=cost), tolerance=1e-3))
    gap = _Stream(numbers).one_gap
    numbers *= gap.probs @ (1 / gap.rates)  # so that the rate is that of the whole log
    stream = _Stream(numbers)
    slow, fast, up, down = map(writer.rate, numbers)
    text = f"mmpp(rates=[{slow}, {fast}], switch=[[0, {up}], [{down}, 0]])"
    score = aic(stream.log_likelihood(data, _places(data)), numbers.size, data, writer)
    return Fit("mmpp", text, stream.one_gap, 0.0, score, data.distance(stream.one_gap))
