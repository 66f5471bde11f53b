"""Storage, yield and generated flows as plain functions."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import xarray as xr

from climres.api.arguments import checked
from climres.core.calendar import Monthly
from climres.core.errors import InputError, listing, located
from climres.io.validation.objects import monthly_array
from climres.io.validation.typed import check_lake
from climres.model.reservoir.description import Reservoir
from climres.model.storage import matrices
from climres.model.storage.supply import Supply
from climres.model.synthetic.generators import check_mean, dated, generate
from climres.model.synthetic.source import SourceRecord
from climres.model.synthetic.statistics import by_water_year

Draft = Literal["volume", "rate"]


@checked
def find_yield(
    inflow_hm3: Monthly, reservoir: Reservoir, reliability: float = 0.95, *, draft: Draft = "volume"
) -> Any:
    """Find the largest steady draft that a reservoir meets in a share of the months.

    The reservoir starts full, and again after each gap.

    Parameters
    ----------
    inflow_hm3
        hm³ a month, over five years or more. The traces along a dimension `trace` count as one
        long record.
    reservoir
        As it stands at the end of the inflow.
    reliability
        The share of the months to be met. 1 gives the firm yield.
    draft
        "volume" is equal each month, and "rate" is equal each day.

    Returns
    -------
    float or xarray.DataArray
        hm³ a year; one for each label of any other dimension, such as a scenario.

    Examples
    --------
    >>> import pandas as pd
    >>> months = pd.period_range("2001-01", "2010-12", freq="M")
    >>> inflow = pd.Series([20.0] * 6 + [0.0] * 6, range(1, 13))[months.month].set_axis(months)
    >>> round(find_yield(inflow, Reservoir(30), reliability=1))
    60
    """
    check_lake(reservoir.evaporation_mm, reservoir.rain_mm)
    return _for_each_record(
        inflow_hm3,
        lambda inflow: Supply.of(inflow, reservoir, draft, 1).find_yield(reliability),
    )


@checked
def find_storage(
    inflow_hm3: Monthly,
    draft_hm3: float,
    reliability: float = 0.95,
    *,
    reservoir: Reservoir | None = None,
    draft: Draft = "volume",
) -> Any:
    """Find the least usable storage with which a draft is met in a share of the months.

    The lake starts full, so a reliability of 1 gives the sequent peak of one pass. A study's
    `[storage_yield]` also gives that of two passes, which is larger where a drought spans the
    record's end and its start.

    Parameters
    ----------
    inflow_hm3, reliability, draft
        As for `find_yield`.
    draft_hm3
        hm³ a year.
    reservoir
        It brings its minimum storage and its evaporation. Its capacity is not used.

    Returns
    -------
    float or xarray.DataArray
        hm³ above the minimum storage; one for each label of any dimension but `time` and `trace`.
    """
    lake = reservoir or Reservoir(1)
    check_lake(lake.evaporation_mm, lake.rain_mm)
    return _for_each_record(
        inflow_hm3,
        lambda inflow: Supply.of(inflow, lake, draft, 1).find_storage(draft_hm3, reliability),
    )


@checked
def gould_matrix(
    inflow_hm3: Monthly,
    reservoir: Reservoir,
    draft_hm3: float,
    *,
    zones: int | None = None,
    draft: Draft = "volume",
    water_year_start: int = 10,
) -> xr.Dataset:
    """Give Gould's (1961) probability matrix of a reservoir under a steady draft.

    Parameters
    ----------
    inflow_hm3
        hm³ a month: one record of ten complete years or more, or traces along `trace`.
    reservoir, draft
        As for `find_yield`.
    draft_hm3
        hm³ a year.
    zones
        The number of storage zones. By default 10 to 40, as the inflow varies (Teoh's rule).
    water_year_start
        The month in which years start, 1 to 12.

    Returns
    -------
    xarray.Dataset
        The `transition` matrix, each zone's `failure_probability`, the `steady_state`, and the
        `time_reliability` that follows.
    """
    inflow = monthly_array(inflow_hm3, "flow", "inflow_hm3")
    if others := _other_dimensions(inflow):
        raise InputError(
            "extra_dimensions",
            f"inflow_hm3 has the dimension {listing(others)}. Select one of each.",
        )
    check_lake(reservoir.evaporation_mm, reservoir.rain_mm)
    supply = Supply.of(inflow, reservoir, draft, water_year_start)
    supply.require_sustainable(draft_hm3)
    chain = matrices.gould(supply, draft_hm3, zones or matrices.teoh_zones(supply))
    return xr.Dataset(
        {
            "transition": (("to_zone", "zone"), chain.transition),
            "failure_probability": ("zone", chain.failure),
            "steady_state": ("zone", chain.steady_state()),
            "time_reliability": 1 - chain.failure_probability(),
        }
    )


@checked
def generate_flows(
    inflow_hm3: Monthly,
    generator: str = "thomas_fiering",
    *,
    traces: int = 100,
    years: int = 50,
    driver: "Monthly | None" = None,
    water_year_start: int = 10,
    seed: int = 1,
) -> xr.DataArray:
    """Generate monthly flows that have the statistics of a record.

    Parameters
    ----------
    inflow_hm3
        One record, in hm³ a month. It may have gaps.
    generator
        One of those that the manual's methods list, such as "modified_two_tier" or "fragments".
    traces, years
        How many traces, and how long each is.
    driver
        The precipitation in mm a month, for the generator "armax".
    water_year_start
        The month in which years start, 1 to 12.
    seed
        The seed of the random numbers.

    Returns
    -------
    xarray.DataArray
        hm³ by `trace` and `time`, on nominal dates.
    """
    record = _one_series(monthly_array(inflow_hm3, "flow", "inflow_hm3"), "inflow_hm3")
    driver_mm = None
    if driver is not None:
        rain = _one_series(monthly_array(driver, "precipitation", "driver"), "driver")
        driver_mm = by_water_year(rain.reindex(time=record["time"]), water_year_start)
    source = SourceRecord.from_record(by_water_year(record, water_year_start), driver_mm)
    flows, _ = generate(source, generator, traces, years, seed)
    check_mean(source, generator, flows)
    return dated(flows, water_year_start)


def _one_series(series: xr.DataArray, name: str) -> xr.DataArray:
    if series.ndim > 1:
        raise InputError(
            "extra_dimensions", f"{name} must have time as its only dimension. Select one series."
        )
    return series


def _other_dimensions(inflow: xr.DataArray) -> list[str]:
    return [str(dim) for dim in inflow.dims if dim not in ("trace", "time")]


def _for_each_record(inflow_hm3: Monthly, find: Callable[[xr.DataArray], float]) -> Any:
    """Apply `find` to the inflow, or to each of its records if it has further dimensions."""
    inflow = monthly_array(inflow_hm3, "flow", "inflow_hm3")
    if not (dims := _other_dimensions(inflow)):
        return find(inflow)
    answers = xr.zeros_like(inflow.isel(time=0, trace=0, missing_dims="ignore", drop=True))
    for position in np.ndindex(answers.shape):
        record = inflow.isel(dict(zip(dims, position, strict=True)))
        labels = (f"{dim} {inflow[dim].values[at]}" for dim, at in zip(dims, position, strict=True))
        with located(listing(labels)):
            answers.values[position] = find(record)
    return answers.assign_attrs(units="hm3")
