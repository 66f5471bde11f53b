"""The keys of `[timeline]`."""

from typing import Annotated

from pydantic import Field

from climres.io.settings import Whole, left_out
from climres.study.feature import FeatureSection


class TimelineSection(FeatureSection):
    """The year in which the targets are first missed, and what to build by when."""

    key = "timeline"
    uses_an_ensemble = True

    every_years: Annotated[Whole, Field(ge=1, le=100)] = 5
    """The step of its table and figure. The tipping year is found to the year all the same."""
    this_year: Annotated[Whole, Field(ge=1000, le=3000)] | None = left_out("the record's last")
    """The first year in which a measure can be started, and that to which costs are discounted. If
    you give it, the demands and capacity also stay as they are until then; otherwise they move from
    the record's middle year, as the climate does."""


SECTION = TimelineSection
