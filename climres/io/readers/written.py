"""Reading back the tables and datasets that climres wrote. A damaged one raises a ValueError."""

import csv
import io
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from climres.io.writers.csv_text import unescaped

_NAMES = (
    *("scenario", "climate_model", "model", "policy", "purpose", "node", "note"),
    *("demand", "stage", "option", "package"),
)
"""The columns that hold text, even if it looks like a number or is all blank."""
_TRUTH = {"true": True, "false": False}


def column_types(table: pd.DataFrame) -> dict[str, str]:
    """What a CSV file does not tell: the pandas type of each column that is not of floats."""
    return {str(name): str(kind) for name, kind in table.dtypes.items() if kind != np.float64}


def table_from(content: bytes, types: Mapping[str, str] | None) -> pd.DataFrame:
    """The table of a CSV file. Without its `column_types`, they are judged from the cells."""
    try:
        head, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
    except (csv.Error, ValueError):
        raise ValueError("it is not a CSV file in UTF-8") from None
    if any(len(row) != len(head) for row in rows):
        raise ValueError("its rows differ in length")
    names = [unescaped(name) for name in head]
    if lacking := [name for name in types or () if name not in names]:
        raise ValueError(f"it has no column '{lacking[0]}'")
    columns = {}
    for position, name in enumerate(names):
        cells = [row[position] for row in rows]
        kind = _likely_type(name, cells) if types is None else types.get(name, "float64")
        try:
            columns[position] = _column(cells, kind)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise ValueError(f"its column '{name}' has a cell of the wrong kind") from None
    return pd.DataFrame(columns).set_axis(names, axis="columns")


def _likely_type(name: str, cells: list[str]) -> str:
    if name in _NAMES:
        return "str"
    if cells and set(cells) <= set(_TRUTH):
        return "bool"
    try:
        return str(pd.to_numeric(np.array(cells, object)).dtype)
    except ValueError:
        return "str"


def _column(cells: list[str], kind: str) -> pd.Series:
    if kind.startswith("bool"):
        return pd.Series([_TRUTH[cell.lower()] for cell in cells], dtype=kind)
    if pd.api.types.is_numeric_dtype(kind):
        return pd.Series([float(cell or "nan") for cell in cells], dtype=kind)
    return pd.Series([unescaped(cell) for cell in cells], dtype=kind)


def dataset_from(content: bytes) -> xr.Dataset:
    """The dataset of a netCDF file, wholly in memory, and without the bounds of its times."""
    import netCDF4

    try:
        with netCDF4.Dataset("in memory", memory=content) as file:
            store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
            seconds = xr.coders.CFDatetimeCoder(time_unit="s")  # generated years run beyond 2262
            dataset = xr.open_dataset(store, decode_times=seconds, decode_timedelta=False).load()
    except (OSError, RuntimeError, ValueError):
        raise ValueError("it is not a whole netCDF file") from None
    dataset.set_close(None)
    for name in {"time", "day"} & set(dataset.indexes):
        dataset = dataset.drop_vars(f"{name}_bounds", errors="ignore").assign_coords(
            {name: dataset[name].values}
        )
    return dataset.drop_encoding()
