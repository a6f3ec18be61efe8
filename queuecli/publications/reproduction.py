"""Running the publications' specs, and writing their tables, figures, comparison and report."""

import csv
import io
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from queuecli.errors import InputError, QueueError
from queuecli.experiments.executors import Executor
from queuecli.experiments.outcomes import carry_out
from queuecli.experiments.running import Progress
from queuecli.experiments.specs import read_spec
from queuecli.files.writing import check_writable, write_inside
from queuecli.publications import comparison, library, report
from queuecli.publications.comparison import Cell
from queuecli.publications.digits import settled
from queuecli.publications.figures import as_published
from queuecli.publications.report import Section
from queuecli.render import documents
from queuecli.render.formats import as_csv
from queuecli.results.charts import Chart
from queuecli.results.tables import Table


class Result(NamedTuple):
    """What one spec gives."""

    table: Table
    charts: list[Chart]
    pictures: dict[str, bytes]  # by the name of the file


@dataclass
class Folder:
    """The output folder, and the files that this run has put there or found up to date."""

    path: Path
    written: list[str] = field(default_factory=list)

    def read(self, name: str) -> bytes | None:
        try:
            return (self.path / name).read_bytes() if (self.path / name).is_file() else None
        except OSError:
            return None

    def read_text(self, name: str) -> str | None:
        content = self.read(name)
        return None if content is None else content.decode("utf-8", "replace")

    def write(self, name: str, content: str | bytes) -> None:
        write_inside(self.path, name, content)
        self.written.append(name)


def reproduce(
    names: tuple[str, ...], folder: Path, only: str | None, executor: Executor, progress: Progress
) -> Table:
    """Write the files, and return the summary. Its status is 1 if anything is unexplained."""
    specs = [path.stem for path in library.select(names)]
    out = Folder(folder)
    _check_folder(out)
    results = _results(specs, only != "tables", executor, progress)
    publications = dict.fromkeys(map(_publication_of, specs))
    sections = [_section(publication, results, out) for publication in publications]
    pictures = _write_pictures(results, out)
    if only != "figures":
        _write_tables(sections, out, is_partial=bool(names))
        is_whole = not names and not only
        if is_whole or out.read("README.md") is None:
            _write_report(sections, pictures, out)
    return _summary(sections, out)


def _check_folder(out: Folder) -> None:
    check_writable(readme := out.path / "README.md")
    if readme.exists() and report.TITLE not in (out.read_text("README.md") or "")[:200]:
        raise InputError(
            f"{readme} is not a report of queuecli, and would be overwritten. Give another --out."
        )


def _publication_of(spec: str) -> str:
    return library.find(spec).parent.name


@cache
def _run(spec: str) -> Result:
    outcome = carry_out(read_spec(library.find(spec)))
    data = comparison.printed_data(_publication_of(spec))
    charts = [as_published(chart, spec, outcome.table, data) for chart in outcome.charts()]
    return Result(outcome.table, charts, {})


def _run_and_draw(spec: str) -> Result:
    from queuecli.publications.pictures import picture_of

    result = _run(spec)
    pictures = {f"figures/{chart.name}.png": picture_of(chart) for chart in result.charts}
    return result._replace(pictures=pictures)


def _results(
    specs: list[str], with_figures: bool, executor: Executor, progress: Progress
) -> dict[str, Result]:
    answers = executor.map(_run_and_draw if with_figures else _run, specs, len(specs))
    results = {}
    for spec, result in zip(specs, progress(answers, len(specs)), strict=True):
        if isinstance(result, QueueError):
            raise QueueError(f"{spec}: {result}")
        results[spec] = result
    return results


def _section(publication: str, results: dict[str, Result], out: Folder) -> Section:
    """All that is reported comes from the tables as they are written, so it has no noise either."""
    data = comparison.printed_data(publication)
    own = [spec for spec in results if _publication_of(spec) == publication]

    @cache
    def table_of(spec: str) -> Table:
        # A printed table may draw on a spec that was not asked for.
        table = (results.get(spec) or _run(spec)).table
        digits = {name: int(count) for name, count in data.get("digits", {}).get(spec, {}).items()}
        return settled(table, out.read_text(f"tables/{spec}.csv"), digits)

    cells: list[Cell] = []
    for printed_table in data.get("tables", ()):
        if printed_table["spec"] in own:
            cells += comparison.compare(data, printed_table, table_of)
    tables = {spec: table_of(spec) for spec in own}
    return Section(data, tables, {spec: results[spec].charts for spec in own}, cells)


def _write_pictures(results: dict[str, Result], out: Folder) -> dict[str, bytes]:
    """The pictures as they are then in the folder."""
    pictures = {name: png for each in results.values() for name, png in each.pictures.items()}
    for name, drawn in pictures.items():
        from queuecli.publications.pictures import shows_the_same

        if (existing := out.read(name)) and shows_the_same(existing, drawn):
            pictures[name] = existing
        out.write(name, pictures[name])
    return pictures


def _write_tables(sections: list[Section], out: Folder, is_partial: bool) -> None:
    """After a partial run, comparison.csv keeps the rows of the other experiments."""
    tables = {spec: table for section in sections for spec, table in section.tables.items()}
    for spec, table in tables.items():
        out.write(f"tables/{spec}.csv", as_csv(table))
    cells = [cell for section in sections for cell in section.cells]
    rows = [{name: getattr(cell, name) for name in comparison.COLUMNS} for cell in cells]
    if is_partial:
        earlier = csv.DictReader(io.StringIO(out.read_text("comparison.csv") or ""))
        rows += [row for row in earlier if row.get("experiment") not in tables]
    order = {name: index for index, name in enumerate(library.shipped())}
    rows.sort(key=lambda row: order.get(row.get("experiment", ""), len(order)))
    out.write("comparison.csv", as_csv(Table("", comparison.COLUMNS, tuple(rows))))


def _write_report(sections: list[Section], pictures: dict[str, bytes], out: Folder) -> None:
    blocks = report.report(sections, with_figures=bool(pictures))
    out.write("README.md", documents.as_markdown(blocks))
    page, existing = documents.as_html(blocks, pictures), out.read_text("report.html")
    if existing and documents.say_the_same(existing, page):
        page = existing
    out.write("report.html", page)


def _summary(sections: list[Section], out: Folder) -> Table:
    problems = []
    for section in sections:
        for cell in section.cells:
            if cell.status == "differs":
                place = f"{cell.table}, {cell.row}, {cell.column}"
                problems.append(f"{place}: printed {cell.published}, computed {cell.computed}.")
        for spec, table in section.tables.items():
            if table.status:
                problems += [f"{spec}: {warning}" for warning in table.warnings]
    written = f"Wrote {len(out.written)} files to {out.path}."
    if "README.md" in out.written:
        written += " The report is README.md, and report.html."
    return replace(
        report.summary(sections),
        understood=(written,),
        warnings=tuple(problems),
        status=1 if problems else 0,
    )
