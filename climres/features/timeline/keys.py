"""The keys of `[timeline]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Whole
from climres.study.feature import FeatureSection


class TimelineSection(FeatureSection):
    key = "timeline"
    uses_an_ensemble = True

    every_years: Annotated[Whole, Field(ge=1, le=100)] = 5
    this_year: Annotated[Whole, Field(ge=1000, le=3000)] | None = None


SECTION = TimelineSection
