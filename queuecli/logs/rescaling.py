"""A log in another unit of time."""

from dataclasses import replace

from queuecli.arrays import FloatArray
from queuecli.logs.records import Log


def rescaled(log: Log, factor: float) -> Log:
    """With every time multiplied by `factor`, except the clock, which stays in seconds."""
    if factor == 1:
        return log

    def scaled(times: FloatArray | None) -> FloatArray | None:
        return None if times is None else times * factor

    everyone = replace(
        log.everyone,
        times=log.everyone.times * factor,
        gap_before=log.everyone.gap_before * factor,
        time_in_queue=log.everyone.time_in_queue * factor,
    )
    return replace(
        log,
        arrivals=log.arrivals * factor,
        gaps=log.gaps * factor,
        gap_before=log.gap_before * factor,
        services=scaled(log.services),
        starts=scaled(log.starts),
        unit=None,
        everyone=everyone,
    )
