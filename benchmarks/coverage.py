"""How often the rational method's `error` covers its true error, on seeded random stations.

    python -m benchmarks.coverage [--stations 200] [--customers 8000000]

Each station is simulated at length. The same customers also visit one server that is c times as
fast, whose mean wait is known, and regression on that and on their own means takes out much of the
noise. With few servers the noise is still far above the method's error, so the mean wait is also
compared with a rational approximation of a higher order than the method can afford.
"""

import argparse
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize, stats

from queuecli.arrays import FloatArray
from queuecli.errors import ConvergenceError
from queuecli.laws.base import Law
from queuecli.laws.densities import Gamma, Lognormal, Uniform, Weibull
from queuecli.models.station import RenewalStation
from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.events.customers import Outcome
from queuecli.solvers.events.station_run import Run, replicate
from queuecli.solvers.qbd import rational
from queuecli.solvers.qbd.steady import steady_state
from queuecli.solvers.qbd.waiting import wait_of_served
from queuecli.solvers.simulation.replications import Plan

QUANTITIES = ("mean_wait", "mean square", "prob_wait", "tail", "prob_blocked", "prob_abandon")
CLASSES = {(2, 2): 1e-4, (3, 5): 1e-3, (6, 20): 1e-2}  # servers, and the goal for the mean wait
CONFIDENCE = 0.99
EXPONENTIAL = Gamma(1)


def random_law(random: np.random.Generator) -> Law:
    """Of mean 1 and SCV 0.25 to 4; a uniform law can reach only 1/3."""
    scv = 0.25 * 16 ** random.random()
    shape = optimize.brentq(lambda k: Weibull(k).scv - scv, 0.3, 10)
    half_width = math.sqrt(random.uniform(0.75, 1))
    uniform = Uniform(1 - half_width, 1 + half_width)
    laws = Lognormal(math.sqrt(math.log1p(scv))), Gamma(1 / scv), Weibull(shape), uniform
    law = laws[random.integers(len(laws))]
    return law.scaled(1 / law.mean)


def random_station(seed: int) -> RenewalStation:
    """One in four has general gaps, one in ten a capacity, and one in ten patience."""
    random = np.random.default_rng(seed)
    servers = int(random.integers(*list(CLASSES)[seed % len(CLASSES)], endpoint=True))
    arrival = random_law(random) if random.random() < 0.25 else EXPONENTIAL
    station = RenewalStation(arrival=arrival, service=random_law(random), servers=servers)
    kind = random.random()
    if kind < 0.1:
        station = replace(station, capacity=servers + int(random.integers(1, 15)))
    elif kind < 0.2:
        station = replace(station, patience=EXPONENTIAL.scaled(random.uniform(0.3, 3)))
    return station.at_load(random.uniform(0.5, 0.95))


def measure(x: float, run: Run) -> FloatArray:
    """QUANTITIES, and then the means of the gaps, the services and their squares."""
    sums = np.zeros(10)
    run.warm_up()
    for path, delayed in run.measured():
        waits = path.wait[path.outcome == Outcome.SERVED.value]
        admitted = np.count_nonzero(path.outcome != Outcome.BLOCKED.value)
        counts = path.wait.size, admitted, waits.size, delayed, np.count_nonzero(waits > x)
        drawn = path.arrival[-1], path.service.sum(), path.service @ path.service
        sums += *counts, waits.sum(), waits @ waits, *drawn
    arrivals, admitted, served, delayed, late, total, squares = sums[:7]
    of_served = total / served, squares / served, delayed / admitted, late / served
    return np.r_[*of_served, 1 - admitted / arrivals, 1 - served / admitted, sums[7:] / arrivals]


def simulated(station: RenewalStation, x: float, plan: Plan) -> Estimates:
    service = station.service
    rows = np.array(replicate(partial(measure, x), station, plan))
    observed, drawn = np.hsplit(rows, [len(QUANTITIES)])
    controls = [np.ones(len(rows)), drawn[:, 0] - station.mean_gap]
    if station.is_plain:
        controls += [drawn[:, 1] - service.mean, drawn[:, 2] - service.moment(2)]
    if station.is_plain and station.arrival.order == 1:
        fast = replace(station, servers=1, service=service.scaled(1 / station.servers))
        known = fast.service_moment(2) / (2 * fast.mean_gap * (1 - fast.load))
        controls.append(np.array(replicate(partial(measure, x), fast, plan))[:, 0] - known)
    design = np.transpose(controls)
    solver, freedom = np.linalg.pinv(design), len(rows) - len(controls)
    fitted = solver @ observed
    variances = ((observed - design @ fitted) ** 2).sum(axis=0) / freedom * (solver[0] @ solver[0])
    return Estimates(fitted[0], stats.t.ppf((1 + CONFIDENCE) / 2, freedom) * np.sqrt(variances))


