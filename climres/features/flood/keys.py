"""The keys of `[flood]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Number, Whole, left_out
from climres.io.source import SeriesSource
from climres.study.feature import FeatureSection
from climres.study.keys.forms import OneOrMore

Numbers = Annotated[list[Number], *OneOrMore, Field(max_length=100)]


class FloodSection(FeatureSection):
    """Flood distributions, fitted to peaks or to their published moments."""

    key = "flood"
    stands_alone = True
    is_random = True

    peaks: SeriesSource | None = None
    """Annual peaks, or daily flows."""
    flood_mean_m3s: Number | None = None
    """The published mean of the annual peaks, in place of `peaks`."""
    flood_sd_m3s: Number | None = None
    """Their published standard deviation."""
    flood_skewness: Number | None = None
    """Their published skewness."""
    record_years: Whole | None = None
    """The length of the record behind those moments."""
    distribution: str | None = left_out("all, led by the best ranked; Gumbel for moments")
    """`normal`, `lognormal`, `gumbel`, `gev`, `gamma`, `pearson3` or `log_pearson3`."""
    method: str | None = left_out('`"lmoments"`; `"moments"` for moments')
    """How it is fitted: `"lmoments"`, `"moments"` or `"mle"`."""
    return_periods: Numbers | None = left_out("2 to 15,000")
    """The return periods, in years, for which floods are given."""
    confidence: Number | None = left_out("0.9")
    """The confidence of their limits."""
    regional_skew: Number | None = None
    """The regional skew of the logarithms, for `log_pearson3`."""
    regional_skew_mse: Number | None = left_out("0.302")
    """The mean square error of the regional skew."""
    adopted_skew: Number | None = None
    """The skew of the logarithms to adopt, for `log_pearson3`."""
    flows: Numbers | None = None
    """Flows whose return periods are wanted, in the unit of the peaks; for a spillway, in m³/s."""
    flows_m3s: Numbers | None = None
    """Flows whose return periods are wanted."""


SECTION = FloodSection
