"""The keys of `[storage_yield]`."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Whole
from climres.study.feature import FeatureSection
from climres.study.keys import Study
from climres.study.keys.forms import OneOrMore


class OutlookSection(Settings):
    storage_hm3: Number | None = None
    month: Annotated[Whole, Field(ge=1, le=12)] | None = None
    months: Annotated[Whole, Field(ge=1, le=120)] = 12
    years: Annotated[Whole, Field(ge=1, le=100)] = 5
    target_storage_hm3: Number | None = None


class StorageYieldSection(FeatureSection):
    key = "storage_yield"
    needs = ("reservoir",)
    analyses_the_inflow = True

    draft: Literal["demands", "even", "volume", "rate"] | None = None
    draft_fractions: Annotated[list[Number], *OneOrMore, Field(max_length=200)] | None = None
    drafts_hm3: Annotated[list[Number], *OneOrMore, Field(max_length=200)] | None = None
    draft_fraction: Number | None = None
    reliability: Number = 0.95
    reliabilities: Annotated[list[Number], *OneOrMore, Field(max_length=20)] = Field(
        default_factory=lambda: [0.9, 0.95, 0.99, 1.0]
    )
    zones: Annotated[Whole, Field(ge=3, le=200)] | None = None
    published_yield_fraction: Number | None = None
    outlook: OutlookSection = Field(default_factory=OutlookSection)

    @classmethod
    def is_implied(cls, study: Study) -> bool:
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
