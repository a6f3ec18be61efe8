"""What the functions return. Each shows as a table in a notebook, and can be drawn."""

import io
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from functools import partial
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Self

from queuecli.errors import InputError
from queuecli.experiments.outcomes import Outcome
from queuecli.results import tables

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Table(tables.Table):
    """All the rows and columns that a command gives. A cell that does not apply is missing.

    >>> import queuecli
    >>> table = queuecli.run(question="waiting", queue="M/M/1", load="0.5, 0.75")
    >>> [round(wait, 9) for wait in table.column("mean_wait")]
    [1.0, 3.0]
    """

    _outcome: Outcome | None = None

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        table = cls(**vars(outcome.table))
        table._outcome = outcome
        return table

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows as a DataFrame. The warnings are in its `attrs`."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_pandas needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(list(self.rows), columns=list(self.columns))
        frame.attrs["warnings"] = [str(each) for each in self.warnings]
        return frame

    def plot(self) -> "Figure":
        """The figure that `--plot` draws."""
        from queuecli.render.figures import figure_of

        if self._outcome is None:
            raise InputError("only a table that queuecli has computed can be drawn.")
        figure = figure_of(self._outcome.chart())
        # A notebook shows a bare Figure only once pyplot has been used, unless it has this.
        vars(figure)["_repr_png_"] = partial(_png_of, figure)
        return figure

    def _repr_html_(self) -> str:
        from queuecli.render.notebook import as_html

        return as_html(self)


def _png_of(figure: "Figure") -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


@dataclass(frozen=True)
class Answer:
    """The main columns as fields. `table` has them all."""

    method: str
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, table: Table, **given: Any) -> Self:
        given["warnings"] = table.warnings
        for each in fields(cls):
            if each.name in given:
                continue
            if isinstance(each.type, GenericAlias):  # tuple[float, ...]: a whole column
                given[each.name] = tuple(table.column(each.name))
            elif each.name in table.rows[0] or each.default is MISSING:
                given[each.name] = table.rows[0].get(each.name)
        answer = cls(**given)
        vars(answer)["_table"] = table  # no field, so that it is neither compared nor printed
        return answer

    @property
    def table(self) -> Table:
        table: Table = vars(self)["_table"]
        return table

    def to_pandas(self) -> "pandas.DataFrame":
        return self.table.to_pandas()

    def plot(self) -> "Figure":
        return self.table.plot()

    def _repr_html_(self) -> str:
        return self.table._repr_html_()


@dataclass(frozen=True)
class Waiting(Answer):
    """How long customers wait. `quantiles` maps each level to its time; `error` is that of the
    mean wait. The fields from `servers` on are None where they do not apply."""

    load: float
    mean_wait: float
    var_wait: float
    prob_wait: float
    quantiles: Mapping[float, float]
    mean_sojourn: float
    mean_queue: float
    mean_system: float
    kingman: float  # NaN for a station that loses customers, where the rule has no meaning
    error: float
    servers: float | None = None
    scheduled: int | None = None
    offered: float | None = None
    utilisation: float | None = None
    throughput: float | None = None
    prob_blocked: float | None = None
    prob_abandon: float | None = None
    mean_time_in_queue: float | None = None
    service_level: float | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Curve(Answer):
    """The law of a time: an entry for each x."""

    load: float
    x: tuple[float, ...]
    cdf: tuple[float, ...]
    tail: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Length(Answer):
    """The law of the number in the system: an entry for each n."""

    load: float
    n: tuple[int, ...]
    prob: tuple[float, ...]
    tail: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Departures(Answer):
    """The moments of the gap between departures."""

    load: float
    mean: float
    variance: float
    scv: float
    error: float


@dataclass(frozen=True)
class Autocorr(Answer):
    """The autocorrelation of departures: an entry for each load and lag."""

    load: tuple[float, ...]
    lag: tuple[int, ...]
    autocorr: tuple[float, ...]
    covariance: tuple[float, ...]
    error: tuple[float, ...]


@dataclass(frozen=True)
class Busy(Answer):
    """Mean busy and idle periods: an entry for each opening type, and last, one for all."""

    load: float
    type: tuple[str, ...]
    start_prob: tuple[float, ...]
    mean_busy: tuple[float, ...]
    mean_idle: tuple[float, ...]
    mean_customers: tuple[float, ...]
    prob_no_wait: tuple[float, ...]
    error: tuple[float, ...]
