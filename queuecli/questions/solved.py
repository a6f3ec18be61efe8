"""Questions that are answered exactly, by simulation, or both ways as a check."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from queuecli import limits
from queuecli.errors import ConvergenceError, NoMethodError, Remark, Retry, demand
from queuecli.laws.base import Law
from queuecli.models.queues import Queue
from queuecli.models.station import Station
from queuecli.questions.about_a_queue import (
    QueueQuestion,
    Served,
)
from queuecli.questions.options import Solving
from queuecli.questions.reply import Reply
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.events import station_measures
from queuecli.solvers.simulation.replications import REPLICATIONS, T_QUANTILE, Plan, memory

FALSE_ALARMS = 1e-5  # the chance that a check of one queue fails although the answer is right
FEWEST_CUSTOMERS = 1000

Asked = TypeVar("Asked", bound=Solving)


class SolvedQuestion(QueueQuestion[Served, Asked]):
    @abstractmethod
    def exact(self, queue: Served, request: Asked) -> Reply: ...

    @abstractmethod
    def simulated(self, queue: Served, request: Asked, plan: Plan) -> Reply: ...

    def check_answerable(self, queue: Served, request: Asked) -> None:
        queue.check_stable()

    def to_compare(self, queue: Served, request: Asked, plan: Plan, exact: Reply) -> Reply:
        """For `--check`: a simulated row for each exact one."""
        return self.simulate(queue, request, plan)

    def reply(self, queue: Served, request: Asked, plan: Plan) -> Reply:
        self.check_answerable(queue, request)
        if request.is_simulated:
            return self.simulate(queue, request, plan)
        try:
            reply = self.exact(queue, request)
        except NoMethodError as error:
            if request.method and not error.retry:
                error.retry = Retry("To simulate it", {"method": SIMULATE, "check": None})
            if error.retry:
                raise
            return as_fallback(self.simulate(queue, request, plan), request)
        except ConvergenceError:
            if request.method or not self.falls_back(queue, request):
                raise
            return as_fallback(self.simulate(queue, request, plan), request)
        if is_too_rough(reply, request):
            return self.simulate(queue, request, plan)
        if request.check:
            compare(reply, self.to_compare(queue, request, plan, reply))
        return reply

    def falls_back(self, queue: Served, request: Asked) -> bool:
        """Whether simulation answers when a method breaks down. At one server that takes laws so
        extreme that a simulation would mislead."""
        return isinstance(queue, Station)

    def simulate(self, queue: Served, request: Asked, plan: Plan) -> Reply:
        """The simulated rows, labelled as such, with any doubts about them."""
        reply, plan = to_precision(
            partial(self.simulated, queue, request), planned(plan, request, queue), request
        )
        reply.notes += self.doubts(queue, plan)
        return reply

    def doubts(self, queue: Served, plan: Plan) -> list[str]:
        """Reasons not to trust a simulation's interval."""
        found = []
        if plan.customers < 20 * (forgetting := memory_of(queue)):
            found.append(
                f"At this load the queue takes about {forgetting:,.0f} customers to forget its "
                "state, so this simulation is too short to trust. Raise --customers."
            )
        services = (
            [queue.service] if isinstance(queue, Station) else [t.service for t in queue.types]
        )
        if any(_has_unseen_tail(law, plan.customers) for law in services):
            found.append(
                "With a service tail this heavy, simulated means converge slowly and their error "
                "is too small."
            )
        return found


def _has_unseen_tail(service: Law, customers: int) -> bool:
    """Whether much of E[S^2], which drives the wait, comes from services too rare to be drawn."""
    if service.moment(3) == math.inf:
        return True
    if service.scv < 2:
        return False
    values, weights = service.nodes()
    is_rare = values > service.reach(min(30 / customers, 1e-3))
    return bool(weights[is_rare] @ values[is_rare] ** 2 > 0.15 * service.moment(2))


def memory_of(queue: Queue) -> float:
    """Roughly how many customers it takes the queue to forget its state."""
    return station_measures.memory(queue) if isinstance(queue, Station) else memory(queue)


def planned(plan: Plan, request: Solving, queue: Queue | None = None) -> Plan:
    if request.customers:
        plan = replace(plan, customers=request.customers)
    elif isinstance(queue, Station):
        plan = replace(plan, customers=station_measures.usual_customers(queue))
    return replace(plan, seed=request.seed, warmup=request.warmup)


def to_precision(
    simulate: Callable[[Plan], Reply], plan: Plan, request: Solving
) -> tuple[Reply, Plan]:
    """Simulate, and again for longer until the request's precision is reached, if it has one."""
    demand(
        plan.customers >= FEWEST_CUSTOMERS,
        f"a simulation needs at least {FEWEST_CUSTOMERS:,} customers.",
    )
    reply = simulate(plan)
    while request.precision and reply.relative_error > request.precision:
        # The error falls with the root of the length. The margin makes one more run enough.
        needed = 1.4 * plan.customers * (reply.relative_error / request.precision) ** 2
        if needed > limits.CUSTOMERS.most:
            reply.notes.append(
                f"The precision is {100 * reply.relative_error:.2g}%. Reaching "
                f"{100 * request.precision:g}% would take over {limits.CUSTOMERS.most:,} customers."
            )
            break
        plan = replace(plan, customers=math.ceil(needed))
        reply = simulate(plan)
    reply.method = SIMULATE
    return reply, plan


def is_too_rough(reply: Reply, request: Solving) -> bool:
    """Whether an approximation misses the precision asked for, which simulation can reach."""
    if request.method or not (reply.approximation and request.precision):
        return False
    return reply.relative_error > request.precision


def as_fallback(reply: Reply, request: Solving) -> Reply:
    why = "The other methods are slow here" if reply.slow_method else "No other method applies"
    note = f"{why}, so this is simulated: error is a 95% half-width."
    if reply.slow_method:
        note += f" --method {reply.slow_method} gives more digits, in some seconds."
    elif not request.precision:
        note += " --precision 0.5% narrows it."
    reply.notes.insert(0, Remark(note))
    if request.check:
        reply.notes.append("--check did nothing, since there is no second method to compare with.")
    return reply


def compare(exact: Reply, simulated: Reply) -> None:
    """Add the check's columns to `exact`. The allowance grows with the number of rows compared."""
    from scipy.special import stdtrit

    widening = stdtrit(REPLICATIONS - 1, 1 - FALSE_ALARMS / 2 / len(exact.rows)) / T_QUANTILE
    for row, sampled in zip(exact.rows, simulated.rows, strict=True):
        expected, value, error = row[exact.main], sampled[exact.main], sampled["error"]
        allowed = widening * error + row["error"] + 1e-9 * abs(expected)
        agrees = bool(expected == value or abs(expected - value) <= allowed)
        row |= {"simulated": value, "simulated_error": error, "agrees": agrees}
    exact.notes += simulated.notes
    if not all(row["agrees"] for row in exact.rows):
        exact.has_failed = True
        exact.notes.append(
            f"The check failed: {exact.main} and its simulation differ by more than chance allows."
        )
