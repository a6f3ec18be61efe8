import os
import subprocess
import sys

import matplotlib
import pytest

from queuecli.render.figures import figure_bytes, figure_of
from queuecli.results.charts import Chart, Panel, Series

CHART = Chart("a", "A title", [Panel("x", "y", [Series([1, 2, 3], [1.0, 40.0, 900.0], "line")])])
USERS = {
    "font.size": 22,
    "font.sans-serif": ["DejaVu Serif"],
    "axes.facecolor": "black",
    "xtick.color": "red",
    "savefig.bbox": "tight",
    "text.usetex": True,
}


def python(script, folder, **environment):
    return subprocess.run(
        [sys.executable, "-c", script],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        check=True,
    ).stdout


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_users_settings_neither_matter_nor_change(kind):
    plain = figure_bytes(CHART, kind)
    with matplotlib.rc_context(USERS):
        before = dict(matplotlib.rcParams.copy())
        assert figure_bytes(CHART, kind) == plain
        assert dict(matplotlib.rcParams.copy()) == before


def test_a_figure_holds_the_chart_in_our_style():
    with matplotlib.rc_context(USERS):
        (axes,) = figure_of(CHART).axes
        assert {label.get_fontsize() for label in axes.get_xticklabels()} == {10}
    assert list(axes.lines[0].get_ydata()) == [1, 40, 900]


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "unheard-of"])
def test_a_backend_that_is_not_installed_and_a_matplotlibrc(tmp_path, backend):
    (tmp_path / "matplotlibrc").write_text("font.size: 22\nsavefig.transparent: True\n")
    script = f"""
import sys
from queuecli.render.figures import figure_bytes
from queuecli.results.charts import *
sys.stdout.buffer.write(figure_bytes({CHART!r}, "png"))
"""
    assert python(script, tmp_path, MPLBACKEND=backend) == figure_bytes(CHART, "png")


def test_the_users_backend_still_serves_their_own_figures(tmp_path):
    script = """
import os, queuecli.render.figures, matplotlib
print(matplotlib.get_backend(), os.environ["MPLBACKEND"])
"""
    assert python(script, tmp_path, MPLBACKEND="svg").split() == [b"svg", b"svg"]
