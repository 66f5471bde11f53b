"""A snow pack ahead of any catchment model, driven by monthly mean temperature."""

import math

from climres.core.compiled import Floats, kernel_part
from climres.model.catchment.model import Parameter

PARAMETERS = (
    Parameter("snow_threshold_c", "temperature at which half falls as snow", -math.inf),
    Parameter("snow_width_c", "half the range between all snow and all rain", 1e-3),
    Parameter("melt_share", "share of the pack that a warm month melts", 0, 1),
)

_COLD_MONTH_C = 2.0
_COLD_SHARE = 0.03


@kernel_part
def step(precip: float, temp: float, x: Floats, pack: float) -> tuple[float, float]:
    """The rain and melt that reach the ground, and the pack that remains."""
    threshold, width, melt_share = x[0], x[1], x[2]
    frozen = min(max((threshold + width - temp) / (2 * width), 0.0), 1.0)
    pack += frozen * precip
    melt = melt_share * (1 - frozen) * pack
    return (1 - frozen) * precip + melt, pack - melt


def snow_matters(precip_mm: Floats, temp_c: Floats) -> bool:
    """Whether more than 3% of the precipitation falls in months colder than 2 °C."""
    return bool(precip_mm[temp_c < _COLD_MONTH_C].sum() > _COLD_SHARE * precip_mm.sum())
