"""The keys of a study file. The science checks the values; the schema checks their form."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from climres.errors import located
from climres.io.settings import File, Number, Settings, Twelve, Whole, read_toml, validated
from climres.io.source import Box, SeriesSource, TableSource

Name = Annotated[str, Field(min_length=1, max_length=200)]
DatedNumber = Number | dict[str, Number]
ByHorizon = Number | dict[Whole, Number]


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


OneOrMore = (BeforeValidator(_as_list), Field(min_length=1))


class Station(SeriesSource):
    weight: Number | None = None


Stations = Station | Annotated[list[Station], Field(min_length=1)]


class CatchmentSection(Settings):
    area_km2: Number
    latitude: Number | None = None
    precipitation: Stations
    temperature: Stations
    flow: SeriesSource | None = None
    pet: Stations | None = None
    pan_evaporation: SeriesSource | None = None
    adjust_double_mass: bool = False


class ModelSection(Settings):
    name: Annotated[list[str], *OneOrMore] | None = None
    pet: str | None = None
    pet_a_mm: Number | None = None
    pet_b_per_c: Number | None = None
    snow: bool | Literal["auto"] | None = None
    soil_moisture: bool | None = None
    seasonal: str | None = None
    parameters: File | None = None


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
    bounds: dict[str, list[Number]] | None = None
    fixed: dict[str, Twelve] | None = None
    parameter_sets: Whole | None = None
    sensitivity: bool = True


class WhatIf(Settings):
    name: Name
    temp_change_c: Twelve = 0.0
    precip_change_pct: Twelve = 0.0
    temp_variability_change_pct: Twelve | None = None
    precip_variability_change_pct: Twelve | None = None
    horizon: Whole | None = None


class Projection(Settings):
    files: Annotated[list[File], *OneOrMore]
    baseline: str
    future: Annotated[list[str], *OneOrMore]
    name: Name | None = None
    experiment: str | None = None
    lat: Number | None = None
    lon: Number | None = None
    box: Box | None = None
    only: Literal["temperature", "precipitation"] | None = None


class ClimateSection(Settings):
    deltas: TableSource | list[TableSource] | None = None
    scenarios: Annotated[list[str], *OneOrMore] | None = None
    horizons: Annotated[list[Whole], *OneOrMore] | None = None
    variability: bool = False
    what_if: list[WhatIf] = Field(default_factory=list)
    projection: list[Projection] = Field(default_factory=list)


class HydropowerSection(Settings):
    m3_per_kwh: Number | None = None
    tailwater_m: Number | None = None
    efficiency: Number | None = None
    installed_mw: Number | None = None


class ReservoirSection(Settings):
    inflow: SeriesSource | None = None
    capacity_hm3: DatedNumber
    min_storage_hm3: DatedNumber = 0.0
    initial_storage_hm3: Number | None = None
    geometry: TableSource | dict[Annotated[str, Field(pattern=r"^\d")], TableSource] | None = None
    evaporation_mm: Twelve = 0.0
    rain_mm: Twelve = 0.0
    flood_reserve_hm3: Twelve = 0.0
    draw_down: bool = False
    hydropower: HydropowerSection | None = None
    recorded_release: SeriesSource | None = None
    recorded_storage: SeriesSource | None = None


class DemandSection(Settings):
    name: Name
    annual_hm3: DatedNumber
    shares: list[Number] | None = None
    pass_through: bool = False


class PolicySection(Settings):
    name: Name
    scale: dict[str, Number] = Field(default_factory=dict)
    draw_down: bool | None = None


class FutureSection(Settings):
    system: Literal["current", "as_recorded"] = "current"
    capacity_hm3: ByHorizon | None = None
    annual_hm3: dict[str, ByHorizon] = Field(default_factory=dict)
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


_NEEDS = {
    "catchment": ("model", "calibration", "climate"),
    "reservoir": ("demand", "policy", "future", "indices", "economics"),
}


class Study(Settings):
    name: Name | None = None
    credit: str = ""
    caveats: Annotated[list[str], BeforeValidator(_as_list)] = Field(default_factory=list)
    water_year_start: Annotated[Whole, Field(ge=1, le=12)] = 10
    seed: Annotated[Whole, Field(ge=0)] = 1
    period: list[str] | None = None

    catchment: CatchmentSection | None = None
    model: ModelSection = Field(default_factory=ModelSection)
    calibration: CalibrationSection = Field(default_factory=CalibrationSection)
    climate: ClimateSection = Field(default_factory=ClimateSection)
    reservoir: ReservoirSection | None = None
    demand: list[DemandSection] = Field(default_factory=list)
    policy: list[PolicySection] = Field(default_factory=list)
    future: FutureSection = Field(default_factory=FutureSection)
    indices: IndicesSection = Field(default_factory=IndicesSection)
    economics: EconomicsSection | None = None

    @model_validator(mode="after")
    def _sections_fit_together(self) -> "Study":
        for needed, sections in _NEEDS.items():
            for section in sections:
                if section in self.model_fields_set and getattr(self, needed) is None:
                    raise ValueError(f"[{section}] needs a [{needed}] section. Add it.")
        if self.catchment is None and self.reservoir is None:
            raise ValueError("the study describes nothing to run. Add [catchment] or [reservoir].")
        if self.catchment and self.reservoir and self.reservoir.inflow:
            raise ValueError(
                "both [catchment] and reservoir.inflow give the inflow. Keep one: with a "
                "catchment, the recorded inflow is its flow."
            )
        return self

    def idle_sections(self) -> set[str]:
        """The sections that have defaults, but nothing to act on."""
        return {s for needed, all_ in _NEEDS.items() if not getattr(self, needed) for s in all_}


def load_study(path: Path) -> Study:
    """A study file, with its paths made relative to where climres runs."""
    with located(path):
        study = validated(Study, read_toml(path), path.parent)
    name = path.absolute().parent.name if path.stem == "study" else path.stem
    return study.model_copy(update={"name": study.name or name or path.stem})


def given(section: Settings) -> dict[str, Any]:
    """The keys of a section that have a value, as arguments for the science."""
    return {key: value for key, value in section if value is not None}
