"""The entry point. Nothing heavy is imported until a command runs, so that help is instant."""

import os
import signal
import sys
from typing import Any, NoReturn

import click

from queuecli import __version__
from queuecli.cli import asking, listings, specs
from queuecli.cli.messages import complain
from queuecli.errors import InputError, QueueError, unknown
from queuecli.files.opened import recording


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            raise unknown("command", args[0], self.commands)
        return super().resolve_command(ctx, args)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="queuecli")
def cli() -> None:
    """Answers about queues, with an error that can be trusted.

    \b
    Examples:
      queuecli waiting E2/E3/1 --load 0.9
      queuecli waiting --arrival 'exp(mean=5)' --service 'det(value=4)'
      queuecli autocorr --k 2..7
      queuecli log visits.csv
      queuecli reproduce

    \b
    Shell completion (or zsh_source, fish_source):
      eval "$(_QUEUECLI_COMPLETE=bash_source queuecli)"
    """


for command in (*asking.COMMANDS.values(), *specs.COMMANDS, *listings.COMMANDS):
    cli.add_command(command)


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
        # Python would try to flush the rest on its way out, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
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
