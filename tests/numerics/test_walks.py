import mpmath
import numpy as np
import pytest
from references import near
from scipy import stats

import queuecli
from queuecli.numerics import wiener_hopf
from queuecli.numerics.walks import Walk


@pytest.mark.parametrize("rare", [1e-200, 1e-280, 1e-305])
def test_the_decay_rate_feels_the_rarest_rise(rare):
    up = np.r_[1.0, np.zeros(10), rare]
    walk = Walk.of_differences([(1.0, up, np.array([0.0, 1.0]))])
    # The fall of one step is discounted to nothing, so rare * exp(10 * decay) = 1.
    assert walk.decay == near(-np.log(rare) / 10, 1e-12)


@pytest.mark.parametrize("least", [1e-280, 1e-299])
def test_masses_that_are_next_to_nothing_leave_the_mean_wait_alone(least):
    def solved(smallest):
        masses = stats.poisson.pmf(np.arange(400), 2)
        kept = masses[masses > smallest].tolist()
        service = f"pmf(values={list(range(len(kept)))}, probs={kept})"
        return queuecli.waiting(arrival="det(value=20)", service=service)

    usual, found = solved(1e-100), solved(least)
    assert abs(found.mean_wait - usual.mean_wait) <= found.error + usual.error


@pytest.mark.parametrize("seed", range(6))
def test_the_short_transform_of_laws_with_thin_ends_against_newton(seed):
    random = np.random.default_rng(seed)

    def law(scale):
        masses = np.exp(-np.arange(650) / scale) * random.random(650)
        masses[-1] += 1e-9
        return masses / masses.sum()

    walk = Walk.of_differences([(1.0, law(random.uniform(4, 9)), law(random.uniform(12, 20)))])
    short, dense = wiener_hopf.by_fft(walk), wiener_hopf.by_newton(walk)
    assert short.work < 3 * walk.probs.size
    # The two methods may share a constant differently between the factors.
    difference = short.tail / short.tail.sum() - dense.tail / dense.tail.sum()
    assert np.abs(difference).sum() <= short.error + dense.error < 1e-11


@pytest.mark.parametrize("seed", range(20))
def test_the_decay_rate_against_forty_digits(seed):
    random = np.random.default_rng(seed)
    laws = [
        random.dirichlet(np.ones(size)) * np.exp(-np.arange(size) * random.choice([0, 0.1, 3]))
        for size in random.integers(3, 60, 2)
    ]
    laws = [law / law.sum() for law in laws]
    walk = Walk.of_differences([(1.0, *sorted(laws, key=lambda law: law @ np.arange(law.size)))])
    with mpmath.workdps(40):
        steps = list(enumerate(walk.probs.tolist(), -walk.g))
        root = mpmath.findroot(
            lambda rate: sum(prob * mpmath.expm1(rate * step) for step, prob in steps) / rate,
            (walk.decay / 2, walk.decay * 1.01),
            solver="anderson",
        )
    assert walk.decay == near(float(root), 1e-12)
