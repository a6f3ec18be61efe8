import collections
import math
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from references import (
    column,
    laws,
    lindley_wait,
    near,
    pmf_text,
    uniform_laws,
    uniform_masses,
    wait_by_roots,
)
from scipy import special, stats

import queuecli


@pytest.mark.parametrize(
    ("gap", "service", "mean"),
    [
        (50, 25, 3.7198655569),
        (50, 40, 24.8725376177),
        (99, 98, 1594.6217611110),
        (3000, 2700, 3906.7104984808),
        (3000, 2999, 1498818.07797),
        (30000, 27000, 39067.110688),
    ],
)
def test_uniform_lattices(gap, service, mean):
    assert queuecli.waiting(**uniform_laws(gap, service)).mean_wait == near(mean, 1e-10)


def test_a_million_lattice_points_stay_on_the_lattice():
    found = queuecli.waiting(**uniform_laws(10**6, 900_000), quantiles=())
    assert (found.method, found.mean_wait) == ("wiener-hopf", near(1302237.025, 5e-10))


@pytest.mark.parametrize(
    "method", ["wiener-hopf", "roots", "algorithm1", "algorithm2", "algorithm3", "weighted"]
)
def test_every_lattice_method_gives_the_whole_row(method):
    found = queuecli.waiting(**uniform_laws(50, 40), method=method)
    assert (found.mean_wait, found.var_wait, found.prob_wait) == near(
        (24.8725376177, 1079.63402593, 0.670844639193), 1e-10
    )
    assert list(found.quantiles.values()) == [13, 68, 145]


