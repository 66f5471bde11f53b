"""What a reservoir releases in a month, and how that is shared among its demands.

The minimum flow leaves first. The consumptive demands add to it, and a pass-through demand is met
by whatever is released. A block of members takes the month side by side.
"""

import numpy as np

from climres.core.compiled import Floats, kernel_part
from climres.core.vectorised import Records, Rows
from climres.model.reservoir import balance, turbines
from climres.model.reservoir.plan import NO_DEMAND, DemandSchedule, Plan
from climres.model.reservoir.rationing import drawn_from_the_river, share_granted
from climres.model.reservoir.stages import stage_in_force
from climres.model.reservoir.turbines import Plants

_FEWEST_TOGETHER, _MOST_PIECES_TOGETHER = 8, 50
"""With fewer members, or a longer survey, each member finds its area sooner by itself."""


class AreaPiece(Rows):
    """The straight piece of the lake's area that is tried first, and the storages it holds for."""

    row: Floats
    intercept: Floats
    slope: Floats
    lowest: Floats
    highest: Floats


class LakeMonth(Rows):
    """One month of each member's reservoir. Volumes are hm³."""

    scale: Floats
    """Multiplies every demand."""
    start: Floats
    inflow: Floats
    stage: Floats
    consumed: Floats
    """What the minimum flow and the consumptive demands ask for."""
    passed: Floats
    """The most that any pass-through demand asks for."""
    wanted_gwh: Floats
    for_energy: Floats
    """The release that is being tried for that energy."""
    target: Floats
    water: Floats
    """The start storage and the inflow, less the losses that do not depend on the area."""
    known_evaporation: Floats
    piece: AreaPiece
    mean_storage: Floats
    area_km2: Floats
    end: Floats
    release: Floats
    overflow: Floats
    evaporation: Floats
    gwh_per_hm3: Floats
    left: Floats
    """Of the release, while it is shared out."""
    year_weight: Floats
    """What the month counts for in a yearly mean."""
    total_gwh: Floats
    """What the months so far add to the yearly mean, as do the next two."""
    firm_gwh: Floats
    secondary_gwh: Floats


class DemandMonth(Rows):
    """One month of one demand, in each member."""

    by_stage: Floats
    """Its ration under the stage in force."""
    granted: Floats
    """The share that it may ask for, under both the stage and its hedging rule."""
    shortfall: Floats


@kernel_part
def grant(
    schedule: DemandSchedule, t: int, lake: LakeMonth, demands: Records, members: int
) -> None:
    """Find the stage in force and each demand's ration, from the start storage."""
    if t > 0 and not schedule.has_rules:  # all is granted, as in the first month
        return
    triggers = schedule.stage_triggers[t]
    if triggers.size:
        for m in range(members):
            lake.stage[m] = stage_in_force(triggers, lake.start[m])
    for d in range(len(demands)):
        demand, trigger, hedged = demands[d], schedule.trigger[d, t], schedule.ration[d]
        if triggers.size or t == 0:  # without stages it stays as it is
            for m in range(members):
                demand.by_stage[m] = schedule.stage_rations[int(lake.stage[m]), d]
        for m in range(members):
            demand.granted[m] = share_granted(lake.start[m], trigger, hedged, demand.by_stage[m])


@kernel_part
def ask(
    plan: Plan, schedule: DemandSchedule, t: int, lake: LakeMonth, demands: Records, members: int
) -> None:
    """Add up the release, and the energy, that the month is to give."""
    minimum_flow = plan.minimum_flow[t]
    for m in range(members):
        lake.consumed[m] = minimum_flow
        lake.passed[m] = 0.0
        lake.for_energy[m] = 0.0
    for d in range(len(demands)):
        demand, wanted, new_supply = demands[d], schedule.wanted[d, t], schedule.new_supply[d, t]
        is_energy, is_passing = d == schedule.energy_demand, schedule.passing[d]
        for m in range(members):
            volume = drawn_from_the_river(lake.scale[m] * wanted * demand.granted[m], new_supply)
            if is_energy:
                lake.wanted_gwh[m] = volume * schedule.gwh_per_hm3
            elif is_passing:
                lake.passed[m] = max(lake.passed[m], volume)
            else:
                lake.consumed[m] += volume


