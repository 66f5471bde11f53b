"""GR2M (Mouelhi et al. 2006). X2 trades water with the outside, which is kept as a flux."""

import math

from climres.core.compiled import Floats, kernel_part
from climres.model.catchment.model import BuiltInModel, Parameter


@kernel_part
def step(
    precip: float, pet: float, month: int, x: Floats, soil: float, routing: float
) -> tuple[float, float, float, float, float]:
    x1, x2 = x[0], x[1]

    a = math.tanh(precip / x1)
    wetted = (soil + x1 * a) / (1 + a * soil / x1)
    b = math.tanh(pet / x1)
    dried = wetted * (1 - b) / (1 + b * (1 - wetted / x1))
    drained = dried / (1 + (dried / x1) ** 3) ** (1 / 3)

    gathered = routing + (precip + soil - wetted) + (dried - drained)
    routed = x2 * gathered
    flow = routed**2 / (routed + 60)
    return flow, wetted - dried, routed - gathered, drained, routed - flow


MODEL = BuiltInModel(
    name="gr2m",
    title="GR2M",
    source="Mouelhi et al. (2006)",
    parameters=(
        Parameter("x1_mm", "capacity of the production store", 1e-3),
        Parameter("x2", "exchange with the outside; 1 is none"),
    ),
    soil_capacity="x1_mm",
    step=step,
)
