"""A reservoir's simulated operation against its operator's record. Volumes are hm³ a month.

A simulation can only match a record that agrees with itself, so the record's own balance is
checked too:

    residual = inflow - release - lake losses - (end storage - start storage)

A positive residual is water that the record loses without saying where.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from climres.core.compiled import Floats, floats
from climres.model.calibration.scores import compare

POOR_NSE = 0.5
"""Below this NSE, a monthly simulation is commonly called unsatisfactory (Moriasi et al. 2007)."""
SMALL_ERROR = 0.05
"""A root mean square error below this share of the recorded mean is not poor, whatever the NSE."""
CLOSING_SHARE = 0.02
"""A balance closes in total if its mean residual is within this share of the inflow."""
CLOSING_SCATTER = 0.1
"""A balance closes by month if its residuals scatter by at most this share of the mean inflow."""

_MOST_EVAPORATION_MM = 3000
"""The yearly evaporation from a lake in a hot desert."""
_MOST_EVAPORATED_SHARE = 0.3
"""The share of its storage that such a lake, 10 m deep, loses in a year."""


class Score(NamedTuple):
    """One simulated series against the recorded one, over the months that have both."""

    months: int
    nse: float
    kge: float
    """NSE and KGE are NaN where the record does not vary."""
    bias_pct: float
    """Positive where the simulation is too high. NaN where the record is all zero."""
    lowest_recorded: float
    lowest_simulated: float
    mean_recorded: float
    mean_simulated: float
    rmse: float

    @property
    def is_poor(self) -> bool:
        is_close = self.rmse <= SMALL_ERROR * self.mean_recorded
        return not (is_close or self.nse >= POOR_NSE)


def score(recorded: Floats, simulated: Floats) -> Score | None:
    """Score a simulated series against the recorded one. None where no month has both."""
    shared = np.isfinite(recorded) & np.isfinite(simulated)
    if not shared.any():
        return None
    recorded, simulated = floats(recorded[shared]), floats(simulated[shared])
    nse = kge = bias_pct = math.nan
    if np.ptp(recorded) > 1e-9 * recorded.max():
        match = compare(recorded, simulated)
        nse, kge = match.nse, match.kge
    if recorded.any():
        bias_pct = 100 * float(simulated.mean() / recorded.mean() - 1)
    return Score(
        months=recorded.size,
        nse=nse,
        kge=kge,
        bias_pct=bias_pct,
        lowest_recorded=float(recorded.min()),
        lowest_simulated=float(simulated.min()),
        mean_recorded=float(recorded.mean()),
        mean_simulated=float(simulated.mean()),
        rmse=float(np.sqrt(np.mean((simulated - recorded) ** 2))),
    )


class OperationRecord(NamedTuple):
    """What is known of one reservoir in consecutive months. NaN is a gap."""

    inflow: Floats
    release: Floats
    """All that leaves but the lake's losses: supplies, flood releases and spill."""
    storage: Floats
    """At the end of each month."""
    losses: Floats
    """The lake's losses at the recorded storage, as the study states them."""
    area_km2: Floats
    """The lake's area at the recorded storage; NaN where its shape is unknown."""


Cause = Literal["uncounted losses", "overcounted losses", "early storage", "unknown"]


class Closure(NamedTuple):
    """The record's own water balance. Volumes are hm³ a year."""

    months: int
    inflow_hm3: float
    losses_hm3: float
    residual_hm3: float
    residual_mm: float
    """The yearly residual as a depth over the lake's mean area. NaN where that is unknown."""
    monthly_scatter_hm3: float
    """The mean distance of a month's residual from the mean residual."""
    cause: Cause
    """What could explain the residual."""

    @property
    def closes_in_total(self) -> bool:
        return abs(self.residual_hm3) <= CLOSING_SHARE * abs(self.inflow_hm3) + 1e-9

    @property
    def closes_by_month(self) -> bool:
        return self.monthly_scatter_hm3 <= CLOSING_SCATTER * abs(self.inflow_hm3) / 12 + 1e-9

    @property
    def closes(self) -> bool:
        return self.closes_in_total and self.closes_by_month


def closure(record: OperationRecord) -> Closure | None:
    """Check the record's water balance. None where no month has all of its terms."""
    net_inflow = record.inflow - record.release - record.losses
    residual = net_inflow - np.diff(record.storage, prepend=np.nan)
    known = np.isfinite(residual)
    if not known.any():
        return None

    def yearly(monthly: Floats) -> float:
        return 12 * float(monthly[known].mean())

    area_km2 = float(record.area_km2[known].mean())
    mm_per_hm3 = 1000 / area_km2 if area_km2 > 0 else math.nan
    missing_hm3, losses_hm3 = yearly(residual), yearly(record.losses)
    if math.isnan(mm_per_hm3):
        most_losses_hm3 = _MOST_EVAPORATED_SHARE * float(record.storage[known].mean())
    else:
        most_losses_hm3 = _MOST_EVAPORATION_MM / mm_per_hm3

    balance = Closure(
        months=int(known.sum()),
        inflow_hm3=yearly(record.inflow),
        losses_hm3=losses_hm3,
        residual_hm3=missing_hm3,
        residual_mm=missing_hm3 * mm_per_hm3,
        monthly_scatter_hm3=_scatter(residual),
        cause="unknown",
    )
    if not balance.closes_by_month:
        if_at_start = net_inflow - np.diff(record.storage, append=np.nan)
        if _scatter(if_at_start) < balance.monthly_scatter_hm3 / 2:
            return balance._replace(cause="early storage")
    if missing_hm3 > 0 and losses_hm3 + missing_hm3 <= most_losses_hm3:
        return balance._replace(cause="uncounted losses")
    closes_without_losses = missing_hm3 + losses_hm3 >= -CLOSING_SHARE * balance.inflow_hm3
    if missing_hm3 < 0 < losses_hm3 and closes_without_losses:
        return balance._replace(cause="overcounted losses")
    return balance


def _scatter(residual: Floats) -> float:
    known = residual[np.isfinite(residual)]
    return float(np.abs(known - known.mean()).mean()) if known.size > 1 else 0.0
