"""The sections on floods and spillways."""

from typing import Annotated

from pydantic import Field

from climres.io.key_units import InUnit
from climres.io.settings import Number, Settings, Whole
from climres.io.source import SeriesSource
from climres.study.schema.forms import OneOrMore

Numbers = Annotated[list[Number], *OneOrMore, Field(max_length=100)]


class FloodSection(Settings):
    peaks: SeriesSource | None = None
    flood_mean_m3s: Number | None = None
    flood_sd_m3s: Number | None = None
    flood_skewness: Number | None = None
    record_years: Whole | None = None
    distribution: str | None = None
    method: str | None = None
    return_periods: Numbers | None = None
    confidence: Number | None = None
    regional_skew: Number | None = None
    regional_skew_mse: Number | None = None
    adopted_skew: Number | None = None
    flows: Numbers | None = None
    flows_m3s: Numbers | None = None


class WeirSection(Settings):
    coefficient: Annotated[Number, InUnit("metric")] | None = None
    coefficient_sd: Annotated[Number, InUnit("metric")] = 0.0
    width_sd_m: Number = 0.0
    head_sd_m: Number = 0.0


class SpillwaySection(FloodSection):
    design_discharge_m3s: Number | None = None
    width_m: Number
    head_m: Number
    gates: Whole = 0
    damping_factor: Number = 1.0
    damping_sd: Number = 0.0
    weir: WeirSection = Field(default_factory=WeirSection)
    design_life_years: Number = 100
    target_risk: Number = 5e-5
    step_m: Number = 0.1
    flood_growth_pct: Numbers = Field(default_factory=lambda: [10.0, 20.0, 30.0])
