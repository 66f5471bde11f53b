"""Inflows through a reservoir, step by step: in full, or straight into their measures.

A gap in the inflow is a gap in every result, and the run after it starts afresh.
"""

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members
from climres.reservoir import balance
from climres.reservoir.events import COUNTED
from climres.reservoir.measures import ScoringBasis, measure
from climres.reservoir.plan import DemandSchedule, Plan

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")


def route(plan: Plan, schedule: DemandSchedule, inflow: Floats) -> tuple[Floats, Floats]:
    """`series[ROUTED, member, time]` and `shortfall[member, demand, time]`."""
    inflow = floats(inflow)
    series = np.empty((len(inflow), len(ROUTED), inflow.shape[1]))
    shortfall = np.empty((len(inflow), *schedule.wanted.shape))
    over_members(
        lambda a, b: _route(plan, schedule, inflow, series, shortfall, a, b), *inflow.shape
    )
    return series.transpose(1, 0, 2), shortfall


def named_series(plan: Plan, routed: Floats) -> dict[str, Floats]:
    """The ROUTED series by name, with the overflow told apart into drawdown and spill."""
    series = dict(zip(ROUTED, routed, strict=True))
    overflow = series.pop("overflow_hm3")
    # Water above the capacity spills under any rule; the rest is let go for the flood reserve.
    series["drawdown_hm3"] = np.minimum(overflow, plan.capacity - plan.ceiling)
    series["spill_hm3"] = overflow - series["drawdown_hm3"]
    return series


def route_tallies(
    plan: Plan, schedule: DemandSchedule, inflow: Floats, year: Ints, scale: Floats | float = 1.0
) -> dict[str, Floats]:
    """The COUNTED tallies by `[member, demand]`. `scale` multiplies each member's demands."""
    basis = ScoringBasis(schedule.wanted, np.empty(0), 0.0, 0.0, year, np.empty((0, 4)))
    out = route_measures(plan, schedule, inflow, basis, len(COUNTED), scale)
    return dict(zip(COUNTED, out.transpose(2, 0, 1), strict=True))


def route_measures(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    basis: ScoringBasis,
    count: int,
    scale: Floats | float = 1.0,
    kept: Floats | None = None,
) -> Floats:
    """The first `count` measures by `[member, purpose, measure]`.

    The series are not kept, unless there is a `kept[member, ROUTED, time]` to fill.
    """
    inflow, scales = floats(inflow), np.full(len(inflow), scale, float)
    out = np.empty((len(inflow), len(schedule.wanted) + bool(basis.flood_volume), count))

    def work(first: int, stop: int) -> None:
        own = slice(first, stop)
        series = np.empty((1, len(ROUTED), inflow.shape[1])) if kept is None else kept[own]
        _measures(plan, schedule, inflow[own], scales[own], basis, series, out[own])

    over_members(work, *inflow.shape)
    return out


@kernel
def shortfalls_of(schedule: DemandSchedule, release: Floats) -> Floats:
    """What each demand lacks when a recorded `release` is shared out by priority."""
    shortfall = np.empty(schedule.wanted.shape)
    _share_out(schedule, 1.0, np.full(release.size, np.inf), release, shortfall)
    return shortfall


@kernel
def _route(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    series: Floats,
    shortfall: Floats,
    first: int,
    stop: int,
) -> None:
    for i in range(first, stop):
        _follow(plan, schedule, 1.0, inflow[i], series[i])
        _share_out(schedule, 1.0, series[i, 0], series[i, 2], shortfall[i])


@kernel
def _measures(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    scale: Floats,
    basis: ScoringBasis,
    routed: Floats,
    out: Floats,
) -> None:
    wanted, curve, volume, threshold, year, prices = basis
    demands, steps = wanted.shape
    shortfall, needed = np.empty((demands, steps)), np.full(steps, 12)
    lack, asked, spill = np.empty(steps), np.empty(steps), np.empty(steps)
    for i in range(len(inflow)):
        series = routed[i % len(routed)]
        _follow(plan, schedule, scale[i], inflow[i], series)
        _share_out(schedule, scale[i], series[0], series[2], shortfall)
        for p in range(out.shape[1]):
            if p < demands:
                for t in range(steps):
                    asked[t] = scale[i] * wanted[p, t]
                    if schedule.passing[p]:
                        lack[t] = np.maximum(asked[t] - series[2, t], 0.0)
                        continue
                    lack[t] = np.maximum(
                        asked[t] - scale[i] * schedule.wanted[p, t] + shortfall[p, t], 0.0
                    )
            else:
                for t in range(steps):
                    lack[t], asked[t] = np.maximum(series[1, t] - curve[t], 0.0), volume
                    spill[t] = np.maximum(series[3, t] - (plan.capacity[t] - plan.ceiling[t]), 0.0)
            bound, limit = (plan.minimum, np.nan) if p < demands else (curve, threshold)
            measure(
                lack,
                asked,
                series[0],
                bound,
                plan.capacity,
                inflow[i],
                spill,
                limit,
                year,
                needed,
                prices[p : p + 1],
                out[i, p],
            )


@kernel_part
def _follow(
    plan: Plan, schedule: DemandSchedule, scale: float, inflow: Floats, out: Floats
) -> None:
    """Fill `out[ROUTED, time]`. The target is the sum of the consumptive demands, or the largest
    pass-through demand if that is more."""
    initial, capacity, minimum, ceiling, depth_m, lines, survey = plan
    wanted, passing, trigger, ration = schedule
    storage = initial
    for t in range(inflow.size):
        if np.isnan(inflow[t]):
            out[0, t] = out[1, t] = out[2, t] = out[3, t] = out[4, t] = np.nan
            storage = min(initial, capacity[min(t + 1, inflow.size - 1)])
            continue
        consumed = passed = 0.0
        for d in range(passing.size):
            volume = scale * wanted[d, t] * (ration[d] if storage < trigger[d, t] else 1.0)
            if passing[d]:
                passed = max(passed, volume)
            else:
                consumed += volume
        out[0, t] = storage
        storage, out[2, t], out[3, t], out[4, t] = balance.step(
            storage,
            inflow[t],
            max(consumed, passed),
            minimum[t],
            ceiling[t],
            depth_m[t],
            lines[survey[t, 0] : survey[t, 1]],
        )
        out[1, t] = storage


@kernel_part
def _share_out(
    schedule: DemandSchedule, scale: float, start: Floats, release: Floats, shortfall: Floats
) -> None:
    """Rations are served by priority, and then whatever the turbines pass beyond them."""
    wanted, passing, trigger, ration = schedule
    for t in range(release.size):
        left = release[t]
        for d in range(passing.size):
            volume = scale * wanted[d, t]
            if passing[d]:
                shortfall[d, t] = np.maximum(volume - release[t], 0.0)
            else:
                given = np.minimum(volume * (ration[d] if start[t] < trigger[d, t] else 1.0), left)
                shortfall[d, t], left = volume - given, left - given
        if left > 0:
            for d in range(passing.size):
                if not passing[d]:
                    given = min(shortfall[d, t], left)
                    shortfall[d, t], left = shortfall[d, t] - given, left - given
