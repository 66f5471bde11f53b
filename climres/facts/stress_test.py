"""Where each target breaks, as the precipitation changes."""

from dataclasses import dataclass
from typing import Literal

from climres.analyses.targets import Target
from climres.study.parts.stress_test import StressTest

_SPOKEN_C = 2


@dataclass(frozen=True)
class BreakingPoint:
    temp_change_c: float
    precip_change_pct: float
    """The turn that is nearest to no change. NaN where the target never turns."""
    fails: Literal["never", "always", "below", "above"]
    turns: int
    """Over the whole grid. With more than one, `fails` holds only near this turn."""


@dataclass(frozen=True)
class Breaking:
    target: Target
    points: list[BreakingPoint]
    """One for each warming."""

    @property
    def spoken(self) -> BreakingPoint:
        """The one nearest to 2 °C."""
        return min(self.points, key=lambda point: abs(point.temp_change_c - _SPOKEN_C))


def breaking(found: StressTest) -> list[Breaking]:
    columns = ["temp_change_c", "precip_change_pct", "fails", "turns"]
    rows = found.tables["breaking_points"][columns].itertuples(index=False)
    points = [BreakingPoint(*row) for row in rows]  # by warming, then by target
    count = len(found.targets)
    return [Breaking(target, points[k::count]) for k, target in enumerate(found.targets)]
