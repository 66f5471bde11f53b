"""The keys of `[spillway]`, which has those of `[flood]` too."""

from typing import Annotated

from pydantic import Field

from climres.features.flood.keys import FloodSection, Numbers
from climres.io.key_units import InUnit
from climres.io.settings import Number, Settings, Whole


class WeirSection(Settings):
    coefficient: Annotated[Number, InUnit("metric")] | None = None
    coefficient_sd: Annotated[Number, InUnit("metric")] = 0.0
    width_sd_m: Number = 0.0
    head_sd_m: Number = 0.0


class SpillwaySection(FloodSection):
    key = "spillway"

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


SECTION = SpillwaySection
