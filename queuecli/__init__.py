"""Exact answers for single-server queues."""

from typing import TYPE_CHECKING, Any

from queuecli.errors import ConvergenceError, InputError, QueueError, UnstableError

if TYPE_CHECKING:
    from queuecli.api import (
        Autocorr,
        Busy,
        Curve,
        Departures,
        Length,
        Waiting,
        autocorr,
        busy,
        departures,
        distribution,
        length,
        log,
        path,
        run,
        waiting,
    )
    from queuecli.results.tables import Table

__version__ = "1.0.0"
__all__ = [
    "Autocorr",
    "Busy",
    "ConvergenceError",
    "Curve",
    "Departures",
    "InputError",
    "Length",
    "QueueError",
    "Table",
    "UnstableError",
    "Waiting",
    "autocorr",
    "busy",
    "departures",
    "distribution",
    "length",
    "log",
    "path",
    "run",
    "waiting",
]


def __getattr__(name: str) -> Any:
    """Import NumPy only when a function is wanted, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'queuecli' has no attribute '{name}'")
    from queuecli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
