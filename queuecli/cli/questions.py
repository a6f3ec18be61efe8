"""The commands that ask a question of a queue or a log."""

from typing import Any

import click

from queuecli.cli import flags
from queuecli.cli.flags import choice, switch, text
from queuecli.errors import InputError

_OF_FAMILY = ("max_t", "max_s", "q", "p", "shape", "scale")


def _ask(question: str, given: dict[str, Any]) -> int:
    from queuecli.cli.delivery import Delivery
    from queuecli.experiments.specs import experiment_from, spec_of_arguments
    from queuecli.notation.places import Text

    delivery = Delivery(**{name: given.pop(name) for name in flags.OUTPUT_FLAGS})
    for name, value in given.items():
        if isinstance(value, str) and name not in ("queue", "file"):
            given[name] = Text.at(value, f"--{name.replace('_', '-')}")
    own_case = {name: value for name in _OF_FAMILY if (value := given.pop(name, None))}
    family, stages = given.pop("dist", None), given.pop("k", None)
    if (family or stages) and any(given[name] for name in ("queue", "arrival", "service")):
        raise InputError(f"{'--dist' if family else '--k'} names the queue already. Give no other.")
    if family:
        from queuecli.publications.families import family_spec

        given |= family_spec(family, own_case, given)
    elif own_case:
        raise InputError(f"--{next(iter(own_case)).replace('_', '-')} goes with --dist.")
    if stages:
        given |= {"queue": Text.at("E$k/M/1", "--k"), "sweep": {"k": stages}}
    return delivery.run([experiment_from(spec_of_arguments(question, given), question)])


@click.command()
@flags.queue
@flags.quantiles
@text("--at", "RANGE", "The distribution at these times.")
@choice("--of", ("wait", "sojourn", "idle"), "The time that --at and the percentiles are of.")
@text("--target", "GOAL", "Find the highest load that meets it.")
@text("--then", "LAW", "Add a second station with this service.")
@choice("--dist", ("uniform", "geometric", "gamma"), "Bhattacharja's cases of this family.")
@text("--max-t", "N", "With --dist: the longest gap.")
@text("--max-s", "N", "With --dist: the longest service.")
@text("--q", "Q", "With --dist: the ratio of geometric gaps.")
@text("--p", "P", "With --dist: the ratio of geometric service.")
@text("--shape", "A", "With --dist gamma: the gaps' shape.")
@text("--scale", "B", "With --dist gamma: the gaps' scale.")
@text("--t", "RANGE", "Run the weighted iteration at each weight.")
@text("--eps", "EPS", "Stop an iteration at this change [1e-6].")
@flags.solving
@flags.warmup
@flags.output
def waiting(**given: Any) -> int:
    """How long customers wait.

    QUEUE is Kendall notation with --load, or a model file. A RANGE is 0.8, 2..7,
    0.1..0.9:0.05, or a comma list of these.

    \b
    Examples:
      queuecli waiting M/D/1 --load 0.5..0.9:0.1
      queuecli waiting --arrival 'exp(mean=5)' --service 'gamma(mean=4,scv=2)'
      queuecli waiting E2/E3/1 --load 0.9 --at 0..20:5 --of sojourn
      queuecli waiting M/M/1 --target 'p95<=42'
      queuecli waiting --dist geometric
    """
    return _ask("waiting", given)


@click.command()
@flags.queue
@choice("--seen-by", ("time", "arrival"), "Over time, or as arrivals find it [time].")
@text("--up-to", "N", "The last n [until the tail is below 1e-4].")
@flags.solving
@flags.warmup
@flags.output
def length(**given: Any) -> int:
    """How many customers are in the system.

    \b
    Examples:
      queuecli length M/D/1 --load 0.8
      queuecli length E3/M/1 --load 0.9 --seen-by arrival --up-to 10
    """
    return _ask("length", given)


