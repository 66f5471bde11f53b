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

from climres.core.calendar import days_in_months, month_numbers
from climres.core.compiled import Floats
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.reservoir.dated import Dated, positions
from climres.model.reservoir.description import Hydropower, Reservoir
from climres.model.reservoir.geometry import Geometry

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

    def total_m3s(self, days: Floats) -> Floats:
        return (self.for_demands + self.let_go + self.spill) / (HM3_PER_M3S_DAY * days)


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


def fixed_head_m(plant: Hydropower) -> float:
    """That of a plant whose head does not follow the lake."""
    if plant.m3_per_kwh is not None:
        return 1 / (plant.m3_per_kwh * GWH_PER_HM3_AND_M * plant.efficiency)
    assert plant.head_m is not None
    return float(plant.head_m)


def full_lake_rate(plant: Hydropower, survey: Geometry | None, capacity_hm3: float) -> float:
    """GWh for each hm³ at a full lake, the lowest tailwater and the best efficiency."""
    head = head_m(plant, survey, np.zeros(1, "datetime64[M]"), np.array([capacity_hm3]))
    best = max(plant.efficiency_curve.values) if plant.efficiency_curve else plant.efficiency
    return float(GWH_PER_HM3_AND_M * best * head[0])


def head_m(
    plant: Hydropower,
    geometry: "Dated[Geometry] | None",
    time: ArrayLike,
    storage: Floats,
    outflow_m3s: Floats | None = None,
) -> Floats:
    """The head at each storage: the lake's level above the tailwater, or else a fixed one."""
    if not plant.follows_the_lake:
        return np.full(storage.shape, fixed_head_m(plant))
    assert geometry is not None
    surveys, position = positions("geometry", geometry, month_numbers(time))
    level = np.empty_like(storage)
    for number, survey in enumerate(surveys):
        level[..., position == number] = survey.level_m(storage[..., position == number])
    if plant.tailwater_curve:
        level -= plant.tailwater_curve(np.zeros(1) if outflow_m3s is None else outflow_m3s)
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
    efficiency: Floats | float = plant.efficiency
    if curve := plant.efficiency_curve:
        turbined_m3s = np.minimum(outflow.total_m3s(days), plant.turbine_m3s or np.inf)
        efficiency = curve(head if curve.by == "head_m" else turbined_m3s)

    def energy_gwh(offered_hm3: Floats) -> Floats:
        turbined = np.minimum(offered_hm3, turbine_hm3(plant, days))
        energy = GWH_PER_HM3_AND_M * efficiency * head * turbined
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
    plant, days = reservoir.hydropower, days_in_months(time)
    assert plant
    start, end = series["start_storage_hm3"], series["storage_hm3"]
    mean_storage = np.zeros(end.shape[-1])  # a fixed head is the same for every member
    if plant.follows_the_lake:
        mean_storage = (np.where(np.isnan(start), end, start) + end) / 2
    outflow_m3s = outflow.total_m3s(days) if plant.tailwater_curve else None
    head = head_m(plant, reservoir.geometry, time, mean_storage, outflow_m3s)
    return generation(plant, head, outflow, days)
