import mpmath as mp
import numpy as np
import pytest
from references import (
    BACKWARD_EXAMPLE,
    FORWARD_EXAMPLE,
    column,
    near,
    pmf_text,
    stationary,
    typed,
    uniform_masses,
)

import queuecli


def test_finch_and_pearce(rows):
    queue = "--arrival 'exp(rate=0.9)' --service 'exp(rate=1)' --beta 0.5"
    (row,) = rows(f"waiting {queue}")
    assert (row["T"], row["Q0"], row["prob_wait"], row["load"]) == near(
        (0.6, 0.534065934066, 0.534065934066, 0.6)
    )
    assert row["Q0_conjectured"] == near(0.56643, absolute=5e-6)
    assert column(rows(f"length {queue} --seen-by arrival --up-to 3"), "tail") == near(
        0.534065934066 * 0.6 ** np.arange(4)
    )
    assert rows(f"waiting {queue} --at 2")[0]["tail"] == near(0.534065934066 * np.exp(-0.8))


def test_without_correlation_a_moving_average_is_gim1():
    assert queuecli.waiting("D/M/1", load=0.5, beta=0).prob_wait == near(0.20318786997998)
    assert queuecli.waiting("D/M/1", load=0.5, beta=3).prob_wait == near(0.20318786997998)


def test_where_no_exact_method_applies_the_answer_is_simulated(cli):
    result = cli("waiting M/D/1 --load 0.5 --beta 0.5 --check")
    assert "this is simulated" in result.err and "--check did nothing" in result.err


@pytest.mark.parametrize(
    ("method", "tolerance"), [("rational-gaps", 1e-11), ("matrix", 1e-11), ("grid", 1e-7)]
)
def test_the_forward_example(method, tolerance):
    found = queuecli.waiting(FORWARD_EXAMPLE, method=method)
    assert (1 - found.prob_wait, found.mean_wait, found.load) == near(
        (0.433605602728, 0.280852723956, 17 / 28), tolerance
    )


def test_the_roots_of_the_forward_example():
    values = column(queuecli.run({"question": "roots", "queue": FORWARD_EXAMPLE}), "value")
    assert values[:4] == near([1 / 4, 7 / 12, 11 / 12, 7 / 12])
    assert values[-6:] == near([2, 3, 4, 0, 2.75648071743, 4.60164218279], 1e-11)


@pytest.mark.parametrize(
    "types",
    [
        [
            (0.5, "erlang(k=4, mean=1)", "erlang(k=5, mean=0.5)"),
            (0.5, "erlang(k=3, mean=2)", "exp(mean=2)"),
        ],
        [(0.25, "erlang(k=2, mean=1)", "erlang(k=2, mean=0.8)")] * 4,
    ],
    ids=["complex roots", "repeated roots"],
)
def test_both_root_formulas(types):
    queue = typed("forward", *types)
    exact, *others = (
        queuecli.waiting(queue, method=m)
        for m in ("phase-type", "rational-service", "rational-gaps")
    )
    for found in others:
        assert (found.mean_wait, found.var_wait, found.prob_wait) == near(
            (exact.mean_wait, exact.var_wait, exact.prob_wait)
        )
        assert found.quantiles[0.99] == near(exact.quantiles[0.99], 1e-8)


def test_a_forward_lattice_against_its_markov_chain():
    queue = typed(
        "forward",
        (0.5, "det(value=2)", "pmf(values=[1, 3])"),
        (0.5, "det(value=6)", "pmf(values=[2, 7])"),
    )
    waits = stationary(lambda w: [(max(w + step, 0), 0.25) for step in (-1, 1, -4, 1)], 200)
    assert queuecli.waiting(queue).mean_wait == near(waits @ np.arange(200), 1e-11)


@pytest.mark.parametrize(
    ("method", "tolerance"), [("backward-roots", 1e-11), ("matrix", 1e-11), ("grid", 1e-7)]
)
def test_the_backward_example(method, tolerance):
    found = queuecli.waiting(BACKWARD_EXAMPLE, method=method)
    assert found.mean_sojourn == near(3.49941451054, tolerance)
    assert 1 - found.prob_wait == near(0.0688249176 + 0.0895548980 + 0.0341929003, 1e-7)


def test_the_backward_sojourn_against_equation_3_8():
    with mp.workdps(30):
        kinds = [(mp.mpf(1) / 4, 1, 2), (mp.mpf(1) / 2, 2, 6), (mp.mpf(1) / 4, 3, 1)]

        def terms(z):
            return [mu / (mu + z) / (rate - z) for _, rate, mu in kinds]

        def q(z):
            return mp.fdot([p * rate for p, rate, _ in kinds], terms(z))

        roots = [
            mp.findroot(lambda z: q(z) - 1, mp.mpf(guess), solver="newton")
            for guess in (1.343, 2.894)
        ]
        tau = mp.lu_solve(
            [[1, mp.mpf(1) / 2, mp.mpf(1) / 3], *map(terms, roots)], [mp.mpf(1) / 8, 0, 0]
        )
        tails = [
            mp.invertlaplace(lambda s: 1 / s - mp.fdot(tau, terms(s)) / (q(s) - 1), x)
            for x in (0.1, 2, 30)
        ]
    assert queuecli.distribution(BACKWARD_EXAMPLE, of="sojourn", at=[0.1, 2, 30]).tail == near(
        [float(t) for t in tails], 1e-8
    )


