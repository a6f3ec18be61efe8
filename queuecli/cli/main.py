"""The entry point. Nothing heavy is imported until a command runs, so that help is instant."""

import os
import signal
import sys
from typing import Any, NoReturn

import click

from queuecli.cli.messages import complain, discard_output
from queuecli.errors import InputError, QueueError, unknown
from queuecli.files.opened import recording
from queuecli.questions.catalogue import BY_PURPOSE, NAMES
from queuecli.version import __version__

_OF_SPECS = {
    "reproduce": "The five publications, checked against the print.",
    "run": "Any question, from YAML specs.",
    "copy": "Copy out a shipped spec or example, to change it.",
}
_LISTINGS = {"laws": "The laws, and the ways to write each.", "methods": "The methods."}
_GROUPS = {**BY_PURPOSE, "Specs and publications": _OF_SPECS, "Lists": _LISTINGS}


class Commands(click.Group):
    """Each command is made only when it is wanted."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for group in _GROUPS.values() for name in group]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in NAMES:
            from queuecli.cli import asking

            return asking.command_for(cmd_name)
        if cmd_name not in (*_OF_SPECS, *_LISTINGS):
            return None
        from queuecli.cli import listings, specs

        return next(each for each in (*specs.COMMANDS, *listings.COMMANDS) if each.name == cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.list_commands(ctx) and not ctx.resilient_parsing:
            raise unknown("command", args[0], self.list_commands(ctx))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for purpose, commands in _GROUPS.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(width), line) for name, line in commands.items()])


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="queuecli")
def cli() -> None:
    """Answers about queues, with an error that can be trusted.

    Each command's own --help has its options and more examples.

    \b
    Examples:
      queuecli staff --arrival-rate 200/h --mean-service 3min --target 'p90<=20s'
      queuecli waiting --arrival 'exp(mean=5)' --service 'det(value=4)'
      queuecli log visits.csv --servers 1,2
      queuecli reproduce

    \b
    Shell completion (or zsh_source, fish_source):
      eval "$(_QUEUECLI_COMPLETE=bash_source queuecli)"
    """


def run(arguments: list[str]) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        with recording():
            status = cli.main(arguments, "queuecli", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        return 0
    except click.ClickException as error:
        complain(error.format_message())
        return 2
    except QueueError as error:
        complain(" ".join([str(error), *getattr(error, "__notes__", ())]))
        return 2 if isinstance(error, InputError) else 1
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    except MemoryError:
        complain("there is not enough memory for this.")
        return 1
    except OSError as error:
        discard_output()
        if not isinstance(error, BrokenPipeError):
            complain(f"{error.strerror or error}.")
        return 1


def main() -> NoReturn:
    # The matrices are small, and one thread gives every worker the same rounding.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        sys.exit(run(sys.argv[1:]))
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        complain(f"a fault in queuecli ({error!r}). PYTHONDEVMODE=1 shows where.")
        sys.exit(1)
