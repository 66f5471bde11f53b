"""Energy from the water that leaves a reservoir (Dalkılıç 2010).

    energy (GWh) = 9.81 / 3600 * efficiency * head (m) * turbined volume (hm³)

All water that leaves passes the turbines, as far as their flow and power allow. The columns
`firm_energy` hold the energy from the releases for demands, and `secondary_energy` the rest.
Turbines without a stated limit would swallow any flood, so there the spill makes no energy.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import days_in_months, month_numbers
from climres.core.compiled import Floats, Ints, floats, kernel
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.reservoir import turbines
from climres.model.reservoir.dated import Dated, positions
from climres.model.reservoir.description import Hydropower, Reservoir
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.turbines import GWH_PER_HM3_AND_M, Plants, plants_of

ENERGIES = {
    "energy_gwh_per_year": "energy_gwh",
    "firm_energy_gwh_per_year": "firm_energy_gwh",
    "secondary_energy_gwh_per_year": "secondary_energy_gwh",
}
"""Each yearly index, and the series that it is the mean of."""
ENERGY = "energy_gwh_per_year"


class Outflow(NamedTuple):
    """The water that leaves a dam, in hm³ a step."""

    for_demands: Floats
    let_go: Floats
    """Released on purpose, though no demand asks for it: to restore a flood reserve, say."""
    spill: Floats


class Generation(NamedTuple):
    """GWh a step."""

    total: Floats
    firm: Floats

    def series(self) -> dict[str, Floats]:
        return {
            "energy_gwh": self.total,
            "firm_energy_gwh": self.firm,
            "secondary_energy_gwh": self.total - self.firm,
        }


def full_lake_rate(plant: Hydropower, survey: Geometry | None, capacity_hm3: float) -> float:
    """GWh for each hm³ at a full lake, the lowest tailwater and the best efficiency."""
    head = turbines.head_m(plants_of([(plant, survey)]), 0, capacity_hm3, 0.0)
    best = max(plant.efficiency_curve.values) if plant.efficiency_curve else plant.efficiency
    return float(GWH_PER_HM3_AND_M * best * head)


def generation(
    plant: Hydropower,
    geometry: "Dated[Geometry] | None",
    time: ArrayLike,
    days: Floats,
    mean_storage: Floats,
    outflow: Outflow,
) -> tuple[Generation, Floats]:
    """What a plant makes of its dam's outflow, and its head. Time runs along the last axis."""
    surveys: Sequence[Geometry | None] = [None]
    survey = np.zeros(days.size, np.int64)
    if geometry is not None and plant.follows_the_lake:
        surveys, survey = positions("geometry", geometry, month_numbers(time))
    else:  # the head is known, whether or not the storage is
        mean_storage = np.zeros(mean_storage.shape)
    series = np.broadcast_arrays(mean_storage, *outflow)
    given = floats(series).reshape(len(series), -1, days.size)
    made = np.empty((3, *given.shape[1:]))
    _generate(plants_of([(plant, each) for each in surveys]), survey, floats(days), given, made)
    total, firm, head = made.reshape(3, *series[0].shape)
    return Generation(total, firm), head


@kernel
def _generate(plants: Plants, plant: Ints, days: Floats, given: Floats, made: Floats) -> None:
    """From the mean storage and the `Outflow`, fill in the energy, its firm part and the head."""
    for row in range(given.shape[1]):
        for t in range(days.size):
            storage, for_demands = given[0, row, t], given[1, row, t]
            released = for_demands + given[2, row, t]
            outflow = released + given[3, row, t]
            if np.isnan(storage + outflow):
                made[0, row, t] = made[1, row, t] = made[2, row, t] = np.nan
                continue
            offered = outflow if plants.takes_spill[plant[t]] else released
            rate = turbines.gwh_per_hm3(plants, plant[t], storage, outflow, days[t])
            most_hm3, most_gwh = turbines.limits(plants, plant[t], days[t])
            made[0, row, t] = turbines.energy_from(offered, rate, most_hm3, most_gwh)
            made[1, row, t] = turbines.energy_from(for_demands, rate, most_hm3, most_gwh)
            outflow_m3s = outflow / (HM3_PER_M3S_DAY * days[t])
            made[2, row, t] = turbines.head_m(plants, plant[t], storage, outflow_m3s)


def routed_outflow(series: Mapping[str, Floats]) -> Outflow:
    """The outflow of a simulated reservoir."""
    return Outflow(series["release_hm3"], series["drawdown_hm3"], series["spill_hm3"])


def monthly_energy(
    reservoir: Reservoir, time: ArrayLike, series: Mapping[str, Floats], outflow: Outflow
) -> dict[str, Floats]:
    """What a reservoir's plant generates at each month's mean level, if it has one."""
    if reservoir.hydropower is None:
        return {}
    start, end = series["start_storage_hm3"], series["storage_hm3"]
    mean_storage = (np.where(np.isnan(start), end, start) + end) / 2
    plant, days = reservoir.hydropower, days_in_months(time)
    return generation(plant, reservoir.geometry, time, days, mean_storage, outflow)[0].series()
