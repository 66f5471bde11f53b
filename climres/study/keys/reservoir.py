"""The sections on a reservoir, its demands, its drought stages and the policies."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Twelve
from climres.io.source import SeriesSource, SurveySource
from climres.study.keys.forms import DatedNumber, Name


class TailwaterSection(Settings):
    flow_m3s: list[Number]
    level_m: list[Number]


class EfficiencySection(Settings):
    efficiency: list[Number]
    flow_m3s: list[Number] | None = None
    head_m: list[Number] | None = None


class HydropowerSection(Settings):
    m3_per_kwh: Number | None = None
    tailwater_m: Number | None = None
    efficiency: Number | None = None
    installed_mw: Number | None = None
    head_m: Number | None = None
    turbine_m3s: Number | None = None
    tailwater_curve: TailwaterSection | None = None
    efficiency_curve: EfficiencySection | None = None


class LakeSection(Settings):
    """The keys that a reservoir has alone and in a system alike."""

    full_level_m: Number | None = None
    min_level_m: Number | None = None
    initial_level_m: Number | None = None
    initial_storage_hm3: Number | None = None
    full_area_km2: Number | None = None
    evaporation_mm: Twelve | None = None
    evaporation: SeriesSource | None = None
    rain_mm: Twelve | None = None
    seepage_pct: Number | None = None
    minimum_flow_m3s: Twelve | None = None
    flood_curve_hm3: Twelve | None = None
    flood_level_m: Twelve | None = None
    flood_curve: SeriesSource | None = None
    recorded_release: SeriesSource | None = None
    recorded_storage: SeriesSource | None = None


class ReservoirSection(LakeSection):
    inflow: SeriesSource | None = None
    capacity_hm3: DatedNumber | None = None
    min_storage_hm3: DatedNumber = 0.0
    geometry: SurveySource | dict[Annotated[str, Field(pattern=r"^\d")], SurveySource] | None = None
    area: Literal["table", "equation"] = "table"
    flood_reserve_hm3: Twelve = 0.0
    draw_down: bool | None = None
    hydropower: HydropowerSection | None = None


class DemandSection(Settings):
    name: Name
    annual_hm3: DatedNumber | None = None
    series: SeriesSource | None = None
    area_ha: DatedNumber | None = None
    duty_mm: Twelve | None = None
    annual_gwh: DatedNumber | None = None
    shares: list[Number] | None = None
    pass_through: bool = False
    protected: bool = False


class StageSection(Settings):
    name: Name
    trigger_hm3: Twelve | None = None
    trigger_level_m: Twelve | None = None
    ration: dict[str, Number] = Field(default_factory=dict)
    once_in_years: Number | None = None


class HedgingSection(Settings):
    trigger_hm3: Twelve
    ration: Number


class NodeChangeSection(Settings):
    """What a policy can change at any one node."""

    min_storage_hm3: DatedNumber | None = None
    extra_capacity_hm3: Number | None = None
    minimum_flow_m3s: Twelve | None = None
    seepage_pct: Number | None = None


class PolicySection(NodeChangeSection):
    name: Name
    scale: dict[str, Number] = Field(default_factory=dict)
    hedging: dict[str, HedgingSection] = Field(default_factory=dict)
    stage: list[StageSection] | None = None
    new_supply_hm3: dict[str, Number] = Field(default_factory=dict)
    licence_hm3: dict[str, Number] = Field(default_factory=dict)
    flood_reserve_hm3: Twelve | None = None
    draw_down: bool | None = None
    min_level_m: Number | None = None
    node: Name | None = None
    at: dict[str, NodeChangeSection] = Field(default_factory=dict)
