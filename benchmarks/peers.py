"""The same questions, put to LINE, BuTools (as LINE ships it), most-queue and Ciw."""

import contextlib
import io

import ciw
import line_solver as line
import numpy as np
from line_solver.api import mam, qsys
from line_solver.lib.thirdparty.butools.mam.qbd import QBDSolve
from line_solver.lib.thirdparty.butools.queues.dfcfs import MAPMAP1
from most_queue.random.map_ph import MAPParams, PHParams
from most_queue.theory.fifo.mgn_takahasi import MGnCalc
from most_queue.theory.matrix.map_phc import MapPhCCalc
from scipy import stats
from scipy.linalg import expm
from scipy.optimize import brentq

from benchmarks.baselines import uniform_steps


def qbd_mean_wait(longest_gap, longest_service):
    """Lindley's chain in blocks so wide that a step moves by at most one."""
    probs, size = uniform_steps(longest_gap, longest_service)
    steps = np.arange(size) - np.arange(size)[:, None]
    padded = np.r_[np.zeros(size), probs, np.zeros(2 * size)]
    down, level, up = (padded[2 * size + steps + shift * size] for shift in (-1, 0, 1))
    boundary = level.copy()
    boundary[:, 0] += down.sum(axis=1)
    # QBDSolve returns to level 0 with the same block as to any other, which holds here.
    start, rate = QBDSolve(*map(np.matrix, (down, level, up, boundary)))
    visits = np.linalg.inv(np.eye(size) - np.asarray(rate))
    phases = np.asarray(start).ravel() @ visits
    return phases @ np.arange(size) + size * (phases @ np.asarray(rate) @ visits).sum()


def line_autocorrelation(k, load, lags, level):
    departures = mam.qbd_depproc_etaqa(mam.map_erlang(1 / load, k), mam.map_exponential(1.0), level)
    return np.ravel(mam.map_acf(*departures, np.array(lags)))


def butools_sojourn(gap_stages, service_stages, load):
    """The mean and the 99th percentile."""
    matrices = (*mam.map_erlang(1 / load, gap_stages), *mam.map_erlang(1.0, service_stages))
    moments, *form = MAPMAP1(*map(np.matrix, matrices), "stMoms", 1, "stDistrME")
    start, generator = (np.asarray(each) for each in form)
    tail = lambda x: (start @ expm(generator * x)).sum() - 0.01  # noqa: E731
    return float(np.ravel(moments)[0]), brentq(tail, 0, 1000)


def _network(arrival, service, servers=1):
    model = line.Network("queue")
    source, sink = line.Source(model, "source"), line.Sink(model, "sink")
    station = line.Queue(model, "station", line.SchedStrategy.FCFS)
    station.setNumberOfServers(servers)
    customers = line.OpenClass(model, "customers")
    source.setArrival(customers, arrival)
    station.setService(customers, service)
    model.link(line.Network.serialRouting(source, station, sink))
    return model


def _sojourn(solver):
    with contextlib.redirect_stdout(io.StringIO()):
        return float(np.nanmax(np.asarray(solver.getAvgRespT(), dtype=float)))


def line_lognormal_sojourn(load):
    laws = (line.Lognormal.fit_mean_and_scv(mean, 1.0) for mean in (1.0, load))
    return _sojourn(line.SolverMAM(_network(*laws)))


def line_simulated_sojourn(load, customers, servers=1):
    model = _network(line.Exp(load * servers), line.Exp(1.0), servers)
    return _sojourn(line.SolverLDES(model, samples=customers, seed=1))


def ciw_simulated_sojourn(load, customers, servers=1):
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(load * servers)],
        service_distributions=[ciw.dists.Exponential(1.0)],
        number_of_servers=[servers],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers)
    return float(np.mean([r.waiting_time + r.service_time for r in simulation.get_all_records()]))


def _e2_e2(servers, load):
    """D0 and D1 of the arrivals, and the start and the generator of a service."""
    rate, stages = load * servers, np.array([[-2.0, 2], [0, -2]])
    return rate * stages, rate * np.array([[0.0, 0], [2, 0]]), np.array([1.0, 0]), stages


def most_queue_e2_e2_wait(servers, load):
    d0, d1, start, generator = _e2_e2(servers, load)
    solver = MapPhCCalc(servers)
    solver.set_sources(MAPParams(d0, d1))
    solver.set_servers(PHParams(start, generator))
    return solver.run().w[0]


def line_e2_e2_wait(servers, load):
    return qsys.qsys_mapphc(*_e2_e2(servers, load), servers, num_w_moms=1).meanWaitingTime


def line_e2_e2_percentile(servers, load, level):
    """Read off one call's curve, which is quicker than a search that solves the queue each time."""
    x = np.linspace(0, 3, 31)
    solved = qsys.qsys_mapphc(*_e2_e2(servers, load), servers, num_w_moms=1, w_points=x)
    return float(np.interp(-np.log1p(-level), -np.log(solved.waitingTimeCCDF), x))


def _lognormal(scv):
    return stats.lognorm(np.sqrt(np.log1p(scv)), scale=1 / np.sqrt(1 + scv))


def line_lognormal_blocking(rate, scv, capacity):
    """Services are cut at 100 means. With its own, longer cut, LINE overflows."""
    return qsys.qsys_mg1k_loss(rate, _lognormal(scv).pdf, capacity, max_t=100)[2]


def most_queue_lognormal_wait(rate, scv, servers):
    """By Takahashi and Takami's method, on a law with the same three moments."""
    solver = MGnCalc(servers)
    solver.set_sources(rate)
    solver.set_servers([_lognormal(scv).moment(order) for order in (1, 2, 3, 4)])
    return float(np.real(solver.run().w[0]))
