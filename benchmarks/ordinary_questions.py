"""Seeded command lines of the kind that people ask: everyday and measured laws, loads to 0.98."""

from pathlib import Path

import numpy as np

# These load the libraries and the compiled loops, so that no question is charged for them.
WARM_UP = (
    "waiting E2/D/1 --load 0.8 --check --customers 2000",
    "waiting M/G/2 --service 'lognormal(mean=1, cv=1)' --load 0.8 --check --customers 20000",
    "waiting M/D/2 --capacity 5 --load 0.8 --method simulate --customers 20000",
    "transient M/D/2 --capacity 5 --load 0.8 --time 1 --method simulate --customers 20000",
    "network M/D/1 --load 0.8 --then 'det(value=0.5)' --method simulate --customers 20000",
    "copy forecast",
    "day forecast.csv --service 'det(value=3min)' --servers 30",
)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def between(random, low, high):
    return float(f"{random.uniform(low, high):.3g}")


def saved(random, values, digits):
    """The name of a new file of these values, in the current folder."""
    name = f"sample{random.integers(10**6)}.csv"
    np.savetxt(name, values, f"%.{digits}f", header="time", comments="")
    return name


def smooth_law(random, mean):
    scv = pick(random, [0.25, 0.5, 1.5, 2, 3])
    return pick(
        random,
        [
            f"exp(mean={mean})",
            f"exp(mean={mean})",
            f"erlang(k={pick(random, [2, 3, 5, 10])}, mean={mean})",
            f"hyperexp(mean={mean}, scv={pick(random, [2, 4])})",
            f"gamma(mean={mean}, scv={scv})",
            f"lognormal(mean={mean}, scv={scv})",
            f"weibull(mean={mean}, scv={scv})",
            f"normal(mean={mean}, cv={pick(random, [0.1, 0.3])})",
        ],
    )


def edged_law(random, mean):
    shape = pick(random, [2.5, 3.5])
    return pick(
        random,
        [
            f"det(value={mean})",
            f"det(value={mean})",
            f"uniform(low={0.5 * mean:g}, high={1.5 * mean:g})",
            f"triangular(low={0.4 * mean:g}, mode={0.8 * mean:g}, high={1.8 * mean:g})",
            f"pareto(shape={shape}, scale={mean * (shape - 1) / shape:.2g})",
            f"{0.3 * mean:g} + exp(mean={0.7 * mean:g})",
        ],
    )


def counted_law(random, mean):
    whole = round(mean)
    values = [int(random.integers(1, whole)), whole, int(whole + random.integers(1, 2 * whole))]
    return pick(
        random,
        [
            f"duniform(low=1, high={2 * whole - 1})",
            f"poisson(mean={mean})",
            f"geometric(mean={mean})",
            f"pmf(values={values}, probs=[0.3, 0.5, 0.2])",
        ],
    )


def measured_law(random, mean):
    """300 whole minutes, or 2,000 timings to the millisecond."""
    count, digits = pick(random, [(300, 0), (2000, 3)])
    shape = pick(random, [1, 2, 4])
    values = np.maximum(random.gamma(shape, mean / shape, count), 10.0**-digits)
    return f"data(file={saved(random, values, digits)})"


def any_law(random, mean):
    kinds = [smooth_law, smooth_law, edged_law, counted_law, measured_law]
    return pick(random, kinds)(random, mean)


def load(random):
    usual = pick(random, [0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98])
    return ["--load", pick(random, [usual, round(random.uniform(0.1, 0.98), 2)])]


def laws(random, least_service=2.5):
    gaps, service = between(random, 3, 12), between(random, least_service, 8)
    queue = ["--arrival", any_law(random, gaps), "--service", any_law(random, service)]
    # With two constant laws nobody waits, no load is the highest, and nothing is correlated.
    is_constant = queue[1].startswith("det") and queue[3].startswith("det")
    return laws(random, least_service) if is_constant else queue


def single_server(random):
    return [*laws(random), *load(random)]


def limits_of_a_station(random):
    patience = pick(random, ["exp(mean=6)", "det(value=5)", "lognormal(mean=8, cv=1)"])
    return pick(random, [[], [], ["--patience", patience], ["--capacity", 60]])


def station(random):
    gaps = pick(random, ["exp(mean=1)", "exp(mean=1)", any_law(random, 4)])
    queue = ["--arrival", gaps, "--service", any_law(random, between(random, 2.5, 8))]
    servers = ["--servers", pick(random, [2, 3, 5, 8, 14, 40])]
    return [*queue, *servers, *limits_of_a_station(random), *load(random)]


