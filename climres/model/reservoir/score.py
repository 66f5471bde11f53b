"""Every performance index of an operation, for each purpose."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import water_years, year_weights
from climres.core.compiled import Floats, Ints, kernel
from climres.core.errors import InputError, require_known, require_range
from climres.core.glossary import INDICES, TALLIES, described
from climres.core.vectorised import BLOCK, Records, block_sizes, records
from climres.model.reservoir import service
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.economics import Economics, no_prices, prices_of
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.events import ends_a_year, fails
from climres.model.reservoir.indices import indices_from_tallies, ratio
from climres.model.reservoir.measures import Scorecard, measures, read_card, score_month
from climres.model.reservoir.stages import RESTRICTION_RATIO

_FLOOD_QUANTILE = 0.9


class Lake(NamedTuple):
    """hm³ in each month."""

    start_storage: Floats
    minimum: Floats
    capacity: Floats


class _Runs(NamedTuple):
    """The series of a `PurposeMonth`, each as `[run, purpose, month]`."""

    shortfall: Floats
    demand: Floats
    bound: Floats
    start_storage: Floats
    capacity: Floats
    inflow: Floats
    spill: Floats
    year_weight: Floats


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
    above `flood_threshold_hm3` are flood missions (default: each run's wettest tenth of months).
    """
    shortfall = operation["monthly_shortfall_hm3"].transpose(..., "purpose", "time")
    purposes = [str(name) for name in shortfall["purpose"].values]

    def spread(name: str) -> Floats:
        """A variable of the operation, in the shape of the shortfall."""
        variable = operation.variables[name].set_dims(shortfall.sizes)  # type: ignore[no-untyped-call]
        return np.asarray(variable.values)

    threshold = np.full(shortfall.shape[:-1], flood_threshold_hm3, float)
    if flood_threshold_hm3 is None and FLOOD in purposes:
        threshold = np.nanquantile(spread("inflow_hm3"), _FLOOD_QUANTILE, axis=-1)
    is_flood = np.array([purpose == FLOOD for purpose in purposes])
    runs = _Runs(
        shortfall=shortfall.values,
        demand=spread("monthly_demand_hm3"),
        bound=np.where(is_flood[:, None], spread("flood_curve_hm3"), spread("min_storage_hm3")),
        start_storage=spread("start_storage_hm3"),
        capacity=spread("capacity_hm3"),
        inflow=spread("inflow_hm3"),
        spill=spread("spill_hm3"),
        year_weight=year_weights(shortfall["time"], np.isfinite(shortfall.values)),
    )
    prices = no_prices()
    if economics:
        economics.require_purposes(purposes)
        prices = economics.prices(purposes)
    out = np.empty((*shortfall.shape[:-1], len(measures(prices))))
    _measure(
        _in_one_shape(runs),
        water_years(shortfall["time"], water_year_start),
        np.where(is_flood, threshold, np.nan).reshape(-1, len(purposes)),
        prices,
        out.reshape(-1, *out.shape[-2:]),
    )
    values = indices_of(out, measures(prices), purposes, weights or {})
    if "monthly_restriction_hm3" in operation:
        unplanned = runs.shortfall - np.nan_to_num(spread("monthly_restriction_hm3"))
        failures = np.sum(fails(unplanned, runs.demand), axis=-1)
        values["planned_reliability"] = 1 - ratio(failures, values["months"])
    values["firm_yield_hm3"] = spread("firm_yield_hm3")[..., 0]
    if RESTRICTION_RATIO in operation:
        values[RESTRICTION_RATIO] = spread(RESTRICTION_RATIO)[..., 0]
    for yearly, monthly in ENERGIES.items():
        if monthly in operation:
            energy = spread(monthly)
            weight = year_weights(shortfall["time"], np.isfinite(energy))
            mean = np.nansum(weight * energy, axis=-1)
            values[yearly] = np.where(weight.any(axis=-1), mean, np.nan)

    dims = shortfall.dims[:-1]
    variables = {
        name: (dims, np.where(values["months"] > 0, values[name], np.nan))
        for name in (*TALLIES, *INDICES)
        if name in values
    }
    return described(xr.Dataset(variables, shortfall.isel(time=0, drop=True).coords))


