"""Random laws and single-server queues, as a user would write them. Services have a mean near 1."""

import math

import numpy as np
from references import laws, pmf_text, typed


def pick(random, choices):
    return choices[random.integers(len(choices))]


def rounded(random, low, high):
    return round(float(random.uniform(low, high)), 2)


def phase_law(random, mean):
    return pick(
        random,
        [
            f"exp(mean={mean})",
            f"exp(mean={mean})",
            f"erlang(k={pick(random, [2, 3, 5, 12])}, mean={mean})",
            f"hyperexp(mean={mean}, scv={rounded(random, 1.2, 5)})",
        ],
    )


def narrow_law(random, mean):
    width = pick(random, [0.01, 0.03, 0.1])
    return pick(
        random,
        [
            f"uniform(low={mean * (1 - width):.6g}, high={mean * (1 + width):.6g})",
            f"normal(mu={mean}, sigma={mean * width:.6g})",
            f"lognormal(mean={mean}, scv={width**2:.6g})",
            f"erlang(k={pick(random, [30, 100])}, mean={mean})",
            f"det(value={mean})",
        ],
    )


def broad_law(random, mean):
    shape, power = rounded(random, 0.6, 3), rounded(random, 4.5, 9)
    return pick(
        random,
        [
            f"gamma(shape={shape}, mean={mean})",
            f"weibull(shape={shape + 0.2:.3g}, mean={mean})",
            f"lognormal(mean={mean}, scv={rounded(random, 0.1, 1.5)})",
            f"uniform(low=0, high={2 * mean})",
            f"pareto(shape={power}, scale={mean * (power - 1) / power:.3g})",
            f"lomax(shape={power}, scale={mean * (power - 1):.3g})",
            f"pmf(values=[{mean / 2:.6g}, {mean / 2:.6g}, {2 * mean:.6g}])",
        ],
    )


def any_law(random, mean):
    return pick(random, [phase_law, narrow_law, broad_law])(random, mean)


def _load(random):
    return pick(random, [0.2, 0.4, 0.5, 0.625, 0.8, 0.9])


def renewal(random):
    gaps, services = pick(random, [(phase_law, any_law), (any_law, phase_law), (any_law, any_law)])
    return laws(gaps(random, round(1 / _load(random), 1)), services(random, 1))


def with_types(random):
    load, share = _load(random), pick(random, [0.25, 0.5, 0.9])
    services = [pick(random, [0.3, 0.5, 1]), pick(random, [1, 1.2, 2])]
    mean_gap = (share * services[0] + (1 - share) * services[1]) / load
    gaps, gap_law = [0.7 * mean_gap, 1.3 * mean_gap], pick(random, [phase_law, phase_law, any_law])
    stretch = mean_gap / (share * gaps[0] + (1 - share) * gaps[1])
    types = [
        (prob, gap_law(random, math.ceil(10 * gap * stretch) / 10), any_law(random, service))
        for prob, gap, service in zip([share, round(1 - share, 2)], gaps, services, strict=True)
    ]
    return typed(pick(random, ["forward", "backward"]), *types)


def with_chain(random):
    rows = [[f"{n}/8" for n in random.multinomial(5, [0.2, 0.4, 0.4]) + 1] for _ in range(3)]
    chain = {"rates": [rounded(random, 0.6, 1) for _ in range(3)], "transitions": rows}
    services = [any_law(random, pick(random, [0.5, 1, 1.5])) for _ in range(3)]
    dependence = pick(random, ["forward", "backward"])
    return {"dependence": dependence, "chain": chain, "services": services}


def moving_average(random):
    beta = pick(random, [0.25, 0.5, 1, 2])
    mean = math.ceil(10 / _load(random) / (1 + beta)) / 10
    return laws(any_law(random, mean), "exp(mean=1)") | {"beta": beta}


def _masses(random, highest):
    values = random.choice(highest + 1, random.integers(1, 4), replace=False)
    eighths = random.multinomial(8 - values.size, np.full(values.size, 1 / values.size)) + 1
    return dict(zip(values.tolist(), (eighths / 8).tolist(), strict=True))


def lattice_types(random):
    """The dependence, and a list of (probability, masses of the gap, masses of the service)."""
    while True:
        probs = pick(random, [[1.0], [0.5, 0.5], [0.25, 0.25, 0.5]])
        types = [(prob, _masses(random, 8), _masses(random, 6)) for prob in probs]
        gap = sum(prob * x * p for prob, gaps, _ in types for x, p in gaps.items())
        service = sum(prob * x * p for prob, _, services in types for x, p in services.items())
        if 0.2 * gap < service < 0.8 * gap and len(types[0][2]) > 1:
            return pick(random, ["forward", "backward"]), types


def written(dependence, types):
    return typed(dependence, *((p, pmf_text(a), pmf_text(s)) for p, a, s in types))


def on_lattice(random):
    return written(*lattice_types(random))


def any_queue(random):
    kinds = [renewal] * 4 + [with_types] * 3 + [with_chain, moving_average, on_lattice]
    return pick(random, kinds)(random)
