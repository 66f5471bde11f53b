"""What a reservoir releases month by month, and how that is shared among its demands.

The minimum flow leaves first. The consumptive demands add to it, and a pass-through demand is met
by whatever is released.
"""

import numpy as np

from climres.compiled import Floats, kernel_part
from climres.reservoir import balance, turbines
from climres.reservoir.plan import NO_DEMAND, DemandSchedule, Plan
from climres.reservoir.rationing import drawn_from_the_river, share_granted
from climres.reservoir.stages import stage_in_force

ROUTED = ("start_storage_hm3", "storage_hm3", "release_hm3", "overflow_hm3", "evaporation_hm3")
START, END, RELEASE, OVERFLOW, EVAPORATION = range(len(ROUTED))


@kernel_part
def follow(plan: Plan, schedule: DemandSchedule, scale: float, inflow: Floats, out: Floats) -> None:
    """Fill `out[ROUTED, time]`, with every demand times `scale`."""
    storage = plan.initial
    for t in range(inflow.size):
        if np.isnan(inflow[t]):
            for row in range(len(out)):
                out[row, t] = np.nan
            next_step = min(t + 1, inflow.size - 1)
            storage = min(plan.initial, plan.capacity[next_step])
            continue

        target, wanted_gwh = _asked_for(plan, schedule, scale, t, storage)
        net_inflow, evaporated = inflow[t], 0.0
        if plan.seepage or plan.evaporation[t]:
            seepage, evaporated = balance.other_losses(
                storage, inflow[t], plan.seepage, plan.evaporation[t]
            )
            net_inflow -= seepage + evaporated
        area_lines = plan.area_lines[plan.survey[t, 0] : plan.survey[t, 1]]

        for_energy = 0.0
        for trial in range(turbines.MOST_TRIALS):  # without a demand for energy, there is one
            end, release, overflow, evaporation = balance.step(
                storage,
                net_inflow,
                max(target, for_energy),
                plan.minimum[t],
                plan.ceiling[t],
                plan.depth_m[t],
                area_lines,
            )
            if wanted_gwh == 0:
                break
            rate = _gwh_per_hm3(plan, t, storage, end, release + overflow)
            needed = turbines.water_for(wanted_gwh, rate, plan.plants, plan.plant[t], plan.days[t])
            if abs(needed - for_energy) <= turbines.CLOSE_ENOUGH * needed:
                break
            for_energy = turbines.next_trial(for_energy, needed, trial)

        out[START, t] = storage
        out[END, t] = end
        out[RELEASE, t] = release
        out[OVERFLOW, t] = overflow
        out[EVAPORATION, t] = evaporation + evaporated
        storage = end


@kernel_part
def _asked_for(
    plan: Plan, schedule: DemandSchedule, scale: float, t: int, storage: float
) -> tuple[float, float]:
    """The release in hm³, and the energy in GWh, that a month which starts so full is to give."""
    consumed, passed, wanted_gwh = plan.minimum_flow[t], 0.0, 0.0
    stage = stage_in_force(schedule.stage_triggers[t], storage)
    for d in range(schedule.passing.size):
        volume = scale * schedule.wanted[d, t]
        if schedule.has_rules:
            granted = volume * _share_granted(schedule, d, t, storage, stage)
            volume = drawn_from_the_river(granted, schedule.new_supply[d, t])
        if d == schedule.energy_demand:
            wanted_gwh = volume * schedule.gwh_per_hm3
        elif schedule.passing[d]:
            passed = max(passed, volume)
        else:
            consumed += volume
    return max(consumed, passed), wanted_gwh


@kernel_part
def share_out(
    plan: Plan, schedule: DemandSchedule, scale: float, series: Floats, shortfall: Floats
) -> None:
    """Fill `shortfall[demand, time]` from `series[ROUTED, time]`, serving by priority."""
    for t in range(series.shape[1]):
        release = series[RELEASE, t]
        if schedule.has_rules and not np.isnan(release):
            _share_out_by_the_rules(plan, schedule, scale, series, t, shortfall)
            continue
        left = np.maximum(release - plan.minimum_flow[t], 0.0)
        for d in range(schedule.passing.size):
            volume = scale * schedule.wanted[d, t]
            if schedule.passing[d]:
                shortfall[d, t] = np.maximum(volume - release, 0.0)
            else:
                given = np.minimum(volume, left)
                shortfall[d, t] = volume - given
                left -= given


@kernel_part
def _share_out_by_the_rules(
    plan: Plan, schedule: DemandSchedule, scale: float, series: Floats, t: int, shortfall: Floats
) -> None:
    """Rations are served first. What the turbines pass beyond them makes up for hedging, but lifts
    no restriction of a stage."""
    start, release = series[START, t], series[RELEASE, t]
    stage = stage_in_force(schedule.stage_triggers[t], start)
    left = max(release - plan.minimum_flow[t], 0.0)
    for d in range(schedule.passing.size):
        volume, new_supply = scale * schedule.wanted[d, t], schedule.new_supply[d, t]
        if schedule.passing[d]:
            shortfall[d, t] = max(volume - new_supply - release, 0.0)
        else:
            granted = volume * _share_granted(schedule, d, t, start, stage)
            given = min(drawn_from_the_river(granted, new_supply), left)
            shortfall[d, t] = volume - min(new_supply, granted) - given
            left -= given
    if left > 0:
        for d in range(schedule.passing.size):
            if not schedule.passing[d]:
                banned = scale * schedule.wanted[d, t] * (1 - schedule.stage_rations[stage, d])
                given = min(max(shortfall[d, t] - banned, 0.0), left)
                shortfall[d, t] -= given
                left -= given
    if schedule.energy_demand != NO_DEMAND:
        rate = _gwh_per_hm3(plan, t, start, series[END, t], release + series[OVERFLOW, t])
        gwh = turbines.energy_from(release, rate, plan.plants, plan.plant[t], plan.days[t])
        volume = scale * schedule.wanted[schedule.energy_demand, t]
        shortfall[schedule.energy_demand, t] = np.maximum(volume - gwh / schedule.gwh_per_hm3, 0.0)


@kernel_part
def restriction(schedule: DemandSchedule, demand: int, t: int, start: float, stage: int) -> float:
    """What the rules plan to withhold of a demand."""
    granted = _share_granted(schedule, demand, t, start, stage)
    return float(schedule.wanted[demand, t] * (1 - granted))


@kernel_part
def _share_granted(
    schedule: DemandSchedule, demand: int, t: int, start: float, stage: int
) -> float:
    by_stage = schedule.stage_rations[stage, demand]
    return share_granted(start, schedule.trigger[demand, t], schedule.ration[demand], by_stage)


@kernel_part
def _gwh_per_hm3(plan: Plan, t: int, start: float, end: float, outflow: float) -> float:
    mean_storage = (start + end) / 2
    return turbines.gwh_per_hm3(plan.plants, plan.plant[t], mean_storage, outflow, plan.days[t])
