"""What every executor offers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from queuecli.errors import QueueError

Task = Callable[[Any], Any]

# Enough to keep the other workers busy while one slow task holds up the order of the results.
TASKS_PER_WORKER = 4


class WorkerLost(QueueError):
    """Stands in for the result of a task whose worker could not finish it."""

    def __init__(
        self, message: str = "its worker process died, perhaps for lack of memory."
    ) -> None:
        super().__init__(message)


class Executor:
    """Runs every task in this process."""

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        """The task's result for each item, in order, with a WorkerLost for each that was lost.

        Items are taken only as they are needed, a few for each worker. `count` is their number,
        for when they have no length.
        """
        return map(task, items)

    def close(self) -> None:
        pass
