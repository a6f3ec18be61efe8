import numpy as np
import pytest
from references import BACKWARD_EXAMPLE, column, laws, near, typed, uniform_laws
from scipy import integrate, special, stats

import queuecli


def ask(queue, name, **options):
    return column(queuecli.run({"question": "busy", "queue": queue, **options}), name)


@pytest.mark.parametrize(
    ("method", "tolerance"),
    [("procedure-b", 5e-9), ("procedure-a", 1e-8), ("matrix", 5e-9), ("grid", 1e-6)],
)
def test_the_backward_example(method, tolerance):
    found = queuecli.busy(BACKWARD_EXAMPLE, method=method)
    assert found.type == ("1", "2", "3", "all")
    assert found.mean_busy == near([2.76032322, 1.00367175, 5.21952197, 2.3800533289], tolerance)
    assert found.start_prob == near([0.35739703, 0.46504458, 0.17755838, 1], absolute=tolerance)
    assert (found.mean_customers[-1], found.mean_idle[-1]) == near(
        (2.3800533289 * 24 / 11, 2.3800533289 * 3 / 11), tolerance
    )
    work = np.array([0, 0.4, 3])
    expected = 14 * work / 3 - np.exp(-np.outer(work, [0, 1.34274071949, 2.89351746345])) @ [
        -0.79818501,
        0.23719398,
        0.56099103,
    ]
    assert ask(BACKWARD_EXAMPLE, "mean_busy", work=work, method=method) == near(
        expected, tolerance, 2e-8
    )


@pytest.mark.parametrize("method", ["regeneration", "wiener-hopf"])
def test_means_on_a_lattice(method):
    found = queuecli.busy(**uniform_laws(50, 40), method=method)
    assert (found.type, *found.mean_busy, *found.mean_idle) == (
        ("all",),
        near(62.2806201598),
        near(15.1903951609),
    )


def test_at_load_one_each_constant_customer_opens_a_period():
    found = queuecli.busy("D/D/1", load=1)
    assert (found.mean_busy, found.mean_idle, found.mean_customers) == ((1,), (0,), (1,))


@pytest.mark.parametrize("method", ["backward-roots", "matrix", "grid"])
@pytest.mark.parametrize("load", [0.3, 0.99])
def test_mm1_transform(method, load):
    s = np.array([0, 1e-4, 0.1, 5])
    exact = (1 + load + s - np.sqrt((1 + load + s) ** 2 - 4 * load)) / (2 * load)
    found = ask("M/M/1", "transform", load=load, transform=s, method=method)
    assert found == near(exact, absolute=1e-6 if method == "grid" else 1e-11)


@pytest.mark.parametrize("load", [0.5, 0.98])
def test_mm1_distribution_is_bessels(load):
    def density(t):
        root = np.sqrt(load)
        return special.ive(1, 2 * t * root) * np.exp(-((1 - root) ** 2) * t) / (t * root)

    x = [0.2, 3, 400]
    exact = [integrate.quad(density, 0, end, epsabs=1e-12, limit=200)[0] for end in x]
    assert queuecli.distribution("M/M/1", load=load, of="busy", at=x).cdf == near(
        exact, absolute=1e-9
    )


@pytest.mark.parametrize("method", ["takacs", "matrix"])
def test_md1_is_borels_lattice_law(method):
    n = np.arange(1, 31)
    borel = np.cumsum(stats.poisson.pmf(n - 1, 0.8 * n) / n)
    found = queuecli.distribution(
        "M/D/1", load=0.8, of="busy", at=[0.99, 1, 2.5, 30], method=method
    )
    assert found.cdf == near([0, borel[0], borel[1], borel[29]], absolute=1e-10)


