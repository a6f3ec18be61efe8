"""The form in which methods hand back their answers for a network."""

from dataclasses import dataclass

from queuecli.solvers.station_answers import StationWaits


@dataclass(frozen=True)
class NetworkWaits:
    """What becomes of the visits to each station.

    `whole` takes the network as one station, whose times are a customer's totals. Without it,
    nobody is lost, so the means are sums over the visits.
    """

    stations: list[StationWaits]
    entering: float  # the rate of arrivals from outside
    whole: StationWaits | None = None
    approximation: str | None = None  # a sentence for the user, if the method is not exact
    doubts: tuple[str, ...] = ()  # reasons not to trust the errors
