"""Objects of several variables that come from Python: a forcing, an operation, peaks, a matrix."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import require_unbroken
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, located, require_range, require_type
from climres.core.glossary import described
from climres.core.labels import numbers_of
from climres.io.validation.advice import FOR_OBJECTS
from climres.io.validation.marks import without_markers
from climres.io.validation.objects import monthly_array
from climres.io.validation.plausible import check_peaks

_FORCING_KINDS = {
    "precip_mm": "precipitation",
    "temp_c": "temperature",
    "pet_mm": "evaporation",
    "pet_temp_c": "temperature",
}
_SCORED = (
    *("monthly_shortfall_hm3", "monthly_demand_hm3", "start_storage_hm3", "capacity_hm3"),
    *("min_storage_hm3", "flood_curve_hm3", "inflow_hm3", "spill_hm3", "firm_yield_hm3"),
)
_MOST_PEAKS_A_YEAR = 1.5
"""Two water years' peaks can fall in one calendar year, but not in most."""


def checked_forcing(forcing: Any) -> xr.Dataset:
    """A dataset like that of `make_forcing`: monthly, unbroken, and in mm and °C."""
    wanted = "a dataset with precip_mm and temp_c or pet_mm, as make_forcing returns it"
    require_type("forcing", forcing, xr.Dataset, wanted)
    if "precip_mm" not in forcing or {"temp_c", "pet_mm"}.isdisjoint(forcing):
        raise InputError(
            "missing_variable", f"forcing must be {wanted}. It has {listing(forcing) or 'nothing'}."
        )
    series = {
        name: monthly_array(forcing[name], kind, name)
        for name, kind in _FORCING_KINDS.items()
        if name in forcing
    }
    for name, values in series.items():
        require_unbroken(values, name)
    if series["precip_mm"].sizes["time"] < 12:
        raise InputError(
            "short_record", "forcing covers fewer than twelve months. A model needs a whole year."
        )
    if "pet_mm" in series and "temp_c" in series:
        series.setdefault("pet_temp_c", series["temp_c"])
    if "latitude" in forcing.attrs:
        require_range("latitude", forcing.attrs["latitude"], -90, 90)
    checked = described(xr.Dataset(series, attrs=forcing.attrs))
    others = forcing.drop_vars(list(series), errors="ignore")
    if others.data_vars and np.array_equal(others.get("time", []), checked["time"]):
        checked = checked.merge(others, combine_attrs="override")
    return checked


def require_same_labels(series: Mapping[str, xr.DataArray]) -> None:
    """Refuse series of which one has a site or a member that another lacks."""
    _require_same_coordinates(series)
    seen: dict[object, tuple[str, list[object]]] = {}
    for name, array in series.items():
        for dim in array.dims[:-1]:
            labels = array[dim].values.tolist()
            if len(set(labels)) < len(labels):
                raise InputError(
                    "repeated_name", f"{name} has a label twice along {dim}. Give each its own."
                )
            other, known = seen.setdefault(dim, (name, labels))
            if odd := set(labels) ^ set(known):
                raise InputError(
                    "conflicting_labels",
                    f"{other} and {name} differ along {dim}: only one of them has "
                    f"{listing(sorted(map(repr, odd)))}. Select those that they share.",
                )


def _require_same_coordinates(series: Mapping[str, xr.DataArray]) -> None:
    """Selecting one cell or member leaves its label behind, as a coordinate of one value."""
    for (name, one), (other_name, other) in combinations(series.items(), 2):
        for key in one.coords.keys() & other.coords.keys():
            label, other_label = (
                one[key].reset_coords(drop=True),
                other[key].reset_coords(drop=True),
            )
            if label.ndim == other_label.ndim == 0 and not label.equals(other_label):
                raise InputError(
                    "conflicting_labels",
                    f"{name} has {key} = {label.values}, but {other_name} has "
                    f"{other_label.values}. If they belong together, take that label off with "
                    f'.drop_vars("{key}").',
                )


