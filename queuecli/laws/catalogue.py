"""The laws that users can name, and the parameters that each accepts.

A law has one builder for each way to give it. The builder's signature is that way: its parameter
names are what users write, and their annotations say how the text is read. A `Time` or a
`Rate` may carry a unit, and reaches the builder in the unit of the results; see `domains`.

To add a law, say Rayleigh's:

1. Write a builder here. Refuse bad values with `demand`.

       def _rayleigh(mode: Time) -> Law:
           return Weibull(2.0, scale=mode * math.sqrt(2))

   If no class fits, subclass `Continuous` as those in `densities` do, or use `Discrete.of`.
2. Add `"rayleigh": Entry("Rayleigh", (_rayleigh,))` to `LAWS`. The parser, `queuecli laws` and
   every question now know it.
3. Add a row to docs/laws.md, and its SciPy twin to `TWINS` in tests/laws/test_laws.py.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from queuecli import limits
from queuecli.errors import demand
from queuecli.laws import discrete, streams
from queuecli.laws.base import Law
from queuecli.laws.beta import Beta
from queuecli.laws.combining import add, mix
from queuecli.laws.densities import (
    Gamma,
    Lognormal,
    Lomax,
    Pareto,
    PositiveNormal,
    Uniform,
    Weibull,
)
from queuecli.laws.discrete import Discrete
from queuecli.laws.domains import (
    InOwnUnit,
    Laws,
    Name,
    NonNegative,
    Positive,
    Probabilities,
    Rate,
    RateMatrix,
    Rates,
    Real,
    SignedTime,
    Stages,
    Steps,
    StepsOrZero,
    Time,
    TimeOrZero,
    Times,
    WholeSteps,
    WholeStepsOrZero,
)
from queuecli.laws.modulated import MarkovArrivals
from queuecli.laws.phase_type import PhaseType
from queuecli.numerics.matrices import reachable
from queuecli.numerics.roots import root_between


def _with_mean(law: Law, mean: float) -> Law:
    demand(law.mean < math.inf, "the shape is too small for its mean to be computed.")
    return law.scaled(mean / law.mean)


def _exp_by_rate(rate: Rate) -> Law:
    return Gamma(1.0, scale=1 / rate)


def _exp_by_mean(mean: Time) -> Law:
    return Gamma(1.0, scale=mean)


def _erlang(k: Stages, mean: Time) -> Law:
    return _det(mean) if k == math.inf else Gamma(k, scale=mean / k)


def _det(value: TimeOrZero) -> Law:
    return Discrete.constant(value)


def _by_scale(family: Callable[..., Law]) -> Callable[..., Law]:
    def build(shape: Positive, scale: Time) -> Law:
        return family(shape, scale=scale)

    return build


def _by_mean(family: Callable[..., Law]) -> Callable[..., Law]:
    def build(shape: Positive, mean: Time) -> Law:
        return _with_mean(family(shape), mean)

    return build


def _by_spread(by_scv: Callable[[float, float], Law]) -> tuple[Callable[..., Law], ...]:
    """A builder from the mean and the scv, and with it those from the cv and from the sd."""

    def by_cv(mean: Time, cv: Positive) -> Law:
        return by_scv(mean, cv**2)

    def by_sd(mean: Time, sd: Time) -> Law:
        return by_scv(mean, (sd / mean) ** 2)

    return by_scv, by_cv, by_sd


def _gamma_by_scv(mean: Time, scv: Positive) -> Law:
    return Gamma(1 / scv, scale=mean * scv)


def _weibull_by_scv(mean: Time, scv: Positive) -> Law:
    demand(1e-6 <= scv <= 1e6, "its scv must lie between 1e-6 and 1e6.")
    return _with_mean(Weibull(root_between(lambda k: scv - Weibull(k).scv, 0.05, 2000)), mean)


def _lognormal_by_scv(mean: Time, scv: Positive) -> Law:
    return Lognormal(math.sqrt(math.log1p(scv)), scale=mean / math.sqrt(1 + scv))


def _lognormal(mu: Real, sigma: Positive) -> InOwnUnit:
    demand(abs(mu) < 100 and sigma < 10, "mu must lie within 100 of 0, and sigma below 10.")
    return Lognormal(sigma, scale=math.exp(mu))


def _uniform(low: TimeOrZero, high: Time) -> Law:
    demand(low < high, "low must be below high. For a constant, write det(value=...).")
    return Uniform(low, high)


def _normal(mu: SignedTime, sigma: Time) -> Law:
    demand(mu > -3 * sigma, "mu is so far below 0 that almost none of the law is left.")
    return PositiveNormal(mu / sigma, scale=sigma)


def _normal_by_scv(mean: Time, scv: Positive) -> Law:
    """The mean and the scv are those of the law after the cut at 0."""
    demand(
        scv < PositiveNormal(-3.0).scv,
        "a normal law that is cut at 0 cannot have an sd above 0.938 of its mean. "
        "For more, write gamma or lognormal with the same parameters.",
    )
    centre = 1 / math.sqrt(scv)
    if centre < 10:  # further out, the cut takes nothing that a double can show
        centre = root_between(lambda centre: scv - PositiveNormal(centre).scv, -3.0, 11.0)
    return _with_mean(PositiveNormal(centre), mean)


def _check_three_points(low: float, mode: float, high: float) -> None:
    demand(low < high, "low must be below high. For a constant, write det(value=...).")
    demand(low <= mode <= high, "mode must lie between low and high.")


def _triangular(low: TimeOrZero, mode: TimeOrZero, high: Time) -> Law:
    _check_three_points(low, mode, high)
    sides = []
    if mode > low:
        sides.append(((mode - low) / (high - low), _beta(2.0, 1.0, low, mode)))
    if high > mode:
        sides.append(((high - mode) / (high - low), _beta(1.0, 2.0, mode, high)))
    return mix(sides)


def _pert(low: TimeOrZero, mode: TimeOrZero, high: Time) -> Law:
    """The beta law with this mode whose mean is (low + 4 mode + high) / 6."""
    _check_three_points(low, mode, high)
    lean = 4 * (mode - low) / (high - low)
    return _beta(1 + lean, 5 - lean, low, high)


def _beta(a: float, b: float, low: float, high: float) -> Law:
    return add(_det(low), Beta(a, b, scale=high - low))


def _mix(laws: Laws, probs: Probabilities) -> Law:
    demand(probs.size == len(laws), f"{probs.size} probs do not match {len(laws)} laws.")
    return mix(list(zip(probs.tolist(), laws, strict=True)))


def _hyperexp(probs: Probabilities, rates: Rates) -> Law:
    demand(probs.size == rates.size, f"{probs.size} probs do not match {rates.size} rates.")
    limits.PHASES.check(probs.size)
    return PhaseType.of(probs, -np.diag(rates))


def _balanced_hyperexp(mean: Time, scv: Positive) -> Law:
    demand(scv >= 1, "its scv cannot be below 1. For less, write gamma(mean=..., scv=...).")
    rare = 1 / ((scv + 1) * (1 + math.sqrt((scv - 1) / (scv + 1))))
    probs = np.array([1 - rare, rare])
    return _hyperexp(probs, 2 * probs / mean)


def _ph(alpha: Probabilities, generator: RateMatrix) -> Law:
    size = alpha.size
    limits.PHASES.check(size)
    demand(generator.shape == (size, size), f"generator must be {size} by {size}, like alpha.")
    rates, exits = -generator.diagonal(), -generator.sum(axis=1)
    demand(
        bool(np.all(rates > 0) and np.all(generator + np.diag(rates) >= 0)),
        "generator needs a negative diagonal, and no other negative entry.",
    )
    demand(bool(np.all(exits >= -1e-12 * rates)), "no row of generator may sum to more than 0.")
    can_end = reachable(generator)[:, exits > 1e-12 * rates].any(axis=1)
    demand(bool(can_end.all()), f"the chain can never end from phase {np.argmin(can_end) + 1}.")
    return PhaseType.of(alpha, generator)


def _duniform(low: WholeStepsOrZero, high: WholeStepsOrZero) -> InOwnUnit:
    demand(low <= high, "low must not be above high.")
    limits.LATTICE.check(count := high - low + 1)
    return Discrete(low + np.arange(count, dtype=float), np.full(count, 1 / count))


def _geometric(p: Positive, max: WholeSteps | None = None) -> InOwnUnit:
    demand(p <= 1, "p is a probability, so at most 1.")
    return discrete.geometric(p, max)


def _geometric_by_mean(mean: Steps, max: WholeSteps | None = None) -> InOwnUnit:
    demand(mean >= 1, "it starts at 1, so its mean is at least 1.")
    return discrete.geometric(1 / mean, max)


def _geometric_by_ratio(ratio: NonNegative, max: WholeSteps | None = None) -> InOwnUnit:
    demand(ratio < 1, "ratio is the chance of going on, 1 - p, so below 1.")
    return discrete.geometric(1 - ratio, max)


def _poisson(mean: Steps, shift: StepsOrZero = 0.0) -> InOwnUnit:
    return discrete.poisson(mean, shift)


def _pmf(values: Times, probs: Probabilities | None = None) -> Law:
    if probs is not None:
        demand(probs.size == values.size, f"{probs.size} probs do not match {values.size} values.")
    return Discrete.of(values, probs)


class DataColumn(NamedTuple):
    """Where the numbers of a `data` law are. Laws read no files: the caller hands them over."""

    file: Name
    column: Name | None = None
    decimal: Name | None = None
    sheet: Name | None = None


Builder = Callable[..., Law | MarkovArrivals | DataColumn]


class Entry(NamedTuple):
    summary: str
    builders: tuple[Builder, ...]


LAWS = {
    "exp": Entry("exponential", (_exp_by_rate, _exp_by_mean)),
    "erlang": Entry("sum of k exponentials; k=inf is constant", (_erlang,)),
    "det": Entry("constant", (_det,)),
    "gamma": Entry("gamma", (_by_scale(Gamma), _by_mean(Gamma), *_by_spread(_gamma_by_scv))),
    "weibull": Entry(
        "Weibull", (_by_scale(Weibull), _by_mean(Weibull), *_by_spread(_weibull_by_scv))
    ),
    "lognormal": Entry(
        "mu and sigma are those of the log", (*_by_spread(_lognormal_by_scv), _lognormal)
    ),
    "uniform": Entry("continuous uniform", (_uniform,)),
    "pareto": Entry("power tail, from scale up", (_by_scale(Pareto),)),
    "lomax": Entry("power tail, from 0 up", (_by_scale(Lomax),)),
    "normal": Entry("normal, given that it is above 0", (_normal, *_by_spread(_normal_by_scv))),
    "triangular": Entry("triangular", (_triangular,)),
    "pert": Entry("beta, with the mean (low + 4 mode + high) / 6", (_pert,)),
    "hyperexp": Entry("mixture of exponentials", (_hyperexp, *_by_spread(_balanced_hyperexp))),
    "ph": Entry("phase type", (_ph,)),
    "duniform": Entry("integers, both ends included", (_duniform,)),
    "geometric": Entry(
        "on 1, 2, ...; ratio is 1 - p; max truncates",
        (_geometric, _geometric_by_mean, _geometric_by_ratio),
    ),
    "poisson": Entry(
        "a Poisson count of that mean, plus shift; with rate, a Poisson stream of arrivals",
        (_poisson, streams.poisson),
    ),
    "pmf": Entry("listed values, equally likely by default", (_pmf,)),
    "data": Entry("the values in a column of a file", (DataColumn,)),
    "mix": Entry("one of several laws, at random; for a sum, write 2 + exp(mean=3)", (_mix,)),
    "mmpp": Entry("arrivals at the rate of a hidden state", (streams.mmpp,)),
    "map": Entry("a Markovian arrival process", (streams.markovian,)),
}
