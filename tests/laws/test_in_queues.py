"""Random queues of sums, mixtures and three-point laws, by every method and by simulation.

For a longer run: python tests/laws/test_in_queues.py FIRST_SEED LAST_SEED
"""

import sys
from itertools import combinations

import numpy as np
import pytest

import queuecli
from queuecli.errors import ConvergenceError, InputError
from queuecli.laws.text_form import as_law
from queuecli.solvers.methods import TABLES

NEW_LAWS = [
    "triangular(low={a}, mode={b}, high={c})",
    "pert(low={a}, mode={b}, high={c})",
    "pert(low=0, mode={a}, high={c})",
    "normal(mean={b}, cv=0.6)",
    "{a} + exp(mean={b})",
    "{b} + gamma(mean={a}, cv=1.3)",
    "exp(mean={a}) + uniform(low=0, high={b})",
    "lognormal(mean={a}, cv=0.5) + gamma(mean={b}, cv=0.8)",
    "pmf(values=[0, {b}]) + exp(mean={a})",
    "mix(laws=[exp(mean={a}) + exp(mean={b}), exp(mean={c})], probs=[0.6, 0.4])",
    "mix(laws=[normal(mean={a}, cv=0.03), normal(mean={c}, cv=0.01)], probs=[0.7, 0.3])",
    "mix(laws=[uniform(low={a}, high={b}), lognormal(mean={c}, cv=0.6)], probs=[0.8, 0.2])",
    "mix(laws=[0, exp(mean={b})], probs=[0.3, 0.7])",
    "mix(laws=[{b}, uniform(low={a}, high={c})], probs=[0.5, 0.5])",
]
OLD_LAWS = ["exp(mean={b})", "erlang(k=3, mean={b})", "det(value={b})", "pmf(values=[{a}, {c}])"]


def random_queue(seed):
    random = np.random.default_rng(seed)

    def filled(text):
        a, b, c = np.sort(random.choice(np.arange(1, 9) / 2, 3, replace=False))
        return text.format(a=a, b=b, c=c)

    new = NEW_LAWS[seed % len(NEW_LAWS)]
    other = random.choice(OLD_LAWS if random.random() < 0.7 else NEW_LAWS)
    while True:
        pair = [filled(new), filled(other)]
        arrival, service = pair if random.random() < 0.5 else reversed(pair)
        load = as_law(service).mean / as_law(arrival).mean
        if 0.3 < load < 0.85:
            # Left alone, the two laws have their edges on one lattice. Stretched, they do not.
            stretch = {"load": 0.7137} if random.random() < 0.3 else {}
            return {"arrival": arrival, "service": service, **stretch}


AT = [0, 0.5, 1.3, 2, 7]
QUESTIONS = [
    ("waiting", {"question": "waiting", "quantiles": []}, "mean_wait"),
    ("waiting", {"question": "waiting", "at": AT}, "tail"),
    ("waiting", {"question": "waiting", "at": AT, "of": "sojourn"}, "tail"),
    ("waiting", {"question": "waiting", "at": AT, "of": "idle"}, "tail"),
    ("length", {"question": "length", "up_to": 3}, "prob"),
    ("departures", {"question": "departures"}, "variance"),
    ("departures", {"question": "departures", "at": AT}, "tail"),
    ("busy", {"question": "busy"}, "mean_busy"),
    ("busy --at", {"question": "busy", "at": [1.3, 2, 20]}, "tail"),
]


def answers(table, spec, column):
    """The values and the errors by each method that applies."""
    found = {}
    for method in dict.fromkeys(each.name for each in TABLES[table]):
        try:
            result = queuecli.run(spec | {"method": method})
        except (InputError, ConvergenceError):
            continue
        if result.rows:
            found[method] = np.array([result.column(column), result.column("error")], dtype=float)
    result = queuecli.run(spec | {"method": "simulate", "customers": 200_000})
    # Three half-widths are six standard errors. An event may also be too rare to be seen.
    found["simulate"] = np.array(
        [result.column(column), 3 * np.array(result.column("error")) + 1e-4]
    )
    return found


def disagreements(seed):
    queue = random_queue(seed)
    for table, question, column in QUESTIONS:
        found = answers(table, queue | question, column)
        if len(found) == 1 and table != "busy --at":
            yield f"{queue} {question}: no method answered"
        for (one, (x, x_error)), (other, (y, y_error)) in combinations(found.items(), 2):
            excess = np.abs(x - y) / (x_error + y_error + 1e-300)
            if excess.max() > 1:
                worst = excess.argmax()
                yield (
                    f"{queue} {question}, row {worst}: {one} {x[worst]} ± {x_error[worst]:.1e}, "
                    f"{other} {y[worst]} ± {y_error[worst]:.1e}"
                )
    yield from misplaced_percentile(queue)


def misplaced_percentile(queue):
    """Just below the 90th percentile the tail is at least 0.1, and just above it at most that."""
    for of in ("wait", "sojourn"):
        x = queuecli.run(queue | {"question": "waiting", "of": of, "quantiles": [0.9]}).rows[0][
            "p90"
        ]
        near = queuecli.distribution(**queue, of=of, at=[x * 0.999, x * 1.001], method="grid")
        too_high = x > 0 and near.tail[0] + near.error[0] < 0.1
        if too_high or near.tail[1] - near.error[1] > 0.1:
            yield f"{queue}: p90 of the {of} is {x}, with tails {near.tail} around it"


@pytest.mark.parametrize("seed", [0, 4, 12])
def test_all_methods_agree_within_their_errors(seed):
    assert list(disagreements(seed)) == []


if __name__ == "__main__":
    failed = []
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        found = list(disagreements(seed))
        print(f"seed {seed}", *found, sep="\n  ", flush=True)
        failed += found
    sys.exit(1 if failed else 0)
