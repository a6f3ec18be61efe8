"""A method cannot be handed a kind of model that it does not serve."""

import pytest

from queuecli.laws.text_form import as_law
from queuecli.models.single_server import Renewal, moving_average
from queuecli.models.station import RenewalStation
from queuecli.solvers import methods

GAP, SERVICE = as_law("exp(mean=2)"), as_law("exp(mean=1)")


def test_no_single_server_method_takes_a_station():
    station = RenewalStation(arrival=GAP, service=SERVICE, servers=2)
    for method in methods.WAITS:
        assert not method.applies(station)
        with pytest.raises(TypeError, match=f"{method.name} serves .*, not RenewalStation"):
            method.solve(station)


def test_correlated_gaps_get_only_their_own_formula():
    def applying(queue):
        return {method.name for method in methods.WAITS if method.applies(queue)}

    assert applying(moving_average(GAP, SERVICE, 0.5)) == {"finch-pearce"}
    assert applying(moving_average(GAP, SERVICE, 0.0)) == applying(Renewal.of(GAP, SERVICE))
