"""Indices of service, which look at the months with demand."""

import numpy as np

from climres.compiled import Floats, kernel_part
from climres.reservoir.events import ROUNDING, fails
from climres.reservoir.indices import ratio

SERVICE = (
    *("demand_month_reliability", "quality_of_service", "speed_of_response"),
    *("availability", "mission_reliability"),
)
DELIVERED_SHARES = np.arange(101) / 100


@kernel_part
def service(
    shortfall: Floats,
    demand: Floats,
    start: Floats,
    bound: Floats,
    capacity: Floats,
    inflow: Floats,
    spill: Floats,
    flood_threshold: float,
    out: Floats,
) -> None:
    """Write the SERVICE indices of one run into `out`.

    For a supply, `flood_threshold` is NaN, and `bound` is the minimum storage. For flood control,
    `bound` is the flood curve.
    """
    is_flood = not np.isnan(flood_threshold)
    asked = met = waits = waited = known = able = missions = lost = 0
    delivered, waiting, on_mission, failing = 0.0, False, False, False
    for t in range(shortfall.size):
        scored, margin = not np.isnan(shortfall[t]), ROUNDING * capacity[t]
        wanted, failed = scored and demand[t] > 0, fails(shortfall[t], demand[t])
        if wanted:
            asked, met = asked + 1, met + (not failed)
            delivered += max(1 - shortfall[t] / demand[t], 0.0) if failed else 1.0
            if not np.isnan(start[t]):
                known += 1
                able += (start[t] > bound[t] + margin) != is_flood
        if wanted or not scored:  # a month without demand does not end the wait
            waits, waiting = waits + (failed and not waiting), bool(failed)
        waited += waiting
        if is_flood:
            wanted, failed = inflow[t] > flood_threshold and spill[t] >= 0, spill[t] > margin
        if wanted and not on_mission:
            missions, failing = missions + 1, False
        if wanted and failed and not failing:
            lost, failing = lost + 1, True
        on_mission = wanted
    out[0], out[1] = (met / asked, delivered / asked) if asked else (np.nan, np.nan)
    out[2] = waited / waits if waits else 0.0
    out[3] = able / known if known else np.nan
    out[4] = 1 - lost / missions if missions else np.nan


def reliability_curve(shortfall: Floats, demand: Floats) -> Floats:
    """For each of DELIVERED_SHARES, the share of the months with demand that get at least that."""
    share = 1 - ratio(shortfall, demand)
    reached = [(share >= least - ROUNDING).sum(axis=-1) for least in DELIVERED_SHARES[1:]]
    asked = np.isfinite(share).sum(axis=-1)
    return ratio(np.stack([asked, *reached], axis=-1), asked[..., None])
