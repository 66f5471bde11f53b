"""The sections of the main chain: catchment, climate and reservoir."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from climres.io.settings import File, Number, Settings, Twelve, Whole
from climres.io.source import Box, SeriesSource, TableSource
from climres.study.schema.forms import ByHorizon, Name, OneOrMore
from climres.study.schema.parameters import BY_PARAMETER

NodeName = Annotated[str, Field(pattern=r"\D")]
"""It is told from a year by having more than digits."""
Years = Annotated[str, BeforeValidator(str)]
"""A lone number gets the message on how to write a window."""


class Station(SeriesSource):
    weight: Number | None = None


Stations = Station | Annotated[list[Station], Field(min_length=1)]


class CatchmentSection(Settings):
    area_km2: Number
    latitude: Number | None = None
    precipitation: Stations
    temperature: Stations | None = None
    flow: SeriesSource | None = None
    pet: Stations | None = None
    pan_evaporation: SeriesSource | None = None
    adjust_double_mass: bool = False
    fill_from_neighbours: bool = True


class ModelSection(Settings):
    name: Annotated[list[str], *OneOrMore] | None = None
    pet: str | None = None
    pet_a_mm: Number | None = None
    pet_b_per_c: Number | None = None
    snow: bool | Literal["auto"] | None = None
    soil_moisture: bool | None = None
    seasonal: str | None = None
    parameters: File | None = None


SEARCH_KEYS = ("snow", "soil_moisture", "seasonal")
"""The keys of `[model]` that say which parameters a calibration searches."""


class CalibrationSection(Settings):
    """A key that is left out takes its default from `CalibrationSettings`."""

    objective: str | dict[str, Number] | None = None
    algorithm: str | None = None
    max_runs: Whole | None = None
    warmup_months: Whole | None = None
    period: list[str] | None = None
    validation: list[str] | None = None
    refit: bool | None = None
    dry_years: bool | None = None
    bounds: Annotated[dict[str, list[Number]], BY_PARAMETER] | None = None
    fixed: Annotated[dict[str, Twelve], BY_PARAMETER] | None = None
    parameter_sets: Whole | None = None
    sensitivity: bool = True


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


class IndicesSection(Settings):
    weights: dict[str, Number] = Field(default_factory=dict)
    flood_threshold_hm3: Number | None = None


class EconomicsSection(Settings):
    benefit_per_hm3: dict[str, Number] | None = None
    loss_per_hm3: dict[str, Number] | None = None
    loss_exponent: Number | None = None
    discount_rate_pct: Number | None = None
