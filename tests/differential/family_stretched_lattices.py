"""Two discrete laws, with the gaps stretched: the grid against the exact answer on their lattice.

The stretch is a fraction with a moderate denominator, so that the exact answer is still quick. The
grid gets a small budget, as it does in a search, or the usual one.
"""

from functools import partial

from differential.harness import NoComparison, answer, main_values, other_values, paired
from differential.random_queues import pick, rounded
from references import laws

from queuecli.solvers import effort

NO_LATTICE = [effort.SEARCHING._replace(lattice=0), effort.USUAL._replace(lattice=0)]


def _sample(random, mean):
    """A few values, or many as in a file of whole minutes."""
    shape = pick(random, [1, 2, 6])
    return random.gamma(shape, mean / shape, pick(random, [1, 2, 3, 300])).astype(int) + 1


def stretched_queue(random):
    while True:
        gaps, services = _sample(random, rounded(random, 2, 9)), _sample(random, 4)
        load, parts = rounded(random, 0.2, 0.93), pick(random, [97, 250, 601])
        stretch = round(parts * services.mean() / gaps.mean() / load)
        if services.max() * parts > gaps.min() * stretch and stretch % parts:
            written = ", ".join(f"{gap * stretch}/{parts}" for gap in gaps)
            return laws(f"pmf(values=[{written}])", f"pmf(values={services.tolist()})")


def compare(options, main, floors, random):
    spec = {"queue": stretched_queue(random), **options}
    with effort.spending(effort.USUAL._replace(lattice=2**23)):
        exact = answer(spec)
    with effort.spending(pick(random, NO_LATTICE)):
        on_grid = answer(spec)
    if not (exact and on_grid) or exact.rows == on_grid.rows:
        raise NoComparison
    yield from paired(spec, main, main_values(exact, main), main_values(on_grid, main))
    for column, floor in floors.items():
        yield from paired(spec, column, *(other_values(t, column, floor) for t in (exact, on_grid)))


TIMES = [0, 1, 2.5, 7, 20]
SUMMARY = {"var_wait": 0.02, "prob_wait": 1e-6, "p50": 0.05, "p90": 0.05, "p99": 0.05}
QUESTIONS = {
    "waiting": ({"question": "waiting"}, "mean_wait", SUMMARY),
    "sojourn": ({"question": "waiting", "of": "sojourn"}, "mean_wait", SUMMARY),
    "waiting --at": ({"question": "waiting", "at": TIMES}, "tail", {}),
    "length": ({"question": "length", "up_to": 8}, "prob", {}),
    "length seen": ({"question": "length", "up_to": 8, "seen_by": "arrival"}, "prob", {}),
    "departures": ({"question": "departures"}, "variance", {}),
    "departures --at": ({"question": "departures", "at": TIMES}, "cdf", {}),
    "autocorr": ({"question": "autocorr", "lags": [1, 3]}, "autocorr", {}),
    "busy": ({"question": "busy"}, "mean_busy", {}),
    "busy --work": ({"question": "busy", "work": TIMES[1:]}, "mean_busy", {}),
    "busy --at": ({"question": "busy", "at": TIMES[1:]}, "tail", {}),
}

QUICK_CASES = 1
TRIALS = {f"stretched {name}": partial(compare, *each) for name, each in QUESTIONS.items()}
