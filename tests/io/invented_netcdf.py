"""Small netCDF files of invented values, laid out as their publishers do."""

import numpy as np
import pandas as pd
import xarray as xr

MONTHS = pd.date_range("2001-01", periods=12, freq="MS")


def dataset(time, variables, axes=None, **about):
    """`variables` maps names to values and attributes. Values run along time, then along `axes`."""
    axes = axes or {}
    shape = (len(time), *map(len, axes.values()))
    arrays = {}
    for name, (values, attributes) in variables.items():
        values = np.asarray(values, float)
        if values.ndim == 1:
            values = values.reshape(-1, *[1] * len(axes))
        arrays[name] = (("time", *axes), np.broadcast_to(values, shape).copy(), attributes)
    return xr.Dataset(arrays, {"time": time, **axes}, about)


def saved(data, path, **options):
    data.to_netcdf(path, engine="netcdf4", **options)
    return path
