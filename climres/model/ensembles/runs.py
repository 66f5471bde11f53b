"""Runs: one scenario under one climate model and one catchment model."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

OBSERVED, BASELINE, SYNTHETIC = "observed", "baseline", "synthetic"
PRESENT = (BASELINE, OBSERVED, SYNTHETIC)
"""The scenarios that are no futures. The first that a study has is its reference."""
STANDARD, RECORDED = "standard", "recorded"
MEAN = "mean"
"""The catchment model that is the mean of the others' flows."""


class Run(NamedTuple):
    """The labels of one run. A label is blank where it does not apply."""

    scenario: str
    climate_model: str = ""
    model: str = ""


def stacked(datasets: Mapping[Run, xr.Dataset]) -> xr.Dataset:
    """The datasets along the dimension `run`, labelled by the fields of `Run`."""
    joined = joined_along("run", list(datasets.values()))
    labels = zip(Run._fields, zip(*datasets, strict=True), strict=True)
    return joined.assign_coords({name: ("run", np.array(v, object)) for name, v in labels})


def joined_along(dim: str, datasets: Sequence[xr.Dataset]) -> xr.Dataset:
    """The datasets along a new dimension. Labels keep their order; what one lacks is NaN."""
    coords = {}
    for name in {str(name): None for dataset in datasets for name in dataset.indexes}:
        labels = np.concatenate([d[name].values for d in datasets if name in d.indexes])
        distinct, first = np.unique(labels, return_index=True)
        coords[name] = distinct[np.argsort(first)] if labels.dtype == object else distinct
    aligned = [
        dataset.reindex(
            {n: c for n, c in coords.items() if n in dataset and not np.array_equal(dataset[n], c)}
        )
        for dataset in datasets
    ]
    variables = {}
    for name, like in {str(n): v for d in aligned for n, v in d.variables.items()}.items():
        if name not in coords:
            empty = np.full(like.shape, np.nan)
            rows = [d.variables[name].values if name in d else empty for d in aligned]
            variables[name] = xr.Variable((dim, *like.dims), np.stack(rows), like.attrs)
    return xr.Dataset(variables, coords)


def runs_of(dataset: xr.Dataset | xr.DataArray) -> list[Run]:
    return [Run(*labels) for labels in zip(*(dataset[f].values for f in Run._fields), strict=True)]


def varying_labels(runs: Sequence[Run]) -> list[str]:
    """`scenario`, and each other label that tells two runs of one scenario apart."""
    return [
        field
        for field in Run._fields
        if field == "scenario"
        or len({(r.scenario, getattr(r, field)) for r in runs}) > len({r.scenario for r in runs})
    ]


def unstacked(dataset: xr.Dataset) -> xr.Dataset:
    """A dimension for each of the `varying_labels`, in place of `run`."""
    dims = varying_labels(runs_of(dataset))
    coords = {dim: list(dict.fromkeys(dataset[dim].values)) for dim in dims}
    places = tuple([coords[dim].index(label) for label in dataset[dim].values] for dim in dims)
    spread = dataset.drop_dims("run").assign_coords({d: np.array(coords[d], object) for d in dims})
    for name, variable in dataset.data_vars.items():
        if "run" in variable.dims:
            values = np.full((*map(len, coords.values()), *variable.shape[1:]), np.nan)
            values[places] = variable.values
            spread[name] = xr.Variable((*dims, *variable.dims[1:]), values, variable.attrs)
    return spread


def labelled(tables: Mapping[Run, pd.DataFrame]) -> pd.DataFrame:
    """One table of every run's rows, with `scenario` first and the other labels last."""
    table = pd.concat(
        [rows.assign(**run._asdict()) for run, rows in tables.items()], ignore_index=True
    )
    return table[["scenario", *table.columns.drop(list(Run._fields)), "climate_model", "model"]]
