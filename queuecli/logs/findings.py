"""Whether a log fits what the prediction assumes: one server, steady and independent input."""

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.logs.records import Log

SIGNIFICANT = 3.5  # standard errors
SMALLEST_CORRELATION = 0.05
SMALLEST_DRIFT = 1.25  # the busiest part's rate over the quietest's
PARTS = 8


def correlation(a: FloatArray, b: FloatArray) -> tuple[float | None, int]:
    """Over the pairs in which both are known, and how many those are."""
    known = ~(np.isnan(a) | np.isnan(b))
    a, b = a[known], b[known]
    if a.size < 3 or np.ptp(a) == 0 or np.ptp(b) == 0:
        return None, a.size
    return float(np.corrcoef(a, b)[0, 1]), a.size


def gap_autocorrelation(log: Log, lag: int) -> tuple[float | None, int]:
    return correlation(log.gap_before[:-lag], log.gap_before[lag:])


def _notable(found: tuple[float | None, int]) -> float | None:
    value, count = found
    is_real = value and abs(value) > max(SIGNIFICANT / np.sqrt(count), SMALLEST_CORRELATION)
    return value if is_real else None


def _drift(log: Log) -> float | None:
    """The ratio of the highest arrival rate to the lowest, along the log or along its days."""
    from scipy.special import chdtri

    known, count = ~np.isnan(log.gap_before), log.arrivals.size
    gaps = log.gap_before[known]
    if gaps.size < 10 * PARTS or np.ptp(gaps) == 0:
        return None
    sizes = np.diff(log.group_starts, append=count)
    within_day = (np.arange(count) - np.repeat(log.group_starts, sizes)) / np.repeat(sizes, sizes)
    for position in (np.arange(count) / count, within_day):
        part = np.unique((position[known] * PARTS).astype(int), return_inverse=True)[1]
        counts = np.bincount(part)
        means = np.bincount(part, gaps) / counts
        spread = counts @ (means - gaps.mean()) ** 2 / gaps.var()
        if spread > chdtri(PARTS - 1, 5e-4) and means.max() > SMALLEST_DRIFT * means.min():
            return float(means.max() / max(means.min(), 1e-6 * means.max()))
    return None


def _overlaps(log: Log) -> int:
    if log.starts is None or log.services is None or not log.paired:
        return 0
    group = np.repeat(
        np.arange(log.group_starts.size), np.diff(log.group_starts, append=log.starts.size)
    )
    order = np.lexsort((log.services, log.starts, group))
    starts, ends = log.starts[order], (log.starts + log.services)[order]
    early = ends[:-1] - starts[1:] > 1e-6 * log.services.mean() + 1e-13 * ends[:-1]
    return int(np.count_nonzero(early & (np.diff(group) == 0)))


def doubts(log: Log) -> list[str]:
    found = []
    if lagged := next(
        ((lag, r) for lag in (1, 2, 3) if (r := _notable(gap_autocorrelation(log, lag)))), None
    ):
        found.append(
            f"The gaps are autocorrelated ({lagged[1]:.3f} at lag {lagged[0]}). The prediction "
            "takes them as independent, so it does not apply; the replay keeps their order."
        )
    if log.paired and log.services is not None:
        sides = (
            ("before", "backward", correlation(log.services, log.gap_before)),
            ("after", "forward", correlation(log.services[:-1], log.gap_before[1:])),
        )
        found += [
            f"Service is correlated with the gap {side} it ({value:.3f}), so the prediction does "
            f"not apply. A model file with 'dependence: {model}' fits this."
            for side, model, measured in sides
            if (value := _notable(measured))
        ]
        if value := _notable(correlation(log.services[:-1], log.services[1:])):
            found.append(
                f"Successive services are correlated ({value:.3f}), so the prediction does not "
                "apply."
            )
    if ratio := _drift(log):
        found.append(
            f"The arrival rate drifts: it is {ratio:.2g} times as high in the busiest part of the "
            "log as in the quietest. The prediction is for a steady rate, so it does not apply."
        )
    if overlaps := _overlaps(log):
        found.append(
            f"{overlaps:,} services overlap the one before, so there was more than one server. "
            "The replay and the prediction are for a single server. Overlaps also appear if the "
            "service column is really the whole time in the system."
        )
    return found
