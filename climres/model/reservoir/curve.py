"""A curve of a power plant, given as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, require_range
from climres.model.reservoir.geometry import lines_through


@dataclass(frozen=True)
class Curve:
    """Straight between its points, and level beyond the first and the last."""

    by: Literal["flow_m3s", "head_m"]
    points: Sequence[float]
    values: Sequence[float]

    def __post_init__(self) -> None:
        if len(self.points) < 2 or len(self.points) != len(self.values):
            raise InputError(
                "wrong_length", "give two points or more, with as many values in each of its lists."
            )
        require_range(f"the least {self.by}", min(self.points), 0)
        if np.any(np.diff(self.points) <= 0):
            raise InputError(
                "points_out_of_order",
                f"{self.by} must rise from each point to the next. Sort the points.",
            )

    def __call__(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.points, self.values))

    def lines(self) -> Floats:
        """The same for the kernels, as in `Geometry.area_lines`."""
        points = [self.points[0] - 1, *self.points, self.points[-1] + 1]
        values = [self.values[0], *self.values, self.values[-1]]
        return lines_through(np.array(points, float), np.array(values, float))
