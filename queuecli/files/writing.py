"""Writing files whole or not at all."""

import os
import shutil
from pathlib import Path

from queuecli.errors import InputError


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {(error.strerror or str(error)).lower()}.")


def check_writable(path: Path) -> None:
    """Refuse before the work is done, rather than after."""
    try:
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
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device must not be replaced
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".queuecli-{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


def write_inside(folder: Path, name: str, content: str | bytes) -> None:
    if not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{folder / name} leads outside the output folder.")
    write_whole(folder / name, content)
