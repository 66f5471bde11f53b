"""Honouring the labels of a pandas or xarray object that stands for a list of numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from climres.core.errors import InputError, described_briefly, listing
from climres.core.units import in_unit_of
from climres.core.vocabulary import month_named


def numbers_of(name: str, given: Any) -> NDArray[np.float64]:
    """Plain numbers in the unit that `name` ends in, with NaN where `given` is masked."""
    try:
        if getattr(getattr(given, "dtype", None), "kind", "f") in "cmM":  # complex, or times
            raise TypeError
        if isinstance(given, pd.Series | pd.DataFrame):
            values = given.to_numpy(float, na_value=np.nan)
        elif given is None or isinstance(given, str):
            raise TypeError
        elif isinstance(given, list | tuple) and all(type(item) is float for item in given):
            values = np.array(given)  # the usual case, which needs no mask
        else:
            values = np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise InputError(
            "wrong_type", f"{name} must hold numbers, not {described_briefly(given)}."
        ) from None
    return in_unit_of(name, np.asarray(values), units_of(given))


def units_of(given: Any) -> str | None:
    """The `units` attribute of a pandas or xarray object."""
    attributes = getattr(given, "attrs", {})
    for key in ("units", "unit", "Units", "UNITS"):
        if attributes.get(key) is not None:
            return str(attributes[key])
    return None


def in_calendar_order(name: str, given: Any) -> NDArray[np.float64]:
    """The numbers of `given`. If they are labelled by month, from January to December."""
    if isinstance(given, Mapping):
        given = pd.Series(given)
    values = numbers_of(name, given)
    labels = None
    if isinstance(given, pd.Series):
        labels = given.index
    elif isinstance(given, xr.DataArray) and given.ndim == 1:
        labels = given.indexes.get(given.dims[0])
    if labels is None or values.size != 12:
        return values
    months = [_month_of(label) for label in labels]
    if set(months) == set(range(1, 13)):
        return values[np.argsort(np.array(months))]
    if labels.dtype.kind in "iu" and np.all(np.diff(labels) == 1):
        return values  # the row numbers of a table
    raise InputError(
        "not_twelve_months",
        f"{name} is labelled {listing(labels, most=3)}, which are not the twelve months. Label it "
        "1 to 12 or by name, or give a plain list from January to December.",
    )


def _month_of(label: Any) -> int | None:
    if hasattr(label, "month"):
        return int(label.month)
    text = str(label).removesuffix(".0")
    return int(text) if text.isdecimal() else month_named(text)