AWKWARD = {
    "h above g": ({2: 0.5, 3: 0.5}, {1: 0.95, 14: 0.05}),
    "batches": ({0: 0.7, 9: 0.3}, {2: 1.0}),
    "services of zero": ({1: 1.0}, {0: 0.75, 3: 0.25}),
    "nearly periodic": ({4: 0.5, 8: 0.499999, 9: 0.000001}, {4: 0.501, 8: 0.499}),
    "load 0.9999": ({1: 0.5, 3: 0.5}, {1: 0.5001, 3: 0.4999}),
    "a tiny wait": ({5: 1.0}, {1: 1 - 2**-50, 7: 2**-50}),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("unit", [1, 6, 0.1])
def test_awkward_lattices_in_any_unit(name, unit):
    gaps, services = AWKWARD[name]
    if name in (
        "load 0.9999",
        "a tiny wait",
    ):  # periodic: the reference needs the period divided out
        mean, no_wait = {
            "load 0.9999": (2 * 0.24995 / 0.0001, 0.0001 / 0.25005),
            "a tiny wait": (2 * 2**-50, 1.0),
        }[name]
    else:
        mean, no_wait = wait_by_roots(gaps, services)
    texts = [
        pmf_text({round(unit * value, 9): p for value, p in law.items()})
        for law in (gaps, services)
    ]
    found = queuecli.waiting(**laws(*texts))
    assert (found.mean_wait, 1 - found.prob_wait) == near((unit * mean, no_wait), 1e-10)


def test_so_nearly_periodic_that_the_fft_gives_way_to_newton():
    gaps, services = {10: 0.5, 20: 0.4999999, 21: 0.0000001}, {10: 0.50001, 20: 0.49999}
    found = queuecli.waiting(**laws(pmf_text(gaps), pmf_text(services)), quantiles=())
    assert found.mean_wait == near(wait_by_roots(gaps, services)[0], 1e-10)


def test_decimal_values():
    # Steps of +1 and -2 tenths: the chance of ever rising solves x = (1 + x^3) / 2.
    rise = (math.sqrt(5) - 1) / 2
    found = queuecli.waiting(arrival="det(value=3.7)", service="pmf(values=[3.5, 3.8])")
    assert (found.prob_wait, found.mean_wait) == near((rise, 0.1 * rise / (1 - rise)), 1e-12)
    assert found.quantiles[0.9] == 0.4


@pytest.mark.parametrize(
    ("gap", "service"),
    [("det(value=1)", "det(value=1)"), ("uniform(low=2, high=3)", "pmf(values=[1, 2])")],
)
def test_a_wait_that_is_always_zero(gap, service):
    found = queuecli.waiting(**laws(gap, service))
    assert (found.mean_wait, found.prob_wait, found.quantiles[0.99]) == (0, 0, 0)


def test_no_wait_and_an_idle_server_are_different_events():
    queue = laws("duniform(low=1, high=9)", "duniform(low=3, high=5)")
    assert 1 - queuecli.waiting(**queue).prob_wait == near(0.452490, absolute=5e-7)
    assert queuecli.distribution(**queue, of="idle", at=0).tail[0] == near(0.3579, absolute=5e-5)


def test_lattice_distributions_far_into_the_tail():
    gaps, services = uniform_masses(1, 9), uniform_masses(3, 5)
    queue, waits = laws(pmf_text(gaps), pmf_text(services)), lindley_wait(gaps, services)
    sojourns = np.convolve(waits, [0, 0, 0, 1 / 3, 1 / 3, 1 / 3])
    x = [0, 2.5, 10, 70, 150]
    for time, masses in (("wait", waits), ("sojourn", sojourns)):
        assert queuecli.distribution(**queue, of=time, at=x).tail == near(
            [masses[int(each) + 1 :].sum() for each in x]
        )
    idle = [sum(sojourns[: max(a - each, 0)].sum() / 9 for a in gaps) for each in range(7)]
    assert queuecli.distribution(**queue, of="idle", at=range(7)).tail == near(idle, absolute=1e-15)


@pytest.mark.parametrize("method", ["geom-geom", "wiener-hopf"])
def test_geom_geom(method):
    queue = laws("geometric(p=0.6)", "geometric(p=0.8)")
    assert queuecli.waiting(**queue, method=method).mean_wait == near(0.75, 1e-12)
    assert queuecli.distribution(**queue, at=[0, 1, 30], method=method).tail == near(
        0.375 * 0.5 ** np.array([0, 1, 30])
    )


def test_long_geometric_laws_keep_an_honest_error():
    found = queuecli.waiting(
        **laws("geometric(mean=2000)", "geometric(mean=1900)"), method="wiener-hopf", quantiles=()
    )
    assert abs(found.mean_wait - 1900 * 1899 / 100) <= found.error < 1e-10 * found.mean_wait


@pytest.mark.parametrize(
    ("gap", "service", "mean", "tolerance", "p99"),
    [
        ("erlang(k=2, mean=1)", "erlang(k=3, mean=0.9)", 3.25700266407, 1e-10, 16.655418),
        ("uniform(low=0, high=1)", "uniform(low=0, high=0.9)", 1.3022370249, 1e-9, None),
        ("lognormal(mean=1, scv=1)", "lognormal(mean=0.8, scv=1)", 2.9804274, 1e-7, 17.818),
        ("lognormal(mean=1, scv=0.25)", "lognormal(mean=0.8, scv=2.25)", 3.797287, 2e-7, 28.92),
        ("weibull(shape=1.5, mean=1)", "gamma(shape=2.5, mean=0.8)", 1.2914466316, 1e-8, None),
        ("gamma(shape=0.5, mean=1)", "gamma(shape=2.5, mean=0.7)", 2.1551254, 1e-7, None),
        ("erlang(k=3, mean=1.25)", "lognormal(mu=-0.5, sigma=1)", 3.89974782143, 1e-10, None),
        ("gamma(shape=2, scale=0.63)", "geometric(p=0.8, max=99)", 54.5379421262, 1e-10, None),
    ],
)
def test_continuous_laws(gap, service, mean, tolerance, p99):
    found = queuecli.waiting(**laws(gap, service))
    assert (found.mean_wait, found.warnings) == (near(mean, tolerance), ())
    assert p99 is None or round(found.quantiles[0.99], len(str(p99).split(".")[1])) == p99


def test_geom_gamma():
    # With shape 1 it is GI/M/1.
    root = float(mp.findroot(lambda z: 0.25 / (mp.exp((1 - z) / 3) - 0.75) - z, 0.5))
    found = queuecli.waiting(
        arrival="geometric(p=0.25)", service="gamma(shape=1, mean=3)", method="grid"
    )
    assert found.mean_wait == near(3 * root / (1 - root), 1e-7)
    queue = laws("geometric(p=0.25)", "gamma(shape=2.5, mean=3)")
    simulated = queuecli.waiting(**queue, method="simulate")
    assert queuecli.waiting(**queue).mean_wait == near(
        simulated.mean_wait, absolute=2 * simulated.error
    )


@pytest.mark.parametrize("method", ["md1", "mg1", "grid"])
def test_md1_tail_without_cancellation(method):
    found = queuecli.distribution("M/D/1", load=0.9, at=[0.5, 5, 50, 100], method=method)
    expected = [0.84316878145098, 0.33129084949156, 2.9640999238632e-5, 9.4137721288749e-10]
    assert found.tail == near(expected, 1e-11 if method == "md1" else 1e-6)


@pytest.mark.parametrize("load", [0.05, 0.31, 0.999])
def test_md1_against_erlangs_series_in_many_digits(load):
    with mp.workdps(500):
        rho, x = mp.mpf(load), [0.25, 1, 3.5, 40, 130.5]
        tails = [
            1
            - (1 - rho)
            * mp.fsum(
                (rho * (k - t)) ** k / mp.factorial(k) * mp.exp(rho * (t - k))
                for k in range(int(t) + 1)
            )
            for t in x
        ]
    assert queuecli.distribution("M/D/1", load=load, at=x).tail == near(
        [float(tail) for tail in tails], 1e-9
    )


def test_dm1_root():
    assert queuecli.waiting("D/M/1", load=0.5).prob_wait == near(0.20318786997998, 1e-12)


@pytest.mark.parametrize("load", [0.05, 0.9, 0.9999])
def test_phase_type_to_ten_digits_at_any_load(load):
    # For E2 gaps of rate r a phase, one zero z of 1 - H gives the mean: E[X^2]/2d + 1/z - 2/r.
    with mp.workdps(50):
        rho = mp.mpf(load)
        zero = mp.findroot(lambda z: (1 - z / (2 * rho)) + (1 + z / 3) ** mp.mpf(-1.5), 3 * rho)
        mean = (mp.mpf(4) / 3 - 2 / rho + 1.5 / rho**2) / (2 / rho - 2) + 1 / zero - 1 / rho
    found = queuecli.waiting("E2/E3/1", load=load)
    assert found.method == "phase-type"
    assert abs(found.mean_wait - float(mean)) <= min(found.error, 1e-10 * found.mean_wait)


AGREEING = [
    (
        "erlang(k=2, mean=1)",
        "hyperexp(mean=0.8, scv=3)",
        ["phase-type", "rational-service", "rational-gaps", "matrix", "contour", "grid"],
    ),
    (
        "exp(mean=1)",
        "uniform(low=0.2, high=1.2)",
        ["mg1", "rational-gaps", "backward-roots", "grid"],
    ),
    ("pareto(shape=3, scale=1)", "exp(mean=1.2)", ["gim1", "rational-service", "grid"]),
    ("weibull(shape=0.6, mean=1)", "erlang(k=4, mean=0.95)", ["rational-service", "contour"]),
    ("hyperexp(mean=1, scv=4)", "lomax(shape=4.5, scale=3)", ["rational-gaps", "grid"]),
]


@pytest.mark.parametrize(("gap", "service", "methods"), AGREEING)
@pytest.mark.parametrize("time", ["wait", "sojourn", "idle"])
def test_all_methods_that_apply_agree(gap, service, methods, time):
    spec = {
        "question": "waiting",
        "queue": laws(gap, service),
        "of": time,
        "quantiles": [0.9, 0.99],
    }
    first, *others = (queuecli.run(spec | {"method": method}).rows[0] for method in methods)
    for other in others:
        for name in (
            "mean_wait",
            "var_wait",
            "prob_wait",
            "p90",
            "p99",
            "mean",
            "variance",
            "prob_positive",
        ):
            assert other.get(name, 0) == near(first.get(name, 0), 1e-6), (other["method"], name)


@pytest.mark.parametrize(
    ("gap", "service"),
    [
        ("weibull(shape=0.6, mean=1)", "weibull(shape=0.5, mean=0.99)"),
        ("lomax(shape=3, scale=2)", "lomax(shape=3, scale=1.98)"),
    ],
)
def test_spikes_and_heavy_tails_at_load_099(gap, service):
    grid, contour = (
        queuecli.waiting(**laws(gap, service), method=method, quantiles=0.99)
        for method in ("grid", "contour")
    )
    assert (grid.prob_wait, grid.quantiles[0.99]) == near(
        (contour.prob_wait, contour.quantiles[0.99]), 1e-6
    )
    assert not any("accuracy" in warning for warning in contour.warnings)


@pytest.mark.parametrize("method", ["grid", "contour", "rational-gaps"])
def test_light_tails_keep_six_digits_at_one_in_a_billion(method):
    queue = laws("erlang(k=2, mean=1)", "erlang(k=3, mean=0.5)")
    exact = queuecli.distribution(**queue, at=[4, 8, 9])
    assert exact.tail[-1] < 1e-9 < exact.tail[0]
    assert queuecli.distribution(**queue, at=[4, 8, 9], method=method).tail == near(
        exact.tail, 1e-6
    )


@pytest.mark.parametrize("gap", ["exp(mean=4)", "det(value=4)"])
def test_infinite_moments_are_reported_with_the_reason(gap):
    no_mean = queuecli.waiting(arrival=gap, service="pareto(shape=1.8, scale=1)", quantiles=0.9)
    assert no_mean.mean_wait == math.inf and 0 < no_mean.quantiles[0.9] < math.inf
    assert "second moment" in no_mean.warnings[0]
    no_variance = queuecli.waiting(arrival=gap, service="pareto(shape=2.5, scale=1)")
    assert no_variance.mean_wait < no_variance.var_wait == math.inf


@pytest.mark.parametrize("gap", ["uniform(low=45, high=155)", "det(value=60)"])
def test_waits_caused_only_by_the_far_tail_of_service(gap):
    queue = laws(gap, "hyperexp(mean=1, scv=6.9)")
    exact, grid = (queuecli.waiting(**queue, method=m) for m in ("rational-service", "grid"))
    assert 0 < exact.prob_wait < 1e-4
    assert (grid.prob_wait, grid.mean_wait) == near((exact.prob_wait, exact.mean_wait), 1e-6)


@pytest.mark.parametrize("scv", [3, 20, 100])
def test_sharp_spikes_against_spitzers_series(scv):
    n = np.arange(1, 200_000)
    exact = -np.expm1(-(special.betainc(n / scv, n / scv, 1 / 3) / n).sum())
    queue = laws(f"gamma(mean=1, scv={scv})", f"gamma(mean=0.5, scv={scv})")
    found = queuecli.busy(**queue)
    assert abs(found.mean_busy[0] - 0.5 / (1 - exact)) <= found.error[0] < 1e-6 * found.mean_busy[0]
    rough = queuecli.distribution(**queue, at=0, method="grid")
    assert abs(rough.tail[0] - exact) <= rough.error[0]


def test_a_percentile_target_on_a_lattice():
    queue = laws("duniform(low=1, high=9)", "duniform(low=3, high=5)")
    found = queuecli.waiting(**queue, target="p95<=6", quantiles=0.95)
    next_up = 0.8 / (0.8 / found.load - 0.001)
    assert (
        found.quantiles[0.95]
        <= 6
        < queuecli.waiting(**queue, load=next_up, quantiles=0.95).quantiles[0.95]
    )


@pytest.mark.parametrize(
    "service", [stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]))(), stats.beta(0.5, 0.5, scale=3)]
)
def test_scipy_laws_with_jumps_and_spikes(service):
    found = queuecli.waiting(arrival="exp(mean=4)", service=service, method="grid", quantiles=())
    assert (
        abs(found.mean_wait - service.moment(2) / (2 * (4 - service.mean()))) <= found.error < 1e-6
    )


