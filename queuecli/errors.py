"""The errors that users see, and the wording they share."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self


class Retry(NamedTuple):
    """A way out of an error: the same question with other options. None takes an option away,
    and a function makes its new value from the old.

    The command line turns it into a command to paste.
    """

    purpose: str
    changes: Mapping[str, object]
    question: str | None = None  # if it is another question that answers


class QueueError(Exception):
    """Base of every error that queuecli raises on purpose."""

    retry: Retry | None = None

    def advising(self, retry: Retry) -> Self:
        self.retry = retry
        return self


class InputError(QueueError, ValueError):
    """The input is at fault. The message names the cause and the way out."""

    place: str | None = None

    def __str__(self) -> str:
        message = super().__str__()
        return f"{self.place}: {message}" if self.place else message


class UnstableError(InputError):
    """Work arrives at least as fast as it is served, so there is no steady state."""


class NoMethodError(InputError):
    """No exact method answers this question for this queue; simulation does."""


class ConvergenceError(QueueError, ArithmeticError):
    """A method could not reach an answer that can be trusted."""


class Caution(str):
    """A note on how the input was read that could change the answer, so is shown as a warning."""


class Guess(Caution):
    """A caution about a whole column. If it is wrong then so is all else, so it is shown first."""


class Remark(str):
    """Something that a user should know of a result, and that is no cause for doubt."""


class located:
    """Give an InputError raised inside a place, unless it has a closer one already."""

    def __init__(self, place: str | None) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if isinstance(error, InputError):
            error.place = error.place or self._place


def demand(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a name that is not one of `valid`, with the nearest spelling."""
    from difflib import get_close_matches

    names = list(valid)
    nearest = get_close_matches(str(name).lower()[:80], names, n=1)
    hint = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
    return InputError(f"unknown {kind} '{shorten(name)}'. {hint}")


def shorten(value: object, width: int = 60) -> str:
    """A user's text, cut to a length that fits in a message."""
    text = str(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def counted(number: int, thing: str) -> str:
    """'1 row', or '1,200 rows'."""
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"