def at_higher_order(station: RenewalStation) -> Estimate | None:
    """The mean wait at an order that is too high or too costly for the method."""
    for order in range(10, 3, -1):
        seconds = rational.seconds_at(station, order)
        is_out_of_reach = order > rational.ORDERS[-1] or seconds > rational.COSTLY_SECONDS
        if is_out_of_reach and seconds < 1.0:
            try:
                return wait_of_served(steady_state(rational.chain_of(station, order, 0.8))).mean()
            except ConvergenceError:
                continue
    return None


@dataclass
class Trial:
    station: RenewalStation
    seconds: float
    answer: Estimates
    simulation: Estimates
    higher: Estimate | None

    @property
    def misses(self) -> FloatArray:
        return np.abs(self.answer.values - self.simulation.values)


def trial(seed: int, customers: int) -> Trial | None:
    """None if the method leaves the station to simulation."""
    station, start = random_station(seed), time.process_time()
    if not rational.applies(station):
        return None
    try:
        waits = rational.waits(station)
    except ConvergenceError:
        return None
    mean, variance, seconds = waits.wait.mean(), waits.wait.variance(), time.process_time() - start
    square = Estimate(variance.value + mean.value**2, variance.error + 2 * mean.value * mean.error)
    x = 2.5 * mean.value / waits.prob_wait.value  # about a tenth of those who wait, wait longer
    tail = waits.wait.tail(np.array([x])).at(0)
    answers = mean, square, waits.prob_wait, tail, waits.prob_blocked, waits.prob_abandon
    simulation = simulated(station, x, Plan(customers, seed))
    return Trial(station, seconds, Estimates.of(answers), simulation, at_higher_order(station))


def report_coverage(trials: list[Trial]) -> None:
    print(f"\nCovered: the miss is within `error` plus the simulation's {CONFIDENCE:.0%} interval.")
    print("Sharp: that interval is narrower than `error`, which must then cover the miss alone.")
    for index, name in enumerate(QUANTITIES):
        rows = [
            (t.misses[index], t.answer.errors[index], t.simulation.errors[index]) for t in trials
        ]
        miss, error, noise = np.transpose([row for row in rows if row[2] > 0] or np.zeros((0, 3)))
        sharp = noise < error
        print(
            f"{name:>13}: covered {np.sum(miss <= error + noise)} of {miss.size}; "
            f"sharp {np.sum(miss[sharp] <= error[sharp])} of {sharp.sum()}"
        )


def report_accuracy(trials: list[Trial], goal: float) -> None:
    def summary(of: Callable[[Trial], float], among: list[Trial] = trials) -> str:
        relative = [of(each) / each.answer.values[0] for each in among]
        return f"median {np.median(relative):.1e}, worst {max(relative):.1e}"

    def distance(each: Trial) -> float:
        return abs(each.answer.values[0] - each.higher.value)

    beyond = [t for t in trials if t.misses[0] > goal * t.answer.values[0] + t.simulation.errors[0]]
    print(f"  error                     {summary(lambda each: each.answer.errors[0])}")
    print(f"  simulation's interval     {summary(lambda each: each.simulation.errors[0])}")
    print(f"  miss from the simulation  {summary(lambda each: each.misses[0])}")
    print(f"  past the goal by more than that interval: {len(beyond)} of {len(trials)}")
    if compared := [each for each in trials if each.higher]:
        covered = sum(distance(t) <= t.answer.errors[0] + t.higher.error for t in compared)
        print(f"  miss from a higher order  {summary(distance, compared)}")
        print(f"  covered by `error`: {covered} of {len(compared)}")
    seconds = [each.seconds for each in trials]
    print(f"  CPU seconds               median {np.median(seconds):.2f}, worst {max(seconds):.2f}")


def report(stations: int, trials: list[Trial]) -> None:
    print(f"\nThe method answered {len(trials)} of {stations} stations.")
    report_coverage(trials)
    for (fewest, most), goal in CLASSES.items():
        if among := [each for each in trials if fewest <= each.station.servers <= most]:
            print(
                f"\nThe mean wait with {fewest} to {most} servers, relative; the goal is {goal:g}"
            )
            report_accuracy(among, goal)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stations", type=int, default=200)
    parser.add_argument("--customers", type=int, default=8_000_000)
    options = parser.parse_args()
    trials = [trial(seed, options.customers) for seed in range(options.stations)]
    report(options.stations, [each for each in trials if each])


if __name__ == "__main__":
    main()
