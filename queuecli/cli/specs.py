"""The commands that work from specs: a user's own, and the shipped ones."""

import glob
import os
from pathlib import Path
from typing import Any

import click

from queuecli.cli import flags
from queuecli.cli.messages import progress_bar, say
from queuecli.errors import InputError, QueueError, Retry, demand
from queuecli.questions.options import Solving


def _matching(pattern: str) -> list[str]:
    """Some shells, and those of Windows among them, leave `*.yaml` to the program."""
    if os.path.exists(pattern) or not set(pattern) & set("*?["):
        return [pattern]
    found = sorted(glob.glob(os.path.expanduser(pattern), recursive=True))
    demand(found, f"no file matches {pattern}.")
    return found


def _in_a_spec(retry: Retry) -> str:
    added = [
        f"'{key}: {value}'" for key, value in retry.changes.items() if isinstance(value, str | int)
    ]
    removed = [f"'{key}'" for key, value in retry.changes.items() if value is None]
    if retry.question:
        added.insert(0, f"'question: {retry.question}'")
    without = f", with no {' or '.join(removed)}" if removed else ""
    return f"{retry.purpose}, put {' and '.join(added)} in the spec{without}."


@click.command(
    params=[
        click.Argument(
            ["specs"], metavar="SPEC...", nargs=-1, required=True, type=click.Path(readable=False)
        ),
        flags.single(
            "--out",
            type=flags.A_PATH,
            metavar="DIR",
            help="Also write each table and its figures here.",
        ),
        *flags.parameters(Solving.options()),
        *flags.delivery(),
    ]
)
def run(specs: tuple[str, ...], **given: Any) -> int:
    """Any question, from YAML specs.

    --method, --check, --customers, --seed and --warmup override the spec's own.

    \b
    Examples:
      queuecli copy castle-minima mine.yaml
      queuecli run mine.yaml --out results
    """
    from queuecli.cli.delivery import Delivery
    from queuecli.experiments.specs import read_spec

    overrides = flags.as_spec(given, Solving.options())
    paths = [path for pattern in specs for path in _matching(pattern)]
    try:
        return Delivery.of(given).run([read_spec(path, overrides) for path in paths])
    except QueueError as error:
        if error.retry:
            error.add_note(_in_a_spec(error.retry))
        raise


@click.command(
    params=[
        click.Argument(["names"], metavar="[NAME...]", nargs=-1),
        flags.single("--out", type=flags.A_PATH, metavar="DIR", help="Where to write [outputs]."),
        flags.switch("--list", "only_list", help="Name the specs, and stop."),
        flags.switch("--check", help="Exit 1 if a printed number differs unexplained."),
        flags.choice("--only", ("tables", "figures"), "Write only these."),
        *flags.parallel(),
    ]
)
def reproduce(
    names: tuple[str, ...],
    out: Path | None,
    only_list: bool,
    check: bool,
    only: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    """The published tables and figures, checked against the print.

    NAME is a publication or one of its specs; by default, all of them. A partial
    run updates its own rows of comparison.csv, and keeps a report already in DIR.

    \b
    Examples:
      queuecli reproduce --check
      queuecli reproduce castle --out castle
      queuecli reproduce --list
    """
    from queuecli.cli.delivery import show
    from queuecli.experiments.executors import executor_for
    from queuecli.publications import library, reproduction

    if only_list:
        show(library.listing(library.select(names)), None)
        return 0
    folder = out or Path("outputs")
    with executor_for(jobs, scheduler) as executor:
        summary = reproduction.reproduce(names, folder, only, executor, progress_bar)
    show(summary, None)
    for warning in summary.warnings:
        say(f"Warning: {warning}")
    return summary.status if check else 0


@click.command()
@click.argument("name", required=False)
@click.argument("destination", required=False, type=click.Path(path_type=Path, readable=False))
def copy(name: str | None, destination: Path | None) -> int:
    """Copy out a shipped spec, model or forecast, to change it.

    Without NAME it lists them. DESTINATION is its own name by default; - prints it.

    \b
    Examples:
      queuecli copy
      queuecli copy castle-minima
      queuecli copy forecast
      queuecli copy model-appointments clinic.yaml
    """
    from queuecli.cli.delivery import show
    from queuecli.files.writing import write_whole
    from queuecli.publications import library

    if name is None:
        show(library.listing(list(library.shipped().values())), None)
        return 0
    source = library.find(name)
    if str(destination) == "-":
        click.echo(source.read_text("utf-8"), nl=False)
        return 0
    target = destination or Path(source.name)
    target = target / source.name if target.is_dir() else target
    if target.exists():
        raise InputError(f"{target} exists already. Name another file.")
    write_whole(target, source.read_bytes())
    say(f"Wrote {target}.")
    return 0


COMMANDS = (run, reproduce, copy)
