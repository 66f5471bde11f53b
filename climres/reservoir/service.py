"""Indices of service, which look at the months with demand."""

from typing import NamedTuple

import numpy as np

from climres.compiled import Floats, kernel_part
from climres.reservoir.events import ROUNDING, fails
from climres.reservoir.indices import ratio

DELIVERED_SHARES = np.arange(101) / 100


class PurposeRun(NamedTuple):
    """How one purpose fared in one run, in hm³ each month."""

    shortfall: Floats
    demand: Floats
    bound: Floats
    """The minimum storage for a supply, and the flood curve for flood control."""
    flood_threshold: float
    """The inflow above which a month is a flood. NaN for a supply."""


class LakeRun(NamedTuple):
    """What the reservoir did in that run, in hm³ each month."""

    start_storage: Floats
    capacity: Floats
    inflow: Floats
    spill: Floats


class Service(NamedTuple):
    """The indices of service of one run. The glossary says what each is."""

    demand_month_reliability: float
    quality_of_service: float
    speed_of_response: float
    availability: float
    mission_reliability: float


SERVICE: tuple[str, ...] = Service._fields


@kernel_part
def service(purpose: PurposeRun, lake: LakeRun) -> Service:
    """Score one run. A mission is an unbroken run of months with demand, or of flood months."""
    shortfall, demand = purpose.shortfall, purpose.demand
    is_flood_control = not np.isnan(purpose.flood_threshold)
    demand_months = months_met = 0
    delivered_shares = 0.0
    months_with_storage = months_available = 0
    waits = months_waited = 0
    missions = missions_lost = 0
    waiting = on_mission = mission_is_lost = False

    for t in range(shortfall.size):
        margin = ROUNDING * lake.capacity[t]
        scored = not np.isnan(shortfall[t])
        has_demand = scored and demand[t] > 0
        failed = bool(fails(shortfall[t], demand[t]))

        if has_demand:
            demand_months += 1
            if failed:
                delivered_shares += max(1 - shortfall[t] / demand[t], 0.0)
            else:
                delivered_shares += 1.0
                months_met += 1
            if not np.isnan(lake.start_storage[t]):
                months_with_storage += 1
                above_bound = lake.start_storage[t] > purpose.bound[t] + margin
                available = not above_bound if is_flood_control else above_bound
                if available:
                    months_available += 1

        if has_demand or not scored:  # a month without demand does not end the wait
            if failed and not waiting:
                waits += 1
            waiting = failed
        if waiting:
            months_waited += 1

        if is_flood_control:
            is_called_on = lake.inflow[t] > purpose.flood_threshold and lake.spill[t] >= 0
            falls_short = lake.spill[t] > margin
        else:
            is_called_on = has_demand
            falls_short = failed
        if is_called_on and not on_mission:
            missions += 1
            mission_is_lost = False
        if is_called_on and falls_short and not mission_is_lost:
            missions_lost += 1
            mission_is_lost = True
        on_mission = is_called_on

    return Service(
        demand_month_reliability=_share(months_met, demand_months),
        quality_of_service=_share(delivered_shares, demand_months),
        speed_of_response=months_waited / max(waits, 1),
        availability=_share(months_available, months_with_storage),
        mission_reliability=1 - _share(missions_lost, missions),
    )


@kernel_part
def _share(part: float, count: int) -> float:
    return part / count if count else np.nan


def reliability_curve(shortfall: Floats, demand: Floats) -> Floats:
    """For each of DELIVERED_SHARES, the share of the months with demand that get at least that."""
    share = 1 - ratio(shortfall, demand)
    reached = [(share >= least - ROUNDING).sum(axis=-1) for least in DELIVERED_SHARES[1:]]
    asked = np.isfinite(share).sum(axis=-1)
    return ratio(np.stack([asked, *reached], axis=-1), asked[..., None])
