"""Months, water years and monthly series.

A month is stamped with its first day. For arithmetic it is a number: 12 * year + month - 1.
"""

import math
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from climres.core.errors import InputError, counted, listing, require_range, require_type
from climres.core.labels import in_calendar_order
from climres.core.messages import Count

MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

Monthly: TypeAlias = "pd.Series[float] | xr.DataArray"
"""A monthly series: pandas with dates or periods as its index, or xarray with a `time`."""

Seasonal: TypeAlias = float | Sequence[float]
"""One number, or twelve from January to December."""

_EPOCH = 1970 * 12


def parse_month(text: str) -> int:
    """The number of a month written as "1980-10"."""
    require_type("a month", text, str, 'text such as "1980-10"')
    match = re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])(-01)?", text.strip())
    if not match:
        raise InputError(
            "unreadable_date",
            f"'{text}' is not a month. Write the year and month, as in \"1980-10\".",
        )
    return 12 * int(match[1]) + int(match[2]) - 1


def month_label(number: int | np.integer[Any]) -> str:
    """Write a month's number as "1980-10"."""
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def month_numbers(time: ArrayLike) -> NDArray[np.int64]:
    """The number of the month in which each date falls."""
    return np.asarray(time).astype("datetime64[M]").astype(np.int64) + _EPOCH


def month_starts(numbers: ArrayLike) -> pd.DatetimeIndex:
    """The time axis of the numbered months."""
    months = (np.asarray(numbers, dtype=np.int64) - _EPOCH).astype("datetime64[M]")
    return pd.DatetimeIndex(months.astype("datetime64[s]"), name="time")


def calendar_months(time: ArrayLike) -> NDArray[np.int64]:
    """0 for each January to 11 for each December: the position in a list of twelve."""
    return month_numbers(time) % 12


def days_in_months(time: ArrayLike) -> NDArray[np.float64]:
    """The length of each month in days."""
    months = np.asarray(time).astype("datetime64[M]")
    return np.asarray((months + 1).astype("datetime64[D]") - months, dtype=float)


def water_years(time: ArrayLike, start: int) -> NDArray[np.int64]:
    """The water year of each date, named for the calendar year in which it ends."""
    require_range("water_year_start", start, 1, 12)
    return (month_numbers(time) + (13 - start) % 12) // 12


def complete_years(time: ArrayLike, present: ArrayLike, start: int) -> NDArray[np.int64]:
    """The water years in which all twelve months are `present`."""
    years, months = np.unique(water_years(time, start)[np.asarray(present)], return_counts=True)
    return np.asarray(years[months == 12])


def monthly_means(values: ArrayLike, time: ArrayLike) -> NDArray[np.float64]:
    """The mean of each calendar month along the last axis, January first, skipping gaps."""
    array = np.asarray(values, dtype=float)
    member = (calendar_months(time)[:, None] == np.arange(12)).astype(float)
    counts = np.isfinite(array) @ member
    return np.asarray(np.nan_to_num(array) @ member / np.where(counts > 0, counts, np.nan))


def annual_mean(values: ArrayLike, time: ArrayLike) -> float:
    """The mean total of a year: the sum of the monthly means, so that part years do not bias it."""
    return float(monthly_means(values, time).sum())


def year_weights(time: ArrayLike, present: ArrayLike = True) -> NDArray[np.float64]:
    """What each month's value is multiplied by, so that the sum is the `annual_mean`.

    `present` marks the months that have a value, along the last axis, or gives the share of each
    that was run. A run that lacks some calendar month altogether is scaled up to twelve.
    """
    month = calendar_months(time)
    shares = np.asarray(present, float) * np.ones(month.size)
    counts = shares @ (month[:, None] == np.arange(12))
    years = counts[..., month] * (counts > 0).sum(axis=-1, keepdims=True) / 12
    return np.asarray(np.divide(1, years, out=np.zeros(years.shape), where=shares > 0))


def stretches(mask: ArrayLike) -> list[slice]:
    """The unbroken runs of true values."""
    edges = np.flatnonzero(np.diff(np.asarray(mask, dtype=int), prepend=0, append=0))
    return [slice(int(a), int(b)) for a, b in zip(edges[::2], edges[1::2], strict=True)]


def describe_span(time: ArrayLike) -> str:
    """Write "1980-10 to 2000-09"."""
    first, last = month_numbers(time)[[0, -1]]
    return month_label(first) + (f" to {month_label(last)}" if last > first else "")


def describe_months(time: ArrayLike, mask: ArrayLike) -> str:
    """Write "4 months (1983-06 to 1983-08 and 1990-01)"."""
    spans = [describe_span(np.asarray(time)[run]) for run in stretches(mask)]
    return f"{counted(int(np.sum(np.asarray(mask))), 'month')} ({listing(spans, most=5)})"


def twelve(
    name: str, value: Seasonal, low: float = -np.inf, high: float = np.inf
) -> NDArray[np.float64]:
    """Spread one number over the year, or check twelve. Labels by month are honoured."""
    if _is_plainly_valid(value, low, high):  # the usual case, which a search meets at every trial
        return np.full(12, value, float)
    values = in_calendar_order(name, value)
    if values.shape not in ((), (12,)):
        raise InputError(
            "wrong_length",
            "{name} has {values}. Give one number, or twelve from January to December.",
            name=name,
            values=Count(values.size, "value"),
        )
    if not np.all(np.isfinite(values) & (low <= values) & (values <= high)):
        for month, number in zip(MONTH_NAMES, values.reshape(-1), strict=False):
            require_range(f"{name} for {month}" if values.ndim else name, number, low, high)
    return np.full(12, values)


def _is_plainly_valid(value: Seasonal, low: float, high: float) -> bool:
    """One number, or a list of twelve, between the limits."""
    values: list[Any] = value if isinstance(value, list) and len(value) == 12 else [value]
    are_plain = set(map(type, values)) <= {float, int}
    return are_plain and math.isfinite(sum(values)) and low <= min(values) <= max(values) <= high


def as_monthly(series: Monthly) -> xr.DataArray:
    """A series that has been validated, as xarray with `time` last and absent months as gaps."""
    if isinstance(series, pd.Series):
        series = xr.DataArray(series.to_numpy(float), [("time", series.index.to_numpy())])
    numbers = month_numbers(series["time"])
    series = series.assign_coords(time=month_starts(numbers))
    if (np.diff(numbers) != 1).any():
        series = series.reindex(time=month_starts(np.arange(numbers.min(), numbers.max() + 1)))
    return series.transpose(..., "time")


def require_unbroken(series: xr.DataArray, name: str) -> None:
    """Refuse a series with gaps, naming them."""
    missing = np.isnan(series.values).reshape(-1, series.sizes["time"]).any(axis=0)
    if missing.any():
        raise InputError(
            "gap_in_record",
            "{name} has no value in {gaps}. A simulation cannot cross a gap: supply the values, "
            "choose a period without gaps, or set fill_gaps where the series is read.",
            name=name,
            gaps=describe_months(series["time"], missing),
            months=int(missing.sum()),
        )


def months_within(span: Sequence[str], time: ArrayLike) -> NDArray[np.bool_]:
    """Which months lie in [first, last], both included."""
    if (
        not isinstance(span, Sequence)
        or len(span) != 2
        or parse_month(span[0]) > parse_month(span[1])
    ):
        raise InputError(
            "wrong_period", 'give the first and the last month, as in ["1981-10", "1992-09"].'
        )
    months = month_numbers(time)
    return (months >= parse_month(span[0])) & (months <= parse_month(span[1]))
