"""Where tasks run: here, in local processes, or on a Dask cluster. Results come back in order."""

import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from queuecli import limits
from queuecli.errors import InputError, QueueError

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

Task = Callable[[Any], Any]

WORTH_SPREADING = 1.0  # seconds of work; processes take a good part of that to start


class WorkerLost(QueueError):
    """Stands in for the result of a task whose process died."""

    def __init__(
        self, message: str = "its worker process died, perhaps for lack of memory."
    ) -> None:
        super().__init__(message)


class Executor:
    """Runs every task in this process."""

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        """`count` is the number of items, for when they are made one by one as they are needed."""
        return map(task, items)

    def close(self) -> None:
        pass


class Processes(Executor):
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: ProcessPoolExecutor | None = None

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        waiting, spent = list(items), 0.0
        for done, item in enumerate(waiting):
            left = len(waiting) - done
            if left > 1 and (self._pool or spent * left > WORTH_SPREADING * max(done, 1)):
                yield from self._spread(task, waiting[done:])
                return
            started = time.perf_counter()
            result = task(item)
            # The first task also pays for imports, which say nothing about the rest.
            spent += max(time.perf_counter() - started - (0.5 if done == 0 else 0.0), 0.0)
            yield result

    def _submit(self, task: Task, items: list[Any]) -> "list[Future[Any]]":
        from concurrent.futures import Future, ProcessPoolExecutor
        from concurrent.futures.process import BrokenProcessPool
        from multiprocessing import get_context

        self._pool = self._pool or ProcessPoolExecutor(
            self._jobs, get_context("spawn"), _ignore_interrupts
        )
        futures = []
        with _interrupts_held():
            for item in items:
                try:
                    futures.append(self._pool.submit(task, item))
                except BrokenProcessPool as broken:
                    futures.append(Future())
                    futures[-1].set_exception(broken)
        return futures

    def _spread(self, task: Task, items: list[Any]) -> Iterator[Any]:
        from concurrent.futures.process import BrokenProcessPool

        futures = self._submit(task, items)
        for index, item in enumerate(items):
            if not isinstance(futures[index].exception(), BrokenProcessPool):
                yield futures[index].result()
                continue
            # A death breaks the whole pool. Alone in a new one, a task shows if it was the cause.
            self.close()
            (alone,) = self._submit(task, [item])
            if isinstance(alone.exception(), BrokenProcessPool):
                self.close()
                yield WorkerLost()
            else:
                yield alone.result()
            lost = [
                i
                for i in range(index + 1, len(items))
                if futures[i].cancelled() or futures[i].exception()
            ]
            for i, future in zip(lost, self._submit(task, [items[i] for i in lost]), strict=True):
                futures[i] = future

    def close(self) -> None:
        from multiprocessing import active_children

        if self._pool:
            for child in active_children():
                child.kill()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the hold, so Ctrl-C while they start cannot give each a traceback."""
    hold = getattr(signal, "pthread_sigmask", None)
    before = hold and hold(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if hold:
            hold(signal.SIG_SETMASK, before)


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install queuecli with its extra: pip install '.[cluster]'"
            ) from None
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers.") from None

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        import pickle
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        # As bytes, Dask does not look inside the items for collections of its own.
        parcels = [pickle.dumps((task, item)) for item in items]
        for future in self._client.map(_open_parcel, parcels, pure=False):
            try:
                yield future.result()
            except KilledWorker:
                yield WorkerLost()
            except (CancelledError, OSError, ImportError) as error:
                yield WorkerLost(
                    f"the cluster could not run it ({error}). Is queuecli installed there?"
                )

    def close(self) -> None:
        self._client.close()


def _open_parcel(parcel: bytes) -> Any:
    import pickle

    task, item = pickle.loads(parcel)
    return task(item)


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    if jobs and scheduler:
        raise InputError("give --jobs or --scheduler, not both.")
    limits.JOBS.check(jobs or 1)
    executor = (
        Cluster(scheduler) if scheduler else Processes(jobs) if jobs and jobs > 1 else Executor()
    )
    try:
        yield executor
    finally:
        executor.close()
