"""Where tasks run: here, in local processes, or on a Dask cluster. Results come back in order."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from queuecli import limits
from queuecli.errors import InputError
from queuecli.experiments.executors.base import Executor, Task, WorkerLost

__all__ = ["Executor", "Task", "WorkerLost", "executor_for"]


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    """The executor that --jobs or --scheduler asks for. Its workers are let go on the way out."""
    if jobs and scheduler:
        raise InputError("give --jobs or --scheduler, not both.")
    limits.JOBS.check(jobs or 1)
    with closing(_opened(jobs or 1, scheduler)) as executor:
        yield executor


def _opened(jobs: int, scheduler: str | None) -> Executor:
    if scheduler:
        from queuecli.experiments.executors.cluster import Cluster

        return Cluster(scheduler)
    if jobs > 1:
        from queuecli.experiments.executors.processes import Processes

        return Processes(jobs)
    return Executor()
