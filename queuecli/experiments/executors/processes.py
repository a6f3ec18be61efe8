"""--jobs: tasks in processes on this machine."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from multiprocessing.process import BaseProcess
from operator import length_hint
from typing import Any

from queuecli.experiments.executors.base import TASKS_PER_WORKER, Executor, Task, WorkerLost

WORTH_SPREADING = 1.0  # seconds of work; processes take a good part of that to start
IMPORT_SECONDS = 0.5  # the part of a first task that says nothing about the rest
MOST_ON_WINDOWS = 61  # Python refuses a larger pool there


def pool_size(jobs: int, platform: str = sys.platform) -> int:
    return min(jobs, MOST_ON_WINDOWS) if platform == "win32" else jobs


class Processes(Executor):
    """Starts in this process, and spreads the tasks once those that are left are worth it."""

    def __init__(self, jobs: int) -> None:
        self._jobs = pool_size(jobs)
        self._pool: ProcessPoolExecutor | None = None
        self._workers: set[BaseProcess] = set()

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        total = count or length_hint(items, sys.maxsize)
        waiting, done, spent = iter(items), 0, 0.0
        while not self._is_worth_spreading(total - done, spent / max(done, 1)):
            try:
                item = next(waiting)
            except StopIteration:
                return
            started = time.perf_counter()
            result = task(item)
            spent += time.perf_counter() - started
            if done == 0:
                spent = max(spent - IMPORT_SECONDS, 0.0)
            done += 1
            yield result
        yield from self._spread(task, waiting)

    def _is_worth_spreading(self, left: int, seconds_each: float) -> bool:
        return left > 1 and (self._pool is not None or left * seconds_each > WORTH_SPREADING)

    def _spread(self, task: Task, waiting: Iterator[Any]) -> Iterator[Any]:
        sent: deque[tuple[Any, Future[Any]]] = deque()
        while True:
            room = TASKS_PER_WORKER * self._jobs - len(sent)
            sent.extend((item, self._submit(task, item)) for item in islice(waiting, room))
            if not sent:
                return
            item, future = sent.popleft()
            if not _was_lost(future):
                yield future.result()
                continue
            yield self._alone(task, item)
            sent = deque(
                (item, self._submit(task, item) if _was_lost(future) else future)
                for item, future in sent
            )

    def _alone(self, task: Task, item: Any) -> Any:
        """A death breaks the whole pool. Alone in a new one, a task shows if it was the cause."""
        self.close()
        future = self._submit(task, item)
        if _was_lost(future):
            self.close()
            return WorkerLost()
        return future.result()

    def _submit(self, task: Task, item: Any) -> Future[Any]:
        if self._pool is None:
            spawn = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._jobs, spawn, _start_worker)
        others = set(multiprocessing.active_children())
        with _interrupts_held():
            try:
                return self._pool.submit(task, item)
            except BrokenProcessPool as broken:
                failed: Future[Any] = Future()
                failed.set_exception(broken)
                return failed
            finally:
                # The pool starts a worker when a task needs one, and has no way to stop it.
                self._workers |= set(multiprocessing.active_children()) - others

    def close(self) -> None:
        while self._workers:
            self._workers.pop().kill()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _was_lost(future: Future[Any]) -> bool:
    """Waits for the future to end."""
    return future.cancelled() or isinstance(future.exception(), BrokenProcessPool)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    """A parent that is killed, or whose terminal closes, has no chance to stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers inherit the hold, so Ctrl-C while they start cannot give each a traceback."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
