"""The distribution of a busy period, from series over the number of customers that it serves."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray, IntArray
from queuecli.errors import NoMethodError
from queuecli.models.single_server import Forward, Renewal
from queuecli.numerics import series
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.fourier import fast_length
from queuecli.numerics.lattice_points import floor_index
from queuecli.solvers import traits
from queuecli.solvers.lattices.grid import STENCIL, Grid, GridLevel
from queuecli.solvers.lattices.levels import Level, lattice_masses
from queuecli.solvers.lattices.steady_state import LatticeType, mixture

MOST_CELLS_WITH_TYPES = 1500  # the transform in two variables has nine times its square
MOST_WORK = 12_000_000  # cells times customers, on the finest grid for one type
DAMPING = 26.0  # what wraps round the transform in two variables is weakened by exp(-26)
FARTHEST = 1500  # in mean services; beyond, even the finest grid is too coarse
FARTHEST_WITH_TYPES = 150


def _sums(masses: FloatArray, size: int) -> Iterator[FloatArray]:
    """The laws of the sums of 1, 2, 3, ... draws, on 0..size-1."""
    total = series.padded(masses, size)
    while True:
        yield total
        total = series.convolve(total, masses[:size])[:size]


def _cells_up_to(index: IntArray, unit: float, queue: Forward) -> int:
    size = int(index.max()) + 1
    limits.LATTICE.check(size)
    limits.BUSY_TERMS.check(size * (size * unit / queue.mean_service))
    return size


def takacs(queue: Renewal, x: FloatArray) -> Estimates:
    """M/G/1 with service on a lattice, by Takacs's series.

    A period of n services and length y has had n - 1 arrivals, in one order out of n:

        P(B = y) = sum_n exp(-lambda y) (lambda y)^(n-1) / n! * P(n services take y).

    The tail is 1 less a sum, so its error is absolute, and a tail below 1e-13 has no digits.
    """
    from scipy.special import gammaln, xlogy

    unit = traits.unit_of([queue.service])
    assert unit is not None
    index = floor_index(x, unit)
    size = _cells_up_to(index, unit, queue)
    arrivals, masses = np.arange(size) * unit / queue.mean_gap, np.zeros(size)
    for count, total in enumerate(_sums(lattice_masses(queue.service, unit), size), 1):
        if total.sum() < 1e-17:
            break
        masses += total * np.exp(xlogy(count - 1, arrivals) - arrivals - gammaln(count + 1))
    tails = 1 - series.running_sum(masses)[index]
    return Estimates(np.clip(tails, 0.0, 1.0), np.full(x.size, 1e-13))


def _overruns(kind: LatticeType, size: int, tie_share: float) -> FloatArray:
    """Entry y is sum_n P(n services take y, and n gaps take less) / n, for one type."""
    total = np.zeros(size)
    sums = zip(_sums(kind.service, size), _sums(kind.gap, size), strict=True)
    for count, (services, gaps) in enumerate(sums, 1):
        gaps_are_shorter = series.running_sum(gaps) - (1 - tie_share) * gaps
        term = services * gaps_are_shorter
        total += term / count
        if term.sum() < 1e-16:
            break
    return total


def _overruns_with_types(types: Sequence[LatticeType], size: int, tie_share: float) -> FloatArray:
    """The same sum when a service and its gap are dependent.

    With H(z, w) their joint generating function, sum_n H^n / n is -log(1 - H). Its coefficients
    come from an FFT in both variables, on circles small enough that little wraps round.
    """
    length = fast_length(3 * size)
    damping = np.exp(-DAMPING / length * np.arange(size))
    services = [t.prob * series.padded(t.service, size) * damping for t in types]
    gaps = [series.padded(t.gap, size) * damping for t in types]
    service_values, gap_values = np.fft.rfft(services, length), np.fft.fft(gaps, length)
    by_gap = np.empty((length // 2 + 1, size), complex)
    for first in range(0, len(by_gap), 64):  # a few rows at a time, to save memory
        rows = slice(first, first + 64)
        rest = 1 - service_values[:, rows].T @ gap_values
        minus_log = -np.log(np.abs(rest)) - 1j * np.angle(rest)
        by_gap[rows] = np.fft.ifft(minus_log)[:, :size]
    joint = np.fft.irfft(by_gap, length, axis=0)[:size] / np.outer(damping, damping)
    return np.asarray(np.tril(joint, -1).sum(axis=1) + tie_share * joint.diagonal())


def _lattice_tails(types: Sequence[LatticeType], size: int, tie_share: float = 0.0) -> Estimates:
    """P(B > i) for i < size. `tie_share` of the arrivals just as the work ends still find some."""
    if len(types) == 1:
        overruns, error = _overruns(types[0], size, tie_share), 1e-13 + 1e-16 * size
    else:
        overruns, error = _overruns_with_types(types, size, tie_share), 1e-9
    service_tail = series.tail_sums(mixture([(t.prob, t.service) for t in types]))
    tails = series.convolve(service_tail[:size], series.exponential(overruns))[:size]
    return Estimates(np.clip(tails, 0.0, 1.0), np.full(size, error))


def spitzer(queue: Forward, x: FloatArray) -> Estimates:
    """Laws on a lattice, by Spitzer's identity for the first descent of the walk.

    With S_n the sum of n services and A_n that of the gaps after them,

        1 - E[y^B] = (1 - E[y^S_1]) * exp(sum_n E[y^S_n; A_n < S_n] / n).

    See Feller, An Introduction to Probability Theory and its Applications, volume 2. The error is
    absolute: about 1e-13 for one type and 1e-9 for several.
    """
    unit = traits.lattice_unit(queue)
    assert unit is not None
    index = floor_index(x, unit)
    size = _cells_up_to(index, unit, queue)
    if len(queue.types) > 1 and size > MOST_CELLS_WITH_TYPES:
        raise NoMethodError(
            f"with types, the law of a busy period is exact only up to "
            f"{(MOST_CELLS_WITH_TYPES - 1) * unit:g} here, but simulation goes further."
        )
    tails, errors = _lattice_tails(Level(queue, unit).types, size)
    return Estimates(tails[index], errors[index])


def on_grid(queue: Forward, x: FloatArray) -> Estimates:
    """Any laws: the identity of `spitzer` on grids that halve, extrapolated to a step of 0.

    The work grows with the square of x, so the grids get coarser further out. Past FARTHEST mean
    services, all that is known is that the tail lies between 0 and its value there.
    """
    farthest = queue.mean_service * (FARTHEST if len(queue.types) == 1 else FARTHEST_WITH_TYPES)
    points = _between_atoms(queue, np.minimum(x, farthest))
    # Points of like size share their grids, so that near ones get fine steps.
    bands = np.ceil(np.log2(np.maximum(points / queue.mean_service, 2.0**-10)) / 2)
    grid, values, errors = Grid(queue), np.ones(x.size), np.zeros(x.size)
    takes_time = all(t.service.tail(np.zeros(1))[0] == 1 for t in queue.types)
    in_doubt = points > 0 if takes_time else np.full(x.size, True)
    for band in np.unique(bands[in_doubt]):
        chosen = in_doubt & (bands == band)
        values[chosen], errors[chosen] = _limit_of_grids(grid, points[chosen])
    too_far = x > farthest
    values[too_far] /= 2
    errors[too_far] += values[too_far]
    return Estimates(np.clip(values, 0.0, 1.0), errors)


def _between_atoms(queue: Forward, x: FloatArray) -> FloatArray:
    """With services on a lattice the tail is a staircase, best read in the middle of a step."""
    services = [t.service for t in queue.types]
    unit = traits.unit_of(services) if all(law.atoms for law in services) else None
    return x if unit is None else (floor_index(x, unit) + 0.5) * unit


def _limit_of_grids(grid: Grid, x: FloatArray) -> Estimates:
    queue, reach = grid.queue, float(x.max())
    customers = 10 + 1.5 * reach / queue.mean_service
    most_cells = MOST_WORK / customers if len(queue.types) == 1 else MOST_CELLS_WITH_TYPES
    tails, errors = grid.estimate_up_to(partial(_on_level, x), reach, min(most_cells, 2**17))
    return Estimates(tails, errors + grid.blurred_ties() * tails)


def _on_level(x: FloatArray, level: GridLevel) -> Estimates:
    queue = level.queue
    # A tie on the grid stands for a near miss on either side, unless atoms make true ties.
    tie_share = 0.0 if traits.has_discrete_pair(queue) else 0.5
    # The grid blurs each service a little, and a period adds up many.
    blur = STENCIL + int(2 * np.sqrt(x.max() / queue.mean_service))
    size = int(x.max() / level.step) + max(blur, 3 * STENCIL) + 2
    tails, noise = _lattice_tails(level.near_types(), size, tie_share)
    values, errors = level.between(lambda i: Estimates(tails[i], noise[i]), x)
    if not _hides_peaks(level):
        return Estimates(values, errors)
    cell = (x / level.step).astype(np.int64)
    return Estimates(values, errors + (tails[np.maximum(cell - blur, 0)] - tails[cell + blur]) / 4)


def _hides_peaks(level: GridLevel) -> bool:
    """Whether a service is too narrow for this grid. Coarse grids then agree, and are wrong."""
    spreads = [t.service.narrowest_sd for t in level.queue.types if not t.service.atoms]
    return bool(min(spreads, default=np.inf) < level.step)
