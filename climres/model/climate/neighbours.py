"""Filling a station's gaps from the stations that have those months.

Each neighbour's value is scaled by the normal ratio: the station's mean over the neighbour's, for
that calendar month and over the years that both have. A temperature takes their difference instead.
The neighbours' estimates are weighted by their correlation with the station.
"""

from typing import NamedTuple

import numpy as np

from climres.core.calendar import calendar_months, monthly_means
from climres.core.compiled import Floats

LEAST_CORRELATION = 0.5
FEWEST_YEARS = 3
"""Two stations must share this many years of the calendar month that is to be filled."""


class Estimates(NamedTuple):
    """What its neighbours say of one station, in every month. NaN where none can."""

    values: Floats
    weights: Floats
    """By `[neighbour, month]`: its correlation where it was used, or else 0."""
    error: float
    """The root mean square error on the months that the station has, each left out in turn."""


def estimates(station: Floats, neighbours: Floats, time: np.ndarray, by_ratio: bool) -> Estimates:
    """Estimate a station's months from `neighbours[neighbour, month]`. Both may have gaps."""
    by_neighbour = np.array([_from_one(station, other, time, by_ratio) for other in neighbours])
    correlations = np.array([_correlation(station, other, time) for other in neighbours])
    is_used = np.isfinite(by_neighbour) & (correlations[:, None] >= LEAST_CORRELATION)
    weights = np.where(is_used, correlations[:, None], 0.0)
    total = weights.sum(axis=0)
    values = np.nansum(weights * by_neighbour, axis=0) / np.where(total > 0, total, np.nan)
    errors = (values - station)[np.isfinite(values - station)]
    return Estimates(values, weights, float(np.sqrt(np.mean(errors**2))) if errors.size else np.nan)


def _from_one(station: Floats, neighbour: Floats, time: np.ndarray, by_ratio: bool) -> Floats:
    """Estimate from one neighbour. A month is left out of its own normals, so it can be a test."""
    month, shared = calendar_months(time), np.isfinite(station) & np.isfinite(neighbour)

    def total_of_other_years(values: Floats) -> Floats:
        counted = np.where(shared, values, 0.0)
        return np.asarray(np.bincount(month, counted, 12)[month] - counted)

    years = total_of_other_years(np.ones(month.size))
    years[years < FEWEST_YEARS] = np.nan
    normal, neighbours_normal = (
        total_of_other_years(values) / years for values in (station, neighbour)
    )
    if not by_ratio:
        return np.asarray(neighbour + normal - neighbours_normal)
    has_a_normal = neighbours_normal > 1e-9  # a dry season has no ratio, and little to fill
    scaled = neighbour * normal / np.where(has_a_normal, neighbours_normal, 1.0)
    return np.where(has_a_normal | np.isnan(neighbour), scaled, normal)


def _correlation(station: Floats, neighbour: Floats, time: np.ndarray) -> float:
    """Correlate the departures from the monthly means, as the seasons make any two agree."""
    shared = np.isfinite(station) & np.isfinite(neighbour)
    if shared.sum() < 12 * FEWEST_YEARS:
        return np.nan
    pair, time = np.array([station, neighbour])[:, shared], time[shared]
    departures = pair - monthly_means(pair, time)[:, calendar_months(time)]
    return float(np.corrcoef(departures)[0, 1]) if departures.std(axis=1).min() > 1e-9 else np.nan
