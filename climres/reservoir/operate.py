"""Operating a reservoir for its demands, and setting a recorded operation beside it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from climres.calendar import (
    Monthly,
    as_monthly,
    describe_months,
    month_numbers,
    require_unbroken,
)
from climres.compiled import Floats
from climres.errors import InputError, warn
from climres.glossary import described
from climres.reservoir.dated import by_month
from climres.reservoir.description import FLOOD, Demand, Reservoir
from climres.reservoir.energy import generation_gwh
from climres.reservoir.plan import ROUTED, Plan, flood_curve, lay_out, route
from climres.reservoir.yields import firm_yield


def operate(inflow_hm3: Monthly, reservoir: Reservoir, demands: Sequence[Demand]) -> xr.Dataset:
    """Route monthly inflows through `reservoir` under the standard rule.

    `demands` are in order of priority. The result holds storage, release, spill and evaporation,
    and each purpose's demand, shortfall and firm yield. Dimensions besides time are kept.
    """
    inflow = as_monthly(inflow_hm3, "inflow")
    require_unbroken(inflow, "inflow")
    time = inflow["time"].values
    plan = lay_out(reservoir, time)
    wanted = monthly_demands(demands, time)
    rows = inflow.values.reshape(-1, time.size)
    series = dict(zip(ROUTED, route(plan, rows, release_target(demands, wanted)), strict=True))
    overflow = series.pop("overflow_hm3")
    # Water above the capacity spills under any rule; the rest is let go for the flood reserve.
    series["drawdown_hm3"] = np.minimum(overflow, plan.capacity - plan.ceiling)
    series["spill_hm3"] = overflow - series["drawdown_hm3"]
    overdrawn = (series["start_storage_hm3"] + rows < 0).any(axis=0)
    if overdrawn.any():
        warn(
            f"A negative inflow takes more than the lake holds in "
            f"{describe_months(time, overdrawn)}. The excess shows as negative evaporation."
        )
    operation = _operation(inflow, series, reservoir, plan, demands)
    month = month_numbers(time) % 12
    yields = [firm_yield(plan, rows, d.monthly_shares()[month]) for d in demands]
    yields += [np.full(len(rows), np.nan)] * (operation.sizes["purpose"] - len(demands))
    shaped = np.stack(yields, axis=-1).reshape(*inflow.shape[:-1], -1)
    return described(operation.assign(firm_yield_hm3=((*inflow.dims[:-1], "purpose"), shaped)))


def recorded_operation(
    inflow: xr.DataArray,
    release: xr.DataArray,
    storage: xr.DataArray,
    reservoir: Reservoir,
    demands: Sequence[Demand],
) -> xr.Dataset:
    """The operator's own releases and end-of-month storage, in the form that `operate` returns.

    All three share their months and may have gaps. Spill and evaporation are unknown.
    """
    series = {
        "start_storage_hm3": storage.shift(time=1).values[None],
        "storage_hm3": storage.values[None],
        "release_hm3": release.values[None],
        "drawdown_hm3": 0 * release.values[None],
        "spill_hm3": np.full((1, release.size), np.nan),
        "evaporation_hm3": np.full((1, release.size), np.nan),
    }
    plan = lay_out(reservoir, inflow["time"].values)
    operation = _operation(inflow, series, reservoir, plan, demands)
    unknown = np.full(operation.sizes["purpose"], np.nan)
    return described(operation.assign(firm_yield_hm3=("purpose", unknown)))


def monthly_demands(demands: Sequence[Demand], time: ArrayLike) -> Floats:
    """`wanted[demand, time]` in hm³."""
    months = month_numbers(time)
    rows = [
        by_month(f"annual_hm3 of '{d.name}'", d.annual_hm3, months)
        * d.monthly_shares()[months % 12]
        for d in demands
    ]
    return np.reshape(rows, (len(demands), months.size))


def release_target(demands: Sequence[Demand], wanted: Floats) -> Floats:
    """The sum of the consumptive demands, or the largest pass-through demand if that is more."""
    passing = np.array([demand.pass_through for demand in demands], dtype=bool)
    consumed = wanted[~passing].sum(axis=0)
    return np.asarray(np.maximum(consumed, wanted[passing].max(axis=0, initial=0)))


def supply_shortfalls(demands: Sequence[Demand], wanted: Floats, release: Floats) -> list[Floats]:
    """What each demand lacks when `release` is shared out by priority."""
    left, shortfalls = release, []
    for demand, volume in zip(demands, wanted, strict=True):
        shortfalls.append(np.maximum(volume - (release if demand.pass_through else left), 0))
        if not demand.pass_through:
            left = np.maximum(left - volume, 0)
    return shortfalls


def purposes_of(reservoir: Reservoir, demands: Sequence[Demand]) -> list[str]:
    """The demands' names, then flood control if there is a reserve."""
    names = [demand.name for demand in demands]
    if twice := {name for name in names if names.count(name) > 1}:
        raise InputError(f"two demands are named '{twice.pop()}'. Give each its own name.")
    if reservoir.flood_volume_hm3:
        names.append(FLOOD)
    if not names:
        raise InputError("the reservoir has no purpose. Give it a demand or a flood_reserve_hm3.")
    return names


def _operation(
    inflow: xr.DataArray,
    series: dict[str, Floats],
    reservoir: Reservoir,
    plan: Plan,
    demands: Sequence[Demand],
) -> xr.Dataset:
    """Label `series[member, time]`, and add what each purpose asks for and lacks."""
    time = inflow["time"].values
    purposes = purposes_of(reservoir, demands)
    wanted = monthly_demands(demands, time)
    shortfalls = supply_shortfalls(demands, wanted, series["release_hm3"])
    curve = flood_curve(reservoir, month_numbers(time))
    if FLOOD in purposes:
        wanted = np.vstack([wanted, np.full(time.size, reservoir.flood_volume_hm3)])
        shortfalls.append(np.maximum(series["storage_hm3"] - curve, 0))
    if reservoir.hydropower:
        start, end = series["start_storage_hm3"], series["storage_hm3"]
        mean_storage = (np.where(np.isnan(start), end, start) + end) / 2
        turbined = series["release_hm3"] + series["drawdown_hm3"]
        series["energy_gwh"] = generation_gwh(
            reservoir.hydropower, reservoir, time, turbined, mean_storage
        )
    shortfall = np.stack(shortfalls, axis=1).reshape(*inflow.shape[:-1], -1, time.size)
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
