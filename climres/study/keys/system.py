"""The section on a river system."""

from typing import Annotated, Literal

from pydantic import Field

from climres.io.settings import Number, Settings, Twelve, Whole
from climres.io.source import SeriesSource, SurveySource
from climres.study.keys.catchment import CatchmentSection
from climres.study.keys.forms import Name, OneOrMore
from climres.study.keys.reservoir import DemandSection, HydropowerSection, LakeSection

Shares = Annotated[list[Annotated[Number, Field(gt=0, le=1)]], *OneOrMore, Field(max_length=30)]
Multipliers = Annotated[
    list[Annotated[Number, Field(gt=0, le=10)]], Field(min_length=2, max_length=30)
]


class PlantSection(HydropowerSection):
    design_head_m: Number | None = None


class PumpSection(Settings):
    to: Name
    ratios: Annotated[list[Number], *OneOrMore]
    efficiency: Number | None = None


class StatisticsSection(Settings):
    mean_hm3_per_day: Annotated[Number, Field(gt=0)]
    sd_hm3_per_day: Annotated[Number, Field(ge=0)] = 0.0
    shares: list[Number] | None = None
    monthly_cv: Annotated[Number, Field(gt=0, le=5)] = 0.4


class NodeSection(LakeSection):
    name: Name
    to: Name | None = None
    travel_days: Whole = 0
    river_capacity_m3s: Number | None = None
    inflow: SeriesSource | None = None
    statistics: StatisticsSection | None = None
    catchment: CatchmentSection | None = None
    hydropower: PlantSection | None = None
    pump: PumpSection | None = None
    capacity_hm3: Number | None = None
    min_storage_hm3: Number | None = None
    geometry: SurveySource | None = None
    upper_curve_hm3: Twelve | None = None
    lower_curve_hm3: Twelve | None = None
    upper_level_m: Twelve | None = None
    lower_level_m: Twelve | None = None
    ration: Number | None = None
    share: Twelve | None = None


class SystemDemandSection(DemandSection):
    node: Name
    annual_hm3: Number | None = None
    area_ha: Number | None = None
    annual_gwh: Number | None = None
    priority: Whole | None = None
    licence_hm3: Number | None = None
    return_share: Number | None = None
    return_to: Name | None = None


class GenerateSection(Settings):
    years: Annotated[Whole, Field(ge=1, le=1000)] = 50
    correlation: Annotated[Number, Field(ge=0, le=1)] = 0.7
    persistence: Annotated[Number, Field(ge=0, lt=1)] = 0.6


class ReliabilitySection(Settings):
    multipliers: Multipliers = [0.8, 1.0, 1.2]  # noqa: RUF012
    sweep: Multipliers = [0.8, 0.9, 0.95, 1.0, 1.1, 1.2, 1.25]  # noqa: RUF012
    reliabilities: Shares = [0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1.0]  # noqa: RUF012
    samples: Annotated[Whole, Field(ge=100, le=1_000_000)] = 20_000


class SystemSection(Settings):
    step: Literal["day", "month"] | None = None
    node: Annotated[list[NodeSection], Field(min_length=1)]
    demand: list[SystemDemandSection] = Field(default_factory=list)
    generate: GenerateSection | None = None
    allowed_risk: dict[str, Annotated[Number, Field(ge=0, le=1)]] = Field(default_factory=dict)
    reliability: ReliabilitySection | None = None