def any_queue(random):
    return pick(random, [single_server, single_server, single_server, station])(random)


def waiting(random):
    options = [[], [], ["--of", "sojourn"], ["--at", "0..30:5"], ["--within", 5]]
    return ["waiting", *any_queue(random), *pick(random, options)]


def highest_load(random):
    target = pick(random, ["p95<=30", "p90<=12", "mean_wait<=5", "prob_wait<=0.5"])
    return ["waiting", *laws(random), "--target", target]


def staff(random):
    target = pick(random, ["p95<=2", "mean_wait<=0.5", "service_level>=80%"])
    demand = ["--arrival-rate", between(random, 0.5, 20), "--service", any_law(random, 4)]
    patience = pick(random, [[], [], ["--patience", "exp(mean=6)"]])
    return ["staff", *demand, *patience, "--within", 0.5, "--target", target]


def length(random):
    return ["length", *any_queue(random), "--seen-by", pick(random, ["time", "arrival"])]


def departures(random):
    return ["departures", *any_queue(random), *pick(random, [[], ["--at", "0..20:2"]])]


def autocorr(random):
    if random.random() < 0.25:
        return ["autocorr", *laws(random), "--minima"]
    return ["autocorr", *any_queue(random)]


def busy(random):
    options = [[], [], ["--at", "5,10,30"], ["--work", "5,10"]]
    return ["busy", *single_server(random), *pick(random, options)]


def transient(random):
    return ["transient", *single_server(random), "--nth", "1..10"]


def path(random):
    return ["path", *any_queue(random)]


def roots(random):
    gaps = f"erlang(k={pick(random, [2, 3, 5])}, mean=5)"
    return ["roots", "--arrival", gaps, "--service", any_law(random, 4), *load(random)]


def saved_log(random):
    count, digits = pick(random, [(300, 0), (2000, 3)])
    arrivals = np.cumsum(random.exponential(5 / random.uniform(0.3, 0.9), count))
    services = np.maximum(random.gamma(2, 2.5, count), 10.0**-digits)
    name = Path(f"log{random.integers(10**6)}.csv")
    columns = np.column_stack([arrivals, services])
    np.savetxt(name, columns, f"%.{digits}f", ",", header="arrival,service", comments="")
    return [name, "--time-unit", "minutes"]


def log(random):
    return ["log", *saved_log(random), *pick(random, [[], load(random)])]


def fit(random):
    return ["fit", *saved_log(random)]


def over_time(random):
    queue = pick(random, [single_server, station])(random)
    return ["transient", *queue, "--time", "0..120:20", "--initial", pick(random, [0, 5])]


def network(random):
    """A line of two or three stations. The first is the slowest, so that none is overloaded."""
    later = [["--then", any_law(random, between(random, 2.5, 4))] for _ in range(2)]
    first = [*laws(random, least_service=7), *load(random)]
    return ["network", *first, *later[0], *pick(random, [[], later[1]])]


def day(random):
    """Twelve hours with a peak in the middle, in half hours."""
    volumes = pick(random, [20, 100, 400]) * (0.3 + np.sin(np.linspace(0, np.pi, 24)) ** 2)
    lines = [f"{8 + n // 2}:{n % 2 * 30:02},{random.poisson(v)}" for n, v in enumerate(volumes)]
    name = Path(f"forecast{random.integers(10**6)}.csv")
    name.write_text("\n".join(["start,arrivals", *lines]), "utf-8")
    service = pick(random, ["exp(mean=3min)", "exp(mean=3min)", "lognormal(mean=3min, cv=1.2)"])
    patience = pick(random, [[], ["--patience", "exp(mean=2min)"]])
    target = ["--within", "20s", "--target", "service_level>=80%"]
    return ["day", name, "--service", service, *patience, *target]


# Each kind of question, with how often it is asked. One question in fifteen is of the second group,
# and one in sixty is a fit.
ONE_QUEUE = {
    waiting: 10,
    highest_load: 2,
    staff: 2,
    length: 4,
    departures: 3,
    autocorr: 4,
    busy: 3,
    transient: 1,
    path: 0.5,
    roots: 0.5,
    log: 1,
}
LARGER = {over_time: 1, network: 1, day: 1}


def question(seed, number):
    """The words of a command line. Any file that it names is written to the current folder."""
    random = np.random.default_rng([seed, number])
    if number % 60 == 7:
        return [str(word) for word in fit(random)]
    kinds = LARGER if number % 15 == 14 else ONE_QUEUE
    shares = np.array(list(kinds.values()))
    kind = list(kinds)[random.choice(shares.size, p=shares / shares.sum())]
    return [str(word) for word in kind(random)]
