"""Where each target breaks, as the precipitation or the flow changes."""

from dataclasses import dataclass

from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, BreakingPoint
from climres.model.analyses.targets import Target

_SPOKEN_C = 2


@dataclass(frozen=True)
class Breaking:
    target: Target
    points: list[BreakingPoint]
    """One for each warming, or for each demand."""
    spoken: BreakingPoint
    """The one nearest to 2 °C, or to today's demand."""


def breaking(found: StressResult) -> list[Breaking]:
    rows = found.tables["breaking_points"].itertuples(index=False)
    points = [BreakingPoint(*row) for row in rows]  # by stress, then by target
    spoken_stress = _SPOKEN_C if found.axes == CLIMATE else 0
    facts = []
    for number, target in enumerate(found.targets):
        its_points = points[number :: len(found.targets)]
        spoken = min(its_points, key=lambda point: abs(point.stress - spoken_stress))
        facts.append(Breaking(target, its_points, spoken))
    return facts
