"""Where the observed, the replayed and the predicted waits disagree, and why."""

from queuecli.errors import counted
from queuecli.logs.records import Log
from queuecli.models.station import RenewalStation
from queuecli.questions.log.samples import Sample
from queuecli.questions.log.sampling import Lookalikes, shuffled
from queuecli.results.tables import Row

SMALLEST_DIFFERENCE = 0.03  # of the prediction; a huge log shows even less, but to no purpose
SMALLEST_MISFIT = 0.25  # of the observed wait
NO_WAIT = 0.01  # of a mean service
WALK_TO_THE_DESK = 0.1  # of a mean service


def _shown(time: float) -> str:
    return f"{time:,.0f}" if 100 <= time < 1e9 else f"{time:.3g}"


def overload(stations: list[RenewalStation]) -> str:
    worst = max(stations, key=lambda station: station.load)
    servers = sorted({int(station.servers) for station in stations})
    who = "one server is" if servers == [1] else f"{' or '.join(map(str, servers))} servers are"
    return (
        f"The load is {worst.load:.3g}, so {who} overloaded: waits grow without end, and nothing "
        f"is predicted there. {worst.offered:.3g} erlangs need at least --servers "
        f"{worst.fewest_stable_servers}."
    )


def against_prediction(
    replay: Sample, predicted: Row, lookalikes: Lookalikes, log: Log, seed: int
) -> str | None:
    """None if sampling explains the difference."""
    found, expected = replay.mean_wait, predicted["mean_wait"]
    slack = max(SMALLEST_DIFFERENCE * expected, NO_WAIT * replay.station.mean_service)
    slack += replay.error + predicted["error"]
    if abs(found - expected) <= slack:
        return None
    # The two share their times, so what chance can set between them is the order of those.
    shuffles = Lookalikes.of(log, replay.station, seed, shuffled)
    low, high = shuffles.range_around(shuffles.centre)
    if found < min(low, expected) or found > max(high, expected):
        cause = "The order of the customers matters, as it does with rushes or bursts"
    elif found < lookalikes.range_around(expected)[0]:
        cause = "The log, or each day of it, is too short for the queue to build up to its long run"
    else:
        return None
    return (
        f"With {counted(predicted['servers'], 'server')} at a load of {predicted['load']:.3g}, the "
        f"replay's mean wait is {_shown(found)} and the prediction's {_shown(expected)}, further "
        f"apart than sampling explains. {cause}. The prediction does not apply: go by the replay."
    )


def against_observed(replay: Sample, seen: Sample) -> str | None:
    """The customers are the same, so no difference is down to sampling."""
    found, real = replay.mean_wait, seen.mean_wait
    slack = max(SMALLEST_MISFIT * real, WALK_TO_THE_DESK * seen.station.mean_service)
    if abs(found - real) <= slack + replay.error:
        return None
    cause = "were away or slow to call" if found < real else "were more, or did not serve in turn"
    return (
        f"The observed mean wait is {_shown(real)}, but its replay gives {_shown(found)}: perhaps "
        f"the servers {cause}. Compare one replay with another, and not with what was observed."
    )
