"""What goes to standard error: errors, warnings and progress."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

PATIENCE = 0.5  # seconds before a progress bar appears


def say(message: str) -> None:
    click.echo("".join(char if char.isprintable() else " " for char in message), err=True)


def complain(message: str) -> None:
    say(f"Error: {message}")


def discard_output() -> None:
    """After a failed write, which Python would try again on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def sign_of_life() -> Iterator[None]:
    """On a terminal, say that work goes on, for a long answer that has no steps to count."""
    if not sys.stderr.isatty():
        yield
        return
    text = "Working..."
    # Each write ends at the start of the line, so a progress bar or the result covers it.
    timer = threading.Timer(2 * PATIENCE, click.echo, [f"{text}\r"], {"err": True, "nl": False})
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        click.echo(f"{' ' * len(text)}\r", err=True, nl=False)


def progress_bar(items: Iterator[Any], total: int) -> Iterator[Any]:
    started = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if sys.stderr.isatty() and done < total and time.monotonic() - started > PATIENCE:
            from rich.console import Console
            from rich.progress import Progress

            with Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False
            ) as bar:
                task = bar.add_task("Working", total=total, completed=done)
                for later in items:
                    yield later
                    bar.advance(task)
