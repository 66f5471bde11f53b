"""Reference evapotranspiration in mm a month, from monthly mean temperature."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import calendar_months, days_in_months, monthly_means
from climres.core.compiled import Floats
from climres.core.display_units import WARMING
from climres.core.errors import InputError, require_range

PET_A_MM = 20.0
PET_B_PER_C = 0.062
"""The exponent is Hamon's, and also the one that the Kemer study's flows imply."""

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LATENT_HEAT_MJ_PER_KG = 2.45


def exponential(temp_c: Floats, a_mm: float = PET_A_MM, b_per_c: float = PET_B_PER_C) -> Floats:
    """a exp(b T) (Fıstıkoğlu and Harmancıoğlu 2001)."""
    return np.asarray(a_mm * np.exp(b_per_c * temp_c))


def hamon(temp_c: Floats, time: ArrayLike, latitude: float) -> Floats:
    """13.97 (N / 12)² W a day, for N hours of daylight and W = 0.0495 exp(0.062 T) (Hamon 1961)."""
    daylight = _monthly_total((day_length_h(latitude) / 12) ** 2, time)
    return np.asarray(13.97 * daylight * 0.0495 * np.exp(PET_B_PER_C * temp_c))


def oudin(temp_c: Floats, time: ArrayLike, latitude: float) -> Floats:
    """(Ra / λ) (T + 5) / 100, and 0 below −5 °C (Oudin et al. 2005)."""
    radiation_mm = _monthly_total(radiation_mj_per_m2(latitude), time) / _LATENT_HEAT_MJ_PER_KG
    return np.asarray(radiation_mm * np.maximum(temp_c + 5, 0) / 100)


def thornthwaite(temp_c: Floats, time: ArrayLike, latitude: float) -> Floats:
    """16 (10 T / I)^a for 30 days of 12 hours, with the heat index I (Thornthwaite 1948).

    Above 26.5 °C, Thornthwaite's table applies, in the form of Willmott et al. (1985).
    """
    normals = monthly_means(temp_c, time)
    if np.isnan(normals).any():
        raise InputError(
            "short_record", "Thornthwaite's PET needs a temperature for every calendar month."
        )
    heat = ((np.maximum(normals, 0) / 5) ** 1.514).sum(axis=-1, keepdims=True)
    exponent = 6.75e-7 * heat**3 - 7.71e-5 * heat**2 + 1.792e-2 * heat + 0.49239
    mild = 16 * (10 * np.maximum(temp_c, 0) / np.where(heat > 0, heat, np.inf)) ** exponent
    capped = np.minimum(temp_c, 37.5)  # the top of the parabola
    hot = -415.85 + 32.24 * capped - 0.43 * capped**2
    daylight = _monthly_total(day_length_h(latitude) / 12, time) / 30
    return np.asarray(np.where(temp_c > 26.5, hot, mild) * daylight)


BY_LATITUDE: dict[str, Callable[[Floats, ArrayLike, float], Floats]] = {
    "hamon": hamon,
    "oudin": oudin,
    "thornthwaite": thornthwaite,
}
METHODS = ("exponential", *BY_LATITUDE, "series")


def fit_exponential(temp_c: Floats, pan_mm: Floats) -> tuple[float, float]:
    """a and b of the exponential form, by least squares on the logarithm of pan evaporation."""
    usable = np.isfinite(temp_c) & (pan_mm > 0)
    if usable.sum() < 12 or np.ptp(temp_c[usable]) < 3:
        raise InputError(
            "short_record",
            "fitting PET to pan evaporation needs twelve months or more that also have a "
            "temperature, and that span at least {least_span:g}.",
            least_span=WARMING(3),
        )
    b_per_c, log_a = np.polyfit(temp_c[usable], np.log(pan_mm[usable]), 1)
    return float(np.exp(log_a)), float(b_per_c)


def day_length_h(latitude: float) -> Floats:
    """Hours of daylight on each of the year's 365 days (FAO-56, equation 34)."""
    _, sunset = _sun(latitude)
    return 24 / np.pi * sunset


def radiation_mj_per_m2(latitude: float) -> Floats:
    """Radiation at the top of the atmosphere on each of the 365 days (FAO-56, equation 21)."""
    declination, sunset = _sun(latitude)
    phi = np.radians(latitude)
    nearness = 1 + 0.033 * np.cos(2 * np.pi * np.arange(1, 366) / 365)
    height = sunset * np.sin(phi) * np.sin(declination)
    height += np.cos(phi) * np.cos(declination) * np.sin(sunset)
    return np.asarray(24 * 60 / np.pi * 0.0820 * nearness * height)


def _sun(latitude: float) -> tuple[Floats, Floats]:
    """The sun's declination and its hour angle at sunset, in radians."""
    require_range("latitude", latitude, -90, 90)
    declination = 0.409 * np.sin(2 * np.pi * np.arange(1, 366) / 365 - 1.39)
    cosine = -np.tan(np.radians(latitude)) * np.tan(declination)
    return declination, np.arccos(np.clip(cosine, -1, 1))


def _monthly_total(daily: Floats, time: ArrayLike) -> Floats:
    means = np.add.reduceat(daily, np.cumsum(_MONTH_DAYS) - _MONTH_DAYS) / _MONTH_DAYS
    return np.asarray(means[calendar_months(time)] * days_in_months(time))
