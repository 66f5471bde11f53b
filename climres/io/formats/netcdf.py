"""Series from netCDF files with CF metadata, in any calendar. Only the cells in use are read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from climres.climate.grid import Grid, cell_weights, unrotated
from climres.compiled import Floats
from climres.errors import InputError, listing, suggestion
from climres.gate.kinds import Kind
from climres.gate.marks import without_markers
from climres.gate.record import Record
from climres.io import limits
from climres.io.choice import choose_columns
from climres.io.formats.netcdf_files import opened_without_path
from climres.io.source import SeriesSource
from climres.io.text.encoding import first_bytes
from climres.io.text.table import find_name
from climres.units import Unit, find_unit

_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_VALUES_AT_ONCE = 2_000_000
_EPOCH = "seconds since 1970-01-01"


def is_netcdf(path: Path) -> bool:
    return first_bytes(path).startswith(_MARKS)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    try:
        with opened_without_path(path) as dataset:
            _require_complete(dataset, path)
            yield dataset
    except (OSError, RuntimeError) as error:
        raise InputError(f"the netCDF file is damaged or incomplete ({error}).") from None


def _require_complete(dataset: Any, path: Path) -> None:
    """The library reads zeros where a file of the classic format is cut short."""
    if dataset.data_model.startswith("NETCDF3"):
        needed = sum(v.size * v.dtype.itemsize for v in dataset.variables.values())
        if path.stat().st_size < needed:
            raise OSError("it is shorter than its data")


def series_variables(dataset: Any) -> list[Any]:
    """The variables that run along time."""
    time = _time_variable(dataset)
    axes = {time.name, getattr(time, "bounds", ""), "time_bnds", "time_bounds"}
    return [
        variable
        for variable in dataset.variables.values()
        if time.dimensions[0] in variable.dimensions and variable.name not in axes
    ]


def netcdf_record(dataset: Any, source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind`, at the place that `source` names."""
    variables = series_variables(dataset)
    names = [variable.name for variable in variables]
    units = [_unit(dataset, variable) for variable in variables]
    if source.column is None:
        titles = [f"{v.name} {getattr(v, 'standard_name', '')}".strip() for v in variables]
        chosen = choose_columns(kind, titles, units, "variable")
    else:
        wanted = source.column if isinstance(source.column, list) else [source.column]
        chosen = [find_name(names, name, "variable") for name in wanted]
    time = _time_variable(dataset)
    limits.require_within(time.size, limits.ROWS, "time steps")
    if not time.size:
        raise InputError("the file has no time steps.")
    columns = [_at_place(dataset, variables[i], time.dimensions[0], source) for i in chosen]
    values = np.mean([without_markers(column, source.missing) for column in columns], axis=0)
    return _dated(dataset, time, listing(names[i] for i in chosen), values, units[chosen[0]])


def _time_variable(dataset: Any) -> Any:
    found = [
        variable
        for variable in dataset.variables.values()
        if variable.ndim == 1 and " since " in str(getattr(variable, "units", ""))
    ]
    if not found:
        raise InputError("it has no time axis with CF units, such as 'days since 1950-01-01'.")
    return min(found, key=lambda variable: variable.name != variable.dimensions[0])


def _unit(dataset: Any, variable: Any) -> Unit | None:
    if hasattr(variable, "units"):
        return find_unit(str(variable.units))
    # Caravan lists its units in one global attribute, a line for each variable.
    for name, unit in re.findall(r"(?m)^(\w+):.*\[(.+)\]", str(getattr(dataset, "Units", ""))):
        if variable.name.startswith(name):
            return find_unit(unit)
    return None


