"""Operating a reservoir for its demands, and setting a recorded operation beside it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import xarray as xr

from climres.core.calendar import Monthly, as_monthly, describe_months, month_numbers
from climres.core.compiled import Floats, floats
from climres.core.errors import InputError, warn
from climres.core.glossary import described
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW, Demand, Reservoir
from climres.model.reservoir.energy import Outflow, monthly_energy, routed_outflow
from climres.model.reservoir.events import ROUNDING
from climres.model.reservoir.plan import Plan, flood_curve, lay_out, rations, schedule_of
from climres.model.reservoir.routing import (
    ROUTED,
    named_series,
    restrictions_of,
    route,
    shortfalls_of,
)
from climres.model.reservoir.stages import Stage
from climres.model.reservoir.yields import firm_yields

_NEARLY_FULL = 0.98
"""Of the capacity. What so full a lake is recorded to release beyond its demands is spill."""
_FINEST_SHARE, _COARSEST_SHARE = 0.001, 0.1
"""Of a demand. No gauge measures more finely, and no rounding excuses more."""


def operate(
    inflow_hm3: Monthly,
    reservoir: Reservoir,
    demands: Sequence[Demand],
    stages: Sequence[Stage] = (),
) -> xr.Dataset:
    """Route monthly inflows through `reservoir` under the standard rule.

    `demands` are in order of priority. The result holds storage, release, spill and evaporation,
    and each purpose's demand, shortfall and firm yield. Dimensions besides time are kept.

    A gap in the inflow is a gap in every series, and the run after it starts as the first did.
    """
    inflow = as_monthly(inflow_hm3)
    time = inflow["time"].values
    plan = lay_out(reservoir, time)
    schedule = schedule_of(demands, time, stages)
    rows = inflow.values.reshape(-1, time.size)
    routed, shortfall = route(plan, schedule, rows)
    series = named_series(plan, routed)
    overdrawn = (series["start_storage_hm3"] + rows < 0).any(axis=0)
    if overdrawn.any():
        warn(
            "negative_inflow_empties_lake",
            f"A negative inflow takes more than the lake holds in "
            f"{describe_months(time, overdrawn)}. The excess shows as negative evaporation. "
            "Check the inflow there.",
        )
    series |= monthly_energy(reservoir, time, series, routed_outflow(series))
    operation = _operation(inflow, series, shortfall, reservoir, plan, demands)
    yields = firm_yields(plan, rows, demands, time)
    other_purposes = operation.sizes["purpose"] - len(demands)
    yields += [np.full(len(rows), np.nan)] * other_purposes  # they have no yield
    if rations(demands, stages):
        stage, withheld = restrictions_of(schedule, floats(series["start_storage_hm3"]))
        withheld = np.pad(withheld, ((0, 0), (0, other_purposes), (0, 0)))
        like = operation["monthly_shortfall_hm3"]
        withheld = np.where(np.isnan(rows)[:, None], np.nan, withheld)
        operation["monthly_restriction_hm3"] = (like.dims, withheld.reshape(like.shape))
        if stages:
            stage = np.where(np.isnan(rows), np.nan, stage) if np.isnan(rows).any() else stage
            operation["stage"] = (inflow.dims, stage.reshape(inflow.shape))
    shaped = np.stack(yields, axis=-1).reshape(*inflow.shape[:-1], -1)
    return described(operation.assign(firm_yield_hm3=((*inflow.dims[:-1], "purpose"), shaped)))


def recorded_operation(
    inflow: xr.DataArray,
    recorded: xr.Dataset,
    reservoir: Reservoir,
    demands: Sequence[Demand],
) -> xr.Dataset:
    """The operator's own releases and end-of-month storage, in the form that `operate` returns.

    `recorded` has `release` and `storage` on the inflow's months, with the `_rounding` of each. All
    may have gaps. Spill and evaporation are unknown.
    """
    release, storage = recorded["release"], recorded["storage"]
    series = {
        "start_storage_hm3": storage.shift(time=1).values[None],
        "storage_hm3": storage.values[None],
        "release_hm3": release.values[None],
        "drawdown_hm3": 0 * release.values[None],
        "spill_hm3": np.full((1, release.size), np.nan),
        "evaporation_hm3": np.full((1, release.size), np.nan),
    }
    time = inflow["time"].values
    plan, schedule = lay_out(reservoir, time), schedule_of(demands, time)
    start, end = series["start_storage_hm3"][0], storage.values
    if reservoir.hydropower and not reservoir.hydropower.follows_the_lake:
        start = end = plan.capacity  # the head is known, whether or not the storage is
    routed = {"start_storage_hm3": np.where(np.isnan(start), end, start), "storage_hm3": end}
    routed["release_hm3"] = release.values
    as_routed = floats([routed.get(name, np.zeros(time.size)) for name in ROUTED])
    shortfall = shortfalls_of(plan, schedule._replace(ration=np.ones(len(demands))), as_routed)
    if reservoir.hydropower:
        for_demands = np.minimum(series["release_hm3"], schedule.full_target(plan.minimum_flow))
        surplus = series["release_hm3"] - for_demands
        fullest = np.fmax(series["start_storage_hm3"], series["storage_hm3"])
        spill = np.where(fullest >= _NEARLY_FULL * plan.capacity, surplus, 0)
        outflow = Outflow(for_demands, surplus - spill, spill)
        series |= monthly_energy(reservoir, time, series, outflow)
    operation = _operation(inflow, series, shortfall[None], reservoir, plan, demands)
    operation["monthly_shortfall_hm3"] = _beyond_rounding(operation, recorded)
    unknown = np.full(operation.sizes["purpose"], np.nan)
    return described(operation.assign(firm_yield_hm3=("purpose", unknown)))


def _beyond_rounding(operation: xr.Dataset, recorded: xr.Dataset) -> xr.DataArray:
    """The shortfalls, but for those that are finer than the record can tell."""
    shortfall, demand = operation["monthly_shortfall_hm3"], operation["monthly_demand_hm3"]
    is_flood = operation["purpose"] == FLOOD
    rounding = recorded["storage_rounding"].where(is_flood, recorded["release_rounding"]).fillna(0)
    allowed = rounding.clip(_FINEST_SHARE * demand, _COARSEST_SHARE * demand)
    return shortfall.where(~(shortfall <= allowed * (1 + ROUNDING)), 0.0)


def purposes_of(reservoir: Reservoir, demands: Sequence[Demand]) -> list[str]:
    """The demands' names, then the minimum flow and flood control, if it has them."""
    names = [demand.name for demand in demands]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            "repeated_name", f"two demands are named '{twice[0]}'. Give each its own name."
        )
    if reservoir.has_minimum_flow:
        if MINIMUM_FLOW in names:
            raise InputError(
                "reserved_name", f"'{MINIMUM_FLOW}' names the reservoir's own. Rename the demand."
            )
        names.append(MINIMUM_FLOW)
    if reservoir.flood_volume_hm3:
        names.append(FLOOD)
    if not names:
        raise InputError(
            "no_purpose", "the reservoir has no purpose. Give it a demand or a flood_reserve_hm3."
        )
    return names


