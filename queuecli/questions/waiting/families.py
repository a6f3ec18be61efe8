"""`waiting --dist`: Bhattacharja's families of queues, taken from the specs of the tables."""

from collections.abc import Collection
from typing import Any

from queuecli.errors import InputError, demand, unknown
from queuecli.files.shipped import CONFIGS
from queuecli.files.yaml_documents import read_document
from queuecli.notation.places import Text

_TABLES = {"uniform": (1, 3), "geometric": (5,), "gamma": (7,)}
_OF_A_CASE = ("max_t", "max_s", "q", "p", "shape", "scale")
_SUMMARY = ["mean_wait", "mean_queue", "iterations", "best_t", "best_iterations"]
_OTHER_TABLES = {
    "at",
    "of",
    "target",
    "then",
    "t",
    "load",
    "beta",
    "quantiles",
    "columns",
    "transform",
    "step",
}


def with_family(spec: dict[str, Any], iterations: Collection[str]) -> dict[str, Any]:
    """The spec with the queue and the cases of its family: those published, or the user's own.

    `iterations` are the methods that count their steps.
    """
    own_case = {name: spec[name] for name in _OF_A_CASE if name in spec}
    if "dist" not in spec:
        raise InputError(f"--{next(iter(own_case)).replace('_', '-')} goes with --dist.")
    demand(
        not spec.keys() & {"queue", "arrival", "service", "cases"},
        "--dist names the queue already. Give no other.",
    )
    family = str(spec["dist"]).lower()
    if family not in _TABLES:
        raise unknown("family", family, _TABLES)
    tables = [
        read_document(CONFIGS / "bhattacharja" / f"bhattacharja-table-6-{number}.yaml")
        for number in _TABLES[family]
    ]
    cases = [case for table in tables for case in table["cases"]]
    if own_case:
        for name in own_case:
            demand(name in cases[0], f"--{name} does not go with --dist {family}.")
        demand(
            {"max_t", "max_s"} <= own_case.keys(),
            "a case of your own needs both --max-t and --max-s.",
        )
        cases = [cases[0] | own_case]
    laws = {key: Text.at(law, f"--dist {family}") for key, law in tables[0]["queue"].items()}
    spec = spec | {"queue": laws, "cases": cases}
    method, sampled_to = str(spec.get("method")).lower(), tables[0].get("sampled_to")
    is_iterated = "t" in spec or method in iterations
    if sampled_to and is_iterated and not spec.keys() & {"step", "at", "transform"}:
        return {"sampled_to": sampled_to} | spec
    if spec.keys() & _OTHER_TABLES or method == "simulate":
        return spec
    return spec | {"best_t": True, "columns": _SUMMARY, "sampled_to": sampled_to}
