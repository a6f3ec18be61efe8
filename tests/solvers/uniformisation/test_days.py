import math

import numpy as np
import pytest
from day_references import Case, by_equations, by_events, random_case

from queuecli.laws.text_form import as_law
from queuecli.solvers.events.day_measures import simulate
from queuecli.solvers.simulation.replications import Plan, jackknife
from queuecli.solvers.time_answers import day_columns
from queuecli.solvers.uniformisation.days import solve


def test_an_overload_and_its_backlog():
    case = Case([30.0] * 5, [60, 150, 210, 120, 40], [8, 16, 20, 16, 8], [3.0] * 5)
    found = solve(case.forecast(), None)
    expected = {
        "prob_wait": [0.25544042, 0.48348115, 0.78764366, 0.55733564, 0.16209595],
        "mean_queue": [0.58966084, 2.9675864, 11.344417, 8.4787072, 0.92556708],
        "end_system": [6.9314468, 19.946459, 38.313141, 15.446775, 4.2298266],
    }
    for column, values in expected.items():
        assert found[column].values[:5] == pytest.approx(values, rel=5e-8)


@pytest.mark.parametrize("seed", range(6))
def test_random_days_against_differential_equations(seed):
    case = random_case(np.random.default_rng(seed))
    found = solve(case.forecast(), case.within)
    for place, row in enumerate(by_equations(case)):
        for column, expected in row.items():
            value, error = found[column].at(place)
            assert abs(value - expected) <= error + 2e-12 * (1 + expected), (place, column)
            assert error < 1e-9


def assert_close(found, other):
    """Within five standard errors."""
    for column, (values, errors) in other.items():
        allowed = 2.5 * np.hypot(errors, found[column].errors[: values.size]) + 2e-3
        is_off = np.abs(found[column].values[: values.size] - values) > allowed
        assert not is_off.any(), column


def plain_simulation(case, work, patience, random):
    runs = np.array([by_events(case, random, work, patience) for _ in range(640)])
    sums = runs.reshape(32, 20, -1, 9).sum(axis=1)
    found = {
        column: jackknife(sums, lambda total, column=column: day_columns(total)[column])
        for column in day_columns(sums[0]).keys() - {"end_system"}
    }
    ends = runs[:, :, -1]
    return found | {"end_system": (ends.mean(axis=0), 2 * ends.std(axis=0) / math.sqrt(len(ends)))}


@pytest.mark.parametrize("seed", range(10, 13))
def test_random_days_against_plain_events(seed):
    random = np.random.default_rng(seed)
    case = random_case(random)

    def patience():
        return random.exponential(case.patience) if case.patience else math.inf

    plain = plain_simulation(case, random.exponential, patience, random)
    assert_close(solve(case.forecast(), case.within), plain)


@pytest.mark.parametrize("seed", range(20, 28))
def test_the_simulation_agrees_with_the_exact_answer(seed):
    case = random_case(np.random.default_rng(seed))
    simulated = simulate(case.forecast(), Plan(customers=300_000), case.within)
    assert_close(solve(case.forecast(), case.within), simulated)
    assert simulated["mean_queue"].errors.max() < 0.1


@pytest.mark.parametrize("seed", range(30, 33))
def test_other_laws_against_plain_events(seed):
    random = np.random.default_rng(seed)
    case = random_case(random)
    forecast = case.forecast(as_law("gamma(mean=7, scv=4)"), as_law("uniform(low=1, high=3)"))
    plain = plain_simulation(
        case, lambda: random.gamma(0.25, 4), lambda: random.uniform(1, 3), random
    )
    assert_close(simulate(forecast, Plan(customers=100_000), case.within), plain)


@pytest.mark.parametrize("patience", [None, 2.0])
def test_a_long_steady_day_reaches_erlangs_values(patience):
    """The middle one of three intervals that are alike, and very long."""
    case = Case([1e5] * 3, [48e5] * 3, [50] * 3, [1.0] * 3, patience)
    if patience:
        expected = {
            "prob_abandon": 0.030912249,
            "mean_wait": 0.060265004,
            "service_level": 0.94301895,
        }
    else:
        case = case._replace(arrivals=[9.5e5] * 3, servers=[10] * 3)
        expected = {"mean_wait": 1.6511712}
    found = solve(case.forecast(), 1 / 3)
    assert {name: found[name].values[1] for name in expected} == pytest.approx(expected, rel=5e-8)


@pytest.mark.parametrize("patience", [None, 4.0])
def test_cutting_intervals_in_two_changes_no_total(patience):
    whole = Case([30.0] * 3, [1500, 2300, 900], [160, 205, 110], [3.0, 2.9, 3.3], patience)
    halves = [np.repeat(each, 2).tolist() for each in whole[:4]]
    cut = Case([15.0] * 6, [count / 2 for count in halves[1]], *halves[2:], patience)
    found, again = (solve(each.forecast(), 2.0) for each in (whole, cut))
    for column, (values, errors) in found.items():
        assert abs(values[-1] - again[column].values[-1]) <= errors[-1] + again[column].errors[-1]
    assert np.all(found["mean_queue"].errors < 1e-8 * (1 + found["mean_queue"].values))
