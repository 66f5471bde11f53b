"""The sections on what a scheme is judged by: targets, prices, measures and the ensemble."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from climres.core.glossary import TERMS
from climres.io.key_units import UnitKey, key_meant, scaled
from climres.io.settings import Number, Settings, Whole, left_out
from climres.study.feature import FeatureSection
from climres.study.keys.forms import as_list
from climres.study.keys.reservoir import PolicySection


class TargetSection(Settings):
    purpose: str
    """A demand's name, `flood` or `minimum_flow`."""
    index: str = "volume_reliability"
    """An [index](outputs.md#indices), but for the firm yield and the incident period."""
    at_least: Number | None = left_out("as the baseline does")
    """The level that the index must reach, as `at_least = 0.95`."""
    at_most: Number | None = left_out("as the baseline does")
    """The level for an index of which less is better, such as `vulnerability`."""
    chance: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    """The share of the ensemble's runs that must meet it, as counted: of five runs, 0.9 takes all
    five."""

    @model_validator(mode="before")
    @classmethod
    def _in_metric(cls, table: Any) -> Any:
        """The level is in the unit that the index ends in, as `firm_yield_af`."""
        if not isinstance(table, dict) or not isinstance(table.get("index"), str):
            return table
        index, factor = key_meant(table["index"], [UnitKey.named(name) for name in TERMS])
        if index.name == table["index"]:
            return table
        levels = {key: table[key] for key in ("at_least", "at_most") if key in table}
        return table | scaled(levels, factor) | {"index": index.name}


class EnsembleSettings(FeatureSection):
    """How the ensemble is drawn, for every feature that uses one."""

    traces: Annotated[Whole, Field(ge=1)] | None = left_out("300")
    """How many sequences of years to generate, of the weather or of a recorded inflow. The default
    keeps the sampling error of a chance under 3 points. Yields at a return period need 20."""
    years: Annotated[Whole, Field(ge=1, le=1000)] | None = left_out("the record's")
    """The length of each trace. A chance is that of a period so long."""
    parameter_sets: Annotated[Whole, Field(ge=1, le=5000)] = 10
    """How many sets of each catchment model's parameters run on every trace, the one in use first;
    1 with a parameter file."""
    resample: bool = True
    """False generates no years: the runs then differ only in their models and parameters."""
    generator: Literal["long_memory", "reshuffle"] = "long_memory"
    """How years are generated. `"reshuffle"` only reorders the recorded years, and is
    [too sure](validation.md#do-the-odds-come-true)."""
    block_years: Annotated[Number, Field(ge=1)] = 5
    """For `"reshuffle"`, the mean run of years that stay in their recorded order."""
    chunk_size: Annotated[Whole, Field(ge=1, le=20_000)] = 1000
    """The traces in one task. It changes no result."""


class OptionSection(PolicySection):
    capital_cost: Number | None = None
    """The cost to build it. Give this, `yearly_cost` or both."""
    yearly_cost: Number | None = None
    """The cost to run it for a year."""
    life_years: Number | None = None
    """The years over which the capital is paid off."""
    lead_years: Annotated[Whole, Field(ge=0)] = 0
    """The years from the decision to its first year of service."""
    excludes: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    """The options that cannot go with it, such as another height of the same dam. Otherwise, new
    water and capacity add up, and cuts multiply."""


class IndicesSection(Settings):
    weights: dict[str, Number] = left_out("1 each", dict)
    """By purpose, its weight in the overall figure of merit."""
    flood_threshold_hm3: Number | None = left_out("the baseline's wettest tenth")
    """A month with more inflow than this counts as a flood, for `mission_reliability`."""


class EconomicsSection(Settings):
    benefit_per_hm3: dict[str, Number] | None = left_out("0")
    """By purpose, what water delivered is worth, in any one currency: `{ irrigation = 150000 }`."""
    loss_per_hm3: dict[str, Number] | None = left_out("0")
    """By purpose, what a shortfall costs, in that currency."""
    loss_exponent: Number | None = left_out("1")
    """Above 1, deep shortfalls cost more."""
    discount_rate_pct: Number | None = left_out("0")
    """The yearly rate. It also pays off the capital of each `[[option]]`."""
