import numpy as np
import pytest

from queuecli.errors import ConvergenceError
from queuecli.questions.reply import Reply


def test_a_finished_reply_has_plain_numbers():
    (row,) = Reply("x", [{"x": np.float32(0.5), "n": np.int64(2), "none": None}]).finished().rows
    assert [(cell, type(cell)) for cell in row.values()] == [
        (0.5, float),
        (2, int),
        (None, type(None)),
    ]


@pytest.mark.parametrize("nan", [float("nan"), np.float32("nan")])
def test_a_reply_with_nan_is_refused(nan):
    with pytest.raises(ConvergenceError, match="broke down"):
        Reply("x", [{"x": 1.0}, {"x": nan}]).finished()