def measure_supplies(
    shortfall: Floats,
    demand: Floats,
    lake: Lake,
    year: Ints,
    year_weight: Floats,
    prices: Floats,
    count: int,
) -> Floats:
    """The first `count` measures by `[purpose, measure]`, from series by `[purpose, month]`."""
    no_floods = np.zeros(year.size)
    runs = _Runs(
        shortfall=shortfall,
        demand=demand,
        bound=lake.minimum,
        start_storage=lake.start_storage,
        capacity=lake.capacity,
        inflow=no_floods,
        spill=no_floods,
        year_weight=year_weight,
    )
    out = np.empty((1, len(demand), count))
    thresholds = np.full((1, len(demand)), np.nan)
    _measure(_in_one_shape(runs), year, thresholds, prices, out)
    return np.asarray(out[0])


def indices_of(
    measured: Floats, names: Sequence[str], purposes: list[str], weights: Mapping[str, float]
) -> dict[str, Floats]:
    """Every index that follows from `measured[..., purpose, name]`."""
    values = dict(zip(names, np.moveaxis(measured, -1, 0), strict=True))
    values.update(indices_from_tallies(values))
    values["overall_figure_of_merit"] = _overall(values["figure_of_merit"], purposes, weights)
    return values


def _in_one_shape(runs: _Runs) -> _Runs:
    """Series that broadcast to `[..., purpose, month]`, as the kernel takes them."""
    stacked = np.empty((len(runs), *np.broadcast(*runs).shape))
    for row, series in zip(stacked, runs, strict=True):
        row[...] = series
    purposes, months = stacked.shape[-2:]
    return _Runs(*stacked.reshape(len(runs), -1, purposes, months))


def _measure(runs: _Runs, year: Ints, threshold: Floats, prices: Floats, out: Floats) -> None:
    """Fill `out[run, purpose, measure]`."""
    sizes = block_sizes(len(out))
    cards = records(Scorecard, len(sizes), out.shape[1])
    _score_runs(runs, year, threshold, prices, sizes, cards, out)


@kernel
def _score_runs(
    runs: _Runs,
    year: Ints,
    threshold: Floats,
    prices: Floats,
    sizes: Ints,
    cards: Records,
    out: Floats,
) -> None:
    _, purposes, measured = out.shape
    for block in range(len(sizes)):
        first, members = block * BLOCK, sizes[block]
        for p in range(purposes):
            card = cards[block, p]
            month = card.month
            for t in range(year.size):
                for m in range(members):
                    at = (first + m, p, t)
                    month.shortfall[m] = runs.shortfall[at]
                    month.demand[m] = runs.demand[at]
                    month.bound[m] = runs.bound[at]
                    month.flood_threshold[m] = threshold[first + m, p]
                    month.start_storage[m] = runs.start_storage[at]
                    month.capacity[m] = runs.capacity[at]
                    month.inflow[m] = runs.inflow[at]
                    month.spill[m] = runs.spill[at]
                    month.year_weight[m] = runs.year_weight[at]
                score_month(card, members, measured, prices_of(prices, p), ends_a_year(year, t))
            for m in range(members):
                read_card(card, m, out[first + m, p])


def reliability_curves(operation: xr.Dataset) -> xr.DataArray:
    """The chance that a month with demand gets at least each `delivered_share` of it."""
    shortfall, demand = (
        series.transpose(..., "time")
        for series in xr.broadcast(
            operation["monthly_shortfall_hm3"], operation["monthly_demand_hm3"]
        )
    )
    curve = service.reliability_curve(shortfall.values, demand.values)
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
        raise InputError(
            "zero_weights", "the weights are all 0. Give at least one purpose a weight above 0."
        )
    return by_purpose


def _overall(merit: Floats, purposes: list[str], weights: Mapping[str, float]) -> Floats:
    """A purpose that a run does not have is left out."""
    by_purpose = purpose_weights(purposes, weights)
    overall = ratio(np.nan_to_num(merit) @ by_purpose, np.isfinite(merit) @ by_purpose)
    return np.broadcast_to(np.expand_dims(overall, -1), merit.shape)
