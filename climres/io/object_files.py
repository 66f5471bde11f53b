"""Python objects as the text of input files, so that one set of readers checks both."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import days_in_months, month_starts
from climres.core.errors import InputError, collect_warnings, described_briefly
from climres.core.labels import units_of
from climres.core.units import SECONDS_PER_DAY, Unit, find_unit, parse_unit, split_name
from climres.io.memory_file import MemoryFile
from climres.io.parameter_file import parameter_text
from climres.io.readers.changes import change_table
from climres.io.validation.kinds import KINDS
from climres.io.validation.objects import object_record
from climres.io.validation.record import Record
from climres.model.catchment.parameters import Parameters
from climres.model.climate.change import Change
from climres.model.reservoir.geometry import Geometry

_OBJECTS = (pd.Series, pd.DataFrame, xr.DataArray, xr.Dataset, MemoryFile, Geometry)
_FIRST_YEAR = 1000


def is_data(value: Any) -> bool:
    """Whether `value` is an object that holds what a file would."""
    items = _items(value)
    kinds = (Change, Parameters)
    return isinstance(value, _OBJECTS) or (bool(items) and all(isinstance(i, kinds) for i in items))


def _items(value: Any) -> list[Any]:
    if isinstance(value, Mapping) and "file" not in value:
        return list(value.values())
    return list(value) if isinstance(value, list | tuple) else [value]


def as_file(value: Any, place: str, key: str, *, is_series: bool, has_unit: bool) -> MemoryFile:
    """The file that holds `value`, with every digit, for the `key` at `place` in a study."""
    if isinstance(value, MemoryFile):
        return MemoryFile(place, value.content, value.suffix, value.warnings)
    items = _items(value)
    if key == "parameters" and all(isinstance(item, Parameters) for item in items):
        return MemoryFile(place, parameter_text(items).encode(), ".toml")
    with collect_warnings() as warnings:
        if is_series and isinstance(value, pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset):
            table = _series_table(value, key, has_unit)
        elif isinstance(value, Geometry):
            names = ("volume_hm3", "area_km2", "elevation_m")
            table = pd.DataFrame({n: getattr(value, n) for n in names if getattr(value, n)})
        elif all(isinstance(item, Change) for item in items):
            table = _table_of_changes(items)
        elif isinstance(value, pd.DataFrame) and key != "parameters":
            table = _with_named_index(value)
        else:
            raise InputError(
                "wrong_type", f"it cannot be {described_briefly(value)}. Give a file's path."
            )
    text = table.to_csv(index=False, lineterminator="\n")
    return MemoryFile(place, text.encode(), warnings=tuple(warnings))


def _with_named_index(table: pd.DataFrame) -> pd.DataFrame:
    lacking = [name for name in table.index.names if name is not None and name not in table]
    return table.reset_index(lacking) if lacking else table


def _table_of_changes(changes: list[Change]) -> pd.DataFrame:
    for change in changes:
        if change.horizon is None:
            raise InputError(
                "missing_key",
                f"the change '{change.scenario}' has no horizon. Give it the year that it stands "
                "for, or give its values under climate.what_if.",
            )
    return change_table(changes)


def _series_table(given: Any, key: str, has_unit: bool) -> pd.DataFrame:
    """The dates, and a column for each series, whose heading has its unit."""
    if isinstance(given, pd.DataFrame):
        if given.index.dtype.kind in "iu" and given.shape[1] > 1:  # its dates are among its columns
            return _with_named_index(given)
        columns: list[Any] = [column for _, column in given.items()]
    elif isinstance(given, xr.Dataset):
        columns = [array for array in given.data_vars.values() if array.ndim]
    else:
        columns = [given]
    dates, table = None, []
    for column in columns:
        label = str(key if column.name is None else column.name)
        if key == "peaks" and isinstance(column, pd.Series) and column.index.dtype.kind in "iu":
            return _listed_peaks(column, label, has_unit)
        if len(columns) > 1 and column.dtype.kind not in "iuf":
            table.append(pd.Series(np.asarray(column), name=label))
            continue
        record = object_record(column.rename(label), KINDS["flow"], unit_is_set=has_unit)
        if len(columns) == 1 and (present := np.flatnonzero(~np.isnan(record.values))).size:
            record = record.only(np.arange(present[0], present[-1] + 1))  # without its padding
        dates = _dates(record)
        table.append(pd.Series(record.values, name=_heading(label, record.unit)))
    if dates is None:
        raise InputError("no_values", "it holds no numbers.")
    return pd.concat([dates, *table], axis=1)


def _listed_peaks(peaks: "pd.Series[float]", label: str, has_unit: bool) -> pd.DataFrame:
    """Peaks by year, or a list of them without years."""
    stated = units_of(peaks)
    unit = (find_unit(stated) if has_unit else parse_unit(stated)) if stated else None
    years = {str(peaks.index.name or "year"): peaks.index}
    has_years = peaks.size and peaks.index.min() >= _FIRST_YEAR
    numbers = {"number": pd.RangeIndex(1, peaks.size + 1)}
    return pd.DataFrame((years if has_years else numbers) | {_heading(label, unit): peaks.array})


def _heading(label: str, unit: Unit | None) -> str:
    stem, named = split_name(label)
    if unit is None or (named and named.equals(unit)):
        return label
    return f"{stem if named else label} ({unit.text})"


def _dates(record: Record) -> "pd.Series[str]":
    starts = month_starts(record.month)
    if (record.month_days != days_in_months(starts)).any():
        raise InputError(
            "model_calendar",
            "its calendar is not the ordinary one. Give the months that climres.read_series makes "
            "of it.",
        )
    seconds = record.seconds - record.month_start
    stamps = starts.to_numpy().astype("datetime64[s]") + seconds.astype("timedelta64[s]")
    step: Any = "M" if record.whole_months else "s" if (seconds % SECONDS_PER_DAY).any() else "D"
    texts = np.datetime_as_string(stamps, step, "UTC" if record.zoned and step == "s" else "naive")
    return pd.Series(texts, name="date")
