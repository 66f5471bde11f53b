"""A reservoir and its demands laid out step by step, as the kernels take them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import month_numbers, twelve
from climres.compiled import Bools, Floats, Ints, floats
from climres.errors import InputError, warn
from climres.reservoir.dated import by_month, positions
from climres.reservoir.description import Demand, Reservoir

MOST_EXTRAPOLATION = 2
"""A capacity may be this many times the largest surveyed volume."""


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

    def take(self, steps: Ints) -> "Plan":
        """The plan of the chosen steps, in that order."""
        return self._replace(
            capacity=self.capacity[steps],
            minimum=self.minimum[steps],
            ceiling=self.ceiling[steps],
            depth_m=self.depth_m[steps],
            survey=self.survey[steps],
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

    @classmethod
    def single(cls, wanted: Floats) -> "DemandSchedule":
        """One consumptive demand, never rationed."""
        return cls(
            wanted=floats(wanted[None]),
            passing=np.zeros(1, bool),
            trigger=np.zeros((1, wanted.size)),
            ration=np.ones(1),
        )

    def full_target(self) -> Floats:
        """The release that meets every demand in full."""
        consumed = self.wanted[~self.passing].sum(axis=0)
        passed = self.wanted[self.passing].max(axis=0, initial=0.0)
        return np.asarray(np.maximum(consumed, passed))

    def take(self, steps: Ints) -> "DemandSchedule":
        return self._replace(
            wanted=floats(self.wanted[:, steps]), trigger=floats(self.trigger[:, steps])
        )


def lay_out(reservoir: Reservoir, time: ArrayLike) -> Plan:
    """The plan of `reservoir` over the months of `time`."""
    months = month_numbers(time)
    capacity = by_month("capacity_hm3", reservoir.capacity_hm3, months)
    initial = reservoir.initial_storage_hm3
    if initial is not None and initial > capacity[0]:
        raise InputError(
            f"initial_storage_hm3 ({initial:g}) is above capacity_hm3 ({capacity[0]:g}). "
            "Leave it out to start full."
        )
    ceiling = flood_curve(reservoir, months) if reservoir.draw_down else capacity
    depth_mm = twelve("evaporation_mm", reservoir.evaporation_mm)
    depth_mm -= twelve("rain_mm", reservoir.rain_mm)
    minimum = by_month("min_storage_hm3", reservoir.min_storage_hm3, months)
    area_lines, survey = _surveys(reservoir, months, capacity)
    return Plan(
        initial=float(capacity[0] if initial is None else initial),
        capacity=capacity,
        minimum=minimum,
        ceiling=ceiling,
        depth_m=depth_mm[months % 12] / 1000,
        area_lines=area_lines,
        survey=survey,
    )


def schedule_of(demands: Sequence[Demand], time: ArrayLike) -> DemandSchedule:
    """What `demands` ask for in the months of `time`."""
    months = month_numbers(time)
    wanted, trigger = np.zeros((2, len(demands), months.size))
    ration = np.ones(len(demands))
    for row, demand in enumerate(demands):
        yearly = by_month(f"annual_hm3 of '{demand.name}'", demand.annual_hm3, months)
        wanted[row] = yearly * demand.monthly_shares()[months % 12]
        if demand.hedging:
            trigger[row] = twelve("trigger_hm3", demand.hedging.trigger_hm3)[months % 12]
            ration[row] = demand.hedging.ration
    passing = np.array([demand.pass_through for demand in demands], bool)
    return DemandSchedule(wanted, passing, trigger, ration)


def flood_curve(reservoir: Reservoir, months: Ints) -> Floats:
    """The storage that leaves the flood reserve empty, in each numbered month."""
    reserve = twelve("flood_reserve_hm3", reservoir.flood_reserve_hm3)[months % 12]
    return np.asarray(by_month("capacity_hm3", reservoir.capacity_hm3, months) - reserve)


def _surveys(reservoir: Reservoir, months: Ints, capacity: Floats) -> tuple[Floats, Ints]:
    if reservoir.geometry is None:
        return np.zeros((1, 3)), np.tile(np.array([0, 1], np.int64), (months.size, 1))
    surveys, position = positions("geometry", reservoir.geometry, months)
    top = np.array([max(survey.volume_hm3) for survey in surveys])[position]
    worst = np.argmax(capacity / top)
    if capacity[worst] > MOST_EXTRAPOLATION * top[worst]:
        raise InputError(
            f"the geometry ends at {top[worst]:g} hm³, far below the capacity of "
            f"{capacity[worst]:g} hm³. Check the unit of its volumes, or extend the table."
        )
    if capacity[worst] > 1.02 * top[worst]:
        warn(
            f"The geometry ends at {top[worst]:g} hm³, below the capacity of {capacity[worst]:g} "
            "hm³. Its last slope is continued."
        )
    lines = [survey.area_lines() for survey in surveys]
    edges = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    return np.concatenate(lines), np.column_stack([edges[position], edges[position + 1]])
