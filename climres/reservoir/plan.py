"""A reservoir laid out month by month, and inflows routed through it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import month_numbers, twelve
from climres.compiled import Floats, Ints, floats, kernel, over_members
from climres.errors import InputError, warn
from climres.reservoir import balance
from climres.reservoir.dated import by_month, positions
from climres.reservoir.description import Reservoir

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")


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
    return Plan(
        float(capacity[0] if initial is None else initial),
        capacity,
        by_month("min_storage_hm3", reservoir.min_storage_hm3, months),
        ceiling,
        depth_mm[months % 12] / 1000,
        *_surveys(reservoir, months, capacity),
    )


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
    if capacity[worst] > 2 * top[worst]:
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


def route(plan: Plan, inflow: Floats, target: Floats) -> Floats:
    """`out[quantity, member, time]` for the ROUTED quantities, from `inflow[member, time]`.

    A gap in the inflow is a gap in every result, and the run after it starts afresh.
    """
    inflow, target = floats(inflow), floats(target)
    out = np.empty((len(ROUTED), *inflow.shape))
    over_members(lambda a, b: _route(plan, inflow, target, out, a, b), *inflow.shape)
    return out


@kernel
def _route(plan: Plan, inflow: Floats, target: Floats, out: Floats, first: int, stop: int) -> None:
    for i in range(first, stop):
        storage = plan.initial
        for t in range(target.size):
            if np.isnan(inflow[i, t]):
                out[:, i, t] = np.nan
                storage = min(plan.initial, plan.capacity[min(t + 1, target.size - 1)])
                continue
            out[0, i, t] = storage
            lines = plan.area_lines[plan.survey[t, 0] : plan.survey[t, 1]]
            storage, release, overflow, loss = balance.step(
                storage,
                inflow[i, t],
                target[t],
                plan.minimum[t],
                plan.ceiling[t],
                plan.depth_m[t],
                lines,
            )
            out[1, i, t], out[2, i, t] = storage, release
            out[3, i, t], out[4, i, t] = overflow, loss
