"""Writing files whole or not at all, and never over a file that the command has read."""

import os
import shutil
import sys
from pathlib import Path

from queuecli.errors import InputError
from queuecli.files.opened import was_opened

STANDARD_OUTPUT = Path("-")
MOST_LINKS = 40


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}.")


def _expanded(path: Path) -> Path:
    """A shell leaves the ~ of `--output=~/rows.csv` as it is."""
    return Path(os.path.expanduser(path))


def _leads_to_descriptor(path: Path) -> bool:
    """Whether it is /dev/stdout or the like: a name for something that is open already."""
    for _ in range(MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        if folder.name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        if not path.is_symlink():
            break
        path = folder / path.readlink()
    return False


def is_stream(path: Path) -> bool:
    """Whether writing adds to it. A pipe, a device or an open file must not be replaced."""
    if path == STANDARD_OUTPUT:
        return True
    path = _expanded(path)
    is_special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return is_special or _leads_to_descriptor(path)


def _keep_inputs(path: Path) -> None:
    if was_opened(path):
        raise InputError(f"{path} is an input of this command, and would be overwritten.")


def check_writable(path: Path) -> None:
    """Refuse before the work is done, rather than after."""
    if path == STANDARD_OUTPUT:
        return
    path = _expanded(path)
    _keep_inputs(path)
    try:
        if is_stream(path):
            return
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder.")
        existing = next(folder for folder in path.absolute().parents if folder.exists())
    except OSError as error:
        raise _cannot_write(path, error) from None
    if not existing.is_dir():
        raise InputError(f"cannot write {path}: {existing} is not a folder.")
    if not os.access(existing, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied.")


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    if path == STANDARD_OUTPUT:
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    path = _expanded(path)
    _keep_inputs(path)
    try:
        if is_stream(path):
            sys.stdout.flush()
            with path.open("ab") as stream:
                stream.write(data)
        else:
            _replace(path.resolve(), data)
    except BrokenPipeError:
        raise  # the reader has all that it wants
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".queuecli-{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_inside(folder: Path, name: str, content: str | bytes) -> None:
    folder = _expanded(folder)
    if not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{folder / name} leads outside the output folder.")
    write_whole(folder / name, content)
