"""Writing a dataset as netCDF that follows the CF conventions."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from climres.calendar import month_numbers, month_starts


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Labels are stored as characters, which CF allows and xarray reads back as an index."""
    dataset = dataset.copy()
    dataset.attrs = {"Conventions": "CF-1.11", "history": "Written by climres", **dataset.attrs}
    encoding: dict[Any, dict[str, Any]] = {}
    if "time" in dataset.dims:
        months = month_numbers(dataset["time"])
        edges = np.column_stack([month_starts(months), month_starts(months + 1)])
        dataset["time_bounds"] = (("time", "bounds"), edges)
        dataset["time"].attrs = {
            "standard_name": "time",
            "long_name": "Month",
            "axis": "T",
            "bounds": "time_bounds",
            "units_metadata": "leap_seconds: none",
        }
        days = {"units": "days since 1900-01-01", "calendar": "proleptic_gregorian"}
        encoding = {name: {**days, "dtype": "int32"} for name in ("time", "time_bounds")}
    for name, variable in dataset.variables.items():
        variable.attrs = dict(variable.attrs)
        if name in encoding:
            continue
        variable.attrs.setdefault("long_name", str(name).replace("_", " ").capitalize())
        if variable.attrs.get("units") == "degC":
            variable.attrs["units_metadata"] = "temperature: on_scale"
        if "flag_values" in variable.attrs:
            variable.attrs["flag_values"] = np.array(variable.attrs["flag_values"], variable.dtype)
        if variable.dtype.kind in "OUT":
            encoding[name] = {"dtype": "S1"}
        elif name in dataset.coords:
            encoding[name] = {"_FillValue": None}
        else:
            encoding[name] = {"zlib": True, "complevel": 1}
    try:
        dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)
    except RuntimeError as error:  # how the netCDF library reports a full disk
        raise OSError(f"{path.name} cannot be written: {error}") from error