@click.command()
@flags.queue
@text("--at", "RANGE", "The distribution and density at these gaps.")
@flags.solving
@flags.warmup
@flags.output
def departures(**given: Any) -> int:
    """The law of the gaps between departures.

    \b
    Examples:
      queuecli departures D/M/1 --load 0.6
      queuecli departures M/E3/1 --load 0.8 --at 0..3:0.5 --method integral
    """
    return _ask("departures", given)


@click.command()
@flags.queue
@text("--k", "RANGE", "The queues E_k/M/1; inf is D/M/1.")
@text("--lags", "RANGE", "[1..5]")
@switch("--minima", "The extreme of each lag's curve over all loads.")
@flags.solving
@flags.warmup
@flags.output
def autocorr(**given: Any) -> int:
    """The autocorrelation of the gaps between departures.

    With --k or Kendall notation, and no --load, it gives the minima.

    \b
    Examples:
      queuecli autocorr --k 2..7,inf --plot curves.png
      queuecli autocorr M/D/1 --load 0.9 --lags 1..10,200
    """
    return _ask("autocorr", given)


@click.command()
@flags.queue
@text("--work", "RANGE", "The mean of a period opened by this work.")
@text("--transform", "RANGE", "The Laplace transform at these s.")
@text("--at", "RANGE", "The distribution at these lengths.")
@flags.solving
@flags.warmup
@flags.output
def busy(**given: Any) -> int:
    """Busy and idle periods.

    \b
    Examples:
      queuecli busy E2/D/1 --load 0.8
      queuecli busy M/D/1 --load 0.5 --at 1..5
    """
    return _ask("busy", given)


@click.command()
@flags.queue
@text("--customers", "N", "Customers in the path [20].")
@flags.seed
@text("--method", "NAME", "A path is always simulated.")
@flags.output
def path(**given: Any) -> int:
    """One sample path, and its service load u(t).

    \b
    Examples:
      queuecli path M/E2/1 --load 0.8 --seed 3 --plot path.png
    """
    return _ask("path", given)


@click.command()
@flags.queue
@flags.output
def roots(**given: Any) -> int:
    """The poles, zeros and weights of the root formulas.

    For queues whose gaps are of phase type, guiding chains included.

    \b
    Examples:
      queuecli roots E3/D/1 --load 0.8
    """
    return _ask("roots", given)


@click.command()
@click.argument("file", type=click.Path(readable=False, allow_dash=True))
@text("--service", "LAW", "Stands in for missing service times.")
@flags.load
@flags.quantiles
@text("--arrival-column", "NAME", "Arrival times: a name, or a position from 1.")
@text("--gap-column", "NAME", "Gaps, each before its row's customer.")
@text("--service-column", "NAME", "Service times.")
@text("--start-column", "NAME", "Starts of service.")
@text("--end-column", "NAME", "Ends of service.")
@text("--date-column", "NAME", "Dates that go with clock times.")
@text("--group-column", "NAME", "Days or shifts, each starting empty.")
@choice("--date-order", ("dmy", "mdy"), "Settles dates such as 03/04/2026.")
@choice("--decimal", ("point", "comma"), "Settles numbers such as 1,234.")
@text("--time-unit", "UNIT", "Of bare numbers: ms, seconds, minutes, hours or days.")
@text("--sheet", "NAME", "The sheet of a workbook.")
@text("--encoding", "NAME", "The text encoding, if not the usual ones.")
@flags.solving
@flags.output
def log(**given: Any) -> int:
    """What a recorded log shows, and what theory predicts.

    FILE is text in columns, an xlsx workbook, or - for standard input.

    \b
    Examples:
      queuecli log visits.csv --plot visits.png
      queuecli log visits.csv --load 0.8,0.9
      queuecli log gaps.txt --gap-column 1 --service 'det(value=0.002)'
    """
    return _ask("log", given)


COMMANDS = (waiting, length, departures, autocorr, busy, path, roots, log)