def test_atoms_mixed_with_a_density_against_takacs_formula():
    # Equal rates make it M/G/1: of n services, k are exponential and the others take 1/2.
    queue = typed(
        "backward", (0.25, "exp(rate=1)", "exp(rate=2)"), (0.75, "exp(rate=1)", "det(value=1/2)")
    )

    def cdf(x):
        total = 0.0
        for n in range(1, 22):
            for k in range(max(n - int(2 * x), 0), n + 1):
                fixed = (n - k) / 2

                def weight(y, n=n):
                    return y ** (n - 1) * np.exp(-y) / special.factorial(n)

                def spread(y, k=k, fixed=fixed):
                    return (
                        weight(fixed + y)
                        * 2**k
                        * y ** (k - 1)
                        * np.exp(-2 * y)
                        / special.factorial(k - 1)
                    )

                part = integrate.fixed_quad(spread, 0, x - fixed, n=40)[0] if k else weight(fixed)
                total += stats.binom.pmf(k, n, 0.25) * part
        return total

    x = [0.3, 0.5, 0.6, 1, 1.7]
    assert queuecli.distribution(queue, of="busy", at=x).cdf == near(
        [cdf(each) for each in x], absolute=1e-8
    )


def test_a_lattice_distribution_by_enumeration():
    gaps, services = {0: 0.25, 2: 0.25, 5: 0.5}, {1: 0.5, 3: 0.5}
    lengths, open_periods = np.zeros(400), {(s, s): p for s, p in services.items()}
    while open_periods:
        following = {}
        for (total, work), p in open_periods.items():
            lengths[total] += p * sum(q for a, q in gaps.items() if a >= work)
            for a, q in gaps.items():
                for s, r in services.items():
                    if a < work and total + s < 60:
                        key = total + s, work - a + s
                        following[key] = following.get(key, 0) + p * q * r
        open_periods = following
    queue = laws("pmf(values=[0, 2, 5, 5])", "pmf(values=[1, 3])")
    assert ask(queue, "cdf", at="0..59") == near(np.cumsum(lengths[:60]), absolute=1e-12)
    assert ask(queue, "transform", transform=[0.5, 2]) == near(
        [lengths @ np.exp(-s * np.arange(400)) for s in (0.5, 2)], 1e-11
    )


def test_work_that_opens_a_period_in_mg1_and_in_dd1():
    assert ask("M/E2/1", "mean_busy", load=0.75, work=[0, 2]) == near([0, 8])
    # Gaps of 2 and services of 1: work 2 ends just as the next customer comes.
    assert ask("D/D/1", "mean_busy", load=0.5, work=[1, 2, 2.5, 5]) == near([1, 2, 3.5, 8])


@pytest.mark.parametrize("method", ["matrix", "grid"])
@pytest.mark.parametrize(
    ("gap", "service", "x", "tail"),
    [
        (12.5, "uniform(low=9.5, high=10.5)", 252, 0.03501277),
        (12.5, "normal(mu=10, sigma=0.2)", 252, 0.03486793),
        (1.25, "erlang(k=100, mean=1)", 25, 0.0360978694),
        (2, "erlang(k=50, mean=1)", 20, 7.99637252e-4),
    ],
)
def test_nearly_constant_service_leaves_a_comb_of_peaks(method, gap, service, x, tail):
    assert ask(laws(f"exp(mean={gap})", service), "tail", at=x, method=method) == near([tail], 2e-7)


def takacs_tail(load, shape, x):
    """M/G/1 with gamma service of mean 1: a Gauss rule on each term of Takacs's series."""
    n = np.arange(1, 3 * int(x) + 80)[:, None]
    edges = np.linspace(0, x, 1000)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    y = (edges[:-1, None] + edges[1] * (nodes + 1) / 2).ravel()
    logs = special.xlogy(n - 1, load * y) - load * y - special.gammaln(n + 1)
    density = np.exp(logs + stats.gamma.logpdf(y, n * shape, scale=1 / shape)).sum(axis=0)
    return 1 - (density.reshape(-1, 6) @ weights).sum() * edges[1] / 2


@pytest.mark.parametrize("seed", range(5))
def test_random_combs_against_takacs_series(seed):
    random = np.random.default_rng(seed)
    load, shape, x = random.uniform(0.5, 0.9), 10 ** random.uniform(1.3, 3), random.uniform(15, 45)
    queue, exact = (
        laws(f"exp(rate={load})", f"gamma(shape={shape}, mean=1)"),
        takacs_tail(load, shape, x),
    )
    for method in ("matrix", "grid"):
        found = queuecli.distribution(queue, of="busy", at=x, method=method)
        assert abs(found.tail[0] - exact) <= found.error[0] + 1e-12 < 1e-6


