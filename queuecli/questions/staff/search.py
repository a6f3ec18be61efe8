"""The search for the fewest servers."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from queuecli import limits
from queuecli.errors import InputError
from queuecli.laws.base import Law
from queuecli.models.queues import most_servers
from queuecli.models.station import Station
from queuecli.questions.targets import Target
from queuecli.results.tables import Row

MANY_LOST = 0.1

RowAt = Callable[[int], Row]  # for a number of servers

# With more servers these rise. All the other columns fall, but for those that `_trend` names.
_RISING = ("service_level", "throughput", "servers", "scheduled")
_OF_WAITING = ("mean_wait", "var_wait", "prob_wait", "mean_queue", "mean_time_in_queue")


def scheduled(servers: float, shrinkage: float) -> int:
    """The people to put on the rota, so that `servers` are at work."""
    return math.ceil(round(servers / (1 - shrinkage), 9))


def fewest_servers(
    station: Station, targets: tuple[Target, ...], row_at: RowAt, guides: Sequence[RowAt] = ()
) -> int:
    """Bisect on the targets that more servers help, and then step up until the rest are met.

    `guides` take the place of `row_at` in the bisection, each starting where the one before ended.
    Only the last must be on the right side of the targets.
    """
    for target in targets:
        _check_possible(station, target)
    helped = [each for each in targets if _trend(station, each) == "helped"]
    least, most = station.fewest_stable_servers, _most_useful(station, targets)
    if least > most:
        limits.SERVERS.check(least)

    def is_enough(rows: RowAt, servers: int) -> bool:
        return all(each.excess(rows(servers)) <= 0 for each in helped)

    # Square-root staffing is seldom far off.
    servers = min(max(math.ceil(station.offered + math.sqrt(station.offered)), least), most)
    stride = max(round(math.sqrt(station.offered) / 2), 1)
    for rows in guides or [row_at]:
        servers, stride = _first_true(partial(is_enough, rows), least, most, servers, stride), 1
    while unmet := [each for each in targets if each.excess(row_at(servers)) > 0]:
        if servers >= most or any(_trend(station, each) == "hindered" for each in unmet):
            row = row_at(servers)
            shown = " and ".join(f"{each.column} is {row[each.column]:.6g}" for each in unmet)
            why = "even with" if servers >= most else "with the fewest that could,"
            raise InputError(
                f"no number of servers meets {' and '.join(map(str, targets))}: {why} "
                f"{servers:,}, {shown}."
            )
        servers += 1
    return servers


def doubts(station: Station, targets: tuple[Target, ...], row: Row) -> list[str]:
    """Ways in which the targets may be met, and yet not be what was meant."""
    columns, found = {each.column for each in targets}, []
    if "prob_abandon" in columns and not station.patience:
        found.append("Without --patience nobody gives up, so any servers meet prob_abandon.")
    if "prob_blocked" in columns and station.capacity is None:
        found.append("Without --capacity nobody is turned away, so any servers meet prob_blocked.")
    if all(_trend(station, each) == "hindered" for each in targets):
        found.append("No target gains from more servers, so these are the fewest that are stable.")
    lost = 1 - (1 - row["prob_blocked"]) * (1 - row["prob_abandon"])
    if lost > MANY_LOST and not columns & {"service_level", "prob_abandon", "prob_blocked"}:
        found.append(
            f"{lost:.0%} of customers are lost, and the waits are those of the rest. A target on "
            "service_level counts everyone."
        )
    return found


def _trend(station: Station, target: Target) -> str:
    """Whether more servers bring the target nearer ("helped"), or "hindered", or do "either"."""
    if target.column == "mean_system" and not station.is_plain:
        return "either"  # fewer wait, but more stay
    return "helped" if (target.column in _RISING) != target.is_at_most else "hindered"


def _most_useful(station: Station, targets: tuple[Target, ...]) -> int:
    """A number past which nothing but the share of idle servers changes any more."""
    bursts = max(station.arrival.scv, 1.0)
    plenty = bursts * (4 * station.offered + 100)
    for column, bound, is_at_most, _ in targets:
        if column in ("utilisation", "load") and is_at_most and bound > 0:
            plenty = max(plenty, station.offered / bound + 1)
        elif column in ("servers", "scheduled") and not is_at_most:
            plenty = max(plenty, bound + 1)
    return int(min(plenty, most_servers(station), limits.SERVERS.most))


def _first_true(
    holds: Callable[[int], bool], least: int, most: int, guess: int, stride: int
) -> int:
    """The first count at which `holds`, or else `most`. After two strides out from the guess,
    they double."""
    failing, holding, count = least - 1, most, guess
    while failing < count < holding:
        stride = max(stride, abs(count - guess))
        if holds(count):
            holding, count = count, count - stride
        else:
            failing, count = count, count + stride
    while holding - failing > 1:
        middle = (failing + holding) // 2
        failing, holding = (failing, middle) if holds(middle) else (middle, holding)
    return holding


def _check_possible(station: Station, target: Target) -> None:
    """Perfection would seem to be reached where a chance is too small to compute, or to see."""
    column, bound, is_at_most, _ = target
    if column == "mean_sojourn" and is_at_most and bound < station.mean_service:
        raise InputError(
            f"no number of servers meets {target}: the service alone takes "
            f"{station.mean_service:.6g} on average."
        )
    wants_no_waiting = (
        (column in _OF_WAITING and is_at_most and bound == 0)
        or (column == "prob_abandon" and station.patience and is_at_most and bound == 0)
        or (column == "prob_blocked" and station.room_follows_servers and bound == 0)
        or (column == "service_level" and not is_at_most and bound == 1)
        or (column == "mean_sojourn" and is_at_most and bound == station.mean_service)
    )
    if wants_no_waiting and _can_always_fill_up(station):
        raise InputError(
            f"no number of servers meets {target}: by chance, any number can all be busy. Allow a "
            "little, as in 'prob_wait<=0.1%' or 'service_level>=99.9%'."
        )


def _can_always_fill_up(station: Station) -> bool:
    has_least_gap = isinstance(station.arrival, Law) and station.arrival.bounds[0] > 0
    is_bounded = has_least_gap and station.service.bounds[1] < math.inf
    return most_servers(station) == math.inf and not is_bounded
