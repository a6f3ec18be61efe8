"""Queues that are not in their steady state."""

import numpy as np
from day_references import by_equations, random_case
from differential.harness import NoComparison, Pair, Value, answer, main_values, paired

from queuecli.solvers.uniformisation.days import solve

QUICK_CASES = 1
REFERENCE_ERROR = 2e-12


def day_against_equations(random):
    case = random_case(random)
    found = solve(case.forecast(), case.within)
    for place, row in enumerate(by_equations(case)):
        for column, value in row.items():
            ours = Value("birth-death", *found[column].at(place))
            theirs = Value("equations", value, REFERENCE_ERROR * (1 + value))
            yield Pair(case, f"{column}, row {place}", ours, theirs)


def _law(random, with_phases):
    scv, stages = round(random.uniform(0.3, 3), 2), random.integers(1, 4)
    laws = [f"erlang(k={stages}, mean=1)", f"hyperexp(mean=1, scv={1 + scv})"]
    if not with_phases:
        laws += [f"gamma(mean=1, scv={scv})", f"lognormal(mean=1, scv={scv})", "det(value=1)"]
        laws += ["uniform(low=0.2, high=1.8)", "pmf(values=[0.5, 1, 3])"]
    return str(random.choice(laws))


def _against_simulation(random, column, with_phases, **asked):
    spec = {"question": "transient", "load": round(random.uniform(0.3, 1.5), 2), **asked}
    spec |= {"arrival": _law(random, with_phases), "service": _law(random, with_phases)}
    exact = answer(spec)
    if exact is None or exact.rows[0]["method"] == "simulate":
        raise NoComparison
    simulated = answer(spec | {"method": "simulate", "customers": 200_000})
    yield from paired(spec, column, main_values(exact, column), main_values(simulated, column))


def nth_against_simulation(random):
    nth = np.sort(random.integers(1, 16, 2)).tolist()
    if random.random() < 0.5:
        return _against_simulation(random, "mean_wait", False, nth=nth)
    at, of = random.uniform(0, 4, 2).round(3).tolist(), str(random.choice(["wait", "departure"]))
    return _against_simulation(random, "tail", False, nth=nth, at=at, of=of)


def time_against_simulation(random):
    station = {"servers": int(random.integers(1, 4)), "initial": int(random.integers(0, 5))}
    if random.random() < 0.4:
        station["capacity"] = int(random.integers(4, 9))
    if random.random() < 0.4:
        station["patience"] = "exp(mean=2)"
    times = random.uniform(0, 12, 2).round(2).tolist()
    return _against_simulation(random, "mean_system", True, time=times, **station)


TRIALS = {
    "day against equations": day_against_equations,
    "nth customer against simulation": nth_against_simulation,
    "number over time against simulation": time_against_simulation,
}
