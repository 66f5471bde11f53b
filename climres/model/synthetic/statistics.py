"""The statistics of monthly and annual flow. Gaps are skipped, and never paired across."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import MONTH_NAMES, month_numbers, month_starts
from climres.core.compiled import Floats
from climres.core.errors import InputError
from climres.core.messages import Count
from climres.model.risk.moments import moments, serial

FEWEST_YEARS = 5
MONTHS, YEAR = slice(0, 12), 12
"""Where the months and the year are, in each of the `Statistics`."""


class Statistics(NamedTuple):
    """Thirteen values each: the months of the water year, then the year. NaN where unknown."""

    mean: Floats
    sd: Floats
    skew: Floats
    correlation: Floats
    """The correlation with the next month, or the next year."""

    @property
    def yearly_hm3(self) -> float:
        """The sum of the months' means. With gaps, it differs from that of the complete years."""
        return float(self.mean[MONTHS].sum())

    @property
    def cv(self) -> Floats:
        return np.divide(self.sd, self.mean, out=np.zeros(13), where=self.mean != 0)

    @property
    def slope(self) -> Floats:
        """The slope of the regression of the next month, or year, on this one."""
        following = np.append(np.roll(self.sd[MONTHS], -1), self.sd[YEAR])
        return np.divide(
            self.correlation * following, self.sd, out=np.zeros(13), where=self.sd != 0
        )


def period_names(water_year_start: int) -> list[str]:
    """The names of the thirteen values in each of the `Statistics`."""
    return [*np.roll(MONTH_NAMES, 1 - water_year_start).tolist(), "Annual"]


def by_water_year(series: xr.DataArray, start: int) -> Floats:
    """`flows[..., year, month]`, with gaps to fill the first and last year."""
    first, last = month_numbers(series["time"])[[0, -1]]
    months = np.arange(first - (first - start + 1) % 12, last + (start - 2 - last) % 12 + 1)
    return series.reindex(time=month_starts(months)).values.reshape(*series.shape[:-1], -1, 12)


def statistics(flows: Floats) -> Statistics:
    """The statistics of `flows[..., year, month]`. Several traces are pooled."""
    annual = flows.sum(axis=-1)
    if (years := int(np.isfinite(annual).sum())) < FEWEST_YEARS:
        raise InputError(
            "short_record",
            "the record is too short for flow statistics: it has {years}, and needs {fewest}.",
            years=Count(years, "complete water year"),
            fewest=FEWEST_YEARS,
        )
    mean, sd, skew = np.array([moments(x) for x in (*np.moveaxis(flows, -1, 0), annual)]).T
    return Statistics(mean, sd, skew, np.append(next_month_correlation(flows), serial(annual)))


def next_month_correlation(flows: Floats) -> Floats:
    """Each month's correlation with the next. The last pairs with the first of the next year."""
    pairs = [(flows[..., j], flows[..., j + 1]) for j in range(11)]
    pairs.append((flows[..., :-1, 11], flows[..., 1:, 0]))
    correlations = np.zeros(12)
    for month, (a, b) in enumerate(pairs):
        both = np.isfinite(a + b)
        if both.sum() > 2 and np.ptp(a[both]) and np.ptp(b[both]):
            correlations[month] = np.corrcoef(a[both], b[both])[0, 1]
    return correlations


def further_statistics(sample: Floats) -> dict[str, float]:
    """The other descriptions of a sample. The mode is the middle of the fullest class."""
    x = sample[np.isfinite(sample)]
    counts, edges = np.histogram(x, "sturges")
    positive = x.min() > 0
    return {
        "median_hm3": float(np.median(x)),
        "mode_hm3": float(edges[counts.argmax() :][:2].mean()),
        "minimum_hm3": float(x.min()),
        "maximum_hm3": float(x.max()),
        "range_hm3": float(np.ptp(x)),
        "mean_deviation_hm3": float(np.abs(x - x.mean()).mean()),
        "geometric_mean_hm3": float(np.exp(np.log(x).mean())) if positive else 0.0,
        "harmonic_mean_hm3": float(1 / (1 / x).mean()) if positive else 0.0,
        "zero_share": float(np.mean(x == 0)),
    }


def droughts(annual: Floats, mean: float) -> dict[str, float]:
    """The worst droughts of `annual[trace, year]`, as means over the traces."""
    run = longest = deficit = deepest = np.zeros(len(annual))
    for flow in annual.T:
        run = np.where(flow < mean, run + 1, 0)
        deficit = np.where(flow < mean, deficit + mean - flow, 0)
        longest, deepest = np.maximum(longest, run), np.maximum(deepest, deficit)
    return {
        "driest_year_hm3": float(np.nanmin(annual, axis=1).mean()),
        "longest_drought_years": float(longest.mean()),
        "deepest_drought_hm3": float(deepest.mean()),
    }
