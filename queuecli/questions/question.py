"""What the runner needs of a question. It knows the questions only through this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from queuecli.errors import ConvergenceError, QueueError
from queuecli.models.law_reader import LawReader
from queuecli.questions.options import Request
from queuecli.questions.reply import Reply
from queuecli.questions.values import Numbers
from queuecli.results.charts import Chart, Panel
from queuecli.results.summaries import Summary
from queuecli.results.tables import Row, Table
from queuecli.solvers.choice import Method
from queuecli.solvers.simulation.replications import Mapper

Model = TypeVar("Model")
Asked = TypeVar("Asked", bound=Request)


class Subject(NamedTuple):
    """What a question is about, as it was written: it may still hold the $names of a sweep."""

    written: dict[str, Any]
    title: str = ""
    needs_load: bool = False  # nothing in it says how fast customers come
    open_keys: tuple[str, ...] = ()  # that a case may set just by naming them


@dataclass(frozen=True)
class Point(Generic[Model, Asked]):
    """One piece of work."""

    model: Model
    request: Asked
    loads: Numbers = ()  # none to keep the model's own; several if they are solved at once
    values: Mapping[str, Any] = field(default_factory=dict)  # of the sweep and the cases
    place: str | None = None  # where the model was written
    stream: int = 0  # gives the point random numbers of its own

    @property
    def label(self) -> str:
        named = {**self.values, "load": self.loads[0]} if len(self.loads) == 1 else self.values
        return ", ".join(
            f"{name}={value:.7g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in named.items()
        )


@dataclass(frozen=True)
class Result(Generic[Model, Asked]):
    """What a chart is made from."""

    table: Table
    first: Point[Model, Asked]
    loads: Numbers
    swept: tuple[str, ...]
    again: Callable[[Numbers, Asked], Table]  # the same models, at these loads, asked otherwise


class Question(ABC, Generic[Model, Asked]):
    keys: ClassVar[tuple[str, ...]] = ("load",)  # the columns that tell its rows apart
    columns_if_empty: ClassVar[tuple[str, ...]] = ()  # if it can have no rows
    labels: ClassVar[Mapping[str, str]] = {}  # of its columns, in figures
    # Its tables of methods, each under the words that ask for it, as in "busy --at"
    method_tables: ClassVar[Mapping[str, Sequence[Method[..., Any]]]] = {}
    always_drawn: ClassVar[bool] = False  # `run --out` writes its chart unasked
    reading_is_a_guess: ClassVar[bool] = False  # so say what was understood, in every format

    @abstractmethod
    def subject(self, spec: dict[str, Any], swept: Collection[str]) -> Subject:
        """From the spec's naming options. Those that are `swept` are added to it later."""

    @abstractmethod
    def model(self, written: dict[str, Any], laws: LawReader) -> Model:
        """From the subject, with the values of one point of the sweep filled in."""

    def settled(self, request: Asked, subject: Subject, loads: Numbers) -> Asked:
        """The request with any defaults that depend on the subject. Refuses what does not fit."""
        return request

    def parts(self, point: Point[Model, Asked]) -> Iterator[Point[Model, Asked]]:
        """A model with all its loads, cut into the pieces that are answered separately."""
        if not point.loads:
            yield point
        for load in point.loads:
            yield replace(point, loads=(load,))

    @abstractmethod
    def answer(self, point: Point[Model, Asked], spread: Mapper) -> Reply:
        """The rows. `spread` maps a simulation's replications over the workers."""

    @abstractmethod
    def understood(self, points: list[Point[Model, Asked]], is_only: bool) -> list[str]:
        """How the input was read, from a point of each of the first few models."""

    @abstractmethod
    def chart(self, result: Result[Model, Asked]) -> list[Panel] | Chart:
        """The figure, or just its panels, that suits the question, for when a spec names none."""

    def details(self, rows: Sequence[Row], request: Asked) -> Collection[str]:
        """The columns that a reader is shown after those that matter most."""
        return ()

    def summary(self, table: Table, first: Point[Model, Asked]) -> Summary:
        """The result in plain words, which open the page of a request that `has_report`."""
        return Summary(table.title, (), {})

    def attempt(self, point: Point[Model, Asked], spread: Mapper = map) -> Reply | QueueError:
        """The point's reply, or the error that takes its place."""
        try:
            # A breakdown shows as a NaN in the rows, which is refused; NumPy need not print it too.
            with np.errstate(all="ignore"):
                return self.answer(point, spread).finished()
        except QueueError as error:
            return error
        except (MemoryError, OverflowError, np.linalg.LinAlgError) as error:
            return ConvergenceError(f"the computation broke down ({type(error).__name__}).")