def checked_operation(operation: Any) -> xr.Dataset:
    """What `operate` returned, or a selection of its members, purposes or months."""
    require_type("operation", operation, xr.Dataset, "the dataset that operate returns")
    if lacking := [name for name in (*_SCORED, "purpose") if name not in operation.variables]:
        raise InputError(
            "missing_variable", f"operation lacks {listing(lacking)}. Give what operate returns."
        )
    if not operation.sizes.get("time"):
        raise InputError(
            "no_dates", "operation has no time dimension, so there is nothing to score."
        )
    if "purpose" not in operation.dims:  # one purpose was selected
        by_purpose = ["monthly_shortfall_hm3", "monthly_demand_hm3", "firm_yield_hm3"]
        shared = operation.drop_vars([*by_purpose, "purpose"])
        operation = shared.merge(operation[by_purpose].expand_dims("purpose"))
    time = operation.indexes.get("time")
    if not isinstance(time, pd.DatetimeIndex) or not (time.is_unique and time.is_month_start.all()):
        raise InputError(
            "unreadable_date", "operation must keep the months that operate gave it, each once."
        )
    # Months that were left out become gaps, so that no event runs across them.
    months = pd.date_range(time.min(), time.max(), freq="MS")
    unbroken: xr.Dataset = operation.reindex(time=months)
    return unbroken


def annual_peaks(peaks: Any) -> Floats:
    """One station's peaks, with NaN for those that are masked or marked as gaps."""
    if isinstance(peaks, pd.DataFrame) and peaks.shape[1] > 1:
        raise InputError(
            "several_series",
            f"peaks has the columns {listing(peaks.columns)}. Select that of the flow.",
        )
    values: Floats = np.squeeze(numbers_of("peaks", peaks))
    if values.ndim > 1:
        shape = " × ".join(map(str, values.shape))
        raise InputError(
            "several_series", f"peaks has {shape} values. Give those of one station, in one list."
        )
    indexes = peaks.indexes.values() if isinstance(peaks, xr.DataArray) else ()
    for index in [peaks.index] if isinstance(peaks, pd.Series | pd.DataFrame) else indexes:
        for level in range(index.nlevels):
            years = {_year_of(label) for label in index.get_level_values(level)}
            if years and None not in years and len(index) > _MOST_PEAKS_A_YEAR * len(years):
                raise InputError(
                    "not_annual_peaks",
                    "peaks has {peaks:,} values in {years} years. Give one station's "
                    'largest flow of each year, such as peaks.resample("YS-OCT").max().',
                    peaks=len(index),
                    years=len(years),
                )
    with located("peaks"):
        values = without_markers(np.atleast_1d(values))
    check_peaks(values, "peaks", FOR_OBJECTS)
    return values


def _year_of(label: Any) -> int | None:
    """The year of a date, or of a label such as 1980 or "1980-10-31"."""
    if hasattr(label, "year"):
        return 0 if pd.isna(label) else int(label.year)
    match = re.match(r"(1[6-9]|2[0-2])\d\d(?!\d)", str(label))
    return int(match[0]) if match else None


def correlation_by_name(correlation: Any, variables: Sequence[str]) -> Any:
    """A labelled matrix as pairs of names, so that its order does not matter."""
    if isinstance(correlation, xr.DataArray) and correlation.ndim == 2 and correlation.indexes:
        correlation = correlation.to_pandas()
    if correlation is None:
        return None
    if isinstance(correlation, Mapping):
        for pair, value in correlation.items():
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(
                    "wrong_type", f'correlation has the key {pair!r}. Give a pair, as ("a", "b").'
                )
            require_range(f"the correlation of {listing(pair)}", value, -1, 1)
        return correlation
    if not isinstance(correlation, pd.DataFrame):
        return numbers_of("correlation", correlation)
    rows: list[Any] = list(correlation.index)
    columns: list[Any] = list(correlation.columns)
    if rows == columns == list(range(len(rows))):
        return numbers_of("correlation", correlation)
    if set(rows) != set(columns) or len(set(rows)) < len(rows) or not set(rows) <= set(variables):
        raise InputError(
            "unknown_name",
            f"correlation is labelled {listing(rows)} by {listing(columns)}. Both must be names "
            f"of the variables: {listing(variables)}.",
        )
    matrix = numbers_of("correlation", correlation.loc[rows, rows])
    if not (np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)):
        raise InputError(
            "invalid_correlation", "correlation must be symmetric, with 1 on its diagonal."
        )
    pairs = zip(*np.nonzero(np.triu(matrix, 1)), strict=True)
    return {(rows[i], rows[j]): matrix[i, j] for i, j in pairs}
