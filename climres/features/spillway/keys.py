"""The keys of `[spillway]`, which has those of `[flood]` too."""

from typing import Annotated

from pydantic import Field

from climres.features.flood.keys import FloodSection, Numbers
from climres.io.key_units import InUnit
from climres.io.settings import Number, Settings, Whole


class WeirSection(Settings):
    coefficient: Annotated[Number, InUnit("metric")] | None = None
    """The C of Q = C W H^1.5, for metres: see [units](study-file.md#units)."""
    coefficient_sd: Annotated[Number, InUnit("metric")] = 0.0
    """Its standard deviation, where the capacity itself is uncertain."""
    width_sd_m: Number = 0.0
    """The standard deviation of the width."""
    head_sd_m: Number = 0.0
    """The standard deviation of the head."""


class SpillwaySection(FloodSection):
    """The risk that a flood exceeds the spillway's capacity."""

    key = "spillway"

    design_discharge_m3s: Number | None = None
    """The spillway's capacity. Give it or `weir.coefficient`."""
    width_m: Number
    """The spillway's width."""
    head_m: Number
    """The depth over the sill."""
    gates: Whole = 0
    """The number of gates. The risk is given with each number of them shut."""
    damping_factor: Number = 1.0
    """The outflow's peak over the inflow's: 0.8 if the lake takes a fifth off."""
    damping_sd: Number = 0.0
    """The standard deviation of that factor."""
    weir: WeirSection = Field(default_factory=WeirSection)
    """The weir's equation, and how uncertain its terms are."""
    design_life_years: Number = 100
    """The risk is also given over so many years."""
    target_risk: Number = 5e-5
    """The yearly risk to keep within."""
    step_m: Number = 0.1
    """The step of an enlargement, 0.001 or more."""
    flood_growth_pct: Numbers = Field(default=[10.0, 20.0, 30.0])
    """What-ifs: the risk is also given with every flood larger by so much."""

    @property
    def largest_growth_pct(self) -> float:
        """The largest what-if that changes the floods, or 0 where none does."""
        return max(filter(None, self.flood_growth_pct), default=0)


SECTION = SpillwaySection
