"""The list of questions. Commands, specs and Python functions all find them here.

A question's modules are imported only when it is asked, so that `--help` is instant.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from queuecli.questions.options import Request
    from queuecli.questions.question import Question
    from queuecli.solvers.choice import Method

# By what people want, each with its line in `queuecli --help`
BY_PURPOSE = {
    "Waits and staffing": {
        "waiting": "How long customers wait.",
        "staff": "How many servers it takes to meet a target.",
        "length": "How many customers are in the system.",
        "day": "Waits and staffing through a day, from a forecast.",
        "network": "Waits at stations that feed each other.",
    },
    "From your own data": {
        "log": "What a log shows, and what another server would change.",
        "fit": "Laws for the gaps and services of a log.",
    },
    "A closer look": {
        "transient": "A queue on its way from a given start.",
        "departures": "The law of the gaps between departures.",
        "autocorr": "The autocorrelation of those gaps.",
        "busy": "Busy and idle periods.",
        "path": "One sample path.",
        "roots": "The poles, zeros and factors inside the formulas.",
    },
}
NAMES = tuple(name for group in BY_PURPOSE.values() for name in group)


@cache
def _module(question: str, part: str) -> ModuleType:
    return import_module(f"queuecli.questions.{question}.{part}")


class _Requests(Mapping[str, "type[Request]"]):
    """The request of the question `busy` is the class `BusyRequest` in `busy/request.py`."""

    def __getitem__(self, name: str) -> "type[Request]":
        if name not in NAMES:
            raise KeyError(name)
        request: type[Request] = getattr(_module(name, "request"), f"{name.title()}Request")
        return request

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


REQUESTS = _Requests()


def question_named(name: str) -> "Question[Any, Any]":
    question: Question[Any, Any] = _module(name, "answer").QUESTION
    return question


def question_for_model(keys: Collection[str]) -> str | None:
    """The first thing to ask of a model file with these keys; None if it does not look like one."""
    if "stations" in keys:
        return "network"
    return "waiting" if {"arrival", "service", "servers", "types", "chain"} & set(keys) else None


def method_tables() -> "dict[str, Sequence[Method[..., Any]]]":
    tables = (question_named(name).method_tables for name in NAMES)
    return {words: table for each in tables for words, table in each.items()}
