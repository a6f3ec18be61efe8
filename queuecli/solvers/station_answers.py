"""The forms in which methods hand back their answers for a station."""

from dataclasses import dataclass
from typing import NamedTuple

from queuecli.numerics.estimates import Estimate, Estimates
from queuecli.solvers.answers import Distribution


@dataclass(frozen=True)
class StationWaits:
    """What becomes of a station's customers. Utilisation, the mean numbers present and the service
    level follow from these by Little's law."""

    wait: Distribution  # of those who are served
    sojourn: Distribution  # likewise
    arrival_rate: Estimate  # of all, admitted or not
    prob_blocked: Estimate  # of all arrivals, those who find no place
    prob_wait: Estimate  # of those admitted, those who find every server busy
    prob_abandon: Estimate  # of those admitted, those who leave unserved
    time_in_queue: Estimate  # the mean, of those admitted
    approximation: str | None = None  # a sentence for the user, if the method is not exact


class StationLengths(NamedTuple):
    tails: Estimates  # P(N > n) for n from 0
    approximation: str | None = None
