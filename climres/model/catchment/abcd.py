"""The abcd model (Thomas 1981), with a factor theta on the reference evapotranspiration."""

import math

from climres.core.compiled import Floats, kernel_part
from climres.model.catchment.model import BuiltInModel, Parameter


@kernel_part
def step(
    precip: float, reference_et: float, month: int, x: Floats, soil: float, groundwater: float
) -> tuple[float, float, float, float, float]:
    a, b, c, d, theta = x[0], x[1], x[2], x[3], x[4]

    water = soil + precip
    h = (water + b) / (2 * a)
    retained = min(h - math.sqrt(max(h * h - water * b / a, 0.0)), water)
    soil = retained * math.exp(-theta * reference_et / b)
    surplus = water - retained
    groundwater = (groundwater + c * surplus) / (1 + d)
    return (1 - c) * surplus + d * groundwater, retained - soil, 0.0, soil, groundwater


MODEL = BuiltInModel(
    name="abcd",
    title="abcd",
    source="Thomas (1981)",
    parameters=(
        Parameter("a", "how little runs off before the soil is full", 1e-3, 1),
        Parameter("b_mm", "most water that soil and evaporation can take", 1e-3),
        Parameter("c", "share of the surplus that recharges groundwater", 0, 1),
        Parameter("d", "rate at which groundwater drains"),
        Parameter("theta", "potential over reference evapotranspiration", off=1),
    ),
    soil_capacity="b_mm",
    step=step,
)
