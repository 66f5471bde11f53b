"""A reservoir and its demands laid out step by step, as the kernels take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import days_in_months, month_numbers, twelve
from climres.core.compiled import Bools, Floats, Ints, floats
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, note, warn
from climres.core.messages import KeyValue
from climres.model.reservoir.dated import by_month, positions
from climres.model.reservoir.description import Demand, EnergyDemand, Reservoir, minimum_flow_hm3
from climres.model.reservoir.replay import Replayed, over_months
from climres.model.reservoir.stages import Stage, rations_of, triggers_of
from climres.model.reservoir.turbines import NO_PLANTS, Plants, plants_of

_SLIGHT_EXTRAPOLATION = 1.2
MOST_EXTRAPOLATION = 2
"""A capacity may be this many times the largest surveyed volume."""
NO_DEMAND = -1


class Plan(NamedTuple):
    """What the mass balance needs to know of each month."""

    initial: float
    capacity: Floats
    minimum: Floats
    ceiling: Floats
    """The most that is kept: the capacity, or the flood curve where that is drawn down to."""
    depth_m: Floats
    """Evaporation less rain."""
    area_lines: Floats
    """The lines of every survey, one after another."""
    survey: Ints
    """For each month, the first and the stop row of its survey in `area_lines`."""
    minimum_flow: Floats
    seepage: float
    """The share of a month's start storage that is lost."""
    evaporation: Floats
    """That which is known as a volume."""
    days: Floats
    plants: Plants
    """The power plant, once for each survey."""
    plant: Ints
    """Which of them stands in each month."""

    def take(self, steps: Ints) -> "Plan":
        """The plan of the chosen steps, in that order."""
        return self._replace(
            capacity=self.capacity[steps],
            minimum=self.minimum[steps],
            ceiling=self.ceiling[steps],
            depth_m=self.depth_m[steps],
            survey=self.survey[steps],
            minimum_flow=self.minimum_flow[steps],
            evaporation=self.evaporation[steps],
            days=self.days[steps],
            plant=self.plant[steps],
        )


class DemandSchedule(NamedTuple):
    """The demands in order of priority, as `[demand, time]`."""

    wanted: Floats
    passing: Bools
    """For each demand, whether any release meets it."""
    trigger: Floats
    """A step that starts below this storage is rationed."""
    ration: Floats
    """For each demand, the share that is then asked for."""
    stage_triggers: Floats
    """By `[time, stage]`."""
    stage_rations: Floats
    """By `[stage number, demand]`."""
    new_supply: Floats
    energy_demand: int
    """The position of the demand for energy, or NO_DEMAND."""
    gwh_per_hm3: float
    """What that demand's volumes stand for."""
    has_rules: bool
    """False where every demand simply asks the reservoir for what it wants."""

    @classmethod
    def single(cls, wanted: Floats, passing: bool = False) -> "DemandSchedule":
        """One demand, never rationed."""
        return cls(
            wanted=floats(wanted[None]),
            passing=np.array([passing]),
            trigger=np.zeros((1, wanted.size)),
            ration=np.ones(1),
            stage_triggers=np.empty((wanted.size, 0)),
            stage_rations=np.ones((1, 1)),
            new_supply=np.zeros((1, wanted.size)),
            energy_demand=NO_DEMAND,
            gwh_per_hm3=0.0,
            has_rules=False,
        )

    def full_target(self, minimum_flow: Floats | float = 0.0) -> Floats:
        """The release that meets every demand in full."""
        consumed = minimum_flow + self.wanted[~self.passing].sum(axis=0)
        passed = self.wanted[self.passing].max(axis=0, initial=0.0)
        return np.asarray(np.maximum(consumed, passed))

    def take(self, steps: Ints) -> "DemandSchedule":
        return self._replace(
            wanted=floats(self.wanted[:, steps]),
            trigger=floats(self.trigger[:, steps]),
            stage_triggers=floats(self.stage_triggers[steps]),
            new_supply=floats(self.new_supply[:, steps]),
        )


