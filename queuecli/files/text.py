"""A file or standard input as text, whatever encoding and line ends it was saved with."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from io import BytesIO, TextIOWrapper
from itertools import islice
from pathlib import Path
from typing import IO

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
_BLOCK_BYTES = 2**22
_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}  # by first bytes
_WIDE_ENCODINGS = ["utf_16_le", "utf_16_be", "utf_32_le", "utf_32_be"]
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 850, 866, 874, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "euc_jp", "koi8_r", "mac_roman"]


def read_text(path: str | Path, limit: Limit, encoding: str | None = None) -> str:
    """The text of a file ("-" is standard input), with every line end as a newline."""
    with located(name_of(path)):
        return "".join(text_blocks(read_bytes(path, limit), encoding, []))


def name_of(path: str | Path) -> str:
    """What messages call this file."""
    return "standard input" if str(path) == "-" else shorten(path, 200)


def read_bytes(path: str | Path, limit: Limit) -> bytes:
    """The bytes of a file or of standard input, refused unread if past the limit."""
    try:
        if str(path) == "-":
            note_opened(sys.stdin.buffer)
            return _read_stream(sys.stdin.buffer, limit)
        with open(os.path.expanduser(path), "rb") as file:
            note_opened(file)
            limit.check(size := os.fstat(file.fileno()).st_size)
            return file.read(size) if size else _read_stream(file, limit)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"the file cannot be read: {reason.lower()}.") from None


def unpacked(data: bytes, limit: Limit) -> bytes:
    """What packed data holds, refused as soon as it passes the limit; else the data."""
    packer = next((name for mark, name in _PACKERS.items() if re.match(mark, data)), None)
    if data.startswith(b"PK\x03\x04"):
        return _unzipped(data, limit)
    if packer is None:
        return data
    try:
        with import_module(packer).open(BytesIO(data)) as stream:
            return _read_stream(stream, limit)
    except InputError:
        raise
    except Exception:  # each packer has errors of its own
        raise InputError("this compressed file is damaged or cut short.") from None


def _unzipped(data: bytes, limit: Limit) -> bytes:
    """The only file in a zip archive. One with more may be a workbook, and stays as it is."""
    from zipfile import ZipFile

    try:
        archive = ZipFile(BytesIO(data))
        (name,) = (name for name in archive.namelist() if not re.search("/$|^__MACOSX/", name))
        if name.endswith(".xml"):
            return data
        with archive.open(name) as stream:
            return _read_stream(stream, limit)
    except InputError:
        raise
    except Exception:  # the reader of workbooks says what is wrong
        return data


def text_blocks(data: bytes, encoding: str | None, notes: list[str]) -> Iterator[str]:
    """Text from bytes, in pieces of whole lines, so that a large file is never held twice.

    A byte-order mark outranks `encoding`, which outranks detection.
    """
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _wide_encoding(data) or _narrow_encoding(data, notes)
    lines_before = 0
    try:
        stream = TextIOWrapper(BytesIO(data), encoding, newline="\n")
        while text := stream.read(_BLOCK_BYTES) + stream.readline():
            yield (block := _tidied(text, lines_before))
            lines_before += block.count("\n")
    except UnicodeError:
        raise InputError(f"this is not text in {encoding}. Save it as UTF-8.") from None
    except InputError:
        raise
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding '{shorten(encoding)}'. Examples: utf-8, utf-16, cp1250, shift_jis."
        ) from None


def _pieces(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _BLOCK_BYTES] for start in range(0, len(data), _BLOCK_BYTES))


def _tidied(text: str, lines_before: int) -> str:
    text = text.rstrip("\x1a\x00")  # DOS tools end a file with Ctrl-Z
    text = text.replace("\ufeff", "")  # joined files carry a mark in the middle
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if found := [place for place in map(text.find, _CONTROL_CHARACTERS) if place >= 0]:
        line = lines_before + text.count("\n", 0, min(found)) + 1
        raise InputError(f"this is not a text file: line {line} holds binary data.")
    return text


def _read_stream(stream: IO[bytes], limit: Limit) -> bytes:
    # A pipe has no size to check beforehand, so it is counted as it comes.
    gathered = BytesIO()
    while block := stream.read(min(_BLOCK_BYTES, limit.most + 1)):
        gathered.write(block)
        limit.check(gathered.tell())
    return gathered.getvalue()


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        for _ in codecs.iterdecode(_pieces(data), encoding):
            pass
    except UnicodeError:
        return False
    return True


def _narrow_encoding(data: bytes, notes: list[str]) -> str:
    """UTF-8 if the bytes can be that, and else the likeliest code page."""
    if data.isascii() or _decodes(data, "utf-8"):
        return "utf-8"
    lines = (line for piece in _pieces(data) for line in piece.splitlines() if not line.isascii())
    telling = b"\n".join(islice(lines, 200))
    # A few accents are too little for statistics, which would take café for Arabic or Czech.
    if not re.search(rb"[\x80-\xff]{3}", telling) and _decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    guesses = [guess.encoding for guess in from_bytes(telling, cp_isolation=_CODE_PAGES)]
    for encoding in (*guesses, "cp1252"):
        if _decodes(data, encoding):
            notes.append(f"The text is not UTF-8, and was read as {encoding}.")
            return encoding
    raise InputError("this is not text in any usual encoding. Save it as UTF-8.")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, if the many zero bytes of plain characters suggest one."""
    head = data[:4096]
    if head.rstrip(b"\0").count(0) <= len(head) / 5:
        return None
    from charset_normalizer import from_bytes

    guess = from_bytes(head, cp_isolation=_WIDE_ENCODINGS).best()
    return guess.encoding if guess else None
