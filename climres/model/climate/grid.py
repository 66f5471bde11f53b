"""Which cells of a climate model's grid stand for a site or a box, and with what weight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, require_range, warn

_LONE_CELL_REACH = 1.5
"""A lone cell without bounds reaches this many degrees, like the coarsest in common use."""
_KM_PER_DEGREE = 111.2
_SAME_PLACE_KM = 10
_LARGEST_CELL_REACH_KM = 400


class LatLonGrid(NamedTuple):
    """Cell centres: the two axes of a regular grid, or two-dimensional arrays for any other."""

    lat: Floats
    lon: Floats
    lat_bounds: Floats | None = None
    lon_bounds: Floats | None = None
    area: Floats | None = None
    """The relative area of the cells of a two-dimensional grid. Default: equal."""
    scattered: bool = False
    """A list of places, as one column. Their spacing says nothing of what each stands for."""


class GridCells(NamedTuple):
    """The cells or places that were taken: their number and their middle."""

    number: int
    lat: float
    lon: float
    noun: str = "cell"

    def km_from(self, other: "GridCells") -> float:
        here = LatLonGrid(np.array(self.lat), np.array(self.lon))
        return _KM_PER_DEGREE * float(_degrees_apart(here, other.lat, other.lon))

    def __str__(self) -> str:
        position = _position(self.lat, self.lon)
        if self.number == 1:
            return f"the {self.noun} at {position}"
        return f"the mean of {self.number:,} {self.noun}s around {position}"


def cells_taken(grid: LatLonGrid, weights: Floats) -> GridCells:
    lats, lons = _centres(grid)
    taken = weights.reshape(lats.shape) > 0
    lon = np.angle(np.exp(1j * np.radians(lons[taken])).mean(), deg=True)
    noun = "place" if grid.scattered else "cell"
    return GridCells(int(taken.sum()), float(lats[taken].mean()), float(lon), noun)


def cell_weights(
    grid: LatLonGrid, lat: float | None, lon: float | None, box: Sequence[float] | None
) -> Floats:
    """Weights that sum to 1: the cell at a site, or by area the cells whose centres lie in `box`.

    `box` is south, north, west and east. One that holds no centre takes the cell at its middle.
    """
    regular = grid.lat.ndim == 1
    lats, lons = _centres(grid)
    if not np.isfinite(lats + lons).any():
        raise InputError("no_coordinates", "its latitudes or longitudes are all missing.")
    if box is not None:
        south, north, west, east = box
        if not -90 <= south <= north <= 90:
            raise InputError(
                "invalid_box", "box must be south, north, west and east, with south below north."
            )
        width = 360.0 if east - west >= 360 else (east - west) % 360
        if west > east and width > 180:
            raise InputError(
                "invalid_box", "box must be south, north, west and east; its west lies to the east."
            )
        inside = (lats >= south) & (lats <= north) & ((lons - west) % 360 <= width)
        if inside.any():
            corners = [(y, x) for y in (south, north) for x in (west, east)]
            if not grid.scattered and any(_cell_at(grid, *corner) is None for corner in corners):
                warn(
                    "box_beyond_grid",
                    "the box reaches beyond the grid, so its mean covers only a part of it. Check "
                    "the box, or download a larger area.",
                )
            area = np.ones(inside.shape) if grid.area is None else grid.area
            if regular:
                area = np.cos(np.radians(lats))
            return np.asarray(inside * area / (inside * area).sum())
        lat, lon = (south + north) / 2, west + width / 2
    if lat is None or lon is None:
        raise InputError("missing_key", "a site needs both lat and lon.", to_set=("lat", "lon"))
    require_range("lat", lat, -90, 90)
    require_range("lon", lon, -360, 360)
    km = _KM_PER_DEGREE * _degrees_apart(LatLonGrid(lats, lons), lat, lon)
    if (cell := _cell_at(grid, lat, lon)) is None:
        nearest = np.unravel_index(np.nanargmin(km), km.shape)
        where = "far from the file's places" if grid.scattered else "outside the grid"
        raise InputError(
            "site_outside_grid",
            "the site at {site} lies {where}: the nearest point, at {nearest}, is "
            "{distance_km:,.0f} km away.",
            site=_position(lat, lon),
            where=where,
            nearest=_position(lats[nearest], lons[nearest]),
            distance_km=km[nearest],
        )
    position = _position(lats[cell], lons[cell])
    if grid.scattered and (tied := int(np.sum(km <= km[cell] + 1e-3))) > 1:
        raise InputError(
            "several_series",
            "{series} of its series lie equally near the site, as at {position}. {remedy}",
            series=tied,
            position=position,
            to_set=("where",),
            remedy="Set where to tell them apart.",
        )
    size_is_unknown = grid.scattered or (lats.size == 1 and grid.lat_bounds is None)
    if km[cell] > (_SAME_PLACE_KM if size_is_unknown else _LARGEST_CELL_REACH_KM):
        warn(
            "distant_grid_point",
            "the nearest point, at {position}, was taken: {distance_km:,.0f} km from the site. "
            "Check lat and lon.",
            position=position,
            distance_km=km[cell],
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


def _centres(grid: LatLonGrid) -> tuple[Floats, Floats]:
    if grid.lat.ndim > 1:
        return grid.lat, grid.lon
    lats, lons = np.meshgrid(grid.lat, grid.lon, indexing="ij")
    return lats, lons


def _position(lat: float, lon: float) -> str:
    lat, lon = round(lat, 3), round((lon + 180) % 360 - 180, 3)
    return f"{abs(lat):g} {'S' if lat < 0 else 'N'}, {abs(lon):g} {'W' if lon < 0 else 'E'}"


def _cell_at(grid: LatLonGrid, lat: float, lon: float) -> tuple[int, int] | None:
    if grid.lat.ndim == 1:
        row = _on_axis(grid.lat, grid.lat_bounds, lat)
        column = _on_axis(grid.lon, grid.lon_bounds, lon)
        return None if row is None or column is None else (row, column)
    distance = _degrees_apart(grid, lat, lon)
    cell = np.unravel_index(np.nanargmin(distance), distance.shape)
    spacing = np.sort(_degrees_apart(grid, grid.lat[cell], grid.lon[cell]), axis=None)[1:3]
    # The far corner of a square cell is 0.71 spacings from its centre.
    reach = 0.75 * spacing.max() if spacing.size and not grid.scattered else _LONE_CELL_REACH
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


def _degrees_apart(grid: LatLonGrid, lat: float, lon: float) -> Floats:
    a, b = np.radians(grid.lat), np.radians(lat)
    half = (
        np.sin((a - b) / 2) ** 2
        + np.cos(a) * np.cos(b) * np.sin(np.radians(grid.lon - lon) / 2) ** 2
    )
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(np.minimum(half, 1)))))
