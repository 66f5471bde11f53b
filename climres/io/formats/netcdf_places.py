"""One series out of a netCDF variable: that of a station, a member, a cell or a box."""

import re
from typing import Any, NamedTuple

import numpy as np

from climres.core.compiled import Floats, Ints
from climres.core.errors import InputError, listing, suggestion, warn
from climres.io.formats.netcdf_values import (
    attribute,
    bounds_of,
    coordinate_values,
    is_numeric,
    read_values,
)
from climres.io.source import SeriesSource
from climres.io.text.table import find_name
from climres.model.climate.grid import GridCells, LatLonGrid, cell_weights, cells_taken, unrotated

_VALUES_AT_ONCE = 2_000_000
_ERA5_VERSIONS = "expver"
"""Older ERA5 files hold final and preliminary values side by side, one of them empty."""


class Selection(NamedTuple):
    """What is taken along each dimension other than time."""

    positions: dict[str, int]
    spans: dict[str, slice]
    """The block of cells whose mean is taken."""
    weights: Floats
    """The weight of each cell of that block."""
    cells: GridCells | None
    notes: tuple[str, ...]


def select(dataset: Any, variable: Any, time: str, source: SeriesSource) -> Selection:
    """Apply `where`, then the site or box. Nothing may be left open after both."""
    matches = _matches(dataset, variable, time, source)
    notes = [f"{name} = {wanted}" for name, wanted in source.where.items()]
    spans: dict[str, slice] = {}
    weights: Floats = np.ones(())
    cells = None
    grid, grid_dims = _grid(dataset, variable, time)
    has_place = source.box is not None or source.lat is not None or source.lon is not None
    if grid is None and has_place:
        warn(
            "unused_key",
            f"'{variable.name}' has no latitude and longitude, so the site or box has no effect. "
            "Check that the file is that of your site.",
        )
    if grid is not None:
        sizes = [len(dataset.dimensions[dim]) for dim in grid_dims]
        allowed = np.zeros(sizes, dtype=bool)
        allowed[np.ix_(*(matches[dim] for dim in grid_dims))] = True
        if has_place or allowed.sum() == 1:
            weights = _weights(grid, allowed, source) if has_place else allowed.astype(float)
            cells = cells_taken(grid, weights)
            notes.append(str(cells))
            used = np.nonzero(np.atleast_1d(weights))
            spans = {
                dim: slice(at.min(), at.max() + 1) for dim, at in zip(grid_dims, used, strict=False)
            }
            weights = np.asarray(weights[tuple(spans.values())])
    if matches.get(_ERA5_VERSIONS, np.zeros(1)).size > 1:
        versions = matches[_ERA5_VERSIONS].size
        spans[_ERA5_VERSIONS] = slice(None)
        weights = np.repeat(weights[..., None], versions, axis=-1)
        notes.append("final and preliminary values (expver) joined")

    positions = {dim: at for dim, at in matches.items() if dim not in spans}
    for dim, at in positions.items():
        if at.size != 1:
            raise _left_open(dataset, variable, dim, at, grid_dims)
        if not source.where and dim in dataset.variables:  # the only one, so say which it is
            notes.append(f"{dim} = {labels_of(dataset, dim)[1][0]}")
    single = {dim: int(at[0]) for dim, at in positions.items()}
    return Selection(single, spans, weights, cells, tuple(notes))