@kernel_part
def release(
    plan: Plan, t: int, lake: LakeMonth, members: int, with_rates: bool, for_energy: bool
) -> None:
    """Balance the lake. A demand `for_energy` takes several trials, each `with_rates`."""
    minimum, ceiling, depth_m = plan.minimum[t], plan.ceiling[t], plan.depth_m[t]
    lines = plan.area_lines[plan.survey[t, 0] : plan.survey[t, 1]]
    evaporation_hm3 = plan.evaporation[t]
    for m in range(members):
        seepage, evaporated = balance.other_losses(
            lake.start[m], lake.inflow[m], plan.seepage, evaporation_hm3
        )
        lake.known_evaporation[m] = evaporated
        lake.water[m] = lake.start[m] + (lake.inflow[m] - (seepage + evaporated))

    for trial in range(turbines.MOST_TRIALS):
        for m in range(members):
            lake.target[m] = max(max(lake.consumed[m], lake.passed[m]), lake.for_energy[m])
        if depth_m != 0:
            if members >= _FEWEST_TOGETHER and len(lines) <= _MOST_PIECES_TOGETHER:
                _try_first_pieces(lake, members, minimum, ceiling, depth_m, lines)
            else:
                for m in range(members):
                    lake.area_km2[m] = np.nan
            for m in range(members):
                if np.isnan(lake.area_km2[m]):
                    lake.area_km2[m] = balance.mean_area(
                        lake.start[m],
                        lake.water[m],
                        lake.target[m],
                        minimum,
                        ceiling,
                        depth_m,
                        lines,
                    )
        for m in range(members):
            loss = depth_m * lake.area_km2[m] if depth_m != 0 else 0.0
            end, released, overflow, evaporation = balance.step_with_loss(
                lake.water[m], loss, lake.target[m], minimum, ceiling
            )
            is_a_gap = np.isnan(lake.inflow[m])
            lake.end[m] = np.nan if is_a_gap else end
            lake.release[m] = np.nan if is_a_gap else released
            lake.overflow[m] = np.nan if is_a_gap else overflow
            lake.evaporation[m] = np.nan if is_a_gap else evaporation + lake.known_evaporation[m]
        if not with_rates:
            break
        plant, days = plan.plant[t], plan.days[t]
        find_rates(plan.plants, plant, days, lake, members)
        if not for_energy or _settles_the_energy(plan.plants, plant, days, lake, members, trial):
            break


@kernel_part
def _try_first_pieces(
    lake: LakeMonth, members: int, minimum: float, ceiling: float, depth_m: float, lines: Floats
) -> None:
    """The first try of `balance.mean_area`, for all the members side by side. It is nearly always
    right. Where it is not, the area is left NaN."""
    piece = lake.piece
    for m in range(members):
        lake.mean_storage[m] = balance.mean_without_loss(
            lake.start[m], lake.water[m], lake.target[m], minimum, ceiling
        )
        piece.row[m] = 0.0
    for row in range(1, len(lines)):
        lowest = lines[row, 0]
        for m in range(members):
            piece.row[m] += lake.mean_storage[m] >= lowest
    last = len(lines) - 1
    for m in range(members):
        row = int(piece.row[m])
        piece.intercept[m], piece.slope[m] = lines[row, 1], lines[row, 2]
        piece.lowest[m], piece.highest[m] = lines[row, 0], lines[min(row + 1, last), 0]
    for m in range(members):
        intercept, slope = piece.intercept[m], piece.slope[m]
        mean = balance.mean_on_line(
            lake.start[m],
            lake.water[m],
            lake.target[m],
            minimum,
            ceiling,
            depth_m,
            intercept,
            slope,
        )
        is_on_it = (piece.lowest[m] <= mean) & ((mean <= piece.highest[m]) | (piece.row[m] == last))
        is_right = is_on_it & balance.can_be_solved(depth_m, slope)
        lake.area_km2[m] = intercept + slope * mean if is_right else np.nan


@kernel_part
def _settles_the_energy(
    plants: Plants, plant: int, days: float, lake: LakeMonth, members: int, trial: int
) -> bool:
    """Whether every member released what its energy takes. Any other gets its next trial."""
    settled = True
    for m in range(members):
        if lake.wanted_gwh[m] == 0 or np.isnan(lake.inflow[m]):
            continue
        needed = turbines.water_for(lake.wanted_gwh[m], lake.gwh_per_hm3[m], plants, plant, days)
        if not abs(needed - lake.for_energy[m]) <= turbines.CLOSE_ENOUGH * needed:
            lake.for_energy[m] = turbines.next_trial(lake.for_energy[m], needed, trial)
            settled = False
    return settled


