"""Energy from the water that a reservoir releases."""

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import days_in_months, month_numbers
from climres.compiled import Floats
from climres.reservoir.dated import positions
from climres.reservoir.description import Hydropower, Reservoir

GWH_PER_HM3_AND_M = 9.81 / 3600


def generation_gwh(
    plant: Hydropower, reservoir: Reservoir, time: ArrayLike, turbined: Floats, storage: Floats
) -> Floats:
    """Energy in each month, from the volume `turbined` at the month's mean `storage`."""
    if plant.m3_per_kwh is not None:
        energy = turbined / plant.m3_per_kwh
    else:
        assert reservoir.geometry is not None
        surveys, position = positions("geometry", reservoir.geometry, month_numbers(time))
        level = np.empty_like(storage)
        for number, survey in enumerate(surveys):
            level[..., position == number] = survey.level_m(storage[..., position == number])
        head = np.maximum(level - (plant.tailwater_m or 0.0), 0)
        energy = GWH_PER_HM3_AND_M * plant.efficiency * head * turbined
    if plant.installed_mw is None:
        return energy
    return np.asarray(np.minimum(energy, plant.installed_mw * 24 * days_in_months(time) / 1000))
