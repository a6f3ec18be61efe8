"""Running what was asked for, and putting the result where the flags say."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

import click

from queuecli.cli.messages import discard_output, progress_bar, say, sign_of_life
from queuecli.errors import InputError, Remark, unknown
from queuecli.experiments.executors import executor_for
from queuecli.experiments.outcomes import Outcome, carry_out
from queuecli.experiments.points import Points
from queuecli.experiments.specs import Experiment
from queuecli.files.writing import check_writable, is_stream, write_inside, write_whole
from queuecli.render.formats import FORMATS, SUFFIXES, as_csv
from queuecli.results.charts import Chart
from queuecli.results.tables import Table

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")


def text_of(table: Table, format: str) -> str:
    if format != "table":
        return FORMATS[format](table)
    from queuecli.render.console import as_text

    return as_text(table)


def show(table: Table, format: str | None) -> None:
    if format in (None, "table"):
        from queuecli.render.console import print_table

        print_table(table)
    else:
        click.echo(text_of(table, str(format)), nl=False)


@dataclass(frozen=True)
class Delivery:
    format: str | None = None
    output: Path | None = None
    plot: Path | None = None
    report: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    out: Path | None = None

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> Self:
        return cls(**{each.name: flags.get(each.name) for each in fields(cls)})

    def run(self, experiments: list[Experiment]) -> int:
        self._check_flags(experiments)
        with sign_of_life():  # a large log is read here
            all_points = [Points(experiment) for experiment in experiments]
        # Every input has been read by now, so the check knows which files must be kept.
        tables = [self.out / f"{each.name}.csv" for each in experiments] if self.out else []
        for path in filter(None, (self.output, self.plot, self.report, *tables)):
            check_writable(path)
        with sign_of_life(), executor_for(self.jobs, self.scheduler) as executor:
            outcomes = [
                carry_out(experiment, executor, progress_bar, points)
                for experiment, points in zip(experiments, all_points, strict=True)
            ]
        status = max(outcome.table.status for outcome in outcomes)
        try:
            self._deliver_rows(outcomes)
        except (BrokenPipeError, SystemExit):  # Rich turns the first into the second
            # A reader such as `head` has enough rows, but the warnings and files are still due.
            discard_output()
            status = 1
        for outcome in outcomes:
            self._finish(outcome)
        return status

    def _file_format(self, path: Path) -> str:
        format = SUFFIXES.get(path.suffix.lower()) or self.format
        if not format and is_stream(path):
            return "csv"  # -o promises every digit
        if not format:
            raise InputError(f"-o {path}: {unknown('suffix', path.suffix, SUFFIXES)}")
        return format

    def _check_flags(self, experiments: list[Experiment]) -> None:
        if self.output:
            self._file_format(self.output)
        if self.plot and self.plot.suffix.lower() not in FIGURE_SUFFIXES:
            raise InputError(
                f"--plot {self.plot}: {unknown('suffix', self.plot.suffix, FIGURE_SUFFIXES)}"
            )
        if self.report and self.report.suffix.lower() not in PAGE_SUFFIXES:
            raise InputError(
                f"--report {self.report}: {unknown('suffix', self.report.suffix, PAGE_SUFFIXES)}"
            )
        if self.report and self.output and self.report.resolve() == self.output.resolve():
            raise InputError("--report and -o name the same file. Give each its own.")
        if self.plot and len(experiments) > 1:
            raise InputError("--plot draws one spec. For the figures of several, give --out DIR.")
        names = [each.name for each in experiments]
        if self.out and len(set(names)) < len(names):
            raise InputError(
                "two specs have the same name, so their files would overwrite each other."
            )

    def _deliver_rows(self, outcomes: list[Outcome]) -> None:
        tables = [outcome.table for outcome in outcomes]
        whole = tables[0] if len(tables) == 1 else _joined(outcomes)
        if self.output:
            written_as = self._file_format(self.output)
            write_whole(self.output, text_of(whole, written_as))
            if self.format in (None, written_as):
                return
        for table in [whole] if self.format in ("csv", "json") else tables:
            show(table, self.format)

    def _finish(self, outcome: Outcome) -> None:
        table, experiment = outcome.table, outcome.experiment
        if experiment.question.reading_is_a_guess and (
            self.output or self.format not in (None, "table")
        ):
            for line in table.understood:
                say(f"Note: {line}")
        for warning in table.warnings:
            say(f"Note: {warning}" if isinstance(warning, Remark) else f"Warning: {warning}")
        if self.plot:
            write_whole(self.plot, _drawn(outcome.chart(), self.plot.suffix.lower()[1:]))
        if self.report:
            write_whole(self.report, _page(outcome))
        if self.out:
            write_inside(self.out, f"{experiment.name}.csv", as_csv(table))
            for chart in outcome.charts():
                write_inside(self.out, f"{chart.name}.png", _drawn(chart, "png"))
        elif experiment.figures and not self.plot and self.format in (None, "table"):
            say("Note: to draw this spec's figures, add --out DIR or --plot FILE.")


def _drawn(chart: Chart, kind: str) -> bytes:
    from queuecli.render.figures import figure_bytes

    return figure_bytes(chart, kind)


def _page(outcome: Outcome) -> str:
    from queuecli.render.report import as_page

    summary = outcome.experiment.question.summary(outcome.table, outcome.first)
    return as_page(summary, outcome.table, _drawn(outcome.chart(), "png"))


def _joined(outcomes: list[Outcome]) -> Table:
    columns = dict.fromkeys(["spec", *(name for each in outcomes for name in each.table.columns)])
    rows = tuple(
        {"spec": each.experiment.name} | row for each in outcomes for row in each.table.rows
    )
    return replace(outcomes[0].table, title="", columns=tuple(columns), rows=rows, understood=())
