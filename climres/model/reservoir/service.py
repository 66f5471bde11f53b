"""Indices of service, which look at the months with demand."""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, kernel_part
from climres.core.vectorised import Rows
from climres.model.reservoir.events import ROUNDING, fails
from climres.model.reservoir.indices import ratio

DELIVERED_SHARES = np.arange(101) / 100


class PurposeMonth(Rows):
    """How one purpose fared in one month, and what the lake did then. All are hm³."""

    shortfall: Floats
    demand: Floats
    bound: Floats
    """The minimum storage for a supply, and the flood curve for flood control."""
    flood_threshold: Floats
    """The inflow above which a month is a flood. NaN for a supply."""
    start_storage: Floats
    capacity: Floats
    inflow: Floats
    spill: Floats
    year_weight: Floats
    """No volume, but what the month counts for in a yearly mean."""


class ServiceCounter(Rows):
    """What has been counted so far, of each member. The last three are flags."""

    demand_months: Floats
    months_met: Floats
    delivered_shares: Floats
    months_with_storage: Floats
    months_available: Floats
    waits: Floats
    months_waited: Floats
    missions: Floats
    missions_lost: Floats
    yearly_demand: Floats
    yearly_delivery: Floats
    waiting: Floats
    on_mission: Floats
    mission_is_lost: Floats


class Service(NamedTuple):
    """The indices of service of one run. The glossary says what each is."""

    demand_month_reliability: float
    quality_of_service: float
    speed_of_response: float
    availability: float
    mission_reliability: float
    demand_hm3_per_year: float
    delivered_hm3_per_year: float


SERVICE: tuple[str, ...] = Service._fields


@kernel_part
def count_service(counter: ServiceCounter, m: int, month: PurposeMonth) -> None:
    """Count one month of member `m`.

    A mission is an unbroken run of months with demand, or of flood months.
    """
    shortfall, demand, spill = month.shortfall[m], month.demand[m], month.spill[m]
    margin = ROUNDING * month.capacity[m]
    is_flood_control = not np.isnan(month.flood_threshold[m])
    scored = not np.isnan(shortfall)
    has_demand = scored & (demand > 0)
    failed = fails(shortfall, demand)

    delivered_share = max(1 - shortfall / demand, 0.0) if failed else 1.0
    counter.demand_months[m] += has_demand
    counter.months_met[m] += has_demand & (not failed)
    counter.delivered_shares[m] += delivered_share if has_demand else 0.0

    yearly_demand = month.year_weight[m] * demand if has_demand else 0.0
    yearly_shortfall = month.year_weight[m] * shortfall if failed else 0.0
    counter.yearly_demand[m] += yearly_demand
    counter.yearly_delivery[m] += yearly_demand - yearly_shortfall

    has_storage = has_demand & (not np.isnan(month.start_storage[m]))
    above_bound = month.start_storage[m] > month.bound[m] + margin
    available = not above_bound if is_flood_control else above_bound
    counter.months_with_storage[m] += has_storage
    counter.months_available[m] += has_storage & available

    was_waiting = counter.waiting[m] > 0
    waiting = failed if has_demand | (not scored) else was_waiting  # no demand, no end to the wait
    counter.waits[m] += waiting & (not was_waiting)
    counter.months_waited[m] += waiting
    counter.waiting[m] = waiting

    is_a_flood = (month.inflow[m] > month.flood_threshold[m]) & (spill >= 0)
    is_called_on = is_a_flood if is_flood_control else has_demand
    falls_short = spill > margin if is_flood_control else failed
    starts_a_mission = is_called_on & (counter.on_mission[m] == 0)
    was_lost = (counter.mission_is_lost[m] > 0) & (not starts_a_mission)
    loses_it = is_called_on & falls_short & (not was_lost)
    counter.missions[m] += starts_a_mission
    counter.missions_lost[m] += loses_it
    counter.mission_is_lost[m] = was_lost | loses_it
    counter.on_mission[m] = is_called_on


@kernel_part
def service_of(counter: ServiceCounter, m: int) -> Service:
    return Service(
        demand_month_reliability=_share(counter.months_met[m], counter.demand_months[m]),
        quality_of_service=_share(counter.delivered_shares[m], counter.demand_months[m]),
        speed_of_response=counter.months_waited[m] / max(counter.waits[m], 1.0),
        availability=_share(counter.months_available[m], counter.months_with_storage[m]),
        mission_reliability=1 - _share(counter.missions_lost[m], counter.missions[m]),
        demand_hm3_per_year=counter.yearly_demand[m],
        delivered_hm3_per_year=counter.yearly_delivery[m],
    )


@kernel_part
def _share(part: float, count: float) -> float:
    return part / count if count else np.nan


def reliability_curve(shortfall: Floats, demand: Floats) -> Floats:
    """For each of DELIVERED_SHARES, the share of the months with demand that get at least that."""
    share = 1 - ratio(shortfall, demand)
    reached = [(share >= least - ROUNDING).sum(axis=-1) for least in DELIVERED_SHARES[1:]]
    asked = np.isfinite(share).sum(axis=-1)
    return ratio(np.stack([asked, *reached], axis=-1), asked[..., None])