@pytest.mark.parametrize(
    ("queue", "load"),
    [("E200/E200/1", 0.99), ("E150/E3/1", 0.9), ("E2/E120/1", 0.96), ("E30/D/1", 0.9)],
)
def test_many_phases(queue, load):
    found, grid = (queuecli.waiting(queue, load=load, **m) for m in ({}, {"method": "grid"}))
    assert (found.mean_wait, found.prob_wait, found.quantiles[0.99]) == near(
        (grid.mean_wait, grid.prob_wait, grid.quantiles[0.99]), 1e-7
    )


def test_a_few_atoms_far_apart_on_a_fine_lattice():
    gaps, services = (
        {5003: 0.25, 91_001: 0.75},
        {4340 * k: 2.0**-k for k in range(1, 15)} | {0: 2.0**-14},
    )
    waits = {0: 1.0}
    for _ in range(45):
        following = collections.Counter()
        for (wait, p), (gap, q), (service, r) in product(
            waits.items(), gaps.items(), services.items()
        ):
            following[max(wait + service - gap, 0)] += p * q * r
        waits = {wait: p for wait, p in following.items() if p > 1e-19}
    found = queuecli.distribution(
        **laws(pmf_text(gaps), pmf_text(services)), at=[1000, 9000, 40_000]
    )
    expected = [sum(p for wait, p in waits.items() if wait > x) for x in found.x]
    assert (
        np.all(np.abs(np.subtract(found.tail, expected)) <= found.error)
        and max(found.error) < 1e-10
    )


