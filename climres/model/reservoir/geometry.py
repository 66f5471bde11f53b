"""The shape of the lake: area and level against stored volume."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.display_units import AREA, LENGTH, VOLUME
from climres.core.errors import InputError, require_positive, require_range
from climres.core.labels import numbers_of

_QUANTITIES = {"area_km2": ("area", AREA), "elevation_m": ("level", LENGTH)}


@dataclass(frozen=True)
class Geometry:
    """A survey table, in any order. Area and level are linear in volume between its rows.

    Below the first row the area falls to zero with the volume; above the last row, the last
    slope continues.

    Parameters
    ----------
    volume_hm3
        The gross storage in each row of the survey. It needs two rows or more.
    area_km2
        The lake's area at each volume.
    elevation_m
        The water level at each volume, on the datum of the tailwater. Only a head needs it.

    Examples
    --------
    >>> survey = Geometry([0, 100, 300], area_km2=[0, 8, 14], elevation_m=[200, 230, 250])
    >>> survey.level_m(np.array([50.0, 200.0])).tolist()
    [215.0, 240.0]
    """

    volume_hm3: Sequence[float]
    area_km2: Sequence[float]
    elevation_m: Sequence[float] | None = None

    def __post_init__(self) -> None:
        for name in ("volume_hm3", "area_km2", "elevation_m"):
            given = getattr(self, name)
            if given is not None or name != "elevation_m":
                numbers = numbers_of(name, given)
                if numbers.ndim != 1:
                    raise InputError(
                        "wrong_type", f"{name} must be a column of numbers, one for each row."
                    )
                object.__setattr__(self, name, tuple(numbers.tolist()))  # though it is frozen
        columns = {"volume_hm3": self.volume_hm3, "area_km2": self.area_km2}
        if self.elevation_m is not None:
            columns["elevation_m"] = self.elevation_m
        if len(self.volume_hm3) < 2 or len({len(column) for column in columns.values()}) > 1:
            raise InputError(
                "short_survey", "a geometry needs two rows or more, with a value in every column."
            )
        for name, column in columns.items():
            for value in column:
                require_range(name, value, -np.inf if name == "elevation_m" else 0)
            volume, values = self._sorted(column)
            if (falls := np.flatnonzero(np.diff(values) < 0)).size:
                row = falls[0]
                what, unit = _QUANTITIES[name]
                raise InputError(
                    "survey_out_of_order",
                    "the {what} falls from {before:g} to {after:g} while the volume rises from "
                    "{lower:g} to {upper:g}. Check those rows.",
                    what=what,
                    before=unit(values[row]),
                    after=unit(values[row + 1]),
                    lower=VOLUME(volume[row]),
                    upper=VOLUME(volume[row + 1]),
                )
        if len(set(self.volume_hm3)) < 2:
            raise InputError("short_survey", "a geometry needs two different volumes or more.")

    def area_lines(self) -> Floats:
        """Rows of (volume from which it holds, intercept, slope): the area, piece by piece."""
        return self._area_lines

    @cached_property
    def _area_lines(self) -> Floats:
        volume, area = self._sorted(self.area_km2)
        if volume[0] > 0:
            volume, area = np.append(0, volume), np.append(0, area)
        return lines_through(volume, area)

    def level_lines(self) -> Floats:
        """The level, as `area_lines` has the area."""
        if self.elevation_m is None:
            raise InputError(
                "needs_survey_levels",
                "energy from the head needs a geometry with an elevation_m column.",
            )
        return lines_through(*self._sorted(self.elevation_m))

    def level_m(self, storage_hm3: Floats) -> Floats:
        """The water level at each storage."""
        return _on_lines(self.level_lines(), storage_hm3)

    def storage_hm3(self, level_m: float) -> float:
        """The storage at a water level inside the survey."""
        if self.elevation_m is None:
            raise InputError(
                "needs_survey_levels",
                "a level needs a geometry with a column of levels, as elevation_m.",
            )
        volume, level = self._sorted(self.elevation_m)
        if not level[0] - 1e-9 <= level_m <= level[-1] + 1e-9:
            raise InputError(
                "level_outside_survey",
                "{level:,.6g} is outside the survey, whose levels run from {low:,.6g} to "
                "{high:,.6g}. Check its unit and its datum, or extend the geometry.",
                level=LENGTH(level_m),
                low=LENGTH(level[0]),
                high=LENGTH(level[-1]),
            )
        return float(np.interp(level_m, level, volume))

    def silted(self, silt_hm3: float, capacity_hm3: float) -> "Geometry":
        """This lake, of `capacity_hm3`, once sediment has filled its lowest `silt_hm3`.

        Every level above the sediment keeps its area, and holds that much less.
        """
        above = [volume for volume in self.volume_hm3 if volume > silt_hm3]
        volumes = np.unique([silt_hm3, *above, max([capacity_hm3, *above])])
        area = _on_lines(self.area_lines(), volumes)
        level = None if self.elevation_m is None else _rising(self.level_m(volumes))
        return Geometry((volumes - silt_hm3).tolist(), _rising(area.clip(0)), level)

    def smoothed(self) -> "Geometry":
        """A fine table of the `Equation` that fits this one, kept from falling or going below 0."""
        volume = max(self.volume_hm3) * np.linspace(0, 1, 201) ** 2

        def table(values: Sequence[float], least: float) -> list[float]:
            return _rising(np.maximum(Equation.fit(self.volume_hm3, values)(volume), least))

        level = None if self.elevation_m is None else table(self.elevation_m, -np.inf)
        return Geometry(list(volume), table(self.area_km2, 0), level)

    def _sorted(self, column: Sequence[float]) -> tuple[Floats, Floats]:
        """Volumes and values by rising volume; of rows with one volume, the highest."""
        volume, values = np.array(self.volume_hm3, float), np.array(column, float)
        order = np.lexsort((values, volume))
        order = order[np.diff(volume[order], append=np.inf) > 0]
        return volume[order], values[order]


def assumed_shape(capacity_hm3: float, full_area_km2: float) -> Geometry:
    """A lake without a survey: area = full area * (storage / capacity)^(2/3), as a fine table.

    It goes on to twice the capacity, for a dam that is raised.
    """
    require_positive("capacity_hm3", capacity_hm3)
    require_positive("full_area_km2", full_area_km2)
    relative_depth = np.arange(505) / 400
    volume, area = capacity_hm3 * relative_depth**3, full_area_km2 * relative_depth**2
    return Geometry(volume.tolist(), area.tolist())


def lines_through(volume: Floats, values: Floats) -> Floats:
    """Rows of (volume from which it holds, intercept, slope)."""
    slope = np.diff(values) / np.diff(volume)
    return np.column_stack([volume[:-1], values[:-1] - slope * volume[:-1], slope])


def _on_lines(lines: Floats, volume: Floats) -> Floats:
    start, intercept, slope = lines.T
    piece = np.maximum(np.searchsorted(start, volume, side="right") - 1, 0)
    return np.asarray(intercept[piece] + slope[piece] * volume)


def _rising(values: Floats) -> list[float]:
    """A column that rounding cannot make fall."""
    return list(np.maximum.accumulate(values))


class Equation(NamedTuple):
    """a + b V + c V^d, with V in km³ (Al-Fatlawi 2003)."""

    a: float
    b: float
    c: float
    d: float

    def __call__(self, volume_hm3: Floats) -> Floats:
        volume = volume_hm3 / 1000
        return np.asarray(self.a + self.b * volume + self.c * volume**self.d)

    @classmethod
    def fit(cls, volume_hm3: Sequence[float], values: Sequence[float]) -> "Equation":
        """Least squares: a, b and c are linear for each d."""
        from scipy.optimize import minimize_scalar

        if len(set(volume_hm3)) < 5:
            raise InputError(
                "short_survey", "fitting an equation needs a geometry of five rows or more."
            )
        volume = np.array(volume_hm3) / 1000

        def terms(d: float) -> Floats:
            return np.column_stack([np.ones(volume.size), volume, volume**d])

        def solved(d: float) -> Floats:
            return np.asarray(np.linalg.lstsq(terms(d), values)[0])

        def squared_error(d: float) -> float:
            return float(np.sum((terms(d) @ solved(d) - values) ** 2))

        near = min(np.arange(0.035, 3, 0.03), key=squared_error)
        bounds = (near - 0.03, near + 0.03)
        d = minimize_scalar(squared_error, bounds=bounds, options={"xatol": 1e-9}).x
        a, b, c = solved(d).tolist()
        return cls(a, b, c, float(d))
