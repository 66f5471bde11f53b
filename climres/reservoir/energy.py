"""Energy from the water that leaves a reservoir (Dalkılıç 2010).

    energy (GWh) = 9.81 / 3600 * efficiency * head (m) * turbined volume (hm³)

All water that leaves passes the turbines, as far as their flow and power allow. Firm energy comes
from the releases for demands, and secondary energy from the rest. Turbines without a stated limit
would swallow any flood, so there the spill makes no energy.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import days_in_months, month_numbers
from climres.compiled import Floats
from climres.reservoir.dated import Dated, positions
from climres.reservoir.description import Hydropower, Reservoir
from climres.reservoir.geometry import Geometry
from climres.units import HM3_PER_M3S_DAY

GWH_PER_HM3_AND_M = 9.81 / 3600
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


def takes_spill(plant: Hydropower) -> bool:
    """Whether the turbines have a stated limit, up to which they take what would spill."""
    return plant.turbine_m3s is not None or plant.installed_mw is not None


def generation(plant: Hydropower, head: Floats, outflow: Outflow, days: Floats) -> Generation:
    """What a plant makes of its dam's outflow, in steps of so many `days`."""
    most_gwh = (plant.installed_mw or np.inf) * 24 * days / 1000

    def energy_gwh(offered_hm3: Floats) -> Floats:
        turbined = np.minimum(offered_hm3, turbine_hm3(plant, days))
        energy = GWH_PER_HM3_AND_M * plant.efficiency * head * turbined
        return np.asarray(np.minimum(energy, most_gwh))

    offered = outflow.for_demands + outflow.let_go
    if takes_spill(plant):
        offered = offered + outflow.spill
    return Generation(energy_gwh(offered), energy_gwh(outflow.for_demands))


def routed_outflow(series: Mapping[str, Floats]) -> Outflow:
    """The outflow of a simulated reservoir."""
    return Outflow(series["release_hm3"], series["drawdown_hm3"], series["spill_hm3"])


def monthly_generation(
    reservoir: Reservoir, time: ArrayLike, series: Mapping[str, Floats], outflow: Outflow
) -> Generation:
    """What a reservoir's plant generates, at each month's mean level."""
    assert reservoir.hydropower
    start, end = series["start_storage_hm3"], series["storage_hm3"]
    mean_storage = np.zeros(end.shape[-1])  # a fixed head is the same for every member
    if reservoir.hydropower.tailwater_m is not None:
        mean_storage = (np.where(np.isnan(start), end, start) + end) / 2
    head = head_m(reservoir.hydropower, reservoir.geometry, time, mean_storage)
    return generation(reservoir.hydropower, head, outflow, days_in_months(time))