@pytest.mark.parametrize("method", ["mg1", "matrix"])
def test_inversion_with_many_kinks_against_the_grid(method):
    queue = laws("exp(mean=8)", "geometric(mean=2.5, max=50)") | {"at": [20, 27, 33.3, 45]}
    found, grid = (queuecli.distribution(**queue, method=m) for m in (method, "grid"))
    assert np.all(np.abs(np.subtract(found.tail, grid.tail)) <= np.add(found.error, grid.error))


@pytest.mark.parametrize("method", ["mg1", "grid"])
def test_the_cdf_at_a_percentile_is_its_level(method):
    queue = laws("exp(mean=1.55)", "pmf(values=[0.28, 1.19, 2.72])")
    median = queuecli.waiting(**queue, quantiles=0.5, method=method).quantiles[0.5]
    assert type(median) is float
    assert queuecli.distribution(**queue, at=median).cdf[0] == near(0.5, absolute=2e-9)


def test_a_shortfall_in_accuracy_is_announced():
    found = queuecli.waiting(**uniform_laws(50, 40), load=0.87654321)
    assert "accuracy" in found.warnings[0] and "p50" in found.warnings[0]


@pytest.mark.parametrize(
    ("target", "solves"),
    [
        ("p95<=42", lambda r: math.log(20 * r) / (1 - r) - 42),
        ("mean_queue <= 1/2", lambda r: r - 0.5),
        ("p50<=0", lambda r: r - 0.5),
    ],
)
def test_targets_on_mm1(target, solves):
    assert solves(queuecli.waiting("M/M/1", target=target).load) == near(0, absolute=1e-7)


