"""Flags made from declared options, and those that say where a result goes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from queuecli.cli.messages import say
from queuecli.notation.places import Text
from queuecli.questions.options import Option

A_PATH = click.Path(path_type=Path, readable=False)
FORMATS = ("table", "csv", "json", "markdown", "latex")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _the_last(_: click.Context, parameter: click.Parameter, given: tuple[Any, ...]) -> Any:
    if len(set(given)) > 1:
        say(f"Warning: {parameter.opts[0]} is given more than once. Only '{given[-1]}' counts.")
    return given[-1] if given else None


def single(*names: str, **settings: Any) -> click.Option:
    """A flag that takes one value. A repeat replaces it, but not in silence."""
    return click.Option(names, multiple=True, callback=_the_last, **settings)


def switch(*names: str, help: str) -> click.Option:
    return click.Option(names, is_flag=True, help=help)


def choice(name: str, words: tuple[str, ...], help: str) -> click.Option:
    return single(name, type=click.Choice(words, case_sensitive=False), help=help)


def _parameter(name: str, option: Option) -> click.Parameter:
    """Its value stays text here, to be read as the same key of a spec would be."""
    kind, flag = option.kind, flag_of(name)
    if option.is_argument:
        a_file = click.Path(readable=False, allow_dash=True)  # for the shell's completion
        return click.Argument([name], required=option.is_required, type=a_file)
    if not kind.placeholder:
        return switch(flag, help=option.help)
    if kind.choices:
        return choice(flag, kind.choices, option.help)
    if kind.repeats:
        return click.Option([flag], multiple=True, metavar=kind.placeholder, help=option.help)
    return single(flag, *option.aliases, metavar=kind.placeholder, help=option.help)


def parameters(options: Mapping[str, Option]) -> list[click.Parameter]:
    return [_parameter(name, option) for name, option in options.items() if option.has_flag]


def as_spec(given: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    """The flags that were given, as the keys of a spec. Each value knows its flag."""
    spec: dict[str, Any] = {}
    for name, option in options.items():
        value, flag = given.get(name), flag_of(name)
        if value is None or value is False or value == ():
            continue
        if option.is_argument:
            spec[name] = value
        elif option.kind.repeats:
            spec[Text.at(name, flag)] = [Text.at(each, flag) for each in value]
        else:
            spec[Text.at(name, flag)] = Text.at(value, flag)
    return spec


def table_format() -> click.Option:
    return choice("--format", FORMATS, "[table]")


def parallel() -> list[click.Parameter]:
    return [
        single("--jobs", type=click.IntRange(min=1), metavar="N", help="Use N processes."),
        single("--scheduler", metavar="ADDRESS", help="Use this Dask cluster."),
    ]


def report() -> click.Option:
    return single(
        "--report", type=A_PATH, metavar="FILE", help="Write one .html page, for others to read."
    )


def delivery() -> list[click.Parameter]:
    return [
        table_format(),
        single(
            "-o",
            "--output",
            type=A_PATH,
            metavar="FILE",
            help="Write the rows; the suffix gives the format.",
        ),
        single("--plot", type=A_PATH, metavar="FILE", help="Draw a figure, as .png, .svg or .pdf."),
        *parallel(),
    ]