@kernel_part
def share_out(
    plan: Plan, schedule: DemandSchedule, t: int, lake: LakeMonth, demands: Records, members: int
) -> None:
    """Find each demand's shortfall, serving by priority.

    Rations are served first. What the turbines pass beyond them makes up for hedging, but lifts no
    restriction of a stage.
    """
    minimum_flow = plan.minimum_flow[t]
    for m in range(members):
        lake.left[m] = np.maximum(lake.release[m] - minimum_flow, 0.0)
    for d in range(len(demands)):
        demand, wanted, new_supply = demands[d], schedule.wanted[d, t], schedule.new_supply[d, t]
        if schedule.passing[d]:
            for m in range(members):
                lacking = lake.scale[m] * wanted - new_supply - lake.release[m]
                demand.shortfall[m] = np.maximum(lacking, 0.0)
        else:
            for m in range(members):
                volume = lake.scale[m] * wanted
                granted = volume * demand.granted[m]
                given = np.minimum(drawn_from_the_river(granted, new_supply), lake.left[m])
                demand.shortfall[m] = volume - min(new_supply, granted) - given
                lake.left[m] -= given
    if not schedule.has_rules:
        return

    for d in range(len(demands)):
        demand, wanted = demands[d], schedule.wanted[d, t]
        if not schedule.passing[d]:
            for m in range(members):
                banned = lake.scale[m] * wanted * (1 - demand.by_stage[m])
                given = np.minimum(max(demand.shortfall[m] - banned, 0.0), lake.left[m])
                demand.shortfall[m] -= given
                lake.left[m] -= given
    if schedule.energy_demand != NO_DEMAND:
        demand, wanted = demands[schedule.energy_demand], schedule.wanted[schedule.energy_demand, t]
        most_hm3, most_gwh = turbines.limits(plan.plants, plan.plant[t], plan.days[t])
        for m in range(members):
            gwh = turbines.energy_from(lake.release[m], lake.gwh_per_hm3[m], most_hm3, most_gwh)
            lacking = lake.scale[m] * wanted - gwh / schedule.gwh_per_hm3
            demand.shortfall[m] = np.maximum(lacking, 0.0)


@kernel_part
def add_energy(plan: Plan, t: int, lake: LakeMonth, members: int) -> None:
    """Add the month's energy to each member's yearly means, by the rule in `energy.py`."""
    most_hm3, most_gwh = turbines.limits(plan.plants, plan.plant[t], plan.days[t])
    most_let_go = plan.capacity[t] - plan.ceiling[t]
    if plan.plants.takes_spill[plan.plant[t]]:
        most_let_go = np.inf
    for m in range(members):
        released, rate = lake.release[m], lake.gwh_per_hm3[m]
        offered = released + min(lake.overflow[m], most_let_go)
        total = turbines.energy_from(offered, rate, most_hm3, most_gwh)
        firm = turbines.energy_from(released, rate, most_hm3, most_gwh)
        weight = lake.year_weight[m]  # it is 0 in a gap, where the energy is NaN
        lake.total_gwh[m] += weight * total if weight else 0.0
        lake.firm_gwh[m] += weight * firm if weight else 0.0
        lake.secondary_gwh[m] += weight * (total - firm) if weight else 0.0


@kernel_part
def restriction(wanted: float, granted: float) -> float:
    """What the rules plan to withhold of a demand."""
    return wanted * (1 - granted)


@kernel_part
def find_rates(plants: Plants, plant: int, days: float, lake: LakeMonth, members: int) -> None:
    """What each member's turbines make of an hm³, once its month is balanced."""
    different = 1 if plants.has_one_rate[plant] else members
    for m in range(different):
        mean_storage = (lake.start[m] + lake.end[m]) / 2
        outflow = lake.release[m] + lake.overflow[m]
        if plants.has_one_rate[plant]:  # also where the first member has a gap
            mean_storage = outflow = 0.0
        lake.gwh_per_hm3[m] = turbines.gwh_per_hm3(plants, plant, mean_storage, outflow, days)
    rate = lake.gwh_per_hm3[0]
    for m in range(different, members):
        lake.gwh_per_hm3[m] = rate
