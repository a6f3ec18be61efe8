"""Kendall's notation, such as E3/M/1."""

import re
from pathlib import Path

from queuecli.errors import InputError, shorten

_SYMBOL = r"([a-z]{1,4}_?(?:\$\w+|\$\{\w+\}|\d+|inf)?)"
_KENDALL = re.compile(rf"{_SYMBOL}/{_SYMBOL}/(\w+(?:/\w+)*)", re.IGNORECASE)


def is_kendall(text: object) -> bool:
    return (
        isinstance(text, str)
        and bool(_KENDALL.fullmatch(text.strip()))
        and not Path(text).is_file()
    )


def kendall_laws(text: str) -> dict[str, str]:
    """The body of a model file for notation such as E3/M/1, with both means 1."""
    match = _KENDALL.fullmatch(text.strip())
    assert match
    if not re.fullmatch(r"1(/(inf|fcfs|fifo))*", match[3].lower()):
        what = (
            "a limited waiting room or population"
            if match[3].startswith("1/")
            else "more than one server"
        )
        raise InputError(
            f"{shorten(text)} is not supported: it has {what}. queuecli is for one server and "
            "unlimited room."
        )

    def law(symbol: str) -> str:
        if erlang := re.fullmatch(r"[eE]_?(\$.+|\d+|(?i:inf))", symbol):
            return f"erlang(k={erlang[1]}, mean=1)"
        if symbol.upper() not in ("M", "D"):
            raise InputError(
                f"'{symbol}' in {shorten(text)} does not fix a law. Use M, D or E with a number, "
                "as in E3, or give --arrival and --service."
            )
        return "exp(mean=1)" if symbol.upper() == "M" else "det(value=1)"

    return {"arrival": law(match[1]), "service": law(match[2])}
