"""The keys of `[flood]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Number, Whole
from climres.io.source import SeriesSource
from climres.study.feature import FeatureSection
from climres.study.keys.forms import OneOrMore

Numbers = Annotated[list[Number], *OneOrMore, Field(max_length=100)]


class FloodSection(FeatureSection):
    key = "flood"
    stands_alone = True
    is_random = True

    peaks: SeriesSource | None = None
    flood_mean_m3s: Number | None = None
    flood_sd_m3s: Number | None = None
    flood_skewness: Number | None = None
    record_years: Whole | None = None
    distribution: str | None = None
    method: str | None = None
    return_periods: Numbers | None = None
    confidence: Number | None = None
    regional_skew: Number | None = None
    regional_skew_mse: Number | None = None
    adopted_skew: Number | None = None
    flows: Numbers | None = None
    flows_m3s: Numbers | None = None


SECTION = FloodSection
