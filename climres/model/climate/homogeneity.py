"""Whether a record is one population: a trend (Mann 1945; Kendall 1975) and a step (Pettitt 1979).

Both tests take the years as independent. Wet and dry years cluster, which makes a small p more
common than it says, so only a p below STRONG counts as a change.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from climres.core.calendar import water_years
from climres.core.compiled import Floats, Ints

STRONG, WEAK = 0.01, 0.05
FEWEST_YEARS = 10


class Homogeneity(NamedTuple):
    """A row of trends.csv."""

    series: str
    years: int
    trend_pct_per_decade: float
    """Sen's slope, over the mean."""
    trend_p: float
    step_year: int
    """The first water year after the most likely step."""
    step_pct: float
    """The mean from then on, against the mean before."""
    step_p: float
    step_fits_better: bool
    """Whether the step fits the years better than a straight line does."""

    @property
    def p(self) -> float:
        return min(self.trend_p, self.step_p)


def homogeneity(name: str, years: Ints, values: Floats) -> Homogeneity:
    values = values.round(9 - int(np.log10(np.abs(values).max() or 1)))  # rounding is no trend
    if np.ptp(values) == 0:
        return Homogeneity(name, years.size, 0.0, 1.0, int(years[0]), 0.0, 1.0, False)
    size = values.size
    # Pettitt's U at each cut: the sum of the signs of every later year against every earlier one.
    u = (2 * np.cumsum(stats.rankdata(values)) - np.arange(1, size + 1) * (size + 1))[:-1]
    cut = int(np.abs(u).argmax()) + 1
    before, after, mean = values[:cut].mean(), values[cut:].mean(), values.mean()
    off_the_step = values - np.where(years < years[cut], before, after)
    off_the_line = values - np.polyval(np.polyfit(years, values, 1), years)
    return Homogeneity(
        series=name,
        years=size,
        trend_pct_per_decade=1000 * stats.theilslopes(values, years).slope / mean
        if mean > 0
        else np.nan,
        trend_p=float(stats.kendalltau(years, values).pvalue),
        step_year=int(years[cut]),
        step_pct=100 * (after / before - 1) if before > 0 else np.nan,
        step_p=min(2 * np.exp(-6 * np.abs(u).max() ** 2 / (size**3 + size**2)), 1.0),
        step_fits_better=bool(off_the_step.var() < off_the_line.var()),
    )


def check_record(
    flow: "pd.Series[float]", precip: "pd.Series[float] | None", water_year_start: int
) -> list[Homogeneity]:
    """Test the yearly flow, the precipitation and their ratio, where each has FEWEST_YEARS."""

    def yearly(monthly: "pd.Series[float]") -> "pd.Series[float]":
        return monthly.groupby(water_years(monthly.index, water_year_start)).sum(min_count=12)

    series = {"flow": yearly(flow)}
    if precip is not None:
        series["precipitation"] = rain = yearly(precip)
        series["runoff_ratio"] = series["flow"] / rain.where(rain > 0)
    return [
        homogeneity(name, known.index.to_numpy(), known.to_numpy())
        for name, values in series.items()
        if (known := values.dropna()).size >= FEWEST_YEARS
    ]
