import ast
import subprocess
import sys
from pathlib import Path

import pytest

import queuecli
from queuecli.questions.catalogue import REQUESTS

PACKAGE = Path(queuecli.__file__).parent
# A part may import only from the parts before it.
ORDER = [
    "version",
    "errors",
    "limits",
    "arrays",
    "notation",
    "numerics",
    "files",
    "laws",
    "logs",
    "models",
    "solvers",
    "results",
    "render",
    "questions",
    "experiments",
    "api",
    "publications",
    "cli",
]
KEPT_APART = {
    "numerics": "notation",
    "files": "numerics",
    "laws": "files",
    "solvers": "notation files logs",
    "results": "files laws logs models solvers",
    "render": "laws logs models solvers",
    "questions": "render",
    "experiments": "solvers render",
    "api": "solvers",
    "publications": "solvers",
    "cli": "numerics models",
}


def nodes_of(part):
    files = [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]
    assert files
    return [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


def imports_of(part):
    """Each as the parts of its dotted name, after `queuecli`."""
    names = [
        f"{node.module}.{alias.name}".split(".")
        for node in nodes_of(part)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    return [name[1:] for name in names if name[0] == "queuecli"]


def test_every_part_has_its_place():
    parts = {path.stem for path in PACKAGE.glob("[a-z]*")} - {"py", "configs"}
    assert parts == set(ORDER)


@pytest.mark.parametrize("part", ORDER)
def test_imports_run_one_way(part):
    allowed = set(ORDER[: ORDER.index(part) + 1]) - set(KEPT_APART.get(part, "").split())
    assert {name[0] for name in imports_of(part)} <= allowed


@pytest.mark.parametrize("part", ["experiments", "cli"])
def test_the_runner_and_the_command_line_name_no_question(part):
    imported = {name[1] for name in imports_of(part) if name[0] == "questions"}
    compared = {
        each.value
        for node in nodes_of(part)
        if isinstance(node, ast.Compare)
        for each in ast.walk(node)
        if isinstance(each, ast.Constant)
    }
    assert not (imported | compared) & REQUESTS.keys()


@pytest.mark.parametrize(
    ("line", "heavy"),
    [
        ("--help", {"numpy", "rich"}),
        ("waiting --help", {"numpy", "rich"}),
        ("autocorr --k 2..7", {"scipy", "matplotlib", "numba", "polars"}),
        ("waiting M/M/1 --load 0.5 --method simulate --customers 1000", {"numba"}),
        ("waiting E2/E2/3/9 --load 0.5", {"numba"}),
    ],
)
def test_heavy_modules_wait_until_they_are_needed(line, heavy):
    script = (
        f"import sys; from queuecli.cli.main import run; assert run({line.split()}) == 0; "
        "print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "click" in loaded and not loaded & heavy
