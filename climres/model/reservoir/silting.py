"""A reservoir whose capacity changes.

Silting takes storage from the bottom. The full supply level stays, and with it the lake's area and
the turbines' head when it is full. The outlet keeps its level too, so silt that settles below it
takes dead storage, until that is full.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from climres.core.calendar import month_label
from climres.model.reservoir.dated import Dated, changed, latest, standing, timeline
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.geometry import Geometry


def resized(
    reservoir: Reservoir, capacity_hm3: float, first_month: int, silt: bool, dead_share: float = 0.0
) -> Reservoir:
    """The reservoir with another capacity, for a run from the numbered `first_month`.

    A loss is `silt`, or else a lower full supply level. A gain brings no water with it.
    `dead_share` of the silt settles in the dead storage.
    """
    start: float | None = min(reservoir.start_storage_hm3(first_month), capacity_hm3)
    if reservoir.initial_storage_hm3 is None and start == capacity_hm3:
        start = None
    geometry = _silted_surveys(reservoir, capacity_hm3) if silt else reservoir.geometry
    minimum = reservoir.min_storage_hm3
    if silt and dead_share:
        settled_hm3 = dead_share * max(latest(reservoir.capacity_hm3) - capacity_hm3, 0)
        minimum = changed(minimum, lambda hm3: max(hm3 - settled_hm3, 0))
    return replace(
        reservoir,
        capacity_hm3=capacity_hm3,
        min_storage_hm3=minimum,
        initial_storage_hm3=start,
        geometry=geometry,
    )


def losses_without_a_survey(reservoir: Reservoir) -> list[int]:
    """The months in which the dated capacity falls, while a survey that matters stays as it was."""
    by_level = reservoir.hydropower is not None and reservoir.hydropower.follows_the_lake
    by_area = np.any(reservoir.evaporation_mm) or np.any(reservoir.rain_mm)
    if reservoir.geometry is None or not (by_level or by_area):
        return []
    surveyed = timeline("geometry", reservoir.geometry)
    capacities = timeline("capacity_hm3", reservoir.capacity_hm3)
    return [
        month
        for before, month in pairwise(capacities)
        if capacities[month] < capacities[before]
        and not any(before < survey <= month for survey in surveyed)
    ]


def _silted_surveys(reservoir: Reservoir, capacity_hm3: float) -> "Dated[Geometry] | None":
    """Each survey, less what lies between the capacity of its time and `capacity_hm3`."""
    if reservoir.geometry is None:
        return None
    survey_months = timeline("geometry", reservoir.geometry)
    capacity_months = timeline("capacity_hm3", reservoir.capacity_hm3)
    first = max(min(survey_months), min(capacity_months))
    silted = {}
    for month in sorted({max(month, first) for month in (*survey_months, *capacity_months)}):
        survey: Geometry = standing("geometry", reservoir.geometry, month)
        before = standing("capacity_hm3", reservoir.capacity_hm3, month)
        if capacity_hm3 < before:
            survey = survey.silted(before - capacity_hm3, before)
        silted[month_label(month)] = survey
    return silted
