"""A file or standard input as text, whatever encoding and line ends it was saved with."""

import codecs
import os
import sys
from pathlib import Path
from typing import BinaryIO

from queuecli.errors import InputError, located, shorten
from queuecli.files.opened import note_opened
from queuecli.limits import Limit

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_CHARACTERS = [chr(code) for code in (*range(9), *range(14, 27), *range(28, 32))]
_BLOCK_BYTES = 2**24


def read_text(path: str | Path, limit: Limit, encoding: str | None = None) -> str:
    """The text of a file ("-" is standard input), with every line end as a newline."""
    with located(name_of(path)):
        return decode(read_bytes(path, limit), encoding)


def name_of(path: str | Path) -> str:
    """What messages call this file."""
    return "standard input" if str(path) == "-" else shorten(path, 200)


def read_bytes(path: str | Path, limit: Limit) -> bytes:
    """The bytes of a file or of standard input, refused unread if past the limit."""
    try:
        if str(path) == "-":
            return _read_stream(sys.stdin.buffer, limit)
        with open(os.path.expanduser(path), "rb") as file:
            limit.check(os.fstat(file.fileno()).st_size)
            return _read_stream(file, limit)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"the file cannot be read: {reason.lower()}.") from None


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text from bytes. A byte-order mark outranks `encoding`, which outranks detection."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    try:
        try:
            text = data.decode(known or "utf-8")
        except UnicodeDecodeError:
            if known:
                raise
            text = data.decode("cp1252")
    except UnicodeError:
        tried = known or "UTF-8, UTF-16 or Windows-1252"
        raise InputError(f"this is not text in {tried}. Save it as UTF-8.") from None
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding '{shorten(encoding)}'. Examples: utf-8, utf-16, cp1250, shift_jis."
        ) from None
    # Joined files carry a mark in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    found = [place for place in map(text.find, _CONTROL_CHARACTERS) if place >= 0]
    if found:
        line = text.count("\n", 0, min(found)) + 1
        raise InputError(f"this is not a text file: line {line} holds binary data.")
    return text


def _read_stream(stream: BinaryIO, limit: Limit) -> bytes:
    note_opened(stream)
    # A pipe has no size to check beforehand, so it is counted as it comes.
    blocks, size = [], 0
    while block := stream.read(min(_BLOCK_BYTES, limit.most + 1)):
        size += len(block)
        limit.check(size)
        blocks.append(block)
    return b"".join(blocks)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, told by where the zero bytes of plain characters fall."""
    head = data[:4096]
    zeros = [2 * head[offset::4].count(0) > len(head[offset::4]) for offset in range(4)]
    return {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))
