"""Every question about one server: the default method against a second one, or simulation."""

from functools import partial

from differential.harness import (
    NoComparison,
    Pair,
    Value,
    answer,
    main_values,
    other_values,
    paired,
)
from differential.random_queues import any_queue, narrow_law, phase_law, pick, rounded
from references import laws

from queuecli.solvers.methods import TABLES

SIMULATION = {"method": "simulate", "customers": 300_000}


def second_answer(random, spec, table_name, first, may_simulate=True):
    """By another exact method, or if there is none, and now and then anyway, by simulation."""
    others = [each.name for each in TABLES[table_name] if each.name != first.rows[0]["method"]]
    if not may_simulate or random.random() > 0.15:
        for name in random.permutation(others).tolist():
            if second := answer(spec | {"method": name}):
                return second
    if may_simulate and (second := answer(spec | SIMULATION)):
        return second
    raise NoComparison


def compare(random, queue, table_name, options, main, floors=None):
    """`floors` names further columns, each with the size below which its promise is absolute."""
    spec = {"question": table_name.split()[0], "queue": queue, **options}
    first = answer(spec)
    if not first or first.rows[0]["method"] == "simulate":  # it would be compared with itself
        raise NoComparison
    second = second_answer(random, spec, table_name, first)
    yield from paired(spec, main, main_values(first, main), main_values(second, main))
    if second.rows[0]["method"] != "simulate":
        for column, floor in (floors or {}).items():
            both = (other_values(table, column, floor) for table in (first, second))
            yield from paired(spec, column, *both)


def points(random):
    """Near, middling and far, and on the whole numbers where atoms and their kinks lie."""
    near = [rounded(random, 0.05, 1.5), float(random.integers(1, 4))]
    return [*near, rounded(random, 3, 8), rounded(random, 15, 40)]


def waiting_moments(random):
    floors = {"var_wait": 1e-3, "prob_wait": 1e-6}
    return compare(random, any_queue(random), "waiting", {"quantiles": []}, "mean_wait", floors)


def waiting_percentiles(of, random):
    floors = dict.fromkeys(["p50", "p90", "p99.9"], 0.03)
    if of != "wait":
        floors |= {"mean": 0, "variance": 1e-3, "prob_positive": 1e-3}
    options = {"of": of, "quantiles": [0.5, 0.9, 0.999]}
    return compare(random, any_queue(random), "waiting", options, "mean_wait", floors)


def waiting_at(of, random):
    options = {"of": of, "at": [0, *points(random)]}
    return compare(random, any_queue(random), "waiting", options, "tail")


def waiting_target(random):
    """At the load that is found, a second method must give the bound."""
    column, bound = pick(random, [("mean_wait", 2.5), ("prob_wait", 0.5), ("p90", 4.5)])
    queue = pick(random, [narrow_service, narrow_gaps])(random)
    spec = {"question": "waiting", "queue": queue, "quantiles": [0.9]}
    if not (first := answer(spec | {"target": f"{column}<={bound}"})):
        raise NoComparison
    spec |= {"load": first.rows[0]["load"]}
    (second,) = other_values(second_answer(random, spec, "waiting", first, False), column, 0)
    (found,) = other_values(first, column, 0)
    yield Pair(spec, column, Value("target", bound, found.error), second)


def length(seen_by, random):
    return compare(random, any_queue(random), "length", {"seen_by": seen_by, "up_to": 12}, "prob")


def departures(random):
    return compare(random, any_queue(random), "departures", {}, "variance")


def departures_at(random):
    options = {"at": points(random)}
    return compare(random, any_queue(random), "departures", options, "cdf", {"pdf": 1})


def autocorr(random):
    return compare(random, any_queue(random), "autocorr", {"lags": [1, 2, 7]}, "autocorr")


def busy_means(random):
    return compare(random, any_queue(random), "busy", {}, "mean_busy")


def busy_work(random):
    options = {"work": points(random)[:3]}
    return compare(random, any_queue(random), "busy --work", options, "mean_busy")


def busy_transform(random):
    options = {"transform": [rounded(random, 0.01, 0.3), rounded(random, 0.5, 4)]}
    return compare(random, any_queue(random), "busy --transform", options, "transform")


def busy_at(random):
    return compare(random, any_queue(random), "busy --at", {"at": points(random)}, "tail")


def narrow_service(random):
    return laws(phase_law(random, pick(random, [1.1, 1.25, 2])), narrow_law(random, 1))


def narrow_gaps(random):
    return laws(narrow_law(random, pick(random, [1.1, 1.25, 2])), phase_law(random, 1))


def busy_at_with_peaks(random):
    options = {"at": [rounded(random, 8, 30), rounded(random, 30, 90)]}
    return compare(random, narrow_service(random), "busy --at", options, "tail")


def waiting_at_with_peaks(random):
    """Regular gaps and two narrow services, so that the wait moves by nearly whole steps."""
    gap, long = f"erlang(k={pick(random, [8, 16])}, mean=1)", pick(random, [2, 3, 4])
    share = round(rounded(random, 0.7, 0.9) / long, 2)
    types = [
        {"prob": share, **laws(gap, narrow_law(random, long))},
        {"prob": round(1 - share, 2), **laws(gap, "exp(mean=0.05)")},
    ]
    options = {"of": pick(random, ["wait", "sojourn"]), "at": [rounded(random, 8, 40)]}
    return compare(random, {"dependence": "forward", "types": types}, "waiting", options, "tail")


QUICK_CASES = 1
TIMES = ("wait", "sojourn", "idle")
TRIALS = {
    "waiting": waiting_moments,
    **{f"waiting --of {of}": partial(waiting_percentiles, of) for of in TIMES},
    **{f"waiting --at --of {of}": partial(waiting_at, of) for of in TIMES},
    "waiting --at, narrow peaks": waiting_at_with_peaks,
    "waiting --target": waiting_target,
    **{f"length --seen-by {who}": partial(length, who) for who in ("time", "arrival")},
    "departures": departures,
    "departures --at": departures_at,
    "autocorr": autocorr,
    "busy": busy_means,
    "busy --work": busy_work,
    "busy --transform": busy_transform,
    "busy --at": busy_at,
    "busy --at, narrow peaks": busy_at_with_peaks,
}
