"""The shape of the lake: area and level against stored volume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from climres.compiled import Floats
from climres.errors import InputError, require_range


@dataclass(frozen=True)
class Geometry:
    """A survey table, in any order. Area and level are linear in volume between its rows.

    Below the first row the area falls to zero with the volume; above the last row, the last
    slope continues.
    """

    volume_hm3: Sequence[float]
    area_km2: Sequence[float]
    elevation_m: Sequence[float] | None = None

    def __post_init__(self) -> None:
        columns = {"volume_hm3": self.volume_hm3, "area_km2": self.area_km2}
        if self.elevation_m is not None:
            columns["elevation_m"] = self.elevation_m
        if len(self.volume_hm3) < 2 or len({len(column) for column in columns.values()}) > 1:
            raise InputError("a geometry needs two rows or more, with a value in every column.")
        for name, column in columns.items():
            for value in column:
                require_range(name, value, -np.inf if name == "elevation_m" else 0)
            volume, values = self._sorted(column)
            if (falls := np.flatnonzero(np.diff(values) < 0)).size:
                row = falls[0]
                raise InputError(
                    f"{name} falls from {values[row]:g} to {values[row + 1]:g} while the volume "
                    f"rises from {volume[row]:g} to {volume[row + 1]:g} hm³. Check those rows."
                )
        if len(set(self.volume_hm3)) < 2:
            raise InputError("a geometry needs two different volumes or more.")

    def area_lines(self) -> Floats:
        """Rows of (volume from which it holds, intercept, slope): the area, piece by piece."""
        volume, area = self._sorted(self.area_km2)
        if volume[0] > 0:
            volume, area = np.append(0, volume), np.append(0, area)
        return _lines(volume, area)

    def level_m(self, storage_hm3: Floats) -> Floats:
        """The water level at each storage."""
        if self.elevation_m is None:
            raise InputError("energy from the head needs a geometry with an elevation_m column.")
        start, intercept, slope = _lines(*self._sorted(self.elevation_m)).T
        piece = np.maximum(np.searchsorted(start, storage_hm3, side="right") - 1, 0)
        return np.asarray(intercept[piece] + slope[piece] * storage_hm3)

    def _sorted(self, column: Sequence[float]) -> tuple[Floats, Floats]:
        """Volumes and values by rising volume; of rows with one volume, the highest."""
        volume, values = np.array(self.volume_hm3, float), np.array(column, float)
        order = np.lexsort((values, volume))
        order = order[np.diff(volume[order], append=np.inf) > 0]
        return volume[order], values[order]


def _lines(volume: Floats, values: Floats) -> Floats:
    slope = np.diff(values) / np.diff(volume)
    return np.column_stack([volume[:-1], values[:-1] - slope * volume[:-1], slope])
