"""Inflows through a reservoir, step by step: in full, or straight into their measures.

A gap in the inflow is a gap in every result, and the run after it starts afresh.
"""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, Ints, floats, kernel, kernel_part, over_members
from climres.core.vectorised import BLOCK, Records, block_sizes, records
from climres.model.reservoir.economics import no_prices, prices_of
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.events import COUNTED, ends_a_year
from climres.model.reservoir.measures import ScoringBasis, read_card, score_month
from climres.model.reservoir.plan import NO_DEMAND, DemandSchedule, Plan
from climres.model.reservoir.purposes import (
    Purpose,
    count_against_the_plan,
    judge_demand,
    judge_floods,
    judge_river,
    note_the_lake,
)
from climres.model.reservoir.rationing import share_granted
from climres.model.reservoir.release import (
    DemandMonth,
    LakeMonth,
    add_energy,
    ask,
    find_rates,
    grant,
    release,
    restriction,
    share_out,
)
from climres.model.reservoir.stages import NOT_RUN, count_years, stage_in_force

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")
START, END, RELEASE, OVERFLOW, EVAPORATION = range(len(ROUTED))


class Routed(NamedTuple):
    """What some members gave. What was not asked for has no rows for any of them."""

    measures: Floats
    """By `[member, purpose, measure]`."""
    planned_failures: Floats
    """By `[member, purpose]`, the months that lack more than the rules planned."""
    shares_of_years: Floats
    """By `[member, stage]`."""
    energies: Floats
    """By `[member, ENERGIES]`, in GWh a year."""
    series: Floats
    """By `[member, ROUTED, time]`."""
    shortfall: Floats
    """By `[member, demand, time]`."""


class _Work(NamedTuple):
    """The kernel's records."""

    sizes: Ints
    """The members in each block."""
    lakes: Records
    """A `LakeMonth` for each block."""
    demands: Records
    """A `DemandMonth` by `[block, demand]`."""
    purposes: Records
    """A `Purpose` by `[block, purpose]`."""
    stage: Ints
    """Of the block at hand, by `[member, time]`."""


def route(plan: Plan, schedule: DemandSchedule, inflow: Floats) -> tuple[Floats, Floats]:
    """`series[ROUTED, member, time]` and `shortfall[member, demand, time]`."""
    members, steps = inflow.shape
    out = Routed(
        measures=np.empty((members, 0, 0)),
        planned_failures=np.empty((members, 0)),
        shares_of_years=np.empty((members, 0)),
        energies=np.empty((members, 0)),
        series=np.empty((members, len(ROUTED), steps)),
        shortfall=np.empty((members, *schedule.wanted.shape)),
    )
    _fill(out, plan, schedule, inflow, _supply_only(schedule, np.zeros(steps, np.int64)), 1.0)
    return out.series.transpose(1, 0, 2), out.shortfall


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
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    year: Ints,
    scale: Floats | float = 1.0,
) -> dict[str, Floats]:
    """The COUNTED tallies by `[member, demand]`. `scale` multiplies each member's demands."""
    basis = _supply_only(schedule, year)
    out = route_measures(plan, schedule, inflow, basis, len(COUNTED), scale).measures
    return dict(zip(COUNTED, out.transpose(2, 0, 1), strict=True))


def route_measures(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    basis: ScoringBasis,
    count: int,
    scale: Floats | float = 1.0,
    with_energy: bool = False,
) -> Routed:
    """The first `count` measures. The purposes are the demands, the minimum flow and floods."""
    members, steps = inflow.shape
    purposes = len(schedule.wanted)
    if basis.minimum_flow.size:
        purposes += 1
    if basis.flood_volume:
        purposes += 1
    out = Routed(
        measures=np.empty((members, purposes, count)),
        planned_failures=np.empty((members, purposes)),
        shares_of_years=np.empty((members, schedule.stage_triggers.shape[1])),
        energies=np.empty((members, len(ENERGIES) if with_energy else 0)),
        series=np.empty((members, 0, steps)),
        shortfall=np.empty((members, 0, steps)),
    )
    _fill(out, plan, schedule, inflow, basis, scale)
    return out


