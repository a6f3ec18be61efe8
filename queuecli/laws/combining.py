"""Sums and mixtures of laws, each in the simplest form that it has.

The form decides which methods apply: what is made of discrete laws is discrete, and what is made
of phase-type laws is of phase type. Anything else becomes a mixture of pieces, where a piece is a
constant plus a sum of laws with densities.
"""

from collections.abc import Sequence

import numpy as np

from queuecli import limits
from queuecli.arrays import FloatArray
from queuecli.laws.base import Law
from queuecli.laws.continuous import Continuous
from queuecli.laws.convolution import Convolution
from queuecli.laws.densities import Gamma
from queuecli.laws.discrete import Discrete
from queuecli.laws.mixtures import Mixture, PartlyDiscrete, Shifted
from queuecli.laws.phase_type import PhaseType
from queuecli.numerics.lattice_points import SAME_POINT
from queuecli.numerics.matrices import block_diagonal

Parts = Sequence[tuple[float, Law]]  # each law with its probability


def add(first: Law, second: Law) -> Law:
    """The law of the sum of two independent times."""
    if first.mean == 0:
        return second
    if second.mean == 0:
        return first
    if first.atoms and second.atoms:
        return _discrete_sum(first, second)
    if isinstance(first, Gamma) and isinstance(second, Gamma) and first.scale == second.scale:
        return Gamma(first.shape + second.shape, scale=first.scale)
    if _fit_in_phases([first, second]):
        return _in_series(first, second)
    if isinstance(first, Continuous) and isinstance(second, Continuous):
        return Convolution(first, second)
    firsts, seconds = _pieces(first), _pieces(second)
    limits.PIECES.check(len(firsts) * len(seconds))
    return mix([(p * q, _add_pieces(one, other)) for p, one in firsts for q, other in seconds])


def mix(parts: Parts) -> Law:
    """The law of a time that is drawn from one of these laws, chosen by its probability."""
    flat = [(p * q, inner) for p, law in parts if p > 0 for q, inner in _parts(law)]
    if len(flat) == 1:
        return flat[0][1]
    if _fit_in_phases([law for _, law in flat]):
        return _in_parallel(flat)
    discrete = [(prob, law) for prob, law in flat if law.atoms]
    continuous = [(prob, law) for prob, law in flat if not law.atoms]
    limits.PIECES.check(len(continuous))
    if not discrete:
        return Mixture(tuple(continuous))
    values = np.concatenate([law.nodes().values for _, law in discrete])
    weights = np.concatenate([prob * law.nodes().weights for prob, law in discrete])
    merged = _merged(values, weights)
    if not continuous:
        return merged
    return PartlyDiscrete(((float(weights.sum()), merged), *continuous))


def _parts(law: Law) -> Parts:
    return law.parts if isinstance(law, Mixture) else [(1.0, law)]


def _pieces(law: Law) -> Parts:
    """The law as a choice among constants and laws with a density."""
    pieces: list[tuple[float, Law]] = []
    for prob, part in _parts(law):
        if part.atoms:
            limits.PIECES.check(part.atoms.values.size)
            atoms = zip(*part.atoms, strict=True)
            pieces += [(prob * weight, Discrete.constant(value)) for value, weight in atoms]
        else:
            pieces.append((prob, part))
    return pieces


def _add_pieces(first: Law, second: Law) -> Law:
    first_shift, first_rest = _shift_and_rest(first)
    second_shift, second_rest = _shift_and_rest(second)
    shift, rest = first_shift + second_shift, add(first_rest, second_rest)
    if rest.mean == 0:
        return Discrete.constant(shift)
    return Shifted(rest, shift) if shift > 0 else rest


def _shift_and_rest(piece: Law) -> tuple[float, Law]:
    if piece.atoms:
        return piece.mean, Discrete.constant(0.0)
    if isinstance(piece, Shifted):
        return piece.shift, piece.law
    return 0.0, piece


def _discrete_sum(first: Law, second: Law) -> Discrete:
    one, other = first.nodes(), second.nodes()
    limits.PAIRS.check(one.values.size * other.values.size)
    values = np.add.outer(one.values, other.values).ravel()
    return _merged(values, np.outer(one.weights, other.weights).ravel())


def _merged(values: FloatArray, weights: FloatArray) -> Discrete:
    """The law of these values, in which 0.1 + 0.2 and 0.3 are one."""
    law = Discrete.of(values, weights)
    is_new = np.diff(law.values, prepend=-1.0) > SAME_POINT * law.values
    starts = np.flatnonzero(is_new)
    return Discrete(law.values[starts], np.add.reduceat(law.probs, starts))


def _fit_in_phases(laws: Sequence[Law]) -> bool:
    orders = [law.order for law in laws]
    return all(orders) and sum(orders) <= limits.PHASES.most


def _in_series(first: Law, second: Law) -> Law:
    """Leaving the phases of the first starts those of the second."""
    one, other = first.phases, second.phases
    generator = block_diagonal([one.generator, other.generator])
    generator[: first.order, first.order :] = np.outer(one.exits, other.alpha)
    return PhaseType.of(np.r_[one.alpha, np.zeros(second.order)], generator)


def _in_parallel(parts: Parts) -> Law:
    alpha = np.concatenate([prob * law.phases.alpha for prob, law in parts])
    return PhaseType.of(alpha, block_diagonal([law.phases.generator for _, law in parts]))
