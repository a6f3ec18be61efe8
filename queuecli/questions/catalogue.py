"""The list of questions. Commands, specs and Python functions all find them here."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from queuecli.questions.autocorr.request import AutocorrRequest
from queuecli.questions.busy.request import BusyRequest
from queuecli.questions.day.request import DayRequest
from queuecli.questions.departures.request import DeparturesRequest
from queuecli.questions.length.request import LengthRequest
from queuecli.questions.log.request import LogRequest
from queuecli.questions.network.request import NetworkRequest
from queuecli.questions.options import Request
from queuecli.questions.path.request import PathRequest
from queuecli.questions.roots.request import RootsRequest
from queuecli.questions.staff.request import StaffRequest
from queuecli.questions.transient.request import TransientRequest
from queuecli.questions.waiting.request import WaitingRequest

if TYPE_CHECKING:
    from queuecli.questions.question import Question
    from queuecli.solvers.choice import Method

REQUESTS: dict[str, type[Request]] = {
    "waiting": WaitingRequest,
    "staff": StaffRequest,
    "network": NetworkRequest,
    "length": LengthRequest,
    "departures": DeparturesRequest,
    "autocorr": AutocorrRequest,
    "busy": BusyRequest,
    "path": PathRequest,
    "roots": RootsRequest,
    "transient": TransientRequest,
    "day": DayRequest,
    "log": LogRequest,
}


def question_named(name: str) -> "Question[Any, Any]":
    question: Question[Any, Any] = import_module(f"queuecli.questions.{name}.answer").QUESTION
    return question


def method_tables() -> "dict[str, Sequence[Method[..., Any]]]":
    tables = (question_named(name).method_tables for name in REQUESTS)
    return {words: table for each in tables for words, table in each.items()}
