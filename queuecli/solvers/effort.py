"""How much work an answer may take, where more work would buy more digits.

Work is counted in points of Fourier transforms, and never by the clock, so that the numbers are
the same on every machine. A million points take about a third of a second.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, ParamSpec, TypeVar

Asked = ParamSpec("Asked")
Answer = TypeVar("Answer")


class Effort(NamedTuple):
    grid: float  # for the finest of the grids
    lattice: float  # for an exact answer on a lattice finer than any of the laws' own
    enough: float = 0.0  # a relative error at which a grid may stop, however cheap it is


USUAL = Effort(grid=2**20, lattice=2**22)
SEARCHING = Effort(grid=2**14, lattice=2**18, enough=3e-6)  # for each load that a search tries

_allowed = ContextVar("effort", default=USUAL)


def allowed() -> Effort:
    return _allowed.get()


@contextmanager
def spending(effort: Effort) -> Iterator[None]:
    """For the answers that are worked out inside."""
    token = _allowed.set(effort)
    try:
        yield
    finally:
        _allowed.reset(token)


def with_lattice_budget(work: float, solver: Callable[Asked, Answer]) -> Callable[Asked, Answer]:
    """With infinite work the solver keeps to the queue's own lattice; with 0 it takes the grid."""

    def solve(*args: Asked.args, **kwargs: Asked.kwargs) -> Answer:
        with spending(allowed()._replace(lattice=work)):
            return solver(*args, **kwargs)

    return solve
