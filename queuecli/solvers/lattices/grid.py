"""Any laws: solve on grids that halve, and extrapolate each answer to a step of zero."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import cache, partial

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.models.single_server import Independent
from queuecli.numerics.estimates import Estimates
from queuecli.numerics.extrapolation import interpolate_cells, stencil_starts
from queuecli.numerics.lattice_points import common_unit
from queuecli.numerics.walks import Walk
from queuecli.numerics.wiener_hopf import Descent, by_fft
from queuecli.solvers import effort, traits
from queuecli.solvers.lattices.levels import Level, exact_level
from queuecli.solvers.lattices.projection import NEGLIGIBLE, CutLaw
from queuecli.solvers.lattices.refinement import ACCEPTABLE, AIM, Refinement, Scale
from queuecli.solvers.lattices.steady_state import LatticeType, Tail

CHEAP_POINTS = 12_000
MOST_POINTS = 1_400_000
LONGEST_TRANSFORM = 2**23
STENCIL = 8
BLUR = 24  # cells over which a long busy period spreads an atom
TOO_MANY_SCALES = "the laws span too many scales of time for the grid method."


class GridLevel(Level):
    """One grid, with the laws cut at `window`. Every atom and edge of the laws lies on a
    multiple of `piece` cells, if there is such a number."""

    def __init__(self, grid: "Grid", window: float, step: float) -> None:
        super().__init__(grid.queue, step, self._by_fft)
        self._factorising = 0  # the work that it took, if it has been needed
        self._grid, self._window, self._shift = grid, window, 0
        self.piece = None if grid.unit is None or step > grid.unit else round(grid.unit / step)

    def _by_fft(self, walk: Walk) -> Descent:
        descent = by_fft(walk, LONGEST_TRANSFORM)
        self._factorising = descent.work
        return descent

    def work(self, cost: float) -> float:
        """Its factorisation, and a functional that costs this many easy ones."""
        points = max(t.gap.size + t.service.size for t in self.types)
        return max(self._factorising, 4 * points) + 4 * points * (cost - 1)

    def masses(self, law: Law, is_gap: bool = False) -> FloatArray:
        return self._grid.cut(law, self._window, is_gap).masses(self.step)

    def near_types(self) -> list[LatticeType]:
        """Right inside the window only: far services, like far gaps, are brought closer."""
        return [
            LatticeType(t.prob, self.masses(t.arrival, True), self.masses(t.service, True))
            for t in self.queue.types
        ]

    def lost_moment(self, law: Law, order: int, is_gap: bool = False) -> float:
        return self._grid.cut(law, self._window, is_gap).lost_moment(order)

    def shifted(self, cells: int) -> "GridLevel":
        """The same level, on which `after` reads its function this many cells further on."""
        twin = copy(self)
        twin._shift = cells
        return twin

    def after(self, values: Callable[[int], FloatArray], x: FloatArray) -> FloatArray:
        if self.piece and self.piece < STENCIL and traits.has_discrete_pair(self.queue):
            # Every stencil would cross a jump, and all grids would agree on its middle.
            return super().after(values, x)
        x = np.maximum(x + self._shift * self.step, 0.0)
        count = int(x.max() / self.step) + 2 * STENCIL
        limits.LATTICE.check(count)
        position = x / self.step * (1 - 1e-12)  # a point on a jump belongs to its left
        first = stencil_starts(position, self.piece, STENCIL)
        return interpolate_cells(
            values(count)[first[:, None] + np.arange(STENCIL)], position - first
        )

    def between(self, cells: Tail, x: FloatArray, slope: bool = False) -> Estimates:
        """A function at x from its cell averages, with an error for kinks it cannot avoid."""
        position = np.minimum(x / self.step, 2.0**61)
        first = stencil_starts(position, self.piece, STENCIL)
        stencils = cells((first[:, None] + np.arange(STENCIL)).ravel())
        near, noise = (each.reshape(-1, STENCIL) for each in stencils)
        values, errors = interpolate_cells(near, position - first, slope), noise.max(axis=1)
        if self._grid.has_edges and (self.piece or 0) < STENCIL:
            errors = errors + np.abs(np.diff(near, 4)).max(axis=1) / 2
        if self._grid.is_blurred:
            before, after = (
                cells(np.maximum(position.astype(np.int64) + side, 0)).values
                for side in (-BLUR, BLUR)
            )
            errors = errors + np.abs(before - after) / 2
        if slope:
            return Estimates(values / self.step, errors / self.step)
        return Estimates(values, errors)


class Grid:
    """The lattices for one queue. `also` are further laws of service that must fit on them."""

    def __init__(self, queue: Independent, also: Sequence[Law] = ()) -> None:
        self.queue = queue
        self._budget = effort.allowed().grid / math.sqrt(len(queue.types))
        self._enough = effort.allowed().enough
        self._most_points = MOST_POINTS / math.sqrt(len(queue.types))
        self._gaps = [t.arrival for t in queue.types]
        self._services = [*(t.service for t in queue.types), *also]
        self._cuts: dict[tuple[int, float, bool], CutLaw] = {}
        self._levels: dict[tuple[float, float], GridLevel] = {}
        laws = self._gaps + self._services
        self._widest = max(law.reach(NEGLIGIBLE) for law in laws)
        self.has_edges = any(law.edges.size for law in laws)
        spread = math.sqrt(queue.gap_variance + queue.service_variance) or math.inf
        self._time = min(queue.mean_service, spread, *(law.mean for law in also))
        self.unit = self._unit_of(laws)
        # A few atoms with no lattice in reach: the times have atoms too, and the grid blurs them.
        few_atoms = all(law.atoms and law.edges.size < 1000 for law in queue.laws)
        self.is_blurred = few_atoms and self.unit is None
        # With many atoms, a chance is still a staircase, whose small steps no grid resolves.
        self._blurs_ties = traits.has_discrete_pair(queue) and self.unit is None
        # The first step is short against the laws' times, and divides their unit if they have one.
        anchor = self.unit or self._unit_of([law for law in laws if law.point_masses]) or self._time
        self._step = anchor / 2 ** max(math.ceil(math.log2(8 * anchor / self._time)), 0)

    def _unit_of(self, laws: list[Law]) -> float | None:
        edges = np.concatenate([np.zeros(0), *(law.edges for law in laws)])
        most = min(128 * edges.max(initial=0.0) / self._time, MOST_POINTS / 32)
        return common_unit(edges, max(int(most), 1))

    def cut(self, law: Law, window: float, is_gap: bool) -> CutLaw:
        key = (id(law), window, is_gap)
        if key not in self._cuts:
            self._cuts[key] = CutLaw(law, window, is_gap)
        return self._cuts[key]

    def _level(self, window: float, step: float) -> GridLevel:
        if (window, step) not in self._levels:
            self._levels[window, step] = GridLevel(self, window, step)
        return self._levels[window, step]

    def _extent(self, window: float) -> float:
        gaps = max(self.cut(law, window, True).extent for law in self._gaps)
        return gaps + max(self.cut(law, window, False).extent for law in self._services)

    def _first_step(self, window: float, budget: float) -> float:
        """The usual one, unless the window is so wide that four levels would not fit."""
        excess = 8 * self._extent(window) / self._step / budget
        return float(self._step * 2 ** max(math.ceil(math.log2(excess)), 0))

    def _first_window(self, reach: float) -> float:
        """Wide enough that a service beyond it outlasts the usual gap. In a narrower one the cut
        could hide all waiting, and doubling it would then change nothing."""
        queue, window = self.queue, self._step * 64
        longest_service = max(law.reach(NEGLIGIBLE) for law in self._services)
        usual_gap = max(law.reach(0.01) for law in self._gaps)
        reach += 8 * max(law.mean for law in self._services) + min(2 * usual_gap, longest_service)
        if traits.has_discrete_pair(queue):
            # Between two discrete laws, even the exact place of a far atom matters.
            reach += max(
                min(law.reach(1e-9), law.point_masses.values[-1])
                for law in self._services
                if law.point_masses
            )
        while window < min(reach, self._widest):
            window *= 2

        def lost_drift() -> float:
            return sum(
                t.prob * self.cut(t.arrival, window, True).lost_moment(1) for t in queue.types
            )

        while window < self._widest and lost_drift() > 0.9 * queue.drift:
            window *= 2
        # Where all the digits come cheaply, a cut this deep would only be tried and rejected.
        shallow_cut = max(law.reach(1e-6) for law in self._services)
        while window < shallow_cut and 32 * window / self._step < CHEAP_POINTS:
            window *= 2
        return float(window)

    def estimate(
        self,
        functional: Callable[[GridLevel], Estimates],
        scale: Scale = np.abs,
        reach: float = 0.0,
        threshold: bool = False,
        cost: float = 1.0,
    ) -> Estimates:
        """The limit of `functional`, to within AIM * scale(values) if the budget allows.

        `reach` is how far out it looks. `threshold` marks one that asks whether one time exceeds
        another, so that ties on the grid leave an error of first order. `cost` is its work at
        one level, in factorisations.
        """
        functional = cache(functional)  # the choice of the window meets some levels twice
        # A few atoms make a nearly periodic walk, whose transforms are far longer.
        weight = cost + 7 if self.is_blurred else cost
        usual, most = (max(each / weight, 4096) for each in (self._budget / 4, self._most_points))

        def first_step(window: float) -> float:
            """Laws so wide that the budget leaves too coarse a step may exceed the budget."""
            step = self._first_step(window, usual)
            while step > max(4 * self._step, reach / 256, self._first_step(window, most)):
                step /= 2
            return step

        window, cut_error = self._choose_window(functional, scale, reach, first_step)
        grids = Refinement(
            partial(self._level, window),
            first_step(window),
            finest_cheap=self._extent(window) * weight / CHEAP_POINTS,
            spent=lambda level: level.work(cost) / self._budget,
            is_blurred=self.is_blurred or (threshold and self._blurs_ties),
            overdraft=1 if traits.is_discrete(self.queue) else 4,  # atoms stay vague on any grid
            enough=self._enough,
        )
        # A step longer than a service adds to its variance in proportion, as ties do.
        is_first_order = threshold or grids.first > 8 * self._time
        values, errors = grids.refine(functional, scale, is_first_order, cut_error)
        return Estimates(values, errors + cut_error)

    def estimate_up_to(
        self, functional: Callable[[GridLevel], Estimates], reach: float, most_cells: float
    ) -> Estimates:
        """The limit of probabilities that depend on the laws only as far as `reach`."""
        reach = max(reach, self._step / 64)
        halvings = max(math.ceil(math.log2(4 * self._step / reach)), 0)
        doublings = max(math.ceil(math.log2(8 * reach / self._step / most_cells)), 0)
        step = self._step * 2.0 ** (doublings - halvings)
        window = step * 2 ** math.ceil(math.log2(reach / step + 96))
        span = max(reach, window / 4)
        finest = span / most_cells
        grids = Refinement(
            partial(self._level, window),
            step,
            finest_cheap=8 * finest,
            spent=lambda level: finest / level.step,
            is_blurred=self.is_blurred or self._blurs_ties,
        )
        return grids.refine(functional, lambda probs: np.maximum(probs, 0.01), threshold=True)

    def blurred_ties(self) -> float:
        """The relative error from exact ties between atoms that do not lie on the grid.

        They show as roughness in P(W > 0).
        """
        if not self._blurs_ties:
            return 0.0
        waits = self.estimate(lambda level: level.between(level.solution.wait.at, np.zeros(1)))
        return float(4 * waits.errors[0] / max(1 - waits.values[0], 1e-12))

    def _choose_window(
        self,
        functional: Callable[[GridLevel], Estimates],
        scale: Scale,
        reach: float,
        first_step: Callable[[float], float],
    ) -> tuple[float, FloatArray | float]:
        """Double the window until the answer on the coarsest grids stops moving."""

        def moved(step: float) -> tuple[FloatArray, FloatArray]:
            """By how much, and the size to hold that against."""
            narrow, wide = (functional(self._level(w, step)).values for w in (window, 2 * window))
            finite = np.isfinite(narrow)
            return np.abs(np.where(finite, narrow, 0) - np.where(finite, wide, 0)), scale(wide)

        window = self._first_window(reach)
        coarsest = max(4 * self.queue.mean_service, reach / 32)
        while window < self._widest:
            step = first_step(2 * window)
            if step > coarsest or step > window / 32:
                raise ConvergenceError(TOO_MANY_SCALES)
            change, size = moved(step)
            points = 16 * self._extent(window) / self._step
            aim = max(AIM if points < CHEAP_POINTS else ACCEPTABLE / 8, self._enough / 2)
            if np.all(change <= aim * size + 1e-300) or step > 2 * self._step:
                # On one grid alone, the error of the step can cancel that of the cut.
                return window, 3 * np.maximum(change, moved(step / 2)[0])
            window *= 2
        if first_step(window) > coarsest:
            raise ConvergenceError(TOO_MANY_SCALES)
        return window, 0.0


def lattices_of(queue: Independent, also: Sequence[Law] = ()) -> Level | Grid:
    """The queue's own lattice if it has one, or else its grids. Both keep what they have solved."""
    return exact_level(queue, also) or Grid(queue, also)


def evaluate_on(
    lattices: Level | Grid,
    functional: Callable[[Level], Estimates],
    scale: Scale = np.abs,
    reach: float = 0.0,
    threshold: bool = False,
    cost: float = 1.0,
) -> Estimates:
    """`functional` exactly on a lattice, or its limit on grids; see `Grid.estimate`."""
    if isinstance(lattices, Level):
        return functional(lattices)

    def with_blur(level: GridLevel) -> Estimates:
        """A jump close to the point that is asked for may lie on either side of it."""
        values, errors = functional(level)
        before, after = (functional(level.shifted(cells)).values for cells in (-BLUR, BLUR))
        return Estimates(values, errors + np.abs(after - before) / 8)

    if threshold and reach and lattices.is_blurred:
        values, errors = lattices.estimate(with_blur, scale, reach, threshold, 3 * cost)
    else:
        values, errors = lattices.estimate(functional, scale, reach, threshold, cost)
    if threshold:
        errors = errors + scale(values) * lattices.blurred_ties()
    return Estimates(values, errors)
