"""The laws for one set of times, best first, and what must be said about them."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from queuecli.errors import InputError
from queuecli.logs import findings
from queuecli.models.law_reader import LawReader
from queuecli.notation.units import Units
from queuecli.questions.fit.records import Times
from queuecli.results.tables import Row

if TYPE_CHECKING:
    from queuecli.logs.fitting.likelihood import Fit

FEWEST = 5
FEW = 30
# A law that was fitted to its own data is this far from them, times 1 / sqrt(n), in at most about
# 1 record of 100. The usual 1.63 is for a law chosen beforehand.
KS_BY_CHANCE = 1.3
KS_OF_NO_ACCOUNT = 0.01
MEAN_OF_NO_ACCOUNT = 0.03


@dataclass(frozen=True)
class Ranking:
    fits: "list[Fit]"
    rows: list[Row]
    warnings: list[str]


def ranking(times: Times) -> Ranking:
    from queuecli.logs.fitting.bursts import two_state_fit
    from queuecli.logs.fitting.families import Writer
    from queuecli.logs.fitting.likelihood import independent_fits
    from queuecli.logs.fitting.observations import Observations

    values, mean = times.values, float(times.values.mean())
    writer = Writer(mean, times.unit)
    if values.size < FEWEST:
        return Ranking([], [], [f"A fit needs {FEWEST} values, and {times.of} has {values.size}."])
    if np.ptp(values) <= 1e-9 * mean:
        row = {"law": f"det(value={writer.time(1)})", "mean": mean, "scv": 0.0, "aic": None}
        return Ranking(
            [], [{"of": times.of, "family": "det"} | row | {"ks": 0.0, "fits": True}], []
        )
    data = Observations.of(values, times.are_differences)
    fits, correlation = independent_fits(data, writer), findings.serial_correlation(values)
    if correlation and correlation.value > 0 and times.may_be_arrivals:
        fits.append(two_state_fit(data, writer))
    ranked = [(fit, _row(times, fit)) for fit in sorted(fits, key=lambda fit: fit.aic)]
    fits, rows = [fit for fit, row in ranked if row], [row for _, row in ranked if row]
    return Ranking(fits, rows, _warnings(times, fits, rows, correlation))


def _row(times: Times, fit: "Fit") -> Row | None:
    """The text is read back, so a law whose parameters the commands would refuse is left out."""
    try:
        law = LawReader(Units(times.unit or None)).arrivals(fit.text)
    except InputError:
        return None
    does_fit = fit.ks <= max(KS_BY_CHANCE / math.sqrt(times.values.size), KS_OF_NO_ACCOUNT)
    row = {"of": times.of, "family": fit.name, "law": fit.text, "mean": law.mean, "scv": law.scv}
    return row | {"aic": fit.aic, "ks": fit.ks, "fits": does_fit}


def _warnings(
    times: Times, fits: "list[Fit]", rows: list[Row], correlation: findings.Correlation | None
) -> list[str]:
    found, what = [], times.of if times.of in ("gaps", "services") else "values"
    mean = float(times.values.mean())
    if not any(row["fits"] for row in rows):
        way_out = f"Use them as they are: {times.as_data}"
        if times.as_data is None:
            way_out = (
                "`queuecli log` uses them as they are, and so does data(file=..., column=...) once "
                "they stand in a column."
            )
        found.append(f"No law fits the {what}: each is further off than chance explains. {way_out}")
    elif abs(rows[0]["mean"] - mean) > MEAN_OF_NO_ACCOUNT * mean:
        found.append(
            f"The best law for the {what} has the mean {rows[0]['mean']:.4g}, and they have "
            f"{mean:.4g}. Waits are very sensitive to that, so try the next law too."
        )
    if times.drift:
        found.append(
            f"The arrival rate drifts, by a factor of {times.drift:.2g}, and no law of gaps shows "
            "that. For a daily pattern, `queuecli log --every` makes a table for `queuecli day`."
        )
    if correlation:
        has_bursts = any(fit.name == "mmpp" for fit in fits)
        remedy = "Only mmpp has bursts, and perhaps too few" if has_bursts else "No law here is so"
        found.append(
            f"The {what} are autocorrelated ({correlation}). {remedy}: check any answer against "
            "the replay of `queuecli log`."
        )
    if times.values.size < FEW:
        found.append(f"With only {times.values.size} {what}, almost any law seems to fit.")
    return found
