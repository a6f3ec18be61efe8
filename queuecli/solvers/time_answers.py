"""What the methods return for a queue that is not in its steady state."""

from typing import Literal, NamedTuple

from queuecli.numerics.estimates import Estimates

NthTime = Literal["wait", "departure"]


class NthMeans(NamedTuple):
    """An entry for each customer asked about. A gap is from its departure to the next."""

    mean_wait: Estimates
    prob_wait: Estimates
    mean_gap: Estimates