def _dated(dataset: Any, time: Any, label: str, values: Floats, unit: Unit | None) -> Record:
    import cftime

    calendar = str(getattr(time, "calendar", "standard")).lower()
    numbers = _array(time)
    bounds = dataset.variables.get(getattr(time, "bounds", ""))
    if bounds is not None and bounds.shape == (time.size, 2) and np.isfinite(_array(bounds)).all():
        numbers = _array(bounds).mean(axis=1)
    counted = re.match(r"months? since (\d+)-(\d+)", time.units.strip())
    try:
        if not np.isfinite(numbers).all():
            raise ValueError("some of its values are missing")
        if counted:
            month = 12 * int(counted[1]) + int(counted[2]) - 1 + np.floor(numbers + 1e-6)
        else:
            dates = cftime.num2date(numbers, time.units, calendar)
            month = np.array([12 * date.year + date.month - 1 for date in dates])
        month = month.astype(np.int64)
        edges = range(month.min(), month.max() + 2)
        firsts = [cftime.datetime(m // 12, m % 12 + 1, 1, calendar=calendar) for m in edges]
        starts = np.asarray(cftime.date2num(firsts, _EPOCH, calendar), dtype=np.int64)
        slot = month - month.min()
        seconds = starts[slot] if counted else np.round(cftime.date2num(dates, _EPOCH, calendar))
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"its time axis ({time.units}, {calendar}) is unreadable: {error}."
        ) from None
    days = np.diff(starts)[slot] / 86_400
    whole = bool(counted) or (bounds is not None and np.ptp(month) == 0 and month.size == 1)
    return Record(label, values, unit, seconds.astype(np.int64), month, starts[slot], days, whole)


def _at_place(dataset: Any, variable: Any, time: str, source: SeriesSource) -> Floats:
    """The variable along time: its one cell, a station, the cell at a point, or a box's mean."""
    index: dict[str, int | slice] = dict(_stations(dataset, source))
    grid_dims: tuple[str, ...] = ()
    weights: Floats = np.ones(())
    if source.box is not None or source.lat is not None or source.lon is not None:
        grid, grid_dims = _grid(dataset, variable)
        if grid is not None:
            weights = cell_weights(grid, source.lat, source.lon, source.box)
            weights = weights.reshape([len(dataset.dimensions[dim]) for dim in grid_dims])
            spans = [
                slice(used.min(), used.max() + 1) for used in np.nonzero(np.atleast_1d(weights))
            ]
            index |= zip(grid_dims, spans, strict=False)
            weights = weights[tuple(spans[: weights.ndim])]
    for dim, size in zip(variable.dimensions, variable.shape, strict=True):
        if dim != time and dim not in index:
            if size > 1:
                raise InputError(
                    f"'{variable.name}' has {size} positions along '{dim}'. Set lat and lon, or "
                    "box, for a grid; or where, for a station or a level."
                )
            index[dim] = 0
    kept = [dim for dim in variable.dimensions if not isinstance(index.get(dim), int)]
    steps, chunk = len(dataset.dimensions[time]), max(_VALUES_AT_ONCE // weights.size, 1)
    means = []
    for start in range(0, steps, chunk):
        index[time] = slice(start, start + chunk)
        block = _array(variable[tuple(index[dim] for dim in variable.dimensions)])
        block = block.transpose([kept.index(dim) for dim in (time, *grid_dims)])
        block = block.reshape(len(block), -1)
        present = np.isfinite(block)  # cells at sea are often empty
        total = present @ weights.ravel()
        summed = np.where(present, block, 0) @ weights.ravel()
        means.append(summed / np.where(total > 0, total, np.nan))
    return np.concatenate(means)


def _stations(dataset: Any, source: SeriesSource) -> Iterator[tuple[str, int]]:
    import netCDF4

    for name, wanted in source.where.items():
        names = list(dataset.variables)
        variable = dataset.variables[names[find_name(names, name, "variable")]]
        values = np.asarray(variable[:])
        values = netCDF4.chartostring(values) if values.dtype == "S1" else values
        labels = [str(value).strip().removesuffix(".0") for value in values.ravel()]
        if values.ndim != 1 or str(wanted) not in labels:
            raise InputError(f"no {name} is '{wanted}'. {suggestion(str(wanted), labels)}")
        yield variable.dimensions[0], labels.index(str(wanted))


def _grid(dataset: Any, variable: Any) -> tuple[Grid | None, tuple[str, ...]]:
    """The variable's grid and the dimensions that it spans; None if it has no coordinates."""

    def coordinate(standard_name: str, names: str) -> Any:
        for candidate in dataset.variables.values():
            named = getattr(candidate, "standard_name", "") == standard_name
            if (named or re.fullmatch(names, candidate.name.lower())) and set(
                candidate.dimensions
            ) <= set(variable.dimensions):
                return candidate
        return None

    def bounds(axis: Any) -> Floats | None:
        found = dataset.variables.get(getattr(axis, "bounds", ""))
        return _array(found) if found is not None and found.shape == (axis.size, 2) else None

    lat = coordinate("latitude", "lat|latitude|nav_lat")
    lon = coordinate("longitude", "lon|long|longitude|nav_lon")
    rlat, rlon = coordinate("grid_latitude", "rlat"), coordinate("grid_longitude", "rlon")
    area = None if rlat is None or rlat.ndim != 1 else np.cos(np.radians(_array(rlat)))[:, None]
    if lat is None or lon is None:
        pole = dataset.variables.get(getattr(variable, "grid_mapping", "rotated_pole"))
        if rlat is None or rlon is None or not hasattr(pole, "grid_north_pole_latitude"):
            return None, ()
        at = float(pole.grid_north_pole_latitude), float(pole.grid_north_pole_longitude)
        centres = unrotated(_array(rlat)[:, None], _array(rlon)[None], *at)
        return Grid(*centres, area=area), (*rlat.dimensions, *rlon.dimensions)
    if lat.ndim == 2:
        if area is not None and lat.dimensions[0] != rlat.dimensions[0]:
            area = area.T
        return Grid(_array(lat), _array(lon), area=area), lat.dimensions
    if lat.ndim == 1 and lat.dimensions == lon.dimensions:  # a list of places
        return Grid(_array(lat)[:, None], _array(lon)[:, None]), lat.dimensions
    axes = np.atleast_1d(_array(lat), _array(lon))
    return Grid(*axes, bounds(lat), bounds(lon)), (*lat.dimensions, *lon.dimensions)


def _array(values: Any) -> Floats:
    return np.asarray(np.ma.filled(np.ma.asarray(values[...]).astype(float), np.nan))
