import numpy as np
import pytest
from scipy import stats

from queuecli.logs.patience import kaplan_meier, patience_shown


@pytest.mark.parametrize("seed", range(3))
def test_the_estimate_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    patience, offered = random.gamma(2, 10, 200).round(), random.exponential(15, 200).round()
    waits, left = np.minimum(patience, offered), patience < offered
    ours = kaplan_meier(waits, left)
    theirs = stats.ecdf(stats.CensoredData.right_censored(waits, ~left)).sf
    assert ours.survival == pytest.approx(theirs.evaluate(ours.times))


def test_those_served_do_not_shorten_the_patience():
    random = np.random.default_rng(1)
    patience, offered = random.exponential(100, 20_000), random.exponential(50, 20_000)
    found = kaplan_meier(np.minimum(patience, offered), patience < offered)
    assert (found.exponential_mean, found.median) == pytest.approx((100, 69.3), rel=0.04)


def test_the_patience_of_a_log(read):
    found = patience_shown(read("arrival,wait,service", "1,0,9", "2,3,", "3,7,1", "4,5,"))
    assert found.times.tolist() == [3, 5] and found.survival == pytest.approx([2 / 3, 1 / 3])
    assert (found.median, found.exponential_mean) == (5, 7.5)


def test_no_patience_without_the_times_of_leaving(read):
    assert patience_shown(read("arrival,start,end", "1,1,5", "2,,", "3,5,9")) is None
