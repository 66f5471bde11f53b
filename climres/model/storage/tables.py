"""The tables of a storage-yield analysis. A question without an answer gets NaN and a note.

Drafts and yields are in hm³ a year, and also given as fractions of `mean_hm3`.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import month_label, month_numbers
from climres.core.messages import Message
from climres.model.storage import matrices
from climres.model.storage.supply import NoAnswerError, Supply


class CurvePoint(NamedTuple):
    """How one draft fares by one method. The matrices give reliabilities only."""

    method: str
    draft_fraction: float
    time_reliability: float = np.nan
    annual_reliability: float = np.nan
    volume_reliability: float = np.nan
    resilience: float = np.nan
    vulnerability: float = np.nan
    failure_months: float = np.nan
    largest_shortfall_hm3: float = np.nan
    longest_failure_months: float = np.nan
    draft_hm3: float = np.nan
    step: str = "month"
    note: str = ""


class Yield(NamedTuple):
    reliability: float
    yield_fraction: float
    yield_hm3: float
    note: str
    limit_hm3: float
    """The yield; where there is none, the most that the mean inflow sustains, or 0."""


def reliability_curves(
    supply: Supply,
    drafts_hm3: Sequence[float],
    mean_hm3: float,
    zones: int,
    simultaneous: bool,
    warn: Callable[[Message], None],
) -> pd.DataFrame:
    """Each draft by behaviour analysis, Gould's matrix of `zones`, and Moran's matrix.

    `simultaneous` is the form of Moran's. `warn` is told why a matrix has no answer.
    """
    points = [_by_behaviour(supply, draft, mean_hm3) for draft in drafts_hm3]
    for method in ("gould", "moran"):
        for draft in drafts_hm3:
            try:
                if method == "gould":
                    chain, note = matrices.gould(supply, draft, zones), ""
                else:
                    chain = matrices.moran(supply, draft, simultaneous)
                    note = "in the simultaneous form." if simultaneous else ""
                reliability = 1 - chain.failure_probability()
            except NoAnswerError as error:
                reliability, note = np.nan, str(error)
                warn(error.message)
            point = CurvePoint(
                method, _fraction(draft, mean_hm3), reliability, draft_hm3=draft, note=note
            )
            if method == "moran":
                point = point._replace(step="year", annual_reliability=reliability)
            points.append(point)
    return pd.DataFrame(points)


def _by_behaviour(supply: Supply, draft_hm3: float, mean_hm3: float) -> CurvePoint:
    indices = supply.behaviour(draft_hm3)
    note = ""
    if draft_hm3 > supply.mean_hm3 * (1 + 1e-9):
        note = "the draft is above this run's mean inflow."
    elif draft_hm3 > supply.available_hm3 * (1 + 1e-9):
        note = "the draft is above what the minimum flow leaves of this run's mean inflow."
    measured: dict[str, Any] = {n: indices[n] for n in CurvePoint._fields if n in indices}
    fraction = _fraction(draft_hm3, mean_hm3)
    return CurvePoint("behaviour", fraction, **measured, draft_hm3=draft_hm3, note=note)


def behaviour_curves(supply: Supply, mean_hm3: float) -> pd.DataFrame:
    """Reliability and the worst failures, by draft fraction from 50% to 95%."""
    fractions = pd.Index(np.linspace(0.5, 0.95, 10), name="draft_fraction")
    rows = [supply.behaviour(fraction * mean_hm3) for fraction in fractions]
    measures = ["time_reliability", "largest_shortfall_hm3", "longest_failure_months"]
    return pd.DataFrame(rows, fractions)[measures]


def yields(
    supply: Supply, reliabilities: Sequence[float], mean_hm3: float
) -> tuple[pd.DataFrame, dict[float, Message]]:
    """The table of yields, and for each reliability that has none, the reason."""
    rows, reasons = [], {}
    for reliability in reliabilities:
        try:
            yield_hm3 = supply.find_yield(reliability)
            limit_hm3, note = yield_hm3, ""
        except NoAnswerError as error:
            reasons[reliability] = error.message
            yield_hm3, limit_hm3, note = np.nan, error.message.numbers.get("limit", 0.0), str(error)
        rows.append(Yield(reliability, yield_hm3 / mean_hm3, yield_hm3, note, limit_hm3))
    return pd.DataFrame(rows), reasons


def storages(
    supply: Supply, drafts_hm3: Sequence[float], mean_hm3: float, reliabilities: Sequence[float]
) -> pd.DataFrame:
    """The usable storage that each draft needs, at each reliability."""
    return pd.DataFrame(
        _storage_needed(supply, draft, mean_hm3, reliability)
        for reliability in reliabilities
        for draft in drafts_hm3
    )


def _storage_needed(
    supply: Supply, draft_hm3: float, mean_hm3: float, reliability: float
) -> dict[str, object]:
    """The sequent peak allows no failure, so it is NaN below a reliability of 1."""
    storage_hm3 = two_passes = one_pass = np.nan
    note = ""
    try:
        if reliability == 1:
            two_passes = supply.sequent_peak(draft_hm3)
            one_pass = supply.sequent_peak(draft_hm3, one_pass=True)
        storage_hm3 = supply.find_storage(draft_hm3, reliability)
    except NoAnswerError as error:
        note = str(error)
    return {
        "draft_fraction": _fraction(draft_hm3, mean_hm3),
        "draft_hm3": draft_hm3,
        "reliability": reliability,
        "storage_hm3": storage_hm3,
        "note": note,
        "sequent_peak_hm3": two_passes,
        "sequent_peak_one_pass_hm3": one_pass,
    }


def critical_periods(supply: Supply, draft_hm3: float) -> pd.DataFrame:
    first = month_numbers(supply.time)[0]
    rows = [
        (draft_hm3, month_label(first + full), month_label(first + empty), empty - full)
        for full, empty in supply.critical_periods(draft_hm3)
    ]
    table = pd.DataFrame(rows, columns=["draft_hm3", "last_full", "first_failure", "months"])
    return table.astype({"draft_hm3": float, "months": int})


def gould_zones(chain: matrices.Chain, draft_hm3: float) -> pd.DataFrame:
    """The steady state, the chance of failure and the transition matrix, by zone."""
    zones = np.arange(len(chain.failure))
    return pd.DataFrame(
        {
            "draft_hm3": draft_hm3,
            "zone": zones,
            "steady_state": chain.steady_state(),
            "failure_probability": chain.failure,
            **{f"from_zone_{zone}": chain.transition[:, zone] for zone in zones},
        }
    )


def gould_outlook(chain: matrices.Chain, zone_now: int, years: int) -> pd.DataFrame:
    chances = chain.outlook(zone_now, years)
    return pd.DataFrame(
        {
            "years_ahead": np.arange(len(chances)),
            "chance_empty": chances[:, 0],
            "chance_full": chances[:, -1],
            "time_reliability": 1 - chances @ chain.failure,
        }
    )


def _fraction(draft_hm3: float, mean_hm3: float) -> float:
    return round(draft_hm3 / mean_hm3, 9)
