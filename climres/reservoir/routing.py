"""Inflows through a reservoir, step by step: in full, or straight into their measures.

A gap in the inflow is a gap in every result, and the run after it starts afresh.
"""

from typing import NamedTuple

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members
from climres.reservoir.economics import no_prices, prices_of
from climres.reservoir.events import COUNTED, WaterYears, fails
from climres.reservoir.measures import ScoringBasis, measure
from climres.reservoir.plan import DemandSchedule, Plan
from climres.reservoir.release import (
    END,
    OVERFLOW,
    RELEASE,
    ROUTED,
    START,
    follow,
    restriction,
    share_out,
)
from climres.reservoir.service import LakeRun, PurposeRun
from climres.reservoir.stages import count_years, stage_in_force

_FAILURE_MONTHS = COUNTED.index("failure_months")


class Routed(NamedTuple):
    """What is measured of some members."""

    measures: Floats
    """By `[member, purpose, measure]`."""
    planned_failures: Floats
    """By `[member, purpose]`, the months that lack more than the rules planned."""
    shares_of_years: Floats
    """By `[member, stage]`."""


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
    if plan.seepage:
        series["seepage_hm3"] = plan.seepage * series["start_storage_hm3"]
    return series


def route_tallies(
    plan: Plan, schedule: DemandSchedule, inflow: Floats, year: Ints, scale: Floats | float = 1.0
) -> dict[str, Floats]:
    """The COUNTED tallies by `[member, demand]`. `scale` multiplies each member's demands."""
    basis = ScoringBasis(
        wanted=schedule.wanted,
        minimum_flow=np.empty(0),
        flood_curve=np.empty(0),
        flood_volume=0.0,
        flood_threshold=0.0,
        year=year,
        prices=no_prices(),
    )
    out = route_measures(plan, schedule, inflow, basis, len(COUNTED), scale).measures
    return dict(zip(COUNTED, out.transpose(2, 0, 1), strict=True))


def route_measures(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    basis: ScoringBasis,
    count: int,
    scale: Floats | float = 1.0,
    kept: Floats | None = None,
) -> Routed:
    """The first `count` measures. The purposes are the demands, the minimum flow and floods.

    The series are not kept, unless there is a `kept[member, ROUTED, time]` to fill.
    """
    inflow = floats(inflow)
    members, steps = inflow.shape
    scales = np.full(members, scale, float)
    purposes = len(schedule.wanted)
    if basis.minimum_flow.size:
        purposes += 1
    if basis.flood_volume:
        purposes += 1
    out = Routed(
        measures=np.empty((members, purposes, count)),
        planned_failures=np.empty((members, purposes)),
        shares_of_years=np.empty((members, schedule.stage_triggers.shape[1])),
    )

    def work(first: int, stop: int) -> None:
        chunk = slice(first, stop)
        series = np.empty((1, len(ROUTED), steps)) if kept is None else kept[chunk]
        own = Routed(*(values[chunk] for values in out))
        _measures(plan, schedule, inflow[chunk], scales[chunk], basis, series, own)

    over_members(work, *inflow.shape)
    return out


@kernel
def shortfalls_of(plan: Plan, schedule: DemandSchedule, series: Floats) -> Floats:
    """What each demand lacks when the release of `series[ROUTED, time]` is shared by priority."""
    shortfall = np.empty(schedule.wanted.shape)
    share_out(plan, schedule, 1.0, series, shortfall)
    return shortfall


@kernel
def restrictions_of(schedule: DemandSchedule, start: Floats) -> tuple[Ints, Floats]:
    """From `start[member, time]`: each month's stage, and `restriction[member, demand, time]`."""
    members, steps = start.shape
    stages = np.empty((members, steps), np.int64)
    withheld = np.empty((members, len(schedule.wanted), steps))
    for member in range(members):
        for t in range(steps):
            stage = stage_in_force(schedule.stage_triggers[t], start[member, t])
            stages[member, t] = stage
            for d in range(len(schedule.wanted)):
                withheld[member, d, t] = restriction(schedule, d, t, start[member, t], stage)
    return stages, withheld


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
        follow(plan, schedule, 1.0, inflow[member], series[member])
        share_out(plan, schedule, 1.0, series[member], shortfall[member])


@kernel
def _measures(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    scale: Floats,
    basis: ScoringBasis,
    routed: Floats,
    out: Routed,
) -> None:
    """`routed` has a row for each member, or one row that each overwrites in turn."""
    demands, steps = basis.wanted.shape
    years = WaterYears(basis.year, np.full(steps, 12))
    operated_shortfall = np.empty((demands, steps))
    shortfall, demand, spill = np.empty(steps), np.empty(steps), np.empty(steps)
    stage = np.empty(steps, np.int64)

    for member in range(len(inflow)):
        series = routed[member % len(routed)]
        factor = scale[member]
        follow(plan, schedule, factor, inflow[member], series)
        share_out(plan, schedule, factor, series, operated_shortfall)
        lake = LakeRun(series[START], plan.capacity, inflow[member], spill)
        if schedule.has_rules:
            for t in range(steps):
                stage[t] = stage_in_force(schedule.stage_triggers[t], series[START, t])
            count_years(stage, basis.year, out.shares_of_years[member])

        for p in range(out.measures.shape[1]):
            if p < demands:
                for t in range(steps):
                    demand[t] = factor * basis.wanted[p, t]
                    # What a policy cuts from the demand is missing too.
                    cut = demand[t] - factor * schedule.wanted[p, t]
                    missing = cut + operated_shortfall[p, t]
                    if schedule.passing[p] and p != schedule.energy_demand:
                        missing = demand[t] - schedule.new_supply[p, t] - series[RELEASE, t]
                    shortfall[t] = np.maximum(missing, 0.0)
                purpose = PurposeRun(shortfall, demand, plan.minimum, np.nan)
            elif p == demands and basis.minimum_flow.size:
                for t in range(steps):
                    demand[t] = basis.minimum_flow[t]
                    left_in_the_river = _left_in_the_river(plan, series, t)
                    shortfall[t] = np.maximum(demand[t] - left_in_the_river, 0.0)
                purpose = PurposeRun(shortfall, demand, plan.minimum, np.nan)
            else:  # flood control asks for an empty reserve
                for t in range(steps):
                    demand[t] = basis.flood_volume
                    shortfall[t] = np.maximum(series[END, t] - basis.flood_curve[t], 0.0)
                    most_drawdown = plan.capacity[t] - plan.ceiling[t]
                    spill[t] = np.maximum(series[OVERFLOW, t] - most_drawdown, 0.0)
                purpose = PurposeRun(shortfall, demand, basis.flood_curve, basis.flood_threshold)
            measure(purpose, lake, years, prices_of(basis.prices, p), out.measures[member, p])

            failures = out.measures[member, p, _FAILURE_MONTHS]
            if schedule.has_rules:
                failures = 0
                for t in range(steps):
                    planned = 0.0
                    if p < demands:
                        planned = factor * restriction(schedule, p, t, series[START, t], stage[t])
                    if fails(shortfall[t] - planned, demand[t]):
                        failures += 1
            out.planned_failures[member, p] = failures


@kernel_part
def _left_in_the_river(plan: Plan, series: Floats, t: int) -> float:
    """The minimum flow as far as it was released, and the water that the lake could not keep."""
    return float(np.minimum(series[RELEASE, t], plan.minimum_flow[t]) + series[OVERFLOW, t])
