"""Energy from the water that a reservoir releases."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import days_in_months, month_numbers
from climres.compiled import Floats
from climres.reservoir.dated import Dated, positions
from climres.reservoir.description import Hydropower, Reservoir
from climres.reservoir.geometry import Geometry
from climres.units import HM3_PER_M3S_DAY

GWH_PER_HM3_AND_M = 9.81 / 3600
ENERGY = "energy_gwh_per_year"


def head_m(
    plant: Hydropower, geometry: "Dated[Geometry] | None", time: ArrayLike, storage: Floats
) -> Floats:
    """The head at each storage: the lake's level above the tailwater, or else a fixed one."""
    if plant.m3_per_kwh is not None:
        return np.full(storage.shape, 1 / (plant.m3_per_kwh * GWH_PER_HM3_AND_M * plant.efficiency))
    if plant.head_m is not None:
        return np.full(storage.shape, float(plant.head_m))
    assert geometry is not None
    surveys, position = positions("geometry", geometry, month_numbers(time))
    level = np.empty_like(storage)
    for number, survey in enumerate(surveys):
        level[..., position == number] = survey.level_m(storage[..., position == number])
    return np.asarray(np.maximum(level - (plant.tailwater_m or 0.0), 0))


def turbine_hm3(plant: Hydropower, days: Floats) -> Floats:
    """The most that the turbines pass in each step."""
    return np.asarray((plant.turbine_m3s or np.inf) * HM3_PER_M3S_DAY * days)


def generation_gwh(plant: Hydropower, head: Floats, released: Floats, days: Floats) -> Floats:
    turbined = np.minimum(released, turbine_hm3(plant, days))
    energy = GWH_PER_HM3_AND_M * plant.efficiency * head * turbined
    return np.asarray(np.minimum(energy, (plant.installed_mw or np.inf) * 24 * days / 1000))


def monthly_gwh(reservoir: Reservoir, time: ArrayLike, series: Mapping[str, Floats]) -> Floats:
    """What a reservoir with a plant generates from its release and drawdown, at its mean level."""
    assert reservoir.hydropower
    start, end = series["start_storage_hm3"], series["storage_hm3"]
    mean_storage = (np.where(np.isnan(start), end, start) + end) / 2
    head = head_m(reservoir.hydropower, reservoir.geometry, time, mean_storage)
    turbined = series["release_hm3"] + series["drawdown_hm3"]
    return generation_gwh(reservoir.hydropower, head, turbined, days_in_months(time))
