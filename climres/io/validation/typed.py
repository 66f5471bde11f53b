"""Plausibility of the numbers that users type, in a study file or in Python."""

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import Seasonal, twelve
from climres.core.display_units import DEPTH, WARMING
from climres.core.errors import warn
from climres.model.climate.change import Change

_FACTORS = (0.2, 3.0)
_MEAN_FACTORS = (0.5, 1.6)
_PER_CENT_OF_BASELINE = (50, 160)
_MOST_WARMING_C = 12
_LAKE_YEAR_MM = (150, 4500)
_MOST_RAIN_MM_A_YEAR = 4500
_LEAST_DEPTH_M, _MOST_DEPTH_M = 0.2, 800.0


def is_likely_depth(mean_depth_m: float) -> bool:
    """Whether any reservoir has such a mean depth."""
    return _LEAST_DEPTH_M <= mean_depth_m <= _MOST_DEPTH_M


def check_per_cent(change_pct: ArrayLike, name: str) -> None:
    """Warn of changes in per cent that look like fractions, factors or shares of the baseline."""
    values = np.asarray(change_pct, float)
    lowest, highest, mean = values.min(), values.max(), values.mean()
    if np.ptp(values) == 0 and lowest == round(lowest) and abs(lowest) < _PER_CENT_OF_BASELINE[0]:
        return  # one whole number is meant as it stands
    if _FACTORS[0] < lowest <= highest < _FACTORS[1] and _MEAN_FACTORS[0] < mean < _MEAN_FACTORS[1]:
        look, example = "factors", "a factor of 0.9"
    elif 0 < np.abs(values).max() < 1:
        look, example = "fractions", "a tenth less"
    elif lowest > _PER_CENT_OF_BASELINE[0] and mean < _PER_CENT_OF_BASELINE[1]:
        look, example = "shares of the baseline", "90%"
    else:
        return
    warn(
        "not_per_cent",
        "{key} is a change in per cent, but its values look like {look}. For {example}, write -10.",
        key=name,
        look=look,
        example=example,
    )


def check_change(change: Change) -> None:
    for name in ("precip_change_pct", "flow_change_pct"):
        check_per_cent(change.monthly(name), name)
    if (warming := change.monthly("temp_change_c").mean()) > _MOST_WARMING_C:
        warn(
            "doubtful_warming",
            "temp_change_c averages {warming:.3g}. It is the change, not the new temperature. "
            "Check its values.",
            key="temp_change_c",
            warming=WARMING(warming),
        )


def check_lake(evaporation_mm: Seasonal, rain_mm: Seasonal) -> None:
    """Warn of a yearly or a daily depth that is given as a month's."""
    evaporation = twelve("evaporation_mm", evaporation_mm)
    yearly = evaporation.sum()
    if yearly < 0:
        warn(
            "negative_evaporation",
            "evaporation_mm is a month's total, so the lake gains {yearly:,.0f} a year. Give "
            "evaporation as a positive depth.",
            key="evaporation_mm",
            yearly=DEPTH(-yearly),
        )
    elif yearly > _LAKE_YEAR_MM[1]:
        warn(
            "doubtful_unit",
            "evaporation_mm is a month's total, so the lake loses {yearly:,.0f} a year. If that "
            "is a year's total, divide it by 12.",
            key="evaporation_mm",
            yearly=DEPTH(yearly),
        )
    elif 0 < yearly < _LAKE_YEAR_MM[0] and evaporation.min() >= 0:
        warn(
            "low_yearly_depth",
            "evaporation_mm is a month's total, so the lake loses only {yearly:.3g} a year. Is it "
            "a daily rate, or in inches?",
            key="evaporation_mm",
            yearly=DEPTH(yearly),
        )
    if (rain := twelve("rain_mm", rain_mm).sum()) > _MOST_RAIN_MM_A_YEAR:
        warn(
            "doubtful_unit",
            "rain_mm is a month's total, so the lake gets {yearly:,.0f} a year. If that is a "
            "year's total, divide it by 12.",
            key="rain_mm",
            yearly=DEPTH(rain),
        )
