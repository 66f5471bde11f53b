"""The climate that drives a catchment: a dataset of `precip_mm`, `temp_c` and perhaps `pet_mm`."""

import numpy as np
import xarray as xr

from climres.core.calendar import (
    Monthly,
    as_monthly,
    describe_months,
    describe_span,
    require_unbroken,
)
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, require_range
from climres.core.glossary import described
from climres.model.catchment import pet


def make_forcing(
    precip_mm: Monthly,
    temp_c: "Monthly | None" = None,
    *,
    latitude: float | None = None,
    pet_mm: "Monthly | None" = None,
) -> xr.Dataset:
    """Join monthly series over the months that they share, which must have no gap.

    `latitude` serves the PET formulas that need it. `pet_mm` is for the PET method "series".
    """
    if temp_c is None and pet_mm is None:
        raise InputError(
            "no_temperature", "there is no temperature, and no pet in its place. Give one of them."
        )
    given = {"precipitation": precip_mm, "temperature": temp_c, "pet": pet_mm}
    series = {
        name: _trimmed(as_monthly(values), name)
        for name, values in given.items()
        if values is not None
    }
    shared = dict(zip(series, xr.align(*series.values(), join="inner"), strict=True))
    if (months := shared["precipitation"].sizes["time"]) < 12:
        spans = listing(f"{name} covers {describe_span(s['time'])}" for name, s in series.items())
        cause = "share fewer than twelve months" if months else "do not overlap"
        raise InputError("no_overlap", f"the series {cause}: {spans}. Check their dates.")
    for name, values in shared.items():
        require_unbroken(values, name)
        negative = (values.values < 0).reshape(-1, months).any(axis=0)
        if name != "temperature" and negative.any():
            raise InputError(
                "negative_values",
                f"{name} is negative in {describe_months(values['time'], negative)}.",
            )
    names = {"precipitation": "precip_mm", "temperature": "temp_c", "pet": "pet_mm"}
    forcing = xr.Dataset({names[name]: values for name, values in shared.items()})
    if pet_mm is not None and temp_c is not None:
        forcing["pet_temp_c"] = forcing["temp_c"]  # the temperature that the given PET goes with
    if latitude is not None:
        require_range("latitude", latitude, -90, 90)
        forcing.attrs["latitude"] = float(latitude)
    return described(forcing)


def default_pet(forcing: xr.Dataset) -> str:
    """The given series; else Oudin's formula, where there is a latitude; else the exponential."""
    if "pet_mm" in forcing:
        return "series"
    return "oudin" if "latitude" in forcing.attrs else "exponential"


def reference_et(
    forcing: xr.Dataset, method: str, a_mm: float = pet.PET_A_MM, b_per_c: float = pet.PET_B_PER_C
) -> Floats:
    """Reference evapotranspiration, in the shape of the precipitation.

    A given series follows warming as the exponential form does: by exp(b ΔT).
    """
    if method == "series":
        if "pet_mm" not in forcing:
            raise InputError(
                "missing_key", "the PET method 'series' needs a pet series for the catchment."
            )
        warming = np.asarray(forcing.get("warming_c", 0.0))
        if "temp_c" in forcing:
            warming = forcing["temp_c"].values - forcing["pet_temp_c"].values
        return np.asarray(forcing["pet_mm"].values * pet.exponential(warming, 1, b_per_c))
    if "temp_c" not in forcing:
        raise InputError(
            "no_temperature",
            f"the PET method '{method}' needs a temperature. Give one, or use the method 'series'.",
        )
    temp_c = forcing["temp_c"].values
    if method == "exponential":
        return pet.exponential(temp_c, a_mm, b_per_c)
    if "latitude" not in forcing.attrs:
        raise InputError(
            "missing_key", f"the PET method '{method}' needs the catchment's latitude."
        )
    return pet.BY_LATITUDE[method](temp_c, forcing["time"].values, forcing.attrs["latitude"])


def _trimmed(series: xr.DataArray, name: str) -> xr.DataArray:
    """Drop the empty months at either end."""
    present = np.flatnonzero(np.isfinite(series.values).reshape(-1, series.shape[-1]).any(axis=0))
    if not present.size:
        raise InputError("no_values", f"{name} has no value in any month.")
    return series.isel(time=slice(present[0], present[-1] + 1))
