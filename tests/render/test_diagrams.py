import numpy as np
import pytest

from queuecli.render.figures import figure_bytes
from queuecli.render.figures.placing import MOST_COLUMNS, cells_of
from queuecli.results.charts import Arrow, Box, Chart, Diagram


def diagram(count, links):
    arrows = [Arrow(start, end, 1.0, "$1") for start, end in [(None, 0), *links]]
    return Diagram([Box(f"${at}$", ["a line"], 0.5) for at in range(count)], arrows)


def test_a_long_line_winds_through_neighbouring_cells():
    cells = np.array(cells_of(diagram(20, [(at, at + 1) for at in range(19)])))
    assert set(np.abs(np.diff(cells, axis=0)).sum(axis=1)) == {1}
    assert cells[:, 0].max() == MOST_COLUMNS - 1


@pytest.mark.parametrize("seed", range(2))
def test_a_tangle_is_drawn_with_no_box_on_another(seed):
    random = np.random.default_rng(seed)
    links = {(int(random.integers(at)), at) for at in range(1, 9)}
    links |= set(map(tuple, random.integers(9, size=(10, 2)).tolist()))
    tangle = diagram(9, [*sorted(links), (8, None)])
    cells = np.array(cells_of(tangle))
    assert np.sort(np.abs(cells[:, None] - cells).max(axis=2))[:, 1].min() >= 1
    assert figure_bytes(Chart("", "", diagram=tangle), "svg").startswith(b"<?xml")
