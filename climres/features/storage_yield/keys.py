"""The keys of `[storage_yield]`."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Whole, left_out
from climres.study.feature import FeatureSection
from climres.study.keys import StudyKeys
from climres.study.keys.forms import OneOrMore


class OutlookSection(Settings):
    storage_hm3: Number | None = left_out("half full")
    """The storage now."""
    month: Annotated[Whole, Field(ge=1, le=12)] | None = left_out("the water year's first")
    """The number of the month now."""
    months: Annotated[Whole, Field(ge=1, le=120)] = 12
    """How far to look ahead month by month."""
    years: Annotated[Whole, Field(ge=1, le=100)] = 5
    """How far to look ahead by Gould's matrix."""
    target_storage_hm3: Number | None = None
    """A storage whose chance is wanted."""


class StorageYieldSection(FeatureSection):
    """What the reservoir can supply, and the storage that each draft needs."""

    key = "storage_yield"
    needs = ("reservoir",)
    analyses_the_inflow = True

    draft: Literal["demands", "even", "volume", "rate"] | None = left_out(
        '`"demands"`; without any, `"even"`'
    )
    """How a year's draft is spread: as the `"demands"` together are; `"even"` (or `"volume"`), the
    same each month; or `"rate"`, the same each day."""
    draft_fractions: Annotated[list[Number], *OneOrMore, Field(max_length=200)] | None = left_out(
        "0.5 to 1 of what a minimum flow leaves"
    )
    """The drafts, as fractions of the mean inflow: for futures, of the baseline's."""
    drafts_hm3: Annotated[list[Number], *OneOrMore, Field(max_length=200)] | None = None
    """Drafts as yearly volumes."""
    draft_fraction: Number | None = left_out("the yield")
    """The draft of the behaviour diagram and of Gould's zones."""
    reliability: Number = 0.95
    """The share of the months in which the yield is to be met."""
    reliabilities: Annotated[list[Number], *OneOrMore, Field(max_length=20)] = Field(
        default=[0.9, 0.95, 0.99, 1.0]
    )
    """Further reliabilities, for the chart."""
    zones: Annotated[Whole, Field(ge=3, le=200)] | None = left_out("by Teoh's rule")
    """Into how many layers Gould's matrix cuts the storage."""
    published_yield_fraction: Number | None = None
    """A published yield, to set beside the result."""
    outlook: OutlookSection = Field(default_factory=OutlookSection)
    """The chance of a shortfall in the coming months."""

    @classmethod
    def is_implied(cls, study: StudyKeys) -> bool:
        """Of a reservoir that is given nothing to do, the one question is what it could supply."""
        lake = study.reservoir
        if lake is None or not (lake.inflow or study.catchment):
            return False
        has_a_rule = any(
            key.startswith(("flood_", "minimum_flow")) for key in lake.model_fields_set
        )
        is_asked = study.analyses_the_inflow or study.has_analyses or study.target
        return not (study.demand or study.policy or has_a_rule or is_asked)


SECTION = StorageYieldSection
