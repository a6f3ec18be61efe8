import numpy as np
import pytest
from references import column, laws, lindley_wait, near, pmf_text, typed, uniform_laws

import queuecli


def law(queue, at, of="wait", **options):
    return queuecli.run(question="waiting", queue=queue, at=at, of=of, **options)


@pytest.mark.parametrize("method", [None, "geom-geom", "wiener-hopf", "roots", "algorithm3"])
def test_bhattacharjas_masses(method):
    queue = laws("geometric(ratio=0.4)", "geometric(ratio=0.2)")
    found = column(law(queue, [0, 0.5, 1, 2], method=method), "atom")
    assert found == near([0.625, 0, 0.1875, 0.09375], 1e-8)


@pytest.mark.parametrize(
    "method", ["md1", "mg1", "rational-gaps", "backward-roots", "matrix", "grid"]
)
def test_the_atoms_of_md1_by_every_method(method):
    def atoms(of):
        return column(law("M/D/1", [0, 1, 2], of, load=0.6, method=method), "atom")

    assert atoms("wait") == near([0.4, 0, 0], 1e-7)
    assert atoms("sojourn") == near([0, 0.4, 0], 1e-7)
    assert atoms("idle") == near([0.6, 0, 0], 1e-7)


PARTLY = "mix(laws=[det(value=1), exp(mean=1)], probs=[0.5, 0.5])"
BACKWARD = typed(
    "backward", (0.5, "exp(mean=1)", "det(value=1)"), (0.5, "exp(mean=4)", "det(value=2)")
)


@pytest.mark.parametrize(
    ("queue", "load"),
    [
        (laws("uniform(low=0, high=3)", PARTLY), None),
        (laws("exp(mean=2)", PARTLY), None),
        (BACKWARD, None),
        ("M/D/3", 0.8),
        ("E2/D/3", 0.8),
        ("M/D/1/3", 1.2),
        ("M/D/2/2", 1.2),
        (
            laws("pmf(values=[0, 1, 2], probs=[0.3, 0.3, 0.4])", "det(value=2)") | {"servers": 3},
            None,
        ),
    ],
)
@pytest.mark.parametrize("of", ["wait", "sojourn"])
def test_atoms_against_a_count_of_simulated_ties(queue, load, of):
    exact = law(queue, [0, 1, 2, 3], of, load=load)
    counted = law(queue, [0, 1, 2, 3], of, load=load, method="simulate", customers=100_000)
    assert exact.rows[0]["method"] != "simulate" and max(column(exact, "atom")) > 0.05
    assert column(exact, "atom") == near(column(counted, "atom"), 0.04, 0.003)


@pytest.mark.parametrize("question", ["waiting", "departures"])
def test_an_atom_that_the_grid_blurs_is_left_empty(question):
    gap = 2**0.5
    queue = laws(f"det(value={gap})", "pmf(values=[0.5, 2], probs=[0.6, 0.4])")
    x = 2 - gap if question == "waiting" else gap
    table = queuecli.run(question=question, queue=queue, at=x)
    assert column(table, "atom") == [None] and "blurs" in " ".join(table.warnings)
    counted = queuecli.run(
        question=question, queue=queue, at=x, method="simulate", customers=10_000
    )
    assert counted.rows[0]["atom"] > 0.1


def test_the_service_load_of_mm1_is_two_exponentials():
    x = np.array([-3, -1, 0, 1, 3])
    expected = np.where(x < 0, 1 - 0.4 * np.exp(0.6 * x), 0.6 * np.exp(-0.4 * x))
    table = law("M/M/1", list(x), "service-load", load=0.6, check=True, customers=50_000)
    assert column(table, "tail") == near(expected) and all(column(table, "agrees"))
    assert not any(column(table, "atom"))
    (row,) = queuecli.waiting("M/M/1", load=0.6, of="service-load", quantiles="0.1,0.9").table.rows
    mean, square = 0.6 / 0.4 - 0.4 / 0.6, 2 * 0.6 / 0.4**2 + 2 * 0.4 / 0.6**2
    assert (row["mean"], row["variance"]) == near((mean, square - mean**2))
    assert (row["p10"], row["p90"]) == near((np.log(0.25) / 0.6, np.log(6) / 0.4))


@pytest.mark.parametrize("seed", range(5))
def test_random_service_loads_on_a_lattice_against_the_markov_chain(seed):
    random = np.random.default_rng(seed)
    gaps = dict(zip((1, 4, 7), random.dirichlet([3, 6, 6]).tolist(), strict=True))
    services = dict(zip((1, 2, 5), random.dirichlet([6, 6, 3]).tolist(), strict=True))
    masses, x = np.zeros(500), np.arange(-7, 493)
    for gap, p in gaps.items():
        for service, q in services.items():
            start = service - gap + 7
            masses[start : start + 300] += p * q * np.array(lindley_wait(gaps, services, 300))
    queue = laws(pmf_text(gaps), pmf_text(services))
    for row, mass, cdf in zip(
        law(queue, "-7..5", "service-load").rows, masses, np.cumsum(masses), strict=False
    ):
        assert abs(row["cdf"] - cdf) <= row["error"] + 1e-13 and row["atom"] == near(mass, 0, 1e-11)
    levels = np.round(random.uniform(0.01, 0.99, 6), 2)
    found = queuecli.waiting(queue, of="service-load", quantiles=levels).quantiles
    assert list(found.values()) == [x[np.cumsum(masses) >= level][0] for level in found]


def test_a_level_on_a_flat_stretch_gives_its_left_end():
    queue = laws("pmf(values=[2, 4], probs=[0.5, 0.5])", "det(value=1)")
    found = queuecli.waiting(queue, of="service-load", quantiles=[0.5, 0.51]).quantiles
    assert found == {0.5: -3, 0.51: -1}


def test_simulated_ties_fall_on_the_right_side():
    table = law(uniform_laws(5, 4), "-4..2:0.5", "service-load", check=True, customers=50_000)
    assert all(column(table, "agrees"))


def test_the_figure_has_both_sides():
    line = queuecli.waiting("M/M/1", load=0.5, of="service-load").plot().axes[0].lines[0]
    assert min(line.get_xdata()) < -5 < 5 < max(line.get_xdata())


def test_only_a_single_servers_service_load_is_below_zero(refusal):
    assert "--of service-load" in refusal("waiting M/M/1 --load 0.5 --at -1")
    assert "single server" in refusal("waiting M/M/2 --load 0.5 --of service-load")


def test_the_mean_residual_is_huangs():
    (row,) = queuecli.run(question="waiting", queue="M/E2/1", load=0.8).rows
    assert row["mean_residual"] == near(0.8 * 1.5 / 2) == row["mean_wait"] * (1 - 0.8)
    assert "mean_residual" not in queuecli.run(question="waiting", queue="D/M/1", load=0.8).columns


@pytest.mark.parametrize("name", ["atom", "mean_residual", "s", "step", "transform"])
@pytest.mark.parametrize("more", [{}, {"at": 1}])
def test_a_spec_keeps_its_own_use_of_a_columns_name(name, more):
    queue = laws("exp(mean=4)", f"det(value=${name})")
    table = queuecli.run(question="waiting", queue=queue, sweep={name: [1, 2]}, **more)
    assert column(table, name) == [1, 2] and column(table, "load") == [0.25, 0.5]
