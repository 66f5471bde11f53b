"""Every performance index of an operation, for each purpose."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from climres.calendar import water_years
from climres.compiled import Floats
from climres.errors import InputError, require_known, require_range
from climres.glossary import INDICES, TALLIES, described
from climres.reservoir import service
from climres.reservoir.description import FLOOD
from climres.reservoir.economics import Economics, economic_indices
from climres.reservoir.events import ROUNDING, count_failures, fails
from climres.reservoir.indices import indices_from_tallies, ratio

_FLOOD_QUANTILE = 0.9


def score(
    operation: xr.Dataset,
    *,
    water_year_start: int = 10,
    weights: Mapping[str, float] | None = None,
    flood_threshold_hm3: float | None = None,
    economics: Economics | None = None,
) -> xr.Dataset:
    """The tallies and indices of what `operate` returned, over every dimension but time.

    `weights` weigh the purposes in the overall figure of merit (default 1 each). Monthly inflows
    above `flood_threshold_hm3` are flood missions (default: the wettest tenth of the months).
    """
    like = operation["monthly_shortfall_hm3"].transpose(..., "purpose", "time")
    purposes = [str(name) for name in like["purpose"].values]

    def spread(name: str) -> Floats:
        return np.asarray(operation[name].broadcast_like(like).transpose(*like.dims).values)

    shortfall, demand = like.values, spread("monthly_demand_hm3")
    values = count_failures(shortfall, demand, water_years(like["time"], water_year_start))
    values |= indices_from_tallies(values)

    scored = np.isfinite(shortfall)
    asked, failed = scored & (demand > 0), np.asarray(fails(shortfall, demand))
    share = service.delivered_share(shortfall, demand)
    is_flood = np.array([[purpose == FLOOD] for purpose in purposes])
    start, margin = spread("start_storage_hm3"), ROUNDING * spread("capacity_hm3")
    able = np.where(
        is_flood,
        start <= spread("flood_curve_hm3") + margin,
        start > spread("min_storage_hm3") + margin,
    )
    inflow, spill = spread("inflow_hm3"), spread("spill_hm3")
    if flood_threshold_hm3 is None:
        flood_threshold_hm3 = default_flood_threshold(operation["inflow_hm3"].values)
    values |= {
        "demand_month_reliability": service.share_of(~failed, asked),
        "quality_of_service": service.quality_of_service(share),
        "speed_of_response": service.speed_of_response(failed, asked, scored),
        "availability": service.share_of(able, asked & np.isfinite(start)),
        "mission_reliability": service.mission_reliability(
            np.where(is_flood, (inflow > flood_threshold_hm3) & np.isfinite(spill), asked),
            np.where(is_flood, spill > margin, failed),
        ),
        "firm_yield_hm3": spread("firm_yield_hm3")[..., 0],
        "overall_figure_of_merit": _overall(values["figure_of_merit"], purposes, weights or {}),
    }
    if "energy_gwh" in operation:
        energy = spread("energy_gwh")
        values["energy_gwh_per_year"] = 12 * ratio(
            np.nansum(energy, axis=-1), np.isfinite(energy).sum(axis=-1)
        )
    if economics:
        values |= economic_indices(economics, purposes, shortfall, demand)

    dims = like.dims[:-1]
    variables = {
        name: (dims, np.where(values["months"] > 0, values[name], np.nan))
        for name in (*TALLIES, *INDICES)
        if name in values
    }
    return described(xr.Dataset(variables, like.isel(time=0, drop=True).coords))


def reliability_curves(operation: xr.Dataset) -> xr.DataArray:
    """The chance that a month with demand gets at least each `delivered_share` of it."""
    shortfall, demand = (
        series.transpose(..., "time")
        for series in xr.broadcast(
            operation["monthly_shortfall_hm3"], operation["monthly_demand_hm3"]
        )
    )
    curve = service.reliability_curve(service.delivered_share(shortfall.values, demand.values))
    coords = {**shortfall.isel(time=0, drop=True).coords}
    coords["delivered_share"] = xr.DataArray(service.DELIVERED_SHARES, dims="delivered_share")
    return xr.DataArray(curve, coords, (*shortfall.dims[:-1], "delivered_share"))


def default_flood_threshold(inflow_hm3: Floats) -> float:
    """The monthly inflow that a tenth of the months exceed."""
    return float(np.nanquantile(inflow_hm3, _FLOOD_QUANTILE))


def purpose_weights(purposes: list[str], weights: Mapping[str, float]) -> Floats:
    for name, weight in weights.items():
        require_known("purpose", name, purposes)
        require_range(f"the weight of '{name}'", weight, 0)
    by_purpose = np.array([weights.get(purpose, 1.0) for purpose in purposes])
    if not by_purpose.any():
        raise InputError("the weights are all 0. Give at least one purpose a weight above 0.")
    return by_purpose


def _overall(merit: Floats, purposes: list[str], weights: Mapping[str, float]) -> Floats:
    by_purpose = purpose_weights(purposes, weights)
    used = by_purpose > 0
    overall = np.average(merit[..., used], axis=-1, weights=by_purpose[used])
    return np.broadcast_to(np.expand_dims(overall, -1), merit.shape)
