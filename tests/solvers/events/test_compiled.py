import pkgutil
from importlib import import_module

import numpy as np

from queuecli.solvers import events
from queuecli.solvers.events.compiled import compiled


def test_a_loop_runs_where_it_cannot_be_cached():
    """A function with no file has no folder for its cache, like one in a read-only system."""
    made = {}
    exec("def double(x): return 2 * x", made)
    assert compiled(made["double"])(21) == 42


def test_no_compiled_loop_takes_a_generator():
    """Ctrl-C while Numba unpacks one crashes the process."""
    modules = pkgutil.iter_modules(events.__path__, f"{events.__name__}.")
    found = (each for module in modules for each in vars(import_module(module.name)).values())
    loops = [each.py_func for each in found if hasattr(each, "py_func")]
    assert len(loops) > 10
    assert not [each for each in loops if np.random.Generator in each.__annotations__.values()]
