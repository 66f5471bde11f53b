"""The lake at a given storage, by the survey that holds in each month: level, area and losses."""

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.model.reservoir.dated import positions, timeline
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.plan import lay_out


def has_levels(reservoir: Reservoir) -> bool:
    """Whether a survey gives the lake's elevations."""
    surveys = timeline("geometry", reservoir.geometry).values()
    return any(survey is not None and survey.elevation_m is not None for survey in surveys)


def level_m(reservoir: Reservoir, time: ArrayLike, storage_hm3: Floats) -> Floats:
    """The level at each step's storage. It is NaN while the survey has no elevations."""
    level = np.full(storage_hm3.shape, np.nan)
    if reservoir.geometry is not None:
        surveys, position = positions("geometry", reservoir.geometry, month_numbers(time))
        for number, survey in enumerate(surveys):
            if survey.elevation_m is not None:
                level[position == number] = survey.level_m(storage_hm3[position == number])
    return level


def area_and_losses(
    reservoir: Reservoir, time: ArrayLike, end_storage_hm3: Floats
) -> tuple[Floats, Floats]:
    """Each month's area in km², or NaN without a survey; and what the lake loses, in hm³."""
    plan = lay_out(reservoir, time)
    start_storage_hm3 = np.append(np.nan, end_storage_hm3[:-1])
    mean_storage_hm3 = (start_storage_hm3 + end_storage_hm3) / 2
    area_km2 = np.full(mean_storage_hm3.shape, np.nan)
    for month, (first, stop) in enumerate(plan.survey):
        lines, storage = plan.area_lines[first:stop], mean_storage_hm3[month]
        if lines.any():
            _, intercept, slope = lines[max(np.searchsorted(lines[:, 0], storage, "right") - 1, 0)]
            area_km2[month] = intercept + slope * storage
    seepage = plan.seepage * start_storage_hm3 if plan.seepage else 0.0
    return area_km2, plan.depth_m * np.nan_to_num(area_km2) + plan.evaporation + seepage
