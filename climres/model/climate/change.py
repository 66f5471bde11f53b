"""The delta-change method: a future climate as the recorded one, shifted month by month."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from climres.core.calendar import (
    MONTH_NAMES,
    Seasonal,
    annual_mean,
    calendar_months,
    monthly_means,
    twelve,
)
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, note, require_range, require_type

RANGES = {
    "temp_change_c": (-30.0, 30.0),
    "temp_variability_change_pct": (-100.0, np.inf),
    "precip_change_pct": (-100.0, np.inf),
    "precip_variability_change_pct": (-100.0, np.inf),
    "flow_change_pct": (-100.0, np.inf),
}
"""The columns of a change table, and the values that make sense in them."""
VARIABILITIES = ("temp_variability_change_pct", "precip_variability_change_pct")
MAY_BE_LEFT_OUT = (*VARIABILITIES, "flow_change_pct")

LAST_HORIZON = 2500

_POWERS = (1e-3, 30.0)


@dataclass(frozen=True)
class Change:
    """A change in climate, or in flow. Each quantity is one number, or twelve from January on.

    Parameters
    ----------
    scenario, horizon, climate_model
        Its labels. The horizon is a year.
    temp_change_c, precip_change_pct
        Added to the temperature, and by which the precipitation is scaled.
    temp_variability_change_pct, precip_variability_change_pct
        Of a calendar month's standard deviation between years. Left out is not the same as 0.
        Left out, the deviation of precipitation scales with its mean; 0 holds it at the record's.
    flow_change_pct
        By which the inflow itself is scaled, whether it is recorded or modelled.

    Examples
    --------
    >>> Change("A2", temp_change_c=2, precip_change_pct=-10, horizon=2050).name
    'A2-2050'
    """

    scenario: str
    temp_change_c: Seasonal = 0.0
    precip_change_pct: Seasonal = 0.0
    temp_variability_change_pct: Seasonal | None = None
    precip_variability_change_pct: Seasonal | None = None
    horizon: int | None = None
    climate_model: str = ""
    flow_change_pct: Seasonal | None = None

    def __post_init__(self) -> None:
        require_type("scenario", self.scenario, str, "a name")
        require_type("climate_model", self.climate_model, str, "a name")
        if self.horizon is not None:
            require_range("horizon", self.horizon)
            if self.horizon > LAST_HORIZON:
                raise InputError(
                    "out_of_range",
                    "horizon is {horizon}, but must be a year such as 2050, up to {last}.",
                    horizon=self.horizon,
                    last=LAST_HORIZON,
                )
        for quantity in RANGES:
            self.monthly(quantity)

    @property
    def name(self) -> str:
        """The scenario with its horizon, as in "A2-2030"."""
        return self.scenario if self.horizon is None else f"{self.scenario}-{self.horizon}"

    def states(self, quantity: str) -> bool:
        """False for a quantity that is left out."""
        return quantity not in MAY_BE_LEFT_OUT or getattr(self, quantity) is not None

    @property
    def changes_the_climate(self) -> bool:
        return any(self.monthly(q).any() for q in RANGES if q != "flow_change_pct")

    def monthly(self, quantity: str) -> Floats:
        """The twelve values of one quantity: zeros where it is left out."""
        if not self.states(quantity):
            return np.zeros(12)
        return twelve(quantity, getattr(self, quantity), *RANGES[quantity])


def apply_change(forcing: xr.Dataset, change: Change, *, variability: bool = False) -> xr.Dataset:
    """The forcing under `change`: temperature shifted and precipitation scaled.

    With `variability`, each calendar month's deviation between years is stretched too, about its
    new mean, for each variable whose variability `change` states. Otherwise the deviation of
    temperature stays, and that of precipitation scales with the mean.
    """
    forcing = forcing.transpose(..., "time")
    month = calendar_months(forcing["time"])
    precip = forcing["precip_mm"].values * (1 + change.monthly("precip_change_pct")[month] / 100)
    if variability and change.states("precip_variability_change_pct"):
        _stretch_precipitation(precip, forcing["precip_mm"].values, month, change)
    changed = forcing.assign(precip_mm=forcing.variables["precip_mm"].copy(data=precip))

    warming = change.monthly("temp_change_c")[month]
    if "temp_c" not in forcing:  # a catchment's own PET needs only the change in temperature
        return changed.assign(warming_c=forcing.get("warming_c", 0) + xr.Variable("time", warming))
    temp = forcing["temp_c"].values + warming
    if variability and change.states("temp_variability_change_pct"):
        _stretch_temperature(temp, month, change)
    return changed.assign(temp_c=forcing.variables["temp_c"].copy(data=temp))


def annual_change(forcing: xr.Dataset, future: xr.Dataset) -> tuple[float, float]:
    """The change in mean temperature (°C) and in mean yearly precipitation (%)."""
    (temp, precip), (new_temp, new_precip) = normals(forcing), normals(future)
    return new_temp - temp, 100 * (new_precip / precip - 1) if precip else 0.0


def normals(forcing: xr.Dataset) -> tuple[float, float]:
    """The mean temperature, or the warming where there is none; and the yearly precipitation."""
    time = forcing["time"]
    temp = forcing.get("temp_c", forcing.get("warming_c", np.zeros(time.size)))
    return float(monthly_means(temp, time).mean()), annual_mean(forcing["precip_mm"], time)


def _stretch_temperature(temp: Floats, month: np.ndarray, change: Change) -> None:
    for m, percent in enumerate(change.monthly("temp_variability_change_pct")):
        values = temp[..., month == m]
        temp[..., month == m] += (values - values.mean(axis=-1, keepdims=True)) * percent / 100


def _stretch_precipitation(
    precip: Floats, recorded: Floats, month: np.ndarray, change: Change
) -> None:
    """Replace each month's values by a P^b, with the new mean and the new deviation."""
    unmet = []
    for m, percent in enumerate(change.monthly("precip_variability_change_pct")):
        for member in np.ndindex(precip.shape[:-1]):
            values, mean = recorded[member][month == m], precip[member][month == m].mean()
            if mean == 0 or np.ptp(values) == 0:
                continue
            wanted_cv = values.std() * (1 + percent / 100) / mean
            shape = _power_transform(values / values.max(), wanted_cv)
            precip[member][month == m] = mean * shape
            if abs(shape.std() - wanted_cv) > 1e-3:
                unmet.append(MONTH_NAMES[m])
    if unmet:
        future = f"{change.name} {change.climate_model}".strip()
        note(
            "variability_not_met",
            f"{future}: the change in the variability of precipitation cannot be met in full in "
            f"{listing(dict.fromkeys(unmet))}, given the dry years of the record. The mean is met, "
            "and the deviation is the nearest possible.",
        )


def _power_transform(values: Floats, cv: float) -> Floats:
    """`values` to the power whose coefficient of variation is nearest `cv`, with mean 1."""
    from scipy.optimize import brentq

    def shaped(power: float) -> Floats:
        return np.asarray(values**power / (values**power).mean())

    low, high = _POWERS
    reachable = np.clip(cv, shaped(low).std(), shaped(high).std())
    return shaped(brentq(lambda power: shaped(power).std() - reachable, low, high, xtol=1e-13))