def _supply_only(schedule: DemandSchedule, year: Ints) -> ScoringBasis:
    return ScoringBasis(
        wanted=schedule.wanted,
        minimum_flow=np.empty(0),
        flood_curve=np.empty(0),
        flood_volume=0.0,
        flood_threshold=0.0,
        year=year,
        year_weight=np.zeros((1, year.size)),
        prices=no_prices(),
    )


def _fill(
    out: Routed,
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    basis: ScoringBasis,
    scale: Floats | float,
) -> None:
    inflow, scales = floats(inflow), np.full(len(inflow), scale, float)
    steps_staged = inflow.shape[1] if out.shares_of_years.size else 0

    def work(first: int, stop: int) -> None:
        chunk, sizes = slice(first, stop), block_sizes(stop - first)
        blocks = len(sizes)
        own = _Work(
            sizes=sizes,
            lakes=records(LakeMonth, blocks),
            demands=records(DemandMonth, blocks, len(schedule.wanted)),
            purposes=records(Purpose, blocks, out.measures.shape[1]),
            stage=np.empty((BLOCK, steps_staged), np.int64),
        )
        own_out = Routed._make(values[chunk] for values in out)
        has_a_row_each = len(basis.year_weight) > 1
        own_basis = (
            basis._replace(year_weight=basis.year_weight[chunk]) if has_a_row_each else basis
        )
        _run(plan, schedule, inflow[chunk], scales[chunk], own_basis, own, own_out)

    over_members(work, *inflow.shape)


@kernel
def _run(
    plan: Plan,
    schedule: DemandSchedule,
    inflow: Floats,
    scale: Floats,
    basis: ScoringBasis,
    work: _Work,
    out: Routed,
) -> None:
    """Block by block and month by month: operate the lake, keep what is asked for, and score it."""
    count, for_energy = out.measures.shape[2], schedule.energy_demand != NO_DEMAND
    weights = basis.year_weight
    with_rates = for_energy or out.energies.size > 0
    for block in range(len(work.lakes)):
        lake, demands, purposes = work.lakes[block], work.demands[block], work.purposes[block]
        first, members = block * BLOCK, work.sizes[block]
        for m in range(members):
            lake.scale[m] = scale[first + m]
            lake.end[m] = plan.initial

        for t in range(inflow.shape[1]):
            for m in range(members):
                lake.inflow[m] = inflow[first + m, t]
            if count > len(COUNTED) or out.energies.size:
                for m in range(members):
                    lake.year_weight[m] = weights[min(first + m, len(weights) - 1), t]
            _start_month(lake, members, min(plan.initial, plan.capacity[t]))
            grant(schedule, t, lake, demands, members)
            ask(plan, schedule, t, lake, demands, members)
            release(plan, t, lake, members, with_rates, for_energy)
            share_out(plan, schedule, t, lake, demands, members)
            if out.energies.size:
                add_energy(plan, t, lake, members)

            if out.series.size:
                for m in range(members):
                    _keep(lake, m, out.series[first + m], t)
            for d in range(out.shortfall.shape[1]):
                for m in range(members):
                    out.shortfall[first + m, d, t] = demands[d].shortfall[m]
            if work.stage.size:
                for m in range(members):
                    work.stage[m, t] = NOT_RUN if np.isnan(lake.inflow[m]) else lake.stage[m]

            for p in range(len(purposes)):
                purpose = purposes[p]
                month = purpose.card.month
                if p < len(demands):
                    judge_demand(
                        schedule, p, t, basis.wanted[p, t], lake, demands[p], purpose, members
                    )
                    bound, threshold = plan.minimum[t], np.nan
                elif p == len(demands) and basis.minimum_flow.size:
                    judge_river(basis.minimum_flow[t], plan.minimum_flow[t], lake, month, members)
                    bound, threshold = plan.minimum[t], np.nan
                else:
                    bound, threshold = basis.flood_curve[t], basis.flood_threshold
                    most_drawdown = plan.capacity[t] - plan.ceiling[t]
                    judge_floods(basis.flood_volume, bound, most_drawdown, lake, month, members)
                if count > len(COUNTED):
                    note_the_lake(bound, threshold, plan.capacity[t], lake, month, members)
                count_against_the_plan(purpose, members)
                prices = prices_of(basis.prices, p)
                score_month(purpose.card, members, count, prices, ends_a_year(basis.year, t))

        for m in range(members):
            if work.stage.size:
                count_years(work.stage[m], basis.year, out.shares_of_years[first + m])
            if out.energies.size:
                _read_energies(lake, m, out.energies[first + m])
            for p in range(len(purposes)):
                read_card(purposes[p].card, m, out.measures[first + m, p])
                out.planned_failures[first + m, p] = purposes[p].planned_failures[m]


