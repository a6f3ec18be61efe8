"""Charts and formulas drawn by Matplotlib, the same whatever the user's own settings."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def _backend_set_aside() -> Iterator[None]:
    """Matplotlib cannot be imported when MPLBACKEND names a backend that is not installed.

    A notebook hands its own to every command that it starts. Drawing to a file needs none, so it
    is hidden during the first import, and then given to Matplotlib for the user's own figures.
    """
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        yield
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            sys.modules["matplotlib"].rcParams["backend"] = backend


with _backend_set_aside():
    from queuecli.render.figures.drawing import RENDERER, figure_bytes, figure_of, formula_svg

__all__ = ["RENDERER", "figure_bytes", "figure_of", "formula_svg"]
