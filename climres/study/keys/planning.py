"""The sections on what a scheme is judged by: targets, prices, measures and the ensemble."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from climres.core.glossary import TERMS
from climres.io.key_units import UnitKey, key_meant, scaled
from climres.io.settings import Number, Settings, Whole
from climres.study.feature import FeatureSection
from climres.study.keys.forms import as_list
from climres.study.keys.reservoir import PolicySection


class TargetSection(Settings):
    purpose: str
    index: str = "volume_reliability"
    at_least: Number | None = None
    at_most: Number | None = None
    chance: Annotated[Number, Field(gt=0, lt=1)] = 0.5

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

    traces: Annotated[Whole, Field(ge=1)] | None = None
    years: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    parameter_sets: Annotated[Whole, Field(ge=1, le=5000)] = 10
    resample: bool = True
    generator: Literal["long_memory", "reshuffle"] = "long_memory"
    block_years: Annotated[Number, Field(ge=1)] = 5
    chunk_size: Annotated[Whole, Field(ge=1, le=20_000)] = 1000


class OptionSection(PolicySection):
    capital_cost: Number | None = None
    yearly_cost: Number | None = None
    life_years: Number | None = None
    lead_years: Annotated[Whole, Field(ge=0)] = 0
    excludes: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)


class IndicesSection(Settings):
    weights: dict[str, Number] = Field(default_factory=dict)
    flood_threshold_hm3: Number | None = None


class EconomicsSection(Settings):
    benefit_per_hm3: dict[str, Number] | None = None
    loss_per_hm3: dict[str, Number] | None = None
    loss_exponent: Number | None = None
    discount_rate_pct: Number | None = None
