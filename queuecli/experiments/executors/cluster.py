"""--scheduler: tasks on a Dask cluster.

Dask waits without end for a peer that is silent, and for workers that may yet come. So every
call to it has a deadline here, and the cluster is watched while a result is awaited.
"""

import logging
import pickle
import pkgutil
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple

from queuecli.errors import InputError, QueueError, shorten
from queuecli.experiments.executors.base import TASKS_PER_WORKER, Executor, Task, WorkerLost
from queuecli.version import __version__

ANSWER_SECONDS = 10.0  # for the scheduler to answer
WORKER_SECONDS = 10.0  # for a first worker to come, or a dead one to be restarted
WATCH_SECONDS = 0.25  # between looks at the cluster
DASK_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install queuecli with its extra: pip install '.[cluster]'"
            ) from None
        self._name = f"the Dask scheduler at {address}"
        self._failure: WorkerLost | None = None
        with ExitStack() as cleanup:
            cleanup.enter_context(_dask_kept_quiet())
            self._client = _connect(distributed.Client, address)
            cleanup.callback(_disconnect, self._client)
            try:
                self._threads = self._await_workers()
                self._check_versions()
            except WorkerLost as failure:
                raise InputError(str(failure)) from None
            # Unlike Dask's own futures, these fetch a result at once, so it outlives its worker.
            self._pool = self._client.get_executor(pure=False)
            self._cleanup = cleanup.pop_all()

    def map(self, task: Task, items: Iterable[Any], count: int | None = None) -> Iterator[Any]:
        waiting = iter(items)
        sent: deque[Future[bytes]] = deque()
        while True:
            room = max(TASKS_PER_WORKER * self._threads - len(sent), 0)
            sent.extend(self._submit(task, item) for item in islice(waiting, room))
            if not sent:
                return
            yield self._result(sent.popleft())

    def close(self) -> None:
        self._cleanup.close()

    def _submit(self, task: Task, item: Any) -> Future[bytes]:
        if self._failure is None:
            parcel = pickle.dumps(_Parcel(task, item))
            try:
                future: Future[bytes] = self._pool.submit(pickle.loads, parcel)
                return future
            except Exception:  # a closed client raises one of several kinds
                self._failure = WorkerLost(f"{self._name} has gone.")
        return Future()

    def _result(self, future: Future[bytes]) -> Any:
        from distributed import KilledWorker

        while self._failure is None and not wait([future], WATCH_SECONDS).done:
            try:
                self._threads = self._await_workers()
            except WorkerLost as failure:
                self._failure = failure
        if not future.done():
            return self._failure
        try:
            result = pickle.loads(future.result())
        except KilledWorker:
            return WorkerLost()
        except CancelledError:
            return WorkerLost(f"{self._name} has gone, or dropped the task.")
        except ImportError as error:
            return WorkerLost(f"its worker lacks queuecli {__version__} ({error}).")
        except (ValueError, TypeError):  # Dask's own, if a worker leaves as its result is fetched
            return WorkerLost("its worker left before handing over the result.")
        if isinstance(result, _Raised):
            raise result.error
        return result

    def _ask(self, question: Callable[[], Any]) -> Any:
        if self._client.status != "running":
            raise WorkerLost(f"{self._name} has gone.")
        try:
            return _within(ANSWER_SECONDS, question)
        except Exception as error:
            raise WorkerLost(f"{self._name} stopped answering ({_cause(error)}).") from None

    def _await_workers(self) -> int:
        """The number of tasks that the cluster can run at once."""
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := self._ask(self._client.nthreads)):
            if time.monotonic() > deadline:
                raise WorkerLost(
                    f"{self._name} has no workers, and none came in {WORKER_SECONDS:g} seconds."
                )
            time.sleep(WATCH_SECONDS)
        return int(sum(threads.values()))

    def _check_versions(self) -> None:
        _check_platforms(self._ask(self._client.get_versions))
        # A function of the standard library, which a worker can run whatever it has installed.
        versions = self._ask(
            lambda: self._client.run(
                pkgutil.resolve_name, "queuecli:__version__", on_error="return"
            )
        )
        for worker, version in versions.items():
            if version == __version__ or isinstance(version, OSError):  # the worker has just left
                continue
            found = f"queuecli {version}" if isinstance(version, str) else "no queuecli"
            raise InputError(
                f"the worker at {worker} has {found}. Install queuecli {__version__} there, "
                "and restart it."
            )


def _check_platforms(versions: dict[str, Any]) -> None:
    """Dask's messages change between its releases, and between those of Python."""
    peers = {"the scheduler": versions["scheduler"]}
    peers |= {f"the worker at {address}": each for address, each in versions["workers"].items()}
    for package, name in (("python", "Python"), ("distributed", "Dask")):
        ours = _release(versions["client"], package)
        for peer, installed in peers.items():
            if (theirs := _release(installed, package)) != ours:
                raise InputError(
                    f"{peer} has {name} {theirs}, and this machine has {ours}. "
                    "Dask needs the same on both."
                )


def _release(installed: dict[str, Any], package: str) -> str:
    """'3.11' for 3.11.7."""
    version = str(installed.get("packages", {}).get(package, "of an unknown version"))
    return ".".join(version.split(".")[:2])


def _connect(client_type: Any, address: str) -> Any:
    # Made in two steps, so that a client that fails to start can be closed. Left open, it would
    # hold up Python's exit.
    client = client_type.__new__(client_type)
    try:
        _within(
            ANSWER_SECONDS,
            lambda: client.__init__(address, timeout=ANSWER_SECONDS / 2, set_as_default=False),
        )
    except Exception as error:  # what answers at a wrong port can make Dask raise anything
        _disconnect(client)
        if address.startswith("tls://"):
            advice = (
                "tls:// needs a scheduler that uses TLS, and its certificates under "
                "distributed.comm.tls in Dask's configuration."
            )
        else:
            advice = (
                "Give the scheduler's own port (usually 8786), not its dashboard's (8787), "
                "and tls:// if it uses TLS."
            )
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({_cause(error)}). {advice}"
        ) from None
    return client


def _disconnect(client: Any) -> None:
    with suppress(Exception):  # nothing is lost if a scheduler that has gone is not told
        _within(ANSWER_SECONDS / 5, client.close)


def _cause(error: Exception) -> str:
    return shorten(str(error).rstrip(".") or type(error).__name__, 100)


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """The call's result, or a TimeoutError. A call that hangs does not hold up Python's exit."""
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    if not wait([answer], seconds).done:
        raise TimeoutError(f"no answer in {seconds:g} seconds")
    return answer.result()


@contextmanager
def _dask_kept_quiet() -> Iterator[None]:
    """Dask logs tracebacks and tables about the failures that get one plain message here."""
    levels = {logger: logger.level for logger in map(logging.getLogger, DASK_LOGGERS)}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


class _Parcel:
    """A task and its item, which run when they are unpickled.

    Dask then handles only bytes and `pickle.loads`. The scheduler needs no queuecli, and a worker
    that joins late without it gives an ImportError.
    """

    def __init__(self, task: Task, item: Any) -> None:
        self._contents = pickle.dumps((task, item))

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_parcel, (__version__, self._contents)


class _Raised(NamedTuple):
    """A task's own error, which must not be taken for one of Dask's."""

    error: Exception


def _run_parcel(version: str, contents: bytes) -> bytes:
    if version != __version__:
        return pickle.dumps(QueueError(f"its worker has queuecli {__version__}, not {version}."))
    task, item = pickle.loads(contents)
    try:
        return pickle.dumps(task(item))
    except (ValueError, TypeError) as error:
        return pickle.dumps(_Raised(error))
