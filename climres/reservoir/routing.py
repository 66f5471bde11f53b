"""Inflows through a reservoir, step by step: in full, or straight into their measures.

A gap in the inflow is a gap in every result, and the run after it starts afresh.
"""

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members
from climres.reservoir import balance
from climres.reservoir.economics import no_prices, prices_of
from climres.reservoir.events import COUNTED, WaterYears
from climres.reservoir.measures import ScoringBasis, measure
from climres.reservoir.plan import DemandSchedule, Plan
from climres.reservoir.service import LakeRun, PurposeRun

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")
_START, _END, _RELEASE, _OVERFLOW, _EVAPORATION = range(len(ROUTED))


def route(plan: Plan, schedule: DemandSchedule, inflow: Floats) -> tuple[Floats, Floats]:
    """`series[ROUTED, member, time]` and `shortfall[member, demand, time]`."""
    inflow = floats(inflow)
    series = np.empty((len(inflow), len(ROUTED), inflow.shape[1]))
    shortfall = np.empty((len(inflow), *schedule.wanted.shape))

    def work(first: int, stop: int) -> None:
        _route(plan, schedule, inflow, series, shortfall, first, stop)

    over_members(work, *inflow.shape)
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
    basis = ScoringBasis(
        wanted=schedule.wanted,
        flood_curve=np.empty(0),
        flood_volume=0.0,
        flood_threshold=0.0,
        year=year,
        prices=no_prices(),
    )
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
    inflow = floats(inflow)
    members, steps = inflow.shape
    scales = np.full(members, scale, float)
    purposes = len(schedule.wanted)
    if basis.flood_volume:
        purposes += 1
    out = np.empty((members, purposes, count))

    def work(first: int, stop: int) -> None:
        chunk = slice(first, stop)
        series = np.empty((1, len(ROUTED), steps)) if kept is None else kept[chunk]
        _measures(plan, schedule, inflow[chunk], scales[chunk], basis, series, out[chunk])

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
    for member in range(first, stop):
        routed = series[member]
        _follow(plan, schedule, 1.0, inflow[member], routed)
        _share_out(schedule, 1.0, routed[_START], routed[_RELEASE], shortfall[member])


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
    """`routed` has a row for each member, or one row that each overwrites in turn."""
    demands, steps = basis.wanted.shape
    years = WaterYears(basis.year, np.full(steps, 12))
    operated_shortfall = np.empty((demands, steps))
    shortfall, demand, spill = np.empty(steps), np.empty(steps), np.empty(steps)

    for member in range(len(inflow)):
        series = routed[member % len(routed)]
        factor = scale[member]
        _follow(plan, schedule, factor, inflow[member], series)
        _share_out(schedule, factor, series[_START], series[_RELEASE], operated_shortfall)
        lake = LakeRun(series[_START], plan.capacity, inflow[member], spill)

        for p in range(out.shape[1]):
            if p < demands:
                for t in range(steps):
                    demand[t] = factor * basis.wanted[p, t]
                    if schedule.passing[p]:
                        missing = demand[t] - series[_RELEASE, t]
                    else:  # what a policy cuts from the demand is missing too
                        cut = demand[t] - factor * schedule.wanted[p, t]
                        missing = cut + operated_shortfall[p, t]
                    shortfall[t] = np.maximum(missing, 0.0)
                purpose = PurposeRun(shortfall, demand, plan.minimum, np.nan)
            else:  # flood control asks for an empty reserve
                for t in range(steps):
                    demand[t] = basis.flood_volume
                    shortfall[t] = np.maximum(series[_END, t] - basis.flood_curve[t], 0.0)
                    most_drawdown = plan.capacity[t] - plan.ceiling[t]
                    spill[t] = np.maximum(series[_OVERFLOW, t] - most_drawdown, 0.0)
                purpose = PurposeRun(shortfall, demand, basis.flood_curve, basis.flood_threshold)
            measure(purpose, lake, years, prices_of(basis.prices, p), out[member, p])


@kernel_part
def _follow(
    plan: Plan, schedule: DemandSchedule, scale: float, inflow: Floats, out: Floats
) -> None:
    """Fill `out[ROUTED, time]`. The target is the sum of the consumptive demands, or the largest
    pass-through demand if that is more."""
    storage = plan.initial
    for t in range(inflow.size):
        if np.isnan(inflow[t]):
            for row in range(len(out)):
                out[row, t] = np.nan
            next_step = min(t + 1, inflow.size - 1)
            storage = min(plan.initial, plan.capacity[next_step])
            continue

        consumed = passed = 0.0
        for d in range(schedule.passing.size):
            volume = scale * schedule.wanted[d, t] * _share_allowed(schedule, d, t, storage)
            if schedule.passing[d]:
                passed = max(passed, volume)
            else:
                consumed += volume
        target = max(consumed, passed)

        first_line, stop_line = plan.survey[t, 0], plan.survey[t, 1]
        area_lines = plan.area_lines[first_line:stop_line]
        end, release, overflow, evaporation = balance.step(
            storage,
            inflow[t],
            target,
            plan.minimum[t],
            plan.ceiling[t],
            plan.depth_m[t],
            area_lines,
        )
        out[_START, t] = storage
        out[_END, t] = end
        out[_RELEASE, t] = release
        out[_OVERFLOW, t] = overflow
        out[_EVAPORATION, t] = evaporation
        storage = end


@kernel_part
def _share_allowed(schedule: DemandSchedule, demand: int, t: int, start_storage: float) -> float:
    """A demand's ration in a step that starts below its trigger, and otherwise all of it."""
    return schedule.ration[demand] if start_storage < schedule.trigger[demand, t] else 1.0


@kernel_part
def _share_out(
    schedule: DemandSchedule, scale: float, start: Floats, release: Floats, shortfall: Floats
) -> None:
    """Rations are served by priority, and then whatever the turbines pass beyond them."""
    demands = schedule.passing.size
    for t in range(release.size):
        left = release[t]
        for d in range(demands):
            volume = scale * schedule.wanted[d, t]
            if schedule.passing[d]:
                shortfall[d, t] = np.maximum(volume - release[t], 0.0)
            else:
                given = np.minimum(volume * _share_allowed(schedule, d, t, start[t]), left)
                shortfall[d, t] = volume - given
                left -= given
        if left > 0:
            for d in range(demands):
                if not schedule.passing[d]:
                    given = min(shortfall[d, t], left)
                    shortfall[d, t] -= given
                    left -= given
