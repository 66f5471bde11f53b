"""The IPCC Atlas's reference regions: where each one is, and which one holds a site."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, require_range

_ON_A_BORDER_DEGREES = 1e-6
_WIDEST_SLIVER_DEGREES = 0.1
"""The published corners are rounded, which leaves slivers between some neighbours."""


@dataclass(frozen=True)
class Region:
    """A reference region. Without the file of outlines, only its acronym is known."""

    acronym: str
    name: str = ""
    is_ocean: bool = False
    outlines: tuple[Floats, ...] = field(default=(), compare=False)
    """Each has a row of longitude and latitude for each corner. The date line cuts some in two."""

    def __str__(self) -> str:
        return f"{self.acronym} ({self.name})" if self.name else self.acronym

    @property
    def extent(self) -> str:
        """Its limits, as "30° N to 45° N and 10° W to 40° E". Empty without outlines."""
        if not self.outlines:
            return ""
        lons, lats = np.concatenate(self.outlines).T
        south_to_north = f"{_latitude(lats.min())} to {_latitude(lats.max())}"
        if any(np.ptp(outline[:, 0]) == 360 for outline in self.outlines):
            return f"{south_to_north} at all longitudes"
        west, east = lons.min(), lons.max()
        if east - west == 360:  # one part ends at the date line, and the other starts there
            west = max(outline[:, 0].min() for outline in self.outlines)
            east = min(outline[:, 0].max() for outline in self.outlines)
        return f"{south_to_north} and {_longitude(west)} to {_longitude(east)}"


@dataclass(frozen=True)
class RegionalMeans:
    """What a study's changes were taken from."""

    region: Region
    project: str
    """The set of climate models, such as CMIP6."""
    surface: str
    """What was averaged: "land only", "sea only" or "land and sea"."""
    models: dict[str, set[str]] = field(default_factory=dict)
    """The climate models of each experiment."""

    @property
    def models_differ(self) -> bool:
        return len({frozenset(models) for models in self.models.values()}) > 1


def region_at(regions: Sequence[Region], lat: float, lon: float) -> Region:
    """The region of a site. A reservoir is on land, so a land region goes before an ocean."""
    require_range("lat", lat, -90, 90)
    require_range("lon", lon, -180, 360)
    lon = (lon + 180) % 360 - 180
    site = f"the site at {_latitude(lat)}, {_longitude(lon)}"
    distances = {region: _degrees_outside(region, lat, lon) for region in regions}
    least = min(distances.values())
    if least > _WIDEST_SLIVER_DEGREES:
        raise InputError(
            "site_outside_regions",
            f"{site} lies in none of the outlines. Check lat and lon, or set region.",
        )
    nearest = [region for region in regions if distances[region] <= least + _ON_A_BORDER_DEGREES]
    nearest = [region for region in nearest if not region.is_ocean] or nearest
    if len(nearest) > 1:
        raise InputError(
            "site_on_border",
            f"{site} lies on the border of {listing(nearest)}. In place of lat and lon, set "
            "region to the one that holds most of the catchment.",
        )
    return nearest[0]


def _degrees_outside(region: Region, lat: float, lon: float) -> float:
    """The distance from a region, whose sides are straight in longitude and latitude; 0 inside."""
    distances = []
    for outline in region.outlines:
        for turn in (-360, 0, 360):
            corners = outline - (lon + turn, lat)
            distances.append(0.0 if _surrounds_origin(corners) else _distance_to_origin(corners))
    return min(distances)


def _surrounds_origin(corners: Floats) -> bool:
    """A line due east from a point inside crosses an odd number of sides."""
    crossings = 0
    for (x1, y1), (x2, y2) in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        if (y1 > 0) != (y2 > 0) and x1 - y1 * (x2 - x1) / (y2 - y1) > 0:
            crossings += 1
    return crossings % 2 == 1


def _distance_to_origin(corners: Floats) -> float:
    sides = np.roll(corners, -1, axis=0) - corners
    squared_lengths = np.maximum((sides**2).sum(axis=1), 1e-30)
    along = np.clip(-(corners * sides).sum(axis=1) / squared_lengths, 0, 1)
    return float(np.linalg.norm(corners + along[:, None] * sides, axis=1).min())


def _latitude(degrees: float) -> str:
    return f"{abs(degrees):g}° {'S' if degrees < 0 else 'N'}"


def _longitude(degrees: float) -> str:
    return f"{abs(degrees):g}° {'W' if degrees < 0 else 'E'}"
