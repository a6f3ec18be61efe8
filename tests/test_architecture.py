import ast
import subprocess
import sys
from pathlib import Path

import pytest

import queuecli

PACKAGE = Path(queuecli.__file__).parent
# A part may import only from the parts before it.
ORDER = [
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
    "questions",
    "experiments",
    "api",
    "render",
    "publications",
    "cli",
]
KEPT_APART = {
    "numerics": "notation",
    "files": "numerics",
    "solvers": "notation files logs",
    "results": "files laws logs models solvers",
    "render": "laws logs models solvers questions",
    "publications": "solvers",
    "cli": "numerics models",
}


@pytest.mark.parametrize("part", ORDER)
def test_imports_run_one_way(part):
    files = [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    names = [
        f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    used = {name.split(".")[1] for name in names if name.startswith("queuecli.")} - {"__version__"}
    assert files and used <= set(ORDER[: ORDER.index(part) + 1]) - set(
        KEPT_APART.get(part, "").split()
    )


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [(["--help"], {"numpy", "rich"}), (["autocorr", "--k", "2..7"], {"scipy", "matplotlib"})],
)
def test_heavy_modules_wait_until_they_are_needed(arguments, heavy):
    script = f"import sys; from queuecli.cli.main import run; run({arguments}); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "click" in loaded and not loaded & heavy