@kernel_part
def _start_month(lake: LakeMonth, members: int, after_a_gap: float) -> None:
    """It starts with the storage at which the last one ended."""
    for m in range(members):
        storage = after_a_gap if np.isnan(lake.end[m]) else lake.end[m]
        lake.start[m] = np.nan if np.isnan(lake.inflow[m]) else storage


@kernel_part
def _keep(lake: LakeMonth, m: int, series: Floats, t: int) -> None:
    series[START, t] = lake.start[m]
    series[END, t] = lake.end[m]
    series[RELEASE, t] = lake.release[m]
    series[OVERFLOW, t] = lake.overflow[m]
    series[EVAPORATION, t] = lake.evaporation[m]


@kernel_part
def _read_energies(lake: LakeMonth, m: int, out: Floats) -> None:
    """The ENERGIES of member `m`."""
    out[0] = lake.total_gwh[m]
    out[1] = lake.firm_gwh[m]
    out[2] = lake.secondary_gwh[m]


def shortfalls_of(plan: Plan, schedule: DemandSchedule, series: Floats) -> Floats:
    """What each demand lacks when the release of `series[ROUTED, time]` is shared by priority."""
    shortfall = np.empty(schedule.wanted.shape)
    lakes, demands = records(LakeMonth, 1), records(DemandMonth, len(shortfall))
    _share_out_series(plan, schedule, series, lakes, demands, shortfall)
    return shortfall


@kernel
def _share_out_series(
    plan: Plan,
    schedule: DemandSchedule,
    series: Floats,
    lakes: Records,
    demands: Records,
    shortfall: Floats,
) -> None:
    lake, members = lakes[0], len(lakes)
    lake.scale[0] = 1.0
    for t in range(series.shape[1]):
        lake.start[0], lake.end[0] = series[START, t], series[END, t]
        lake.release[0], lake.overflow[0] = series[RELEASE, t], series[OVERFLOW, t]
        grant(schedule, t, lake, demands, members)
        if schedule.energy_demand != NO_DEMAND:
            find_rates(plan.plants, plan.plant[t], plan.days[t], lake, members)
        share_out(plan, schedule, t, lake, demands, members)
        for d in range(len(demands)):
            shortfall[d, t] = demands[d].shortfall[0]


def restrictions_of(schedule: DemandSchedule, start: Floats) -> tuple[Ints, Floats]:
    """From `start[member, time]`: each month's stage, and `restriction[member, demand, time]`."""
    stage = np.empty(start.shape, np.int64)
    withheld = np.empty((len(start), *schedule.wanted.shape))
    _restrict(schedule, start, stage, withheld)
    return stage, withheld


@kernel
def _restrict(schedule: DemandSchedule, start: Floats, stages: Ints, withheld: Floats) -> None:
    members, demands, steps = withheld.shape
    for member in range(members):
        for t in range(steps):
            storage = start[member, t]
            stage = stages[member, t] = stage_in_force(schedule.stage_triggers[t], storage)
            for d in range(demands):
                by_stage = schedule.stage_rations[stage, d]
                granted = share_granted(
                    storage, schedule.trigger[d, t], schedule.ration[d], by_stage
                )
                withheld[member, d, t] = restriction(schedule.wanted[d, t], granted)
