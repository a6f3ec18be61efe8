"""A record of the files that were really opened for reading, so that none is written over.

A file is known by its device and its number there, not by its name. So links, `~`, and standard
input that comes from a file all lead to the same entry.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

_opened: ContextVar[set[tuple[int, int]] | None] = ContextVar("opened", default=None)


@contextmanager
def recording() -> Iterator[None]:
    """Keep the record for the length of one command."""
    token = _opened.set(set())
    try:
        yield
    finally:
        _opened.reset(token)


def note_opened(stream: BinaryIO) -> None:
    """Whatever opens a user's file must call this."""
    record = _opened.get()
    with suppress(OSError, ValueError):  # a stream in memory has no file behind it
        status = os.fstat(stream.fileno())
        if record is not None and stat.S_ISREG(status.st_mode):
            record.add((status.st_dev, status.st_ino))


def was_opened(path: Path) -> bool:
    try:
        status = path.stat()
    except OSError:
        return False
    return (status.st_dev, status.st_ino) in (_opened.get() or ())
