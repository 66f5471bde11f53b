"""The sections on targets, uncertainty, stress tests and options."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from climres.analyses.options import OPTIONS
from climres.glossary import TERMS
from climres.io.key_units import Key, KeysWithUnits, key_meant, scaled
from climres.io.settings import Number, Settings, Whole
from climres.study.schema.forms import OneOrMore, as_list
from climres.study.schema.reservoir import PolicySection

Axis = Annotated[list[Number], Field(min_length=1, max_length=41)]


def _doses(per: str = "") -> list[Key]:
    """An option whose dose is a volume may name its unit, as `more_capacity_af`."""
    return [
        Key(name, f"{name}_", f"{per}hm3")
        for name, option in OPTIONS.items()
        if option.unit.startswith("hm³")
    ]


Doses = Annotated[dict[str, Annotated[Number, Field(gt=0)]], KeysWithUnits(_doses)]
Costs = Annotated[dict[str, Annotated[Number, Field(ge=0)]], KeysWithUnits(lambda: _doses("per_"))]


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
        index, factor = key_meant(table["index"], [Key.named(name) for name in TERMS])
        if index.name == table["index"]:
            return table
        levels = {key: table[key] for key in ("at_least", "at_most") if key in table}
        return table | scaled(levels, factor) | {"index": index.name}


class UncertaintySection(Settings):
    traces: Annotated[Whole, Field(ge=1)] | None = None
    years: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    parameter_sets: Annotated[Whole, Field(ge=1, le=5000)] = 10
    resample: bool = True
    generator: Literal["long_memory", "reshuffle"] = "long_memory"
    block_years: Annotated[Number, Field(ge=1)] = 5
    chunk_size: Annotated[Whole, Field(ge=1, le=20_000)] = 1000


class StressTestSection(Settings):
    temp_change_c: Axis | None = None
    precip_change_pct: Axis | None = None
    flow_change_pct: Axis | None = None
    demand_change_pct: Axis | None = None
    horizon: Whole | None = None


class AdaptationSection(Settings):
    options: Annotated[list[str], *OneOrMore] | None = None
    demand: str | None = None
    node: str | None = None
    most: Doses = Field(default_factory=dict)
    cost_per_dose: Costs = Field(default_factory=dict)
    combine: bool = True


class OptionSection(PolicySection):
    capital_cost: Number | None = None
    yearly_cost: Number | None = None
    life_years: Number | None = None
    lead_years: Annotated[Whole, Field(ge=0)] = 0
    excludes: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)


class TimelineSection(Settings):
    every_years: Annotated[Whole, Field(ge=1, le=100)] = 5
    this_year: Annotated[Whole, Field(ge=1000, le=3000)] | None = None
