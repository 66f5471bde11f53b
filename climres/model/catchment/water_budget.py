"""The monthly water budget of Fıstıkoğlu and Harmancıoğlu (2001), as used by Dalkılıç (2010).

The exponents p and q make runoff and evaporation follow soil moisture. Two more terms let the
soil spill before it is full, and hold back the runoff of rain that falls late in the month. At 0
all four drop out, and leave the published model.
"""

import math

from climres.core.compiled import Floats, kernel_part
from climres.model.catchment.model import BuiltInModel, Parameter

# Places in the parameter vector. Alpha and theta take twelve each, from January on.
_ALPHA, _THETA = 0, 12
_BETA, _GAMMA, _SMAX, _RUNOFF_EXPONENT, _EVAPORATION_EXPONENT = range(24, 29)
_EARLY_SPILL, _LATE_SHARE = range(29, 31)


@kernel_part
def step(
    precip: float, reference_et: float, month: int, x: Floats, soil: float, groundwater: float
) -> tuple[float, float, float, float, float]:
    alpha, theta = x[_ALPHA + month], x[_THETA + month]
    beta, gamma, smax = x[_BETA], x[_GAMMA], x[_SMAX]
    p, q = x[_RUNOFF_EXPONENT], x[_EVAPORATION_EXPONENT]
    early_spill, late_share = x[_EARLY_SPILL], x[_LATE_SHARE]

    pet = theta * reference_et
    surface = alpha * precip
    if p > 0:
        wetness = min(max((soil + (precip - pet) / 2) / smax, 0.0), 1.0)
        surface *= wetness**p
    water = soil + precip - surface
    if q > 0 and water < smax:
        pet *= (water / smax) ** q
    et = min(pet, water)
    water -= et
    soil = min(water, smax)
    if early_spill > 0:
        # The curve of Thomas (1981), which rounds the corner between a filling and a full soil.
        a = 1 - early_spill
        h = (water + smax) / (2 * a)
        soil = min(h - math.sqrt(max(h * h - water * smax / a, 0.0)), soil)
    excess = water - soil
    interflow = beta * excess
    baseflow = gamma * groundwater
    late = late_share * surface

    groundwater += excess - interflow - baseflow + late
    return surface - late + interflow + baseflow, et, 0.0, soil, groundwater


MODEL = BuiltInModel(
    name="water_budget",
    title="Water budget",
    source="Fıstıkoğlu and Harmancıoğlu (2001)",
    parameters=(
        Parameter("alpha", "share of precipitation that runs off directly", 0, 1, seasonal=True),
        Parameter("theta", "potential over reference evapotranspiration", seasonal=True),
        Parameter("beta", "share of the soil's excess that runs off at once", 0, 1),
        Parameter("gamma", "share of the groundwater that drains each month", 0, 1),
        Parameter("smax_mm", "capacity of the soil store", 1e-3),
        Parameter("runoff_exponent", "how direct runoff follows soil moisture (p)", off=0),
        Parameter("evaporation_exponent", "how evaporation follows soil moisture (q)", off=0),
        Parameter("early_spill", "how soon a filling soil spills", 0, 0.5, off=0, usual=0.02),
        Parameter("late_share", "share of direct runoff that comes later", 0, 1, off=0, usual=0.2),
    ),
    soil_capacity="smax_mm",
    step=step,
)