def test_backward_on_a_lattice_against_its_markov_chain():
    kinds = [
        (0.6, uniform_masses(1, 4), uniform_masses(1, 3)),
        (0.4, uniform_masses(4, 12), uniform_masses(3, 10)),
    ]
    queue = typed("backward", *((p, pmf_text(a), pmf_text(s)) for p, a, s in kinds))
    moves = [
        (a, s, p * pa * ps)
        for p, gaps, services in kinds
        for a, pa in gaps.items()
        for s, ps in services.items()
    ]
    sojourns = stationary(lambda r: [(max(r + 1 - a, 0) + s - 1, p) for a, s, p in moves], 300)
    waits = np.bincount(
        [max(r + 1 - a, 0) for r in range(300) for a, _, _ in moves],
        np.outer(sojourns, [p for *_, p in moves]).ravel(),
    )
    found, index = queuecli.waiting(queue), np.arange(waits.size)
    assert found.mean_sojourn == near(7.49253072079, 1e-11)
    assert (found.prob_wait, found.var_wait) == near(
        (1 - waits[0], waits @ index**2 - (waits @ index) ** 2)
    )
    assert queuecli.distribution(queue, at=[3, 90]).tail == near(
        [waits[4:].sum(), waits[91:].sum()]
    )


def test_backward_with_a_heavy_tail_on_the_grid():
    queue = typed(
        "backward",
        (0.3, "exp(mean=3)", "lomax(shape=4.5, scale=7)"),
        (0.7, "erlang(k=2, mean=1)", "det(value=0.75)"),
    )
    exact, grid = (queuecli.waiting(queue, method=m) for m in ("matrix", "grid"))
    assert (grid.mean_wait, grid.var_wait, grid.prob_wait, grid.quantiles[0.9]) == near(
        (exact.mean_wait, exact.var_wait, exact.prob_wait, exact.quantiles[0.9]), 1e-6
    )


@pytest.mark.parametrize("spread", [0, 1e-13, 1e-9])
def test_equal_and_nearly_equal_rates_are_mg1(spread):
    services = np.linspace(0.1, 1.5, 50)
    queue = typed(
        "backward",
        *(
            ("1/50", f"exp(rate={1 + spread * (7 * i % 50)})", f"det(value={s})")
            for i, s in enumerate(services)
        ),
    )
    slack = 1e-10 + 400 * spread
    assert queuecli.waiting(queue, quantiles=()).mean_wait == near(
        np.mean(services**2) / 0.4, slack
    )
    assert queuecli.busy(queue).mean_busy == near([*services / 0.2, 4], slack)


def test_fifty_types_keep_the_users_numbering():
    random = np.random.default_rng(3)
    types = [
        ("1/50", f"exp(rate={random.uniform(0.5, 9)})", f"exp(mean={random.uniform(0.02, 0.4)})")
        for _ in range(50)
    ]
    found, backwards = (queuecli.busy(typed("backward", *each)) for each in (types, types[::-1]))
    assert found.mean_busy[:-1] == near(backwards.mean_busy[-2::-1])
    assert found.mean_busy == near(
        queuecli.busy(typed("backward", *types), method="matrix").mean_busy, 1e-9
    )


def test_a_service_so_long_that_its_transform_underflows():
    queue = typed(
        "backward",
        (0.5, "exp(rate=0.1)", "exp(mean=1)"),
        (0.3, "exp(rate=300)", "det(value=5)"),
        (0.2, "exp(rate=500)", "det(value=3)"),
    )
    assert queuecli.busy(queue).mean_busy == near(
        queuecli.busy(queue, method="matrix").mean_busy, 1e-8
    )


@pytest.mark.parametrize("dependence", ["forward", "backward"])
def test_a_chain_with_an_instant_first_state_is_exponential_gaps(dependence):
    chain = {"rates": ["inf", 1, 2, 3], "transitions": [[0, 0.25, 0.5, 0.25], *[[1, 0, 0, 0]] * 3]}
    services = ["det(value=9)", "exp(rate=2)", "exp(rate=6)", "exp(rate=1)"]
    guided, plain = (
        {"dependence": dependence, "chain": chain, "services": services},
        BACKWARD_EXAMPLE | {"dependence": dependence},
    )
    assert queuecli.waiting(guided, method="matrix").mean_wait == near(
        queuecli.waiting(plain).mean_wait
    )
    found = queuecli.busy(guided, method="matrix")
    assert (found.type, found.mean_busy) == (
        ("1", "2", "3", "all"),
        near(queuecli.busy(plain).mean_busy),
    )