def test_the_grid_owns_up_to_a_peak_that_it_cannot_resolve():
    queue = laws("exp(mean=2)", "uniform(low=0.9999999, high=1.0000001)")
    found = queuecli.distribution(queue, of="busy", at=1.00000005, method="grid")
    assert abs(found.cdf[0] - 0.75 * np.exp(-0.5)) <= found.error[0] + 1e-7


@pytest.mark.parametrize(
    "queue",
    [
        laws("lognormal(mean=1, scv=2)", "pareto(shape=2.5, scale=0.5)"),
        laws("det(value=1)", "weibull(shape=1.5, mean=0.8)"),
        laws("gamma(shape=2.5, mean=1.3)", "det(value=1)"),
        typed(
            "forward",
            (0.5, "uniform(low=0, high=2)", "uniform(low=0, high=1)"),
            (0.5, "det(value=3)", "lognormal(mean=2, scv=1)"),
        ),
    ],
)
def test_general_laws_against_simulation(queue):
    exact, simulated = (
        queuecli.distribution(queue, of="busy", at=[0, 0.7, 1, 6], method=method, customers=200_000)
        for method in ("grid", "simulate")
    )
    assert max(exact.error) < 1e-6
    assert np.all(np.abs(np.subtract(exact.tail, simulated.tail)) <= 2 * np.array(simulated.error))


def test_beyond_the_reach_of_the_grid_the_tail_is_bounded():
    queue = typed("forward", *[(0.5, "exp(mean=1.05)", "exp(mean=1)")] * 2)
    exact, grid = (
        queuecli.distribution(queue, of="busy", at=400, method=m) for m in ("matrix", "grid")
    )
    assert abs(grid.tail[0] - exact.tail[0]) <= grid.error[0] < 0.02 and grid.warnings


def test_narrow_service_after_several_phases_goes_to_the_quicker_grid():
    queue = laws("erlang(k=2, mean=1.5)", "erlang(k=100, mean=1)")
    grid, matrix = (
        queuecli.distribution(queue, of="busy", at=2.1, **m) for m in ({}, {"method": "matrix"})
    )
    assert grid.method == "grid"
    assert abs(grid.tail[0] - matrix.tail[0]) <= grid.error[0] + matrix.error[0] < 1e-6


def within_errors(first, second, name):
    assert first.rows[0]["method"] != second.rows[0]["method"]
    for one, other in zip(first.rows, second.rows, strict=True):
        assert abs(one[name] - other[name]) <= one["error"] + other["error"] + 1e-15 < 1e-5


@pytest.mark.parametrize("method", ["backward-roots", "matrix", "grid"])
def test_the_transform_given_work_in_mm1(method):
    work, s = np.array([0, 0.5, 3]), np.array([0, 0.2, 2])
    table = queuecli.run(
        question="busy", queue="M/M/1", load=0.6, work=list(work), transform=list(s), method=method
    )
    whole = (1.6 + s - np.sqrt((1.6 + s) ** 2 - 2.4)) / 1.2
    expected = np.exp(-np.outer(work, s + 0.6 * (1 - whole))).ravel()
    assert np.all(
        np.abs(column(table, "transform") - expected) <= np.add(column(table, "error"), 1e-14)
    )
    assert column(table, "work") == list(np.repeat(work, 3)) and max(column(table, "error")) < 1e-6


def test_the_transform_given_work_on_a_lattice_with_a_period():
    """Work that ends just as a customer comes, as 3 and 5 do, ends the period."""
    queue = laws("det(value=3)", "det(value=1)")
    table = queuecli.run(question="busy", queue=queue, work=[2.5, 3, 4, 5, 5.5, 7], transform=0.1)
    assert column(table, "transform") == near(np.exp(-0.1 * np.array([2.5, 3, 5, 6, 7.5, 9])))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("asked", [{"by_type": True}, {"work": [0.3, 2]}], ids=["type", "work"])
