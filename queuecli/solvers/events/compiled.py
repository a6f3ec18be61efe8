"""Compiling a loop to machine code with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """The function, compiled at its first call and cached for later runs.

    Numba caches beside the source or, if that is read-only, in the user's cache folder. It watches
    only the function's own file: after editing one that it calls, delete `__pycache__`.

    Never pass it a NumPy `Generator`: Ctrl-C while Numba unpacks one crashes the process.
    Prefer plain loops to `sort` and to copying one slice into another: each takes seconds to
    compile, which the first answer after installing has to wait for.
    """
    try:
        return cast(Function, numba.njit(cache=True)(function))
    except RuntimeError:  # neither folder can be written, so every run compiles afresh
        return cast(Function, numba.njit(function))


def inlined(function: Function) -> Function:
    """A small function that is compiled into each loop that calls it."""
    return cast(Function, numba.njit(forceinline=True)(function))
