"""The parameters that a search may vary, as a unit cube.

A seasonal parameter is its yearly level times exp(one harmonic + a departure for each month).
The terms of that shape are held near zero, so that they fit the season and not the noise.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from climres.core.calendar import MONTH_NAMES, Seasonal, twelve
from climres.core.compiled import Floats, Ints, floats, kernel_making_arrays
from climres.core.errors import InputError, located, require_range
from climres.core.messages import Key
from climres.model.calibration.settings import CalibrationSettings
from climres.model.catchment import snow
from climres.model.catchment.model import Parameter

_LOGARITHMIC_SPAN = 20
_HARMONIC_SD = 0.3
_MONTHLY_SD = 0.15
_SHAPE_REACH = 4
"""The terms of a seasonal shape stay within this many of their deviations."""

# The columns of the two tables that the kernel takes: one of the axes, and one of the vector.
_LOW, _HIGH, _LOGARITHMIC, _PRIOR_SD = range(4)
_FIXED_VALUE, _LEAST, _MOST = range(3)
_NO_AXIS = -1


class ParameterAxis(NamedTuple):
    """One dimension of the search."""

    name: str
    low: float
    high: float
    prior_sd: float = math.inf
    """Finite for a term of a seasonal shape."""

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _LOGARITHMIC_SPAN * self.low


class Space:
    """Turns a point of the unit cube into the model's parameter vector, then the snow's."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        with_snow: bool,
        settings: CalibrationSettings,
        bounds: Mapping[str, Sequence[float]],
    ):
        self.axes: list[ParameterAxis] = []
        self._places: dict[str, slice] = {}
        self._shapes: list[tuple[int, slice, Floats]] = []
        self._rows: list[tuple[float, float, float]] = []  # fixed value, least, most
        self._source: list[int] = []  # for each row, the axis that sets its level
        for parameter in parameters:
            self._add(parameter, settings, bounds)
        self.model_size = len(self._rows)
        if with_snow:
            for parameter in snow.PARAMETERS:
                self._add(parameter, settings, bounds)

        shape = np.zeros((len(self._rows), len(self.axes)))
        for axis, place, pattern in self._shapes:
            shape[place, axis] = pattern
        table = [(a.low, a.high, a.logarithmic, a.prior_sd) for a in self.axes]
        self._arrays = (
            np.array(table, dtype=float).reshape(-1, 4),
            np.array(self._rows, dtype=float),
            np.array(self._source, dtype=np.int64),
            shape,
        )

    def decode(self, point: Floats) -> tuple[Floats, float]:
        """The parameter vector, and the squared distance of its seasonal shapes from flat."""
        vectors, roughness = self.decode_all(point[None])
        return vectors[0], float(roughness[0])

    def decode_all(self, points: Floats) -> tuple[Floats, Floats]:
        """The same for each row of `points`."""
        return _decode(floats(points), *self._arrays)

    def values(self, point: Floats) -> dict[str, Seasonal]:
        """The parameters by name, leaving out those that are switched off."""
        vector, _ = self.decode(point)
        values: dict[str, Seasonal] = {}
        for name, place in self._places.items():
            varies_by_month = np.ptp(vector[place]) != 0
            if varies_by_month:
                values[name] = tuple(vector[place].tolist())
            else:
                values[name] = float(vector[place.start])
        return values

    def _add(
        self, p: Parameter, settings: CalibrationSettings, bounds: Mapping[str, Sequence[float]]
    ) -> None:
        size = 12 if p.seasonal else 1
        place = slice(len(self._rows), len(self._rows) + size)
        named = p.name in settings.fixed or p.name in settings.bounds
        if p.off == 0 and not settings.soil_moisture and not named:
            self._hold(np.zeros(size))
            return
        self._places[p.name] = place
        if p.name in settings.fixed:
            if np.ndim(settings.fixed[p.name]) and not p.seasonal:
                raise InputError("wrong_type", f"fixed: {p.name} must be one number, not a list.")
            with located(Key("fixed")):
                self._hold(twelve(p.name, settings.fixed[p.name], p.low, p.high)[:size])
            return
        if p.usual is not None and not named:
            self._hold(np.full(size, p.usual))
            return
        low, high = _checked(p, {**bounds, **settings.bounds}[p.name])
        self._rows += [(math.nan, low, high)] * size
        self._source += [len(self.axes)] * size
        self.axes.append(ParameterAxis(p.name, low, high))
        if p.seasonal and settings.seasonal != "single":
            angle = 2 * np.pi * np.arange(12) / 12
            self._add_shape(f"{p.name} (cosine)", place, np.cos(angle), _HARMONIC_SD)
            self._add_shape(f"{p.name} (sine)", place, np.sin(angle), _HARMONIC_SD)
        if p.seasonal and settings.seasonal == "monthly":
            for month, pattern in zip(MONTH_NAMES, np.eye(12), strict=True):
                self._add_shape(f"{p.name} ({month})", place, pattern, _MONTHLY_SD)

    def _hold(self, values: Floats) -> None:
        self._rows += [(value, value, value) for value in values]
        self._source += [_NO_AXIS] * len(values)

    def _add_shape(self, name: str, place: slice, pattern: Floats, sd: float) -> None:
        self._shapes.append((len(self.axes), place, pattern))
        self.axes.append(ParameterAxis(name, -_SHAPE_REACH * sd, _SHAPE_REACH * sd, sd))


def _checked(parameter: Parameter, bounds: Sequence[float]) -> tuple[float, float]:
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise InputError(
            "wrong_bounds",
            f"bounds: {parameter.name} needs [lowest, highest], in that order. "
            "To hold it at one value, put it under fixed.",
        )
    for bound in bounds:
        require_range(f"bounds: a bound of {parameter.name}", bound, parameter.low, parameter.high)
    return float(bounds[0]), float(bounds[1])


@kernel_making_arrays
def _decode(
    points: Floats, axes: Floats, rows: Floats, source: Ints, shape: Floats
) -> tuple[Floats, Floats]:
    vectors, roughness = np.empty((len(points), len(rows))), np.zeros(len(points))
    value = np.empty(len(axes))
    for i in range(len(points)):
        for k in range(len(axes)):
            low, high = axes[k, _LOW], axes[k, _HIGH]
            if axes[k, _LOGARITHMIC]:
                value[k] = low * (high / low) ** points[i, k]
            else:
                value[k] = low + (high - low) * points[i, k]
            roughness[i] += (value[k] / axes[k, _PRIOR_SD]) ** 2

        for j in range(len(rows)):
            level = rows[j, _FIXED_VALUE] if source[j] == _NO_AXIS else value[source[j]]
            season = 0.0
            for k in range(len(axes)):
                season += shape[j, k] * value[k]
            if season:
                level *= math.exp(season)
            vectors[i, j] = min(max(level, rows[j, _LEAST]), rows[j, _MOST])
    return vectors, roughness
