"""The sections on the futures: their climate, and what else they change."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from climres.io.settings import File, Number, Settings, Twelve, Whole, left_out
from climres.io.source import Box, SeriesSource, TableSource
from climres.study.keys.forms import ByHorizon, Name, OneOrMore

NodeName = Annotated[str, Field(pattern=r"\D")]
"""It is told from a year by having more than digits."""
Years = Annotated[str, BeforeValidator(str)]
"""A lone number gets the message on how to write a window."""
Baseline = Annotated[
    Years, Field(description="The years that stand for the record, such as '1981-2010'.")
]
Futures = Annotated[
    list[Years], *OneOrMore, Field(description="The years to assess, such as '2041-2070'.")
]


class WhatIf(Settings):
    name: Name
    """The future's name."""
    temp_change_c: Twelve = 0.0
    """The warming."""
    precip_change_pct: Twelve = 0.0
    """The change in precipitation."""
    temp_variability_change_pct: Twelve | None = None
    """The change in the standard deviation of temperature, and of nothing else."""
    precip_variability_change_pct: Twelve | None = left_out("it scales with the mean")
    """The change in the standard deviation of precipitation, and of nothing else. 0 holds it at the
    record's."""
    flow_change_pct: Twelve | None = None
    """It scales every inflow, recorded or modelled."""
    horizon: Whole | None = None
    """The year, up to 2500, that this future stands for, which `[future]` and `[timeline]` need. It
    is added to the name: `drier-2050`."""


class Projection(Settings):
    files: Annotated[list[File], *OneOrMore]
    """The files of [climate models](input-formats.md#climate-models); `*` matches several."""
    baseline: Baseline
    future: Futures
    name: Name | None = left_out("each experiment's own")
    """The scenario's name."""
    experiment: str | None = left_out("all")
    """The one experiment to take."""
    region: str | None = None
    """A region of [the IPCC Atlas](input-formats.md#the-ipcc-atlas), such as `"MED"`."""
    lat: Number | None = None
    """The latitude of the place on a grid. With `lon`, it also finds a region of the Atlas."""
    lon: Number | None = None
    """The longitude of that place."""
    box: Box | None = None
    """A box on a grid, as south, north, west and east."""
    only: Literal["temperature", "precipitation"] | None = None
    """The one variable to change, leaving the other unchanged."""


class ProjectedInflows(SeriesSource):
    baseline: Baseline
    future: Futures
    name: Name | None = None
    """The scenario's name."""
    use: Literal["factors", "direct"] = "factors"
    """`"factors"` applies each model's change to the record. `"direct"` runs the model's own flows,
    against its own baseline, and needs no record."""
    node: Name | None = left_out("every node with an inflow")
    """In a system, the node that the file is for."""


class ClimateSection(Settings):
    deltas: TableSource | list[TableSource] | None = None
    """A [change table](input-formats.md#tables), or a list of them."""
    scenarios: Annotated[list[str], *OneOrMore] | None = left_out("all")
    """The scenarios of the change tables to use."""
    horizons: Annotated[list[Whole], *OneOrMore] | None = left_out("all")
    """The horizons of the change tables to use."""
    variability: bool = False
    """Also apply the changes in variability that the tables and projections give."""
    what_if: list[WhatIf] = Field(default_factory=list)
    """Each `[[climate.what_if]]` is one future."""
    projection: list[Projection] = Field(default_factory=list)
    """Each `[[climate.projection]]` reads climate models."""
    inflows: list[ProjectedInflows] = Field(default_factory=list)
    """Each `[[climate.inflows]]` reads [projected inflows](input-formats.md#projected-inflows). It
    takes the keys of a series too."""
    apply_to: Literal["model", "record"] = "model"
    """`"record"` makes the recorded flow the baseline, with any years that the weather lacks, and
    scales each calendar month of it as the model changes. That keeps the model's error out of the
    baseline."""


class FutureSection(Settings):
    system: Literal["current", "as_recorded"] = "current"
    """`"current"` is the system at the end of the record. `"as_recorded"` replays the dated values
    and the series for the baseline, futures and ensembles too."""
    capacity_hm3: ByHorizon | dict[NodeName, ByHorizon] | None = None
    """The capacity in the futures. In a system it is by reservoir too:
    `{ upper = { 2050 = 340 } }`."""
    silting: bool = True
    """A loss of capacity is silt, so the full supply level stays. False lowers that level
    instead."""
    silt_in_dead_storage: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The share of the silt that settles below the minimum storage, until that is full. The rest
    takes active storage."""
    annual_hm3: dict[str, ByHorizon] = Field(default_factory=dict)
    """The yearly demand in the futures, by demand: `{ irrigation = { 2050 = 640 } }`."""
    annual_gwh: dict[str, ByHorizon] = Field(default_factory=dict)
    """The yearly energy that is asked for in the futures, by demand."""
    demand_change_pct_per_c: dict[str, Number] = Field(default_factory=dict)
    """By demand, its growth for each degree of mean warming: `{ irrigation = 4 }`."""
    warm_lake: bool = True
    """Lake evaporation grows as PET does."""
