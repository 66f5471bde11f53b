"""The sections on storage, yield and synthetic flows."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Whole
from climres.io.source import SeriesSource, TableSource
from climres.study.schema.forms import OneOrMore


class OutlookSection(Settings):
    storage_hm3: Number | None = None
    month: Annotated[Whole, Field(ge=1, le=12)] | None = None
    months: Annotated[Whole, Field(ge=1, le=120)] = 12
    years: Annotated[Whole, Field(ge=1, le=100)] = 5
    target_storage_hm3: Number | None = None


class StorageYieldSection(Settings):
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


class SyntheticSection(Settings):
    flow: SeriesSource | None = None
    statistics: TableSource | None = None
    driver: SeriesSource | None = None
    generator: str | None = None
    compare: Annotated[list[str], *OneOrMore] | None = None
    annual: Literal["auto", "normal", "lognormal"] = "auto"
    traces: Whole = 100
    years: Whole | None = None
