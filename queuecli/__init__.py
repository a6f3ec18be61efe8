"""Answers about queues, with an error that can be trusted."""

from typing import TYPE_CHECKING, Any

from queuecli.errors import ConvergenceError, InputError, QueueError, UnstableError
from queuecli.version import __version__ as __version__

if TYPE_CHECKING:
    from queuecli.api import (
        Autocorr,
        Busy,
        Curve,
        Departures,
        Length,
        Table,
        Waiting,
        autocorr,
        busy,
        day,
        departures,
        distribution,
        fit,
        length,
        log,
        network,
        path,
        roots,
        run,
        staff,
        transient,
        waiting,
    )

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
    "day",
    "departures",
    "distribution",
    "fit",
    "length",
    "log",
    "network",
    "path",
    "roots",
    "run",
    "staff",
    "transient",
    "waiting",
]


def __getattr__(name: str) -> Any:
    """Import NumPy only when a function is wanted, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'queuecli' has no attribute '{name}'")
    from queuecli import api

    globals()[name] = getattr(api, name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
