"""What a built-in catchment model consists of."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from climres.core.compiled import Floats

Step = Callable[[float, float, int, Floats, float, float], tuple[float, float, float, float, float]]
"""One month: (water, PET, calendar month, parameters, soil, groundwater) gives
(flow, evapotranspiration, exchange, soil, groundwater), all in mm."""


class Parameter(NamedTuple):
    """A parameter, and the range in which the equations make sense."""

    name: str
    meaning: str
    low: float = 0.0
    high: float = math.inf
    seasonal: bool = False
    """May differ by calendar month. It then fills twelve places of the parameter vector."""
    off: float | None = None
    """For an optional parameter, the value that switches its process off."""
    usual: float | None = None
    """The value at which calibration holds it, unless the study gives it bounds."""


@dataclass(frozen=True)
class BuiltInModel:
    """A monthly model with a soil store and a slower store."""

    name: str
    title: str
    source: str
    parameters: tuple[Parameter, ...]
    """In the order of the vector that `step` takes."""
    soil_capacity: str
    """The parameter that sizes the soil store."""
    step: Step
