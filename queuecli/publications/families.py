"""`waiting --dist`: Bhattacharja's families of queues, taken from the specs of the tables."""

from typing import Any

from queuecli.errors import InputError
from queuecli.files.yaml_documents import read_document
from queuecli.notation.places import Text
from queuecli.publications import library

_TABLES = {"uniform": (1, 3), "geometric": (5,), "gamma": (7,)}
_SUMMARY = ["mean_wait", "mean_queue", "iterations", "best_t", "best_iterations"]


def family_spec(family: str, own_case: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """The keys of a spec for the family's published cases, or for the user's own."""
    specs = [
        read_document(library.find(f"bhattacharja-table-6-{number}")) for number in _TABLES[family]
    ]
    cases = [case for spec in specs for case in spec["cases"]]
    if own_case:
        for name in own_case.keys() - cases[0].keys():
            raise InputError(f"--{name} does not go with --dist {family}.")
        if not {"max_t", "max_s"} <= own_case.keys():
            raise InputError("a case of your own needs both --max-t and --max-s.")
        cases = [cases[0] | own_case]
    laws = {key: Text.at(law, f"--dist {family}") for key, law in specs[0]["queue"].items()}
    spec: dict[str, Any] = {"queue": laws, "cases": cases}
    other_table = any(
        flags[name] for name in ("at", "of", "target", "then", "t", "load", "beta", "quantiles")
    )
    if not other_table and flags["method"] != "simulate":
        spec |= {"best_t": True, "columns": _SUMMARY, "sampled_to": specs[0].get("sampled_to")}
    return spec
