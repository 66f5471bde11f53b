"""The sections on the futures: their climate, and what else they change."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from climres.io.settings import File, Number, Settings, Twelve, Whole
from climres.io.source import Box, SeriesSource, TableSource
from climres.study.keys.forms import ByHorizon, Name, OneOrMore

NodeName = Annotated[str, Field(pattern=r"\D")]
"""It is told from a year by having more than digits."""
Years = Annotated[str, BeforeValidator(str)]
"""A lone number gets the message on how to write a window."""


class WhatIf(Settings):
    name: Name
    temp_change_c: Twelve = 0.0
    precip_change_pct: Twelve = 0.0
    temp_variability_change_pct: Twelve | None = None
    precip_variability_change_pct: Twelve | None = None
    flow_change_pct: Twelve | None = None
    horizon: Whole | None = None


class Projection(Settings):
    files: Annotated[list[File], *OneOrMore]
    baseline: Years
    future: Annotated[list[Years], *OneOrMore]
    name: Name | None = None
    experiment: str | None = None
    region: str | None = None
    lat: Number | None = None
    lon: Number | None = None
    box: Box | None = None
    only: Literal["temperature", "precipitation"] | None = None


class ProjectedInflows(SeriesSource):
    baseline: Years
    future: Annotated[list[Years], *OneOrMore]
    name: Name | None = None
    use: Literal["factors", "direct"] = "factors"
    node: Name | None = None


class ClimateSection(Settings):
    deltas: TableSource | list[TableSource] | None = None
    scenarios: Annotated[list[str], *OneOrMore] | None = None
    horizons: Annotated[list[Whole], *OneOrMore] | None = None
    variability: bool = False
    what_if: list[WhatIf] = Field(default_factory=list)
    projection: list[Projection] = Field(default_factory=list)
    inflows: list[ProjectedInflows] = Field(default_factory=list)
    apply_to: Literal["model", "record"] = "model"


class FutureSection(Settings):
    system: Literal["current", "as_recorded"] = "current"
    capacity_hm3: ByHorizon | dict[NodeName, ByHorizon] | None = None
    silting: bool = True
    silt_in_dead_storage: Annotated[Number, Field(ge=0, le=1)] = 0.0
    annual_hm3: dict[str, ByHorizon] = Field(default_factory=dict)
    annual_gwh: dict[str, ByHorizon] = Field(default_factory=dict)
    demand_change_pct_per_c: dict[str, Number] = Field(default_factory=dict)
    warm_lake: bool = True
