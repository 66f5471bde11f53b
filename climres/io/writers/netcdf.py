"""Writing a dataset as netCDF that follows the CF conventions."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from climres.io.formats.netcdf_files import save_without_path
from climres.io.paths import readable

_EPOCH = "1900-01-01"
_TIMES = {"time": ("Month", "M"), "day": ("Day", "D")}
_TIME_ATTRS = {
    "standard_name": "time",
    "axis": "T",
    "units": f"days since {_EPOCH}",
    "calendar": "proleptic_gregorian",
    "units_metadata": "leap_seconds: none",
}


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Labels are stored as characters, which CF allows and xarray reads back as an index."""
    dataset = dataset.copy()
    dataset.attrs = {"Conventions": "CF-1.11", "history": "Written by climres", **dataset.attrs}
    for key, value in dataset.attrs.items():
        if isinstance(value, str):  # the title and the warnings may hold names of files
            dataset.attrs[key] = readable(value)
    encoding: dict[Any, dict[str, Any]] = {}
    for name, (title, step) in _TIMES.items():
        if name in dataset.dims:
            starts = dataset[name].values.astype(f"datetime64[{step}]")
            edges = (np.column_stack([starts, starts + 1]) - np.datetime64(_EPOCH)).astype(np.int32)
            dataset = dataset.assign_coords({name: edges[:, 0]})
            dataset[f"{name}_bounds"] = ((name, "bounds"), edges)
            dataset[name].attrs = _TIME_ATTRS | {"long_name": title, "bounds": f"{name}_bounds"}
            encoding |= {name: {}, f"{name}_bounds": {}}
    for label, variable in dataset.variables.items():
        name = str(label)
        variable.attrs = dict(variable.attrs)
        if name in encoding:
            continue
        variable.attrs.setdefault("long_name", name.replace("_", " ").capitalize())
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
    save_without_path(dataset, encoding, path)