def read_series(
    dataset: Any, variable: Any, time: str, selection: Selection, source: SeriesSource
) -> Floats:
    """The selection's mean at each time, read in blocks of bounded size."""
    kept = [dim for dim in variable.dimensions if dim not in selection.positions]
    order = [kept.index(dim) for dim in (time, *selection.spans)]
    weights = selection.weights.ravel()
    chunk = max(_VALUES_AT_ONCE // weights.size, 1)
    sums, shares = [], []
    for start in range(0, len(dataset.dimensions[time]), chunk):
        at: dict[str, int | slice] = {**selection.positions, **selection.spans}
        at[time] = slice(start, start + chunk)
        index = tuple(at[dim] for dim in variable.dimensions)
        block = read_values(dataset, variable, index, source.missing).transpose(order)
        block = block.reshape(len(block), -1)
        present = np.isfinite(block)  # cells at sea are often empty
        shares.append(present @ weights)
        sums.append(np.where(present, block, 0) @ weights)
    share = np.concatenate(shares)
    if selection.cells and not share.any():
        raise InputError(
            "empty_cells",
            f"'{variable.name}' has no values for {selection.cells}. Data for land are empty at "
            "sea: choose a site further inland, or a larger box.",
        )
    if (incomplete := (share > 0) & (share < 0.999 * share.max())).any():
        warn(
            "incomplete_box",
            "'{name}' lacks some of the box's cells at {times:,} of its times, where the mean is "
            "that of the others. If the missing cells differ from the rest, choose a box without "
            "them.",
            name=variable.name,
            times=incomplete.sum(),
        )
    return np.asarray(np.concatenate(sums) / np.where(share > 0, share, np.nan))


def _weights(grid: LatLonGrid, allowed: Any, source: SeriesSource) -> Floats:
    if grid.scattered:  # only the places that `where` leaves are in the running
        grid = grid._replace(lat=np.where(allowed.reshape(grid.lat.shape), grid.lat, np.nan))
    weights = cell_weights(grid, source.lat, source.lon, source.box).reshape(allowed.shape)
    if not (weights * allowed).any():
        raise InputError(
            "conflicting_keys", "the cells that where names do not lie at the site or in the box."
        )
    return np.asarray(weights * allowed)


def _matches(dataset: Any, variable: Any, time: str, source: SeriesSource) -> dict[str, Ints]:
    """For each dimension but time, the positions that meet every condition of `where`."""
    matches = {
        dim: np.arange(size)
        for dim, size in zip(variable.dimensions, variable.shape, strict=True)
        if dim != time
    }
    names = list(dict.fromkeys([*dataset.variables, *matches]))
    met: list[str] = []
    for key, wanted in source.where.items():
        name = names[find_name(names, key, "variable")]
        dim, labels = labels_of(dataset, name)
        if dim is not None and dim not in matches:
            raise InputError(
                "not_a_label", f"'{name}' does not label the series of '{variable.name}'."
            )
        remaining = [0] if dim is None else matches[dim].tolist()
        matching = [at for at in remaining if _is_same(labels[at], str(wanted))]
        if not matching:
            among = f" with {listing(met)}" if met else ""
            hint = suggestion(str(wanted), [labels[at] for at in remaining])
            raise InputError("no_matching_rows", f"no {name}{among} is '{wanted}'. {hint}")
        if dim is not None:
            matches[dim] = np.array(matching)
        met.append(f"{name} = '{wanted}'")
    return matches


def labels_of(dataset: Any, name: str) -> tuple[str | None, list[str]]:
    """The dimension that `name` labels (None for a single label), and its labels.

    A dimension without a variable is numbered from 1.
    """
    import netCDF4

    if name not in dataset.variables:
        return name, [str(at + 1) for at in range(len(dataset.dimensions[name]))]
    variable = dataset.variables[name]
    if _label_rank(variable) > 1:
        raise InputError(
            "not_a_label", f"'{name}' has several dimensions, so it is not a list of labels."
        )
    values = np.asarray(variable[...])
    if values.dtype == "S1" and values.ndim:
        values = netCDF4.chartostring(values, encoding="bytes")
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.ravel()]
    labels = [text.strip().removesuffix(".0") for text in texts]
    return (variable.dimensions[0] if values.ndim else None), labels


def _label_rank(variable: Any) -> int:
    """The number of dimensions, apart from that of the letters of a text."""
    return int(variable.ndim - 1 if variable.dtype == "S1" else variable.ndim)


def _is_same(label: str, wanted: str) -> bool:
    return label.casefold() == wanted.strip().removesuffix(".0").casefold()


