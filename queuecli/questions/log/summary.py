"""A log's rows in plain words, for `--report`."""

from collections.abc import Iterator, Sequence

from queuecli.errors import counted
from queuecli.notation.units import SECONDS
from queuecli.results.summaries import Summary
from queuecli.results.tables import Row

UNIT_WORDS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
TERMS = {
    "observed": "the waits that the log records.",
    "replayed": "the same customers, arriving as they did, served in turn by this many servers.",
    "predicted": "the long run, if such customers came steadily and independently of each other.",
    "start": "when the interval begins.",
    "arrivals": "how many come in the interval, on an average day.",
    "servers": "how many customers can be served at once.",
    "load": "the work that comes, as a share of what the servers can do. Above 1 they fall behind.",
    "customers": "how many were served in the log.",
    "mean_service": "the average length of a service.",
    "service_scv": "how much services vary: 0 if all are alike, 1 or more if widely.",
    "mean_wait": "the average wait of those who are served.",
    "sampling_error": "how far mean_wait can be from its true value by luck, in 19 logs of 20.",
    "var_wait": "the variance of the wait.",
    "prob_wait": "the share who have to wait at all.",
    "p50": "half wait no longer than this.",
    "p90": "9 in 10 wait no longer than this.",
    "p99": "99 in 100 wait no longer than this.",
    "service_level": "the share who are served within the time that was asked about.",
    "prob_abandon": "the share who give up and leave.",
    "mean_sojourn": "the average wait and service together.",
    "mean_queue": "the average number who are waiting.",
    "mean_system": "the average number who are waiting or being served.",
    "kingman": "a rule of thumb for mean_wait.",
    "kingman_queue": "the same rule for mean_queue.",
    "utilisation": "the share of the time for which a server is busy.",
    "arrival_rate": "arrivals in one unit of time, served or not.",
    "gap_scv": "how much the gaps between arrivals vary: 0 like clockwork, 1 at random.",
    "gap_autocorr": "above 0 if short gaps follow short gaps, as in a rush.",
    "left_out": "rows of the log that cannot be true, and were not used.",
    "days": "how many days the average is over.",
    "method": "how the numbers were found.",
    "error": "how far the computation itself may be off in mean_wait.",
}


def summary_of(name: str, rows: Sequence[Row], unit: str | None) -> Summary:
    by_group: dict[str, list[Row]] = {}
    for row in rows:
        by_group.setdefault(row.get("group", ""), []).append(row)
    points = [
        f"{group}: {point}" if group else point
        for group, own in by_group.items()
        for point in (_of_a_day if "start" in own[0] else _of_waits)(own, unit)
    ]
    if unit:
        points.append(f"Unless they are marked, times below are in {UNIT_WORDS[unit]}.")
    else:
        points.append("Times are in the log's own unit.")
    return Summary(f"The queue in {name}", points, TERMS)


def _of_a_day(rows: list[Row], unit: str | None) -> Iterator[str]:
    busiest = max(rows, key=lambda row: row["arrivals"])
    yield (
        f"On an average day {sum(row['arrivals'] for row in rows):,.0f} customers come. The most, "
        f"{_rounded(busiest['arrivals'])}, come in the interval from {busiest['start']}."
    )
    worst = max(rows, key=lambda row: row.get("mean_wait", 0))
    if worst.get("mean_wait"):
        wait = _time(worst["mean_wait"], unit)
        yield f"The longest waits are in the interval from {worst['start']}: {wait} on average."


def _of_waits(rows: list[Row], unit: str | None) -> Iterator[str]:
    """The prediction is put in words only where there is no replay, which assumes less."""
    has_replay = any(row["source"] == "replayed" for row in rows)
    seen = next((row for row in rows if row["source"] == "observed"), {})
    is_stretched = len({f"{row.get('arrival_rate', 0):.9g}" for row in rows}) > 1
    for row in rows:
        servers = counted(row.get("servers", 1), "server")
        if "mean_wait" not in row:
            yield f"{row['customers']:,} customers were served. The log does not show their waits."
            if "utilisation" in row:
                yield f"It shows {servers}, busy {row['utilisation']:.0%} of the time."
        elif row is seen:
            yield f"{row['customers']:,} customers were served, and waited {_waits(row, unit)}"
            yield f"By luck alone, that average may be {_time(row['sampling_error'], unit)} off."
            if has_replay:  # so that the reader knows which of the cases below was the real one
                yield f"The log shows at most {servers} at work at once."
        elif row["source"] == "replayed" or not has_replay:
            who = "the same customers would have waited" if has_replay else "customers would wait"
            load = f" at a load of {row['load']:.0%}" if is_stretched else ""
            falls_behind = row["load"] >= 1 and not row["prob_abandon"]
            behind = (
                " Work comes faster than it is done, so the line grows." if falls_behind else ""
            )
            yield f"With {servers}{load}, {who} {_waits(row, unit)}{behind}"


def _waits(row: Row, unit: str | None) -> str:
    text = f"{_time(row['mean_wait'], unit)} on average."
    if row.get("p90"):
        text += f" For 1 in 10, it is about {_time(row['p90'], unit)} or more."
    if row["prob_abandon"] >= 0.005:
        text += f" Of all who come, {row['prob_abandon']:.0%} give up."
    return text


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def _time(value: float, unit: str | None) -> str:
    """In the largest unit of which it is at least two."""
    if unit is None or not value:
        return _rounded(value)
    seconds = value * float(SECONDS[unit])
    best = next((name for name in ("d", "h", "min", "s") if seconds >= 2 * SECONDS[name]), "s")
    best = "ms" if seconds < 0.1 else best
    return f"{_rounded(seconds / float(SECONDS[best]))} {UNIT_WORDS[best]}"
