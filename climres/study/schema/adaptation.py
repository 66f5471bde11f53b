"""The sections on targets, uncertainty, stress tests and options."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Whole
from climres.study.schema.forms import OneOrMore

Axis = Annotated[list[Number], Field(min_length=1, max_length=41)]


class TargetSection(Settings):
    purpose: str
    index: str = "volume_reliability"
    at_least: Number | None = None
    at_most: Number | None = None
    chance: Annotated[Number, Field(gt=0, lt=1)] = 0.5


class UncertaintySection(Settings):
    traces: Annotated[Whole, Field(ge=1)] | None = None
    years: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    parameter_sets: Annotated[Whole, Field(ge=1, le=5000)] = 10
    resample: bool = True
    generator: Literal["long_memory", "reshuffle"] = "long_memory"
    block_years: Annotated[Number, Field(ge=1)] = 5
    chunk_size: Annotated[Whole, Field(ge=1, le=20_000)] = 1000


class StressTestSection(Settings):
    temp_change_c: Axis | None = None
    precip_change_pct: Axis | None = None
    flow_change_pct: Axis | None = None
    demand_change_pct: Axis | None = None
    horizon: Whole | None = None


class AdaptationSection(Settings):
    options: Annotated[list[str], *OneOrMore] | None = None
    demand: str | None = None
    node: str | None = None
    most: dict[str, Annotated[Number, Field(gt=0)]] = Field(default_factory=dict)
    cost_per_dose: dict[str, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
