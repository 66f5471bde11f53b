"""What can be found in a user's file."""

from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any

import pandas as pd


class Role(Enum):
    """What it is to a study, in words."""

    FLOW = "the river's flow"
    PRECIPITATION = "precipitation"
    TEMPERATURE = "temperature"
    PET = "potential evapotranspiration"
    RELEASE = "the recorded release"
    STORAGE = "the recorded storage"
    DEMAND = "a demand"
    LAKE_LOSS = "the lake's evaporation"
    EVAPORATION = "an evaporation"
    FLOOD_CURVE = "the flood curve"
    SURVEY = "a survey of the lake"
    PEAKS = "flood peaks"
    CHANGES = "a change table"
    CLIMATE_MODEL = "climate-model output"
    ATLAS = "a table of the IPCC Atlas"
    ATLAS_OUTLINES = "the outlines of the IPCC Atlas's regions"
    PROJECTED_INFLOWS = "projected inflows"
    UNKNOWN = "nothing that climres can place"


@dataclass
class Found:
    """One thing in a user's file: a series, a survey, a change table or a model's run."""

    file: Path
    role: Role
    why: str
    keys: dict[str, Any] = field(default_factory=dict)
    """The keys that take it from its file, such as `column`. Some may be gaps."""
    label: str = ""
    """Its column or variable."""
    has_value: "pd.Series[bool] | None" = None
    """Whether each month of a series has a value."""
    stated_area: str = ""
    """What the head of a flow's file says of the area that drains to the gauge."""
    is_depth: bool = False
    is_in_us_units: bool = False
    needs_a_catchment: bool = False
    """It changes the climate, and says nothing of the flow."""
    run: "ModelRuns | None" = None
    unused_because: str = ""
    as_a_flow: "Found | None" = None
    """How a series that nothing names would be read, if it were the flow."""


@dataclass(frozen=True)
class ModelRuns:
    """What a file holds of climate models."""

    family: str
    """Files of one family go together: one model's, or one product of the Atlas."""
    kinds: frozenset[str] = frozenset()
    experiments: frozenset[str] = frozenset()
    years: frozenset[int] = frozenset()
    """Empty where they are not known yet."""
