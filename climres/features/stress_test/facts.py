"""Where each target breaks, as the precipitation or the flow changes."""

from dataclasses import dataclass

from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, BreakingPoint
from climres.model.analyses.targets import Target

_QUOTED_WARMING_C = 2


@dataclass(frozen=True)
class Breaking:
    target: Target
    points: list[BreakingPoint]
    """One for each warming, or for each demand."""
    quoted: BreakingPoint
    """The point that the finding quotes: that nearest to 2 °C, or to today's demand."""


def breaking(tested: StressResult) -> list[Breaking]:
    rows = tested.tables["breaking_points"].itertuples(index=False)
    points = [BreakingPoint(*row) for row in rows]  # by stress, then by target
    quoted_stress = _QUOTED_WARMING_C if tested.axes == CLIMATE else 0
    facts = []
    for number, target in enumerate(tested.targets):
        its_points = points[number :: len(tested.targets)]
        quoted = min(its_points, key=lambda point: abs(point.stress - quoted_stress))
        facts.append(Breaking(target, its_points, quoted))
    return facts
