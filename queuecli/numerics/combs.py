"""Rows of narrow peaks, which a short Fourier series smooths over without any sign of trouble.

A sum of n nearly constant times has such a row, a comb, for as long as |E exp(iwX)|^n has not died
out at a frequency w where the phases of the terms line up.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuecli.arrays import NumberArray

FAINT = 1e-9  # a comb this weak moves a probability by less than the inversion's own error
PROBES_PER_HARMONIC = 24


class Comb(NamedTuple):
    """Peaks this far apart, which last as far as `extent`."""

    spacing: float
    extent: float


def find_combs(
    transform: Callable[[NumberArray], NumberArray], longest: float, harmonics: int
) -> list[Comb]:
    """The combs in sums of terms with this Laplace transform, each adding about `longest` at most.

    Frequencies are searched up to `harmonics` times 2 pi / longest. A comb that is finer and also
    weaker than another is left out: a series that resolves the one goes on until it has both.
    """
    counts = np.arange(1, harmonics * PROBES_PER_HARMONIC + 2)
    frequencies = 2 * np.pi / longest * counts / PROBES_PER_HARMONIC
    values = transform(1j * frequencies)
    inner = values.real[1:-1]
    is_peak = (inner > values.real[:-2]) & (inner >= values.real[2:]) & (inner > 0)
    combs, strongest = [], FAINT
    for index in np.flatnonzero(is_peak) + 1:
        strength = min(float(abs(values[index])), 1 - 1e-12)
        if strength > strongest:
            strongest, terms = strength, np.log(FAINT) / np.log(strength)
            combs.append(Comb(2 * np.pi / frequencies[index], longest * terms))
    return combs
