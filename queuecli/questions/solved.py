"""Questions that are answered exactly, by simulation, or both ways as a check."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import TypeVar

from queuecli.errors import demand
from queuecli.models.single_server import SingleServer
from queuecli.questions.about_a_queue import QueueQuestion
from queuecli.questions.options import Solving
from queuecli.questions.reply import Reply
from queuecli.solvers.choice import SIMULATE
from queuecli.solvers.simulation.replications import REPLICATIONS, T_QUANTILE, Plan, memory

FALSE_ALARMS = 1e-5  # the chance that a check of one queue fails although the answer is right
FEWEST_CUSTOMERS = 1000

Asked = TypeVar("Asked", bound=Solving)


class SolvedQuestion(QueueQuestion[Asked]):
    @abstractmethod
    def exact(self, queue: SingleServer, request: Asked) -> Reply: ...

    @abstractmethod
    def simulated(self, queue: SingleServer, request: Asked, plan: Plan) -> Reply: ...

    def check_answerable(self, queue: SingleServer, request: Asked) -> None:
        queue.check_stable()

    def to_compare(self, queue: SingleServer, request: Asked, plan: Plan, exact: Reply) -> Reply:
        """For `--check`: a simulated row for each exact one."""
        return self.simulate(queue, request, plan)

    def reply(self, queue: SingleServer, request: Asked, plan: Plan) -> Reply:
        self.check_answerable(queue, request)
        plan = planned(plan, request)
        if request.is_simulated:
            return self.simulate(queue, request, plan)
        reply = self.exact(queue, request)
        if request.check:
            compare(reply, self.to_compare(queue, request, plan, reply))
        return reply

    def simulate(self, queue: SingleServer, request: Asked, plan: Plan) -> Reply:
        """The simulated rows, labelled as such, with any doubts about them."""
        demand(
            plan.customers >= FEWEST_CUSTOMERS,
            f"a simulation needs at least {FEWEST_CUSTOMERS:,} customers.",
        )
        reply = self.simulated(queue, request, plan)
        reply.method = SIMULATE
        reply.notes += self.doubts(queue, plan)
        return reply

    def doubts(self, queue: SingleServer, plan: Plan) -> list[str]:
        """Reasons not to trust a simulation's interval."""
        found = []
        if plan.customers < 20 * memory(queue):
            found.append(
                f"At this load the queue takes about {memory(queue):,.0f} customers to forget its "
                "state, so this simulation is too short to trust. Raise --customers."
            )
        if queue.service_moment(3) == math.inf:
            found.append(
                "With a service tail this heavy, simulated means converge slowly and their error "
                "is too small."
            )
        return found


def planned(plan: Plan, request: Solving) -> Plan:
    customers = request.customers or plan.customers
    return replace(plan, customers=customers, seed=request.seed, warmup=request.warmup)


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
