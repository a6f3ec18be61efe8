"""Running the publications' specs, and writing their tables, figures, comparison and report."""

import csv
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

from queuecli.errors import InputError, QueueError
from queuecli.experiments.executors import Executor
from queuecli.experiments.outcomes import carry_out
from queuecli.experiments.running import Progress
from queuecli.experiments.specs import read_spec
from queuecli.files.writing import check_writable, write_inside
from queuecli.publications import comparison, library, report
from queuecli.publications.comparison import Cell
from queuecli.render import documents
from queuecli.render.formats import as_csv
from queuecli.results.charts import Chart
from queuecli.results.tables import Table


@cache
def _run(name: str) -> tuple[Table, list[Chart]]:
    outcome = carry_out(read_spec(library.find(name)))
    return outcome.table, outcome.charts()


def _run_and_draw(task: tuple[str, bool]) -> tuple[Table, list[Chart], dict[str, bytes]]:
    name, with_figures = task
    table, charts = _run(name)
    if not with_figures:
        return table, charts, {}
    from queuecli.render.figures import figure_bytes

    return (
        table,
        charts,
        {f"figures/{chart.name}.png": figure_bytes(chart, "png") for chart in charts},
    )


def reproduce(
    names: tuple[str, ...], folder: Path, only: str | None, executor: Executor, progress: Progress
) -> Table:
    """Write the files, and return the summary. Its status is 1 if anything is unexplained."""
    paths = library.select(names)
    _check_folder(folder)
    tasks = [(path.stem, only != "tables") for path in paths]
    files: dict[str, str | bytes] = {}
    pictures: dict[str, bytes] = {}
    tables, charts = {}, {}
    for (name, _), result in zip(
        tasks, progress(executor.map(_run_and_draw, tasks), len(tasks)), strict=True
    ):
        if isinstance(result, QueueError):
            raise result
        tables[name], charts[name], drawn = result
        pictures |= drawn
    sections = []
    for publication in dict.fromkeys(path.parent.name for path in paths):
        own, data = (
            [path.stem for path in paths if path.parent.name == publication],
            comparison.printed_data(publication),
        )
        cells = [
            cell
            for printed in data.get("tables", ())
            if printed["spec"] in own
            for cell in comparison.compare(
                data, printed, lambda name: tables.get(name) or _run(name)[0]
            )
        ]
        sections.append(
            report.Section(data, {n: tables[n] for n in own}, {n: charts[n] for n in own}, cells)
        )
    cells = [cell for section in sections for cell in section.cells]
    if only != "figures":
        files |= {f"tables/{name}.csv": as_csv(table) for name, table in tables.items()}
        files["comparison.csv"] = _comparison(
            cells, folder / "comparison.csv", set(tables) if names else None
        )
        if not (names or only) or not (folder / "README.md").exists():
            blocks = report.report(sections, with_figures=bool(pictures))
            files |= {
                "README.md": documents.as_markdown(blocks),
                "report.html": documents.as_html(blocks, pictures),
            }
    for name, content in (files | pictures).items():
        write_inside(folder, name, content)
    problems = [
        f"{c.table}, {c.row}, {c.column}: printed {c.published}, computed {c.computed}."
        for c in cells
        if c.status == "differs"
    ]
    problems += [
        f"{name}: {warning}"
        for name, table in tables.items()
        if table.status
        for warning in table.warnings
    ]
    written = f"Wrote {len(files) + len(pictures)} files to {folder}."
    where = " The report is README.md, and report.html." if "README.md" in files else ""
    return replace(
        report.summary(sections),
        understood=(written + where,),
        warnings=tuple(problems),
        status=int(bool(problems)),
    )


def _check_folder(folder: Path) -> None:
    check_writable(readme := folder / "README.md")
    if readme.exists() and report.TITLE.encode() not in readme.read_bytes()[:200]:
        raise InputError(
            f"{readme} is not a report of queuecli, and would be overwritten. Give another --out."
        )


def _comparison(cells: list[Cell], existing: Path, rerun: set[str] | None) -> str:
    """The cells as CSV. After a partial run, the rows of the other experiments are kept."""
    rows = [asdict(cell) for cell in cells]
    if rerun is not None and existing.is_file():
        earlier = csv.DictReader(existing.read_text("utf-8", "replace").splitlines())
        rows += [row for row in earlier if row.get("experiment") not in rerun]
    order = {name: index for index, name in enumerate(library.shipped())}
    rows.sort(key=lambda row: order.get(row.get("experiment", ""), len(order)))
    return as_csv(Table("", comparison.COLUMNS, tuple(rows)))
