"""The flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Any], Any]
OUTPUT_FLAGS = ("format", "output", "plot", "jobs", "scheduler")


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def text(name: str, metavar: str, help: str, *aliases: str) -> Decorator:
    """A flag that stays text here, to be read as the same key of a spec would be."""
    return click.option(name, *aliases, metavar=metavar, help=help)


def switch(name: str, help: str) -> Decorator:
    return click.option(name, is_flag=True, help=help)


def choice(name: str, words: tuple[str, ...], help: str) -> Decorator:
    return click.option(name, type=click.Choice(words, case_sensitive=False), help=help)


def file_to_write(*names: str, metavar: str = "FILE", help: str) -> Decorator:
    return click.option(
        *names, type=click.Path(path_type=Path, readable=False), metavar=metavar, help=help
    )


load = text("--load", "RANGE", "Stretch the gaps to give each load.", "--tau")
seed = text("--seed", "N", "Seed of the random numbers [1].")
quantiles = text("--quantiles", "RANGE", "Levels of the percentiles [0.5,0.9,0.99].")

queue = together(
    click.argument("queue", required=False, type=click.Path(readable=False)),
    text("--arrival", "LAW", "The law of the gaps; see `queuecli laws`."),
    text("--service", "LAW", "The law of the service times."),
    load,
    text("--beta", "RANGE", "Gaps are U(n) + beta U(n-1); --arrival is U."),
)

solving = together(
    text("--method", "NAME", "See `queuecli methods`; the best by default."),
    switch("--check", "Simulate too; exit 1 if the two disagree."),
    text("--customers", "N", "Customers to simulate [1000000]."),
    seed,
)
warmup = text("--warmup", "N", "Customers to discard in each replication.")

parallel = together(
    click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Use N processes."),
    text("--scheduler", "ADDRESS", "Use this Dask cluster."),
)

table_format = choice("--format", ("table", "csv", "json", "markdown", "latex"), "[table]")

output = together(
    table_format,
    file_to_write("-o", "--output", help="Write the rows; the suffix gives the format."),
    file_to_write("--plot", help="Draw a figure, as .png, .svg or .pdf."),
    parallel,
)
