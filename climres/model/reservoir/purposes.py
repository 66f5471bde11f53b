"""What each purpose asks for in a month, and what it lacks, in a block of members."""

import numpy as np

from climres.core.compiled import Floats, kernel_part
from climres.core.vectorised import Rows
from climres.model.reservoir.events import fails
from climres.model.reservoir.measures import Scorecard
from climres.model.reservoir.plan import DemandSchedule
from climres.model.reservoir.release import DemandMonth, LakeMonth, restriction
from climres.model.reservoir.service import PurposeMonth


class Purpose(Rows):
    """A demand, the minimum flow or flood control."""

    card: Scorecard
    planned: Floats
    """What the rules plan to withhold in the latest month."""
    planned_failures: Floats
    """The months so far that lack more than that."""


@kernel_part
def judge_demand(
    schedule: DemandSchedule,
    d: int,
    t: int,
    held_to: float,
    lake: LakeMonth,
    operated: DemandMonth,
    purpose: Purpose,
    members: int,
) -> None:
    """A demand may be `held_to` more than it asked for: what a policy cuts is missing too."""
    month, wanted, new_supply = purpose.card.month, schedule.wanted[d, t], schedule.new_supply[d, t]
    met_by_any_release = schedule.passing[d] and d != schedule.energy_demand
    for m in range(members):
        demand = lake.scale[m] * held_to
        missing = demand - lake.scale[m] * wanted + operated.shortfall[m]
        not_passed = demand - new_supply - lake.release[m]
        month.demand[m] = demand
        month.shortfall[m] = np.maximum(not_passed if met_by_any_release else missing, 0.0)
        purpose.planned[m] = lake.scale[m] * restriction(wanted, operated.granted[m])


@kernel_part
def judge_river(
    held_to: float, minimum_flow: float, lake: LakeMonth, month: PurposeMonth, members: int
) -> None:
    """It gets the minimum flow as far as that was released, and what the lake could not keep."""
    for m in range(members):
        left_in_the_river = np.minimum(lake.release[m], minimum_flow) + lake.overflow[m]
        month.demand[m] = held_to
        month.shortfall[m] = np.maximum(held_to - left_in_the_river, 0.0)


@kernel_part
def judge_floods(
    reserve: float,
    flood_curve: float,
    most_drawdown: float,
    lake: LakeMonth,
    month: PurposeMonth,
    members: int,
) -> None:
    """Flood control asks for an empty reserve."""
    for m in range(members):
        month.demand[m] = reserve
        month.shortfall[m] = np.maximum(lake.end[m] - flood_curve, 0.0)
        month.spill[m] = np.maximum(lake.overflow[m] - most_drawdown, 0.0)


@kernel_part
def note_the_lake(
    bound: float,
    threshold: float,
    capacity: float,
    lake: LakeMonth,
    month: PurposeMonth,
    members: int,
) -> None:
    """The rest of the `month`, which only the indices of service look at."""
    for m in range(members):
        month.bound[m] = bound
        month.flood_threshold[m] = threshold
        month.start_storage[m] = lake.start[m]
        month.capacity[m] = capacity
        month.inflow[m] = lake.inflow[m]
        month.year_weight[m] = lake.year_weight[m]


@kernel_part
def count_against_the_plan(purpose: Purpose, members: int) -> None:
    month = purpose.card.month
    for m in range(members):
        unplanned = month.shortfall[m] - purpose.planned[m]
        purpose.planned_failures[m] += fails(unplanned, month.demand[m])
