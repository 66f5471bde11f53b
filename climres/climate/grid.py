"""Which cells of a climate model's grid stand for a site or a box, and with what weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climres.compiled import Floats
from climres.errors import InputError, require_range, warn

_LONE_CELL_REACH = 1.5
"""Degrees. A lone cell without bounds is taken to be as large as the coarsest in common use."""


class Grid(NamedTuple):
    """Cell centres: the two axes of a regular grid, or two-dimensional arrays for any other."""

    lat: Floats
    lon: Floats
    lat_bounds: Floats | None = None
    lon_bounds: Floats | None = None
    area: Floats | None = None
    """The relative area of the cells of a two-dimensional grid. Default: equal."""


def cell_weights(
    grid: Grid, lat: float | None, lon: float | None, box: Sequence[float] | None
) -> Floats:
    """Weights that sum to 1: the cell at a site, or by area the cells whose centres lie in `box`.

    `box` is south, north, west and east. One that holds no centre takes the cell at its middle.
    """
    regular = grid.lat.ndim == 1
    lats, lons = np.meshgrid(grid.lat, grid.lon, indexing="ij") if regular else grid[:2]
    if box is not None:
        south, north, west, east = box
        if not -90 <= south <= north <= 90:
            raise InputError("box must be south, north, west and east, with south below north.")
        width = 360.0 if east - west >= 360 else (east - west) % 360
        if west > east and width > 180:
            raise InputError("box must be south, north, west and east; its west lies to the east.")
        inside = (lats >= south) & (lats <= north) & ((lons - west) % 360 <= width)
        if inside.any():
            corners = [(y, x) for y in (south, north) for x in (west, east)]
            if any(_cell_at(grid, *corner) is None for corner in corners):
                warn("the box reaches beyond the grid, so its mean covers only a part of it.")
            area = np.cos(np.radians(lats)) if regular else 1 if grid.area is None else grid.area
            return np.asarray(inside * area / (inside * area).sum())
        lat, lon = (south + north) / 2, west + width / 2
    if lat is None or lon is None:
        raise InputError("a site needs both lat and lon.")
    require_range("lat", lat, -90, 90)
    require_range("lon", lon, -360, 360)
    if (cell := _cell_at(grid, lat, lon)) is None:
        raise InputError(
            f"the site at {lat:g} N, {lon:g} E lies outside the grid, whose cells are centred from "
            f"{lats.min():g} to {lats.max():g} N and {lons.min():g} to {lons.max():g} E."
        )
    weights = np.zeros(lats.shape)
    weights[cell] = 1
    return weights


def unrotated(
    rlat: Floats, rlon: Floats, pole_lat: float, pole_lon: float
) -> tuple[Floats, Floats]:
    """True latitude and longitude of the points of a grid with a rotated pole."""
    y, x, pole = np.radians(rlat), np.radians(rlon), np.radians(pole_lat)
    lat = np.arcsin(np.sin(y) * np.sin(pole) + np.cos(y) * np.cos(x) * np.cos(pole))
    towards = np.cos(y) * np.cos(x) * np.sin(pole) - np.sin(y) * np.cos(pole)
    return np.degrees(lat), pole_lon + 180 + np.degrees(np.arctan2(np.cos(y) * np.sin(x), towards))


def _cell_at(grid: Grid, lat: float, lon: float) -> tuple[int, int] | None:
    if grid.lat.ndim == 1:
        row = _on_axis(grid.lat, grid.lat_bounds, lat)
        column = _on_axis(grid.lon, grid.lon_bounds, lon)
        return None if row is None or column is None else (row, column)
    distance = _degrees_apart(grid, lat, lon)
    cell = np.unravel_index(np.nanargmin(distance), distance.shape)
    spacing = np.sort(_degrees_apart(grid, grid.lat[cell], grid.lon[cell]), axis=None)[1:3]
    # The far corner of a square cell is 0.71 spacings from its centre.
    reach = 0.75 * spacing.max() if spacing.size else _LONE_CELL_REACH
    return (int(cell[0]), int(cell[1])) if distance[cell] <= reach else None


def _on_axis(centres: Floats, bounds: Floats | None, position: float) -> int | None:
    def apart(a: Floats, b: float) -> Floats:
        return np.asarray(np.abs((a - b + 180) % 360 - 180))

    nearest = int(np.argmin(apart(centres, position)))
    if bounds is not None:
        reach = apart(bounds[nearest], centres[nearest]).max()
    elif centres.size > 1:
        reach = 0.505 * np.sort(apart(centres, centres[nearest]))[1]  # Gaussian rows are uneven
        reach = max(reach, 90 - abs(centres[nearest])) if 85 < abs(position) <= 90 else reach
    else:
        reach = _LONE_CELL_REACH
    return nearest if apart(centres, position)[nearest] <= reach + 1e-6 else None


def _degrees_apart(grid: Grid, lat: float, lon: float) -> Floats:
    a, b = np.radians(grid.lat), np.radians(lat)
    half = (
        np.sin((a - b) / 2) ** 2
        + np.cos(a) * np.cos(b) * np.sin(np.radians(grid.lon - lon) / 2) ** 2
    )
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))))