def _left_open(
    dataset: Any, variable: Any, dim: str, remaining: Ints, grid_dims: tuple[str, ...]
) -> InputError:
    cause = "'{name}' has {positions} positions along '{dim}'."
    values = {"name": variable.name, "positions": remaining.size, "dim": dim}
    if not remaining.size:
        return InputError("no_rows", cause, **values)
    by_place = ("lat", "lon") if dim in grid_dims else ()
    if by_place and len(grid_dims) > 1:
        cause += " Set lat and lon, or box, to choose among its cells."
        return InputError("several_cells", cause, to_set=by_place, **values)
    labelling = [
        other
        for other in dataset.variables.values()
        if other.dimensions[:1] == (dim,) and _label_rank(other) == 1
    ]
    choices = {}
    for other in sorted(labelling, key=is_numeric):
        labels = labels_of(dataset, other.name)[1]
        choices[other.name] = list(dict.fromkeys(labels[at] for at in remaining))
    if dim not in dataset.variables:
        choices[dim] = [str(at + 1) for at in remaining]
    label = max(choices, key=lambda name: len(choices[name]), default=dim)
    options = listing(map(repr, choices.get(label, [])), "or")
    if by_place:
        cause += " Set lat and lon, or box, to choose by place."
    return InputError(
        "several_series",
        cause + " {remedy}",
        remedy=f"Set where to choose one: {label} can be {options}.",
        to_set=(*by_place, "where"),
        **values,
    )


def _grid(dataset: Any, variable: Any, time: str) -> tuple[LatLonGrid | None, tuple[str, ...]]:
    """The variable's grid and the dimensions that it spans; None if it has no coordinates."""

    def coordinate(standard_name: str, names: str, units: str = "(?!)") -> Any:
        for candidate in dataset.variables.values():
            named = (
                attribute(candidate, "standard_name") == standard_name
                or re.fullmatch(names, candidate.name.lower())
                or re.fullmatch(units, attribute(candidate, "units"))
            )
            if named and set(candidate.dimensions) <= set(variable.dimensions) - {time}:
                return candidate
        return None

    rlat, rlon = coordinate("grid_latitude", "rlat"), coordinate("grid_longitude", "rlon")
    is_rotated = rlat is not None and rlon is not None and rlat.ndim == rlon.ndim == 1
    lat = coordinate("latitude", "lat|latitude|nav_lat")
    lon = coordinate("longitude", "lon|long|longitude|nav_lon")
    if (lat is None or lon is None) and not is_rotated:
        lat = coordinate("latitude", "lat|latitude", "degrees?_?(north|N)")
        lon = coordinate("longitude", "lon|longitude", "degrees?_?(east|E)")
    area = np.cos(np.radians(coordinate_values(rlat)))[:, None] if is_rotated else None
    if lat is None or lon is None:
        pole = dataset.variables.get(attribute(variable, "grid_mapping") or "rotated_pole")
        if not is_rotated or not hasattr(pole, "grid_north_pole_latitude"):
            return None, ()
        at = float(pole.grid_north_pole_latitude), float(pole.grid_north_pole_longitude)
        centres = unrotated(coordinate_values(rlat)[:, None], coordinate_values(rlon)[None], *at)
        return LatLonGrid(*centres, area=area), (*rlat.dimensions, *rlon.dimensions)
    lats, lons = np.atleast_1d(coordinate_values(lat), coordinate_values(lon))
    if lat.ndim == 2:
        if area is not None and lat.dimensions[0] != rlat.dimensions[0]:
            area = area.T
        return LatLonGrid(lats, lons, area=area), lat.dimensions
    if lat.dimensions == lon.dimensions:
        return LatLonGrid(lats[:, None], lons[:, None], scattered=True), lat.dimensions
    grid = LatLonGrid(lats, lons, bounds_of(dataset, lat), bounds_of(dataset, lon))
    return grid, (*lat.dimensions, *lon.dimensions)
