"""The commands that work from specs: a user's own, and the shipped ones."""

from pathlib import Path
from typing import Any

import click

from queuecli.cli import flags
from queuecli.cli.messages import progress_bar, say
from queuecli.errors import InputError


@click.command()
@click.argument(
    "specs", metavar="SPEC...", nargs=-1, required=True, type=click.Path(readable=False)
)
@flags.file_to_write("--out", metavar="DIR", help="Also write each table and its figures here.")
@flags.solving
@flags.warmup
@flags.output
def run(specs: tuple[str, ...], out: Path | None, **given: Any) -> int:
    """Any question, from YAML specs.

    --method, --check, --customers, --seed and --warmup override the spec's own.

    \b
    Examples:
      queuecli copy castle-minima mine.yaml
      queuecli run mine.yaml --out results
    """
    from queuecli.cli.delivery import Delivery
    from queuecli.experiments.specs import read_spec
    from queuecli.notation.places import Text

    delivery = Delivery(out=out, **{name: given.pop(name) for name in flags.OUTPUT_FLAGS})
    overrides = {
        Text.at(name, f"--{name}"): Text.at(value, f"--{name}")
        for name, value in given.items()
        if value
    }
    return delivery.run([read_spec(path, overrides) for path in specs])


@click.command()
@click.argument("names", metavar="[NAME...]", nargs=-1)
@flags.file_to_write("--out", metavar="DIR", help="Where to write [outputs].")
@click.option("--list", "only_list", is_flag=True, help="Name the specs, and stop.")
@flags.switch("--check", "Exit 1 if a printed number differs unexplained.")
@flags.choice("--only", ("tables", "figures"), "Write only these.")
@flags.parallel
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
    """Copy out a shipped spec or model file, to change it.

    Without NAME it lists them. DESTINATION is NAME.yaml by default; - prints it.

    \b
    Examples:
      queuecli copy
      queuecli copy castle-minima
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
