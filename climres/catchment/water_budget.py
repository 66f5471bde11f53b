"""The monthly water budget of Fıstıkoğlu and Harmancıoğlu (2001), as used by Dalkılıç (2010).

The exponents p and q make runoff and evaporation follow soil moisture. At 0 they drop out, and
leave the published model.
"""

from climres.catchment.model import Model, Parameter
from climres.compiled import Floats, kernel_part

# Places in the parameter vector. Alpha and theta take twelve each, from January on.
_ALPHA, _THETA = 0, 12
_BETA, _GAMMA, _SMAX, _RUNOFF_EXPONENT, _EVAPORATION_EXPONENT = range(24, 29)


@kernel_part
def step(
    precip: float, reference_et: float, month: int, x: Floats, soil: float, groundwater: float
) -> tuple[float, float, float, float, float]:
    alpha, theta = x[_ALPHA + month], x[_THETA + month]
    beta, gamma, smax = x[_BETA], x[_GAMMA], x[_SMAX]
    p, q = x[_RUNOFF_EXPONENT], x[_EVAPORATION_EXPONENT]

    pet = theta * reference_et
    surface = alpha * precip
    if p > 0:
        wetness = min(max((soil + (precip - pet) / 2) / smax, 0.0), 1.0)
        surface *= wetness**p
    water = soil + precip - surface
    if q > 0 and water < smax:
        pet *= (water / smax) ** q
    et = min(pet, water)
    excess = max(water - et - smax, 0.0)
    interflow = beta * excess
    baseflow = gamma * groundwater

    soil = min(water - et, smax)
    groundwater += excess - interflow - baseflow
    return surface + interflow + baseflow, et, 0.0, soil, groundwater


MODEL = Model(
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
    ),
    soil_capacity="smax_mm",
    step=step,
)
