from queuecli.solvers.events.compiled import compiled


def test_a_loop_runs_where_it_cannot_be_cached():
    """A function with no file has no folder for its cache, like one in a read-only system."""
    made = {}
    exec("def double(x): return 2 * x", made)
    assert compiled(made["double"])(21) == 42