def _operation(
    inflow: xr.DataArray,
    series: dict[str, Floats],
    shortfall: Floats,
    reservoir: Reservoir,
    plan: Plan,
    demands: Sequence[Demand],
) -> xr.Dataset:
    """Label `series[member, time]`, and add what each purpose asks for and lacks."""
    time = inflow["time"].values
    purposes = purposes_of(reservoir, demands)
    wanted = schedule_of(demands, time).wanted
    curve = flood_curve(reservoir, month_numbers(time))
    if reservoir.has_minimum_flow:
        wanted = np.vstack([wanted, plan.minimum_flow])
        lacking = np.maximum(plan.minimum_flow - series["release_hm3"], 0)
        shortfall = np.concatenate([shortfall, lacking[:, None]], axis=1)
    if FLOOD in purposes:
        wanted = np.vstack([wanted, np.full(time.size, reservoir.flood_volume_hm3)])
        above = np.maximum(series["storage_hm3"] - curve, 0)
        shortfall = np.concatenate([shortfall, above[:, None]], axis=1)
    shortfall = shortfall.reshape(*inflow.shape[:-1], -1, time.size)
    return xr.Dataset(
        {
            "inflow_hm3": (inflow.dims, inflow.values),
            **{name: (inflow.dims, rows.reshape(inflow.shape)) for name, rows in series.items()},
            "capacity_hm3": ("time", plan.capacity),
            "min_storage_hm3": ("time", plan.minimum),
            "flood_curve_hm3": ("time", curve),
            "monthly_demand_hm3": (("purpose", "time"), wanted),
            "monthly_shortfall_hm3": ((*inflow.dims[:-1], "purpose", "time"), shortfall),
        },
        {**inflow.coords, "purpose": np.array(purposes, dtype=object)},
    )