def lay_out(reservoir: Reservoir, time: ArrayLike) -> Plan:
    """The plan of `reservoir` over the months of `time`."""
    months = month_numbers(time)
    capacity = by_month("capacity_hm3", reservoir.capacity_hm3, months)
    initial = reservoir.initial_storage_hm3
    if initial is not None and initial > capacity[0] * (1 + 1e-12):
        raise InputError(
            "storage_above_capacity",
            "initial_storage_hm3 ({initial}) is above capacity_hm3 ({capacity}). Leave it out to "
            "start full.",
            initial=KeyValue("initial_storage_hm3", initial),
            capacity=KeyValue("capacity_hm3", capacity[0]),
        )
    ceiling = flood_curve(reservoir, months) if reservoir.draw_down else capacity
    minimum = by_month("min_storage_hm3", reservoir.min_storage_hm3, months)
    area_lines, survey = _surveys(reservoir, months, capacity)
    plants, plant = NO_PLANTS, np.zeros(months.size, np.int64)
    if reservoir.hydropower:
        surveys, plant = positions("geometry", reservoir.geometry, months)
        plants = plants_of([(reservoir.hydropower, each) for each in surveys])
    return Plan(
        initial=float(capacity[0] if initial is None else min(initial, capacity[0])),
        capacity=capacity,
        minimum=minimum,
        ceiling=ceiling,
        depth_m=net_evaporation_m(reservoir, months),
        area_lines=area_lines,
        survey=survey,
        minimum_flow=minimum_flow_hm3(reservoir.minimum_flow_m3s, months),
        seepage=reservoir.seepage_pct / 100,
        evaporation=over_months("evaporation", reservoir.evaporation_hm3, months),
        days=days_in_months(time),
        plants=plants,
        plant=plant,
    )


def net_evaporation_m(reservoir: Reservoir, months: Ints) -> Floats:
    """Evaporation less rain, in each numbered month."""
    evaporation_mm = over_months("evaporation", reservoir.evaporation_mm, months)
    return (evaporation_mm - over_months("rain_mm", reservoir.rain_mm, months)) / 1000


def schedule_of(
    demands: Sequence[Demand], time: ArrayLike, stages: Sequence[Stage] = ()
) -> DemandSchedule:
    """What `demands` ask for in the months of `time`."""
    months = month_numbers(time)
    wanted, trigger, new_supply = np.zeros((3, len(demands), months.size))
    ration = np.ones(len(demands))
    energy_demand, gwh_per_hm3 = NO_DEMAND, 0.0
    for row, demand in enumerate(demands):
        yearly = by_month(f"annual_hm3 of '{demand.name}'", demand.annual_hm3, months)
        shares = demand.monthly_shares()[months % 12]
        new_supply[row] = demand.new_supply_hm3 * shares
        if isinstance(demand.shares, Replayed):
            shares = over_months(f"the demand '{demand.name}'", demand.shares, months)
        wanted[row] = yearly * shares
        if demand.hedging:
            trigger[row] = twelve("trigger_hm3", demand.hedging.trigger_hm3)[months % 12]
            ration[row] = demand.hedging.ration
        if isinstance(demand, EnergyDemand):
            energy_demand, gwh_per_hm3 = row, float(demand.gwh_per_hm3)
    return DemandSchedule(
        wanted=wanted,
        passing=np.array([demand.pass_through for demand in demands], bool),
        trigger=trigger,
        ration=ration,
        stage_triggers=floats(triggers_of(stages)[months % 12]),
        stage_rations=rations_of(stages, [demand.name for demand in demands]),
        new_supply=new_supply,
        energy_demand=energy_demand,
        gwh_per_hm3=gwh_per_hm3,
        has_rules=rations(demands, stages) or energy_demand != NO_DEMAND or bool(new_supply.any()),
    )


def rations(demands: Sequence[Demand], stages: Sequence[Stage]) -> bool:
    """Whether any restriction is planned."""
    return bool(stages) or any(demand.hedging and demand.hedging.ration < 1 for demand in demands)


def flood_curve(reservoir: Reservoir, months: Ints) -> Floats:
    """The storage that leaves the flood reserve empty, in each numbered month."""
    reserve = over_months("the flood curve", reservoir.flood_reserve_hm3, months)
    return np.asarray(by_month("capacity_hm3", reservoir.capacity_hm3, months) - reserve)


def _surveys(reservoir: Reservoir, months: Ints, capacity: Floats) -> tuple[Floats, Ints]:
    if reservoir.geometry is None:
        return np.zeros((1, 3)), np.tile(np.array([0, 1], np.int64), (months.size, 1))
    surveys, position = positions("geometry", reservoir.geometry, months)
    top = np.array([max(survey.volume_hm3) for survey in surveys])[position]
    worst = np.argmax(capacity / top)
    volumes = {"end": VOLUME(top[worst]), "capacity": VOLUME(capacity[worst])}
    if capacity[worst] > MOST_EXTRAPOLATION * top[worst]:
        raise InputError(
            "survey_far_below_capacity",
            "the geometry ends at {end:g}, far below the capacity of {capacity:g}. Check the unit "
            "of its volumes, or extend the table.",
            **volumes,
        )
    if capacity[worst] > 1.02 * top[worst]:
        text = (
            "The geometry ends at {end:g}, below the capacity of {capacity:g}. Its last slope is "
            "continued."
        )
        if capacity[worst] > _SLIGHT_EXTRAPOLATION * top[worst]:
            warn("survey_extended", text + " Check its unit, or extend the table.", **volumes)
        else:
            note("survey_extended", text, **volumes)
    lines = [survey.area_lines() for survey in surveys]
    edges = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    return np.concatenate(lines), np.column_stack([edges[position], edges[position + 1]])
