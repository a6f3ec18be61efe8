"""Whether a log fits what the prediction assumes: its servers, and steady and independent input."""

from typing import NamedTuple

import numpy as np

from queuecli.arrays import FloatArray
from queuecli.logs.records import Log
from queuecli.logs.servers import servers_shown

SIGNIFICANT = 3.5  # standard errors
SMALLEST_CORRELATION = 0.05
SMALLEST_DRIFT = 1.25  # the busiest part's rate over the quietest's
FEWEST_TIES = 0.1  # of the gaps
PARTS = 8
MOST_RANKED = 200_000  # gaps; enough to show the smallest correlation that matters


class Correlation(NamedTuple):
    value: float
    lag: int
    of_ranks: bool

    def __str__(self) -> str:
        return f"{self.value:.3f}{' in rank' if self.of_ranks else ''} at lag {self.lag}"


def correlation(a: FloatArray, b: FloatArray) -> tuple[float | None, int]:
    """Over the pairs in which both are known, and how many those are."""
    known = ~(np.isnan(a) | np.isnan(b))
    a, b = a[known], b[known]
    if a.size < 3 or np.ptp(a) == 0 or np.ptp(b) == 0:
        return None, a.size
    return float(np.corrcoef(a, b)[0, 1]), a.size


def gap_autocorrelation(log: Log, lag: int) -> tuple[float | None, int]:
    gaps = log.everyone.gap_before
    return correlation(gaps[:-lag], gaps[lag:])


def _notable(found: tuple[float | None, int]) -> float | None:
    value, count = found
    is_real = value and abs(value) > max(SIGNIFICANT / np.sqrt(count), SMALLEST_CORRELATION)
    return value if is_real else None


def drift(log: Log) -> float | None:
    """The ratio of the highest arrival rate to the lowest, along the log or along its days."""
    from scipy.special import chdtri

    everyone, gaps = log.everyone, log.gaps
    known, count = ~np.isnan(everyone.gap_before), everyone.times.size
    if gaps.size < 10 * PARTS or np.ptp(gaps) == 0:
        return None
    sizes = np.diff(everyone.group_starts, append=count)
    within_day = (np.arange(count) - np.repeat(everyone.group_starts, sizes)) / np.repeat(
        sizes, sizes
    )
    for position in (np.arange(count) / count, within_day):
        part = np.unique((position[known] * PARTS).astype(int), return_inverse=True)[1]
        counts = np.bincount(part)
        means = np.bincount(part, gaps) / counts
        spread = counts @ (means - gaps.mean()) ** 2 / gaps.var()
        if spread > chdtri(PARTS - 1, 5e-4) and means.max() > SMALLEST_DRIFT * means.min():
            return float(means.max() / max(means.min(), 1e-6 * means.max()))
    return None


def _ranks(values: FloatArray) -> FloatArray:
    """Equal values share their mean rank, and nan stays nan."""
    ordered = np.sort(values)
    ranks = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")) / 2
    return np.where(np.isnan(values), np.nan, ranks)


def serial_correlation(times: FloatArray) -> Correlation | None:
    """The first that is more than chance, at lags 1 to 3. In bursts a few long gaps swamp the
    ordinary correlation, but not that of the ranks."""
    for of_ranks, series in ((False, times), (True, _ranks(times[:MOST_RANKED]))):
        for lag in (1, 2, 3):
            if value := _notable(correlation(series[:-lag], series[lag:])):
                return Correlation(value, lag, of_ranks)
    return None


def _share_of_one_outlier(services: FloatArray) -> float | None:
    """That of the longest, if it is most of the total and far beyond the second longest."""
    if services.size < 5:
        return None
    second, longest = np.partition(services, -2)[-2:]
    share = float(longest / services.sum()) if longest else 0.0
    return share if share > 0.5 and longest > 20 * second else None


def coarse_stamps(log: Log, mean_service: float) -> str | None:
    """A web server stamps whole seconds, so its requests seem to come in batches."""
    ticks = log.gaps[log.gaps > 0]
    if log.starts is not None or not ticks.size or ticks.min() <= mean_service:
        return None
    if (tied := 1 - ticks.size / log.gaps.size) < FEWEST_TIES:
        return None
    return (
        f"{tied:.0%} of the arrivals have the time of the one before, and no gap is between 0 and "
        f"{ticks.min():.3g}, which is longer than a mean service. Unless they really came "
        "together, the times are too coarse, and the replay and the prediction are both too high."
    )


def _repeated_rows(log: Log) -> int:
    """Customers with the arrival and the service of the one before, if too many for chance."""
    if not log.paired or log.services is None:
        return 0
    tied, alike = log.gap_before[1:] == 0, np.diff(log.services) == 0
    if tied.all():
        return 0
    twins, by_chance = np.count_nonzero(tied & alike), tied.sum() * alike[~tied].mean()
    return int(twins) if twins >= 5 and twins > max(tied.sum() / 2, 3 * by_chance) else 0


def doubts(log: Log, servers: int = 1) -> list[str]:
    """What the log shows against a prediction for that many servers, a sentence or two each."""
    found = []
    waits = None if log.starts is None else log.starts - log.arrivals
    if waits is not None and log.services is not None and waits.max() < log.services.sum():
        waits = None  # others' services can explain it
    for thing, whole, times in (("service", "work", log.services), ("wait", "waiting", waits)):
        if times is not None and (share := _share_of_one_outlier(times)):
            found.append(
                f"One {thing}, of {times.max():.9g}, is {share:.0%} of all the {whole}. Check that "
                "row for a mistyped date or time."
            )
    if twins := _repeated_rows(log):
        found.append(
            f"{twins:,} customers have the arrival and the service of another, and each counts. "
            "Check the file for repeated rows."
        )
    if ratio := drift(log):
        found.append(
            f"The arrival rate drifts: it is {ratio:.2g} times as high in the busiest part of the "
            "log as in the quietest. The prediction is for a steady rate, so it does not apply. "
            "--every shows the pattern of a day."
        )
    if measured_gaps := serial_correlation(log.everyone.gap_before):
        found.append(
            f"The gaps are autocorrelated ({measured_gaps}). The prediction "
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
    shown = servers_shown(log)
    if shown and shown.count > servers:
        assumed = "one server" if servers == 1 else f"{servers} servers"
        found.append(
            f"Up to {shown.count} services overlap, so there was more than {assumed}, which is "
            "what the replay and the prediction are for."
        )
    if shown and shown.count > 1 and not shown.waited.any():
        found.append(
            f"Hardly anyone waited, so there may have been more servers than the {shown.count} at "
            "work at once. A log also looks so if its services are really whole stays."
        )
    if shown and shown.by_period:
        changes = ", ".join(f"{count} from {start}" for start, count in shown.by_period.items())
        found.append(
            f"The number of servers changes ({changes}). The replay and the prediction keep it "
            "the same throughout."
        )
    return found