def test_a_target_is_met_and_not_overshot(rows):
    (row,) = rows("waiting M/D/1 --target 'p99.9<=30'")
    assert 30 - 1e-7 < row["p99.9"] <= 30


def test_frozen_scipy_laws():
    triangle = queuecli.waiting(arrival=stats.expon(scale=2), service=stats.triang(0.3, scale=3))
    assert triangle.mean_wait == near(stats.triang(0.3, scale=3).moment(2) / (2 * 0.7))
    shifted = queuecli.waiting(arrival=stats.uniform(0, 1), service=stats.uniform(0, 0.9))
    assert shifted.mean_wait == near(1.3022370249, 1e-7)
    assert queuecli.waiting(
        arrival=stats.randint(1, 51), service=stats.randint(1, 41)
    ).mean_wait == near(24.8725376177)
    with pytest.raises(queuecli.InputError, match="from 0 up"):
        queuecli.waiting(arrival=stats.norm(5, 1), service="det(value=1)")


FAMILIES = [
    "gamma(mean={}, scv=0.7)",
    "lognormal(mean={}, scv=1.5)",
    "det(value={})",
    "weibull(shape=2, mean={})",
    "hyperexp(mean={}, scv=2)",
]


@pytest.mark.parametrize("seed", range(8))
def test_little_kingman_and_the_scaling_of_time(seed):
    random = np.random.default_rng(seed)
    gap, service = random.choice(FAMILIES, 2, replace=False)
    load = round(random.uniform(0.3, 0.8), 2)
    queue = laws(gap.format(1), service.format(load))
    found = queuecli.waiting(**queue)
    assert sum(queuecli.length(**queue, up_to=400).tail) == near(found.mean_system, 1e-5)
    scvs = [
        float(text.partition("scv=")[2][:-1] or 0) + (4 / math.pi - 1) * ("weibull" in text)
        for text in (gap, service)
    ]
    assert found.mean_wait <= (scvs[0] + scvs[1] * load**2) / (2 * (1 - load))
    assert found.kingman == near(load**2 / (1 - load) * sum(scvs) / 2)
    stretched = queuecli.waiting(**laws(gap.format(3600), service.format(3600 * load)))
    assert (stretched.mean_wait, stretched.quantiles[0.99]) == near(
        (3600 * found.mean_wait, 3600 * found.quantiles[0.99]), 1e-6
    )


def test_sojourn_moments_and_percentiles_of_mm1(rows):
    (row,) = rows("waiting M/M/1 --load 0.75 --of sojourn --quantiles 0.5")
    assert (row["mean"], row["variance"], row["p50"], row["mean_wait"]) == near(
        (4, 16, 4 * math.log(2), 3)
    )


def test_sojourn_of_a_constant_service_has_its_atom():
    assert queuecli.distribution("M/D/1", load=0.4, of="sojourn", at=[0.999, 1]).cdf == near(
        [0, 0.6], absolute=1e-12
    )
    table = queuecli.run({"question": "waiting", "queue": "E2/D/1", "load": 0.4, "of": "sojourn"})
    assert column(table, "p50") == [1]
