"""The manual's notebook runs in a real kernel, on a wheel that is installed in a bare folder."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]


def test_the_tour(tmp_path):
    site, pip = tmp_path / "site", [sys.executable, "-m", "pip", "-q"]
    alone = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *alone, "-w", tmp_path, ROOT], check=True)
    subprocess.run([*pip, "install", *alone, "--target", site, *tmp_path.glob("*.whl")], check=True)
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("queuecli.__file__"))
    client = NotebookClient(notebook, timeout=300)
    client.execute(cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    staff, figure, frame, day, log, source = (
        cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"
    )
    assert "<th>servers</th><td>14</td>" in staff["text/html"]
    assert len(figure["image/png"]) > 10_000
    assert "4.5" in frame["text/html"]  # M/D/1 at load 0.9
    assert "<td>08:30</td>" in day["text/html"]
    assert "2.4" in log["text/html"]  # the waits are 0, 5, 1, 6 and 0
    assert site.name in source["text/plain"]