def test_random_transforms_by_two_methods(seed, asked):
    random = np.random.default_rng(seed)
    types = [
        (
            prob,
            f"exp(mean={random.uniform(1, 3)})",
            f"gamma(mean={random.uniform(0.2, 1)}, shape={shape})",
        )
        for prob, shape in ((0.3, 2), (0.7, 3))
    ]
    dependence, other = [("forward", "grid"), ("backward", "backward-roots")][seed % 2]
    spec = {"question": "busy", "queue": typed(dependence, *types)} | asked
    spec["transform"] = list(10 ** random.uniform(-2, 0.5, 2))
    within_errors(
        queuecli.run(spec, method="matrix"), queuecli.run(spec, method=other), "transform"
    )


def test_the_laws_by_type_have_jeffcoats_means():
    spec = {"question": "busy", "queue": BACKWARD_EXAMPLE, "by_type": True}
    means = [2.76032322, 1.00367175, 5.21952197, 2.3800533289]
    table = queuecli.run(spec, transform=1e-8)
    assert column(table, "type") == ["1", "2", "3", "all"]
    assert (1 - np.array(column(table, "transform"))) / 1e-8 == near(means, 1e-4)
    x = np.geomspace(1e-5, 2000, 28)
    tails = np.reshape(column(queuecli.run(spec, at=list(x)), "tail"), (4, -1))
    assert np.trapezoid(tails * x, np.log(x)) == near(means, 1e-4)


@pytest.mark.parametrize(
    "asked",
    [{"by_type": True, "transform": 0.3}, {"work": [1, 4], "transform": 0.3}],
    ids=["type", "work"],
)
def test_transforms_on_a_lattice_against_simulation(asked):
    queue = typed(
        "forward",
        (0.6, "duniform(low=1, high=4)", "duniform(low=1, high=3)"),
        (0.4, "duniform(low=4, high=12)", "duniform(low=3, high=10)"),
    )
    table = queuecli.run(question="busy", queue=queue, check=True, customers=100_000, **asked)
    assert all(column(table, "agrees")) and max(column(table, "simulated_error")) < 0.01


def test_the_law_by_type_against_simulation():
    table = queuecli.run(
        question="busy",
        queue=BACKWARD_EXAMPLE,
        at=[0.5, 3],
        by_type=True,
        check=True,
        customers=100_000,
    )
    assert column(table, "agrees") == [True] * 8


@pytest.mark.parametrize(("s", "most_error"), [(10, 1e-6), (1e6, 1e-2)])
def test_a_steep_discount_with_a_heavy_tail(s, most_error):
    """A second customer would cost a factor exp(-22), so the period is all but one service."""
    queue = typed(
        "forward",
        (0.5, "det(value=2.2)", "lomax(shape=5.14, scale=2.07)"),
        (0.5, "det(value=4.1)", "det(value=2)"),
    )
    (row,) = queuecli.run(question="busy", queue=queue, transform=s).rows
    density = stats.lomax(5.14, scale=2.07).pdf
    lomax = integrate.quad(lambda y: np.exp(-y) * density(y / s) / s, 0, 50, epsabs=1e-13)[0]
    expected = (lomax + np.exp(-2 * s)) / 2
    assert abs(row["transform"] - expected) <= row["error"] + 1e-10 and row["error"] < most_error


@pytest.mark.parametrize(("method", "largest_error"), [(None, 1e-8), ("matrix", 1e-6)])
def test_the_tail_with_many_phases_owns_up_to_its_rounding(method, largest_error):
    """E16/D/1 is still busy after n services if 16 j phases have passed by each time j <= n."""
    phases, in_a_service = np.eye(1, 1500)[0], stats.poisson.pmf(np.arange(100), 16 * 0.95)
    for served in range(1, 25):
        phases = np.convolve(phases, in_a_service)
        phases[: 16 * served] = 0
    spec = {"question": "busy", "queue": "E16/D/1", "load": 0.95, "at": [24.5], "method": method}
    (row,) = queuecli.run(spec).rows
    assert abs(row["tail"] - phases.sum()) <= row["error"] < largest_error


def test_a_faint_row_of_peaks_is_resolved_whole():
    queue = laws("erlang(k=2, mean=1.1)", "lognormal(mean=1, scv=0.01)")
    spec = {"question": "busy", "queue": queue, "at": [52.63]}
    (matrix,), (grid,) = (queuecli.run(spec | {"method": m}).rows for m in ("matrix", "grid"))
    assert abs(matrix["tail"] - grid["tail"]) <= matrix["error"] + grid["error"] < 1e-8
