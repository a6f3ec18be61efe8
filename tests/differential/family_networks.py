"""Random networks: each method against simulation."""

from differential.harness import NoComparison, Pair, answer, main_values

QUICK_CASES = 2
CUSTOMERS = 200_000
LAWS = ("erlang(k=2, mean=1)", "hyperexp(mean=1, scv=3)", "lognormal(mean=1, scv=0.7)")


def _against_simulation(stations, method, **options):
    spec = {"question": "network", "stations": stations, "quantiles": (), **options}
    solved = answer(spec | {"method": method})
    if solved is None:
        raise NoComparison
    simulated = answer(spec | {"method": "simulate", "customers": CUSTOMERS})
    values = (main_values(table, "mean_wait") for table in (solved, simulated))
    for row, first, second in zip(solved.rows, *values, strict=True):
        yield Pair(spec, f"mean_wait at {row['station']}", first, second)


def _tangle(random):
    names = "abcd"[: random.integers(2, 5)]
    stations = {}
    for name in names:
        shares = random.dirichlet([1] * len(names) + [2])[:-1].tolist()
        stations[name] = {
            "mean_service": random.uniform(0.3, 2),
            "servers": int(random.integers(1, 4)),
            "next": dict(zip(names, shares, strict=True)),
        }
    stations["a"]["arrival_rate"] = random.uniform(0.05, 0.5)
    return stations


def jackson(random):
    yield from _against_simulation(_tangle(random), "jackson", load=random.uniform(0.3, 0.85))


def gordon_newell(random):
    stations = _tangle(random)
    stations["a"] |= {
        "population": int(random.integers(2, 30)),
        "arrival": str(random.choice(LAWS)),
    }
    yield from _against_simulation(stations, "gordon-newell")


def reduced(random):
    """Two streams merge at c, and part of its departures go on to d."""
    stations = {
        name: {"service": str(random.choice(LAWS)), "mean_service": random.uniform(0.5, 1)}
        for name in "acd"
    }
    stations["a"] |= {"arrival": str(random.choice(LAWS)), "next": "c"}
    stations["c"] |= {"arrival": str(random.choice(LAWS)), "next": {"d": random.uniform(0.3, 0.7)}}
    stations["c"]["servers"] = int(random.integers(1, 4))
    yield from _against_simulation(stations, "reduced", load=random.uniform(0.4, 0.85))


TRIALS = {f"network {trial.__name__}": trial for trial in (jackson, gordon_newell, reduced)}
