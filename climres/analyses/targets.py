"""What a reservoir is to achieve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from climres.analyses.ensemble import Indices
from climres.compiled import Bools, Floats
from climres.glossary import INDICES, TALLIES

LOWER_IS_BETTER = frozenset(
    {
        *("failure_months", "failure_events", "shortfall_hm3", "vulnerability", "recovery_months"),
        *("vulnerability_hm3", "longest_failure_months", "largest_shortfall_hm3"),
        *("speed_of_response", "loss_per_year"),
    }
)
_NO_TARGET = ("firm_yield_hm3", "incident_period")
TARGETED = [
    n
    for n in (*TALLIES, *INDICES)
    if n in LOWER_IS_BETTER or (n in INDICES and n not in _NO_TARGET)
]
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Target:
    """An ensemble meets it when a share `chance` of its members does.

    Without a `level`, the target is to do as well as the baseline.
    """

    purpose: str
    index: str
    level: float | None = None
    chance: float = 0.5
    from_baseline: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.index in LOWER_IS_BETTER else 1

    def settled(self, baseline: Mapping[str, Indices]) -> "Target":
        if self.level is not None:
            return self
        return replace(self, level=self.value(baseline), from_baseline=True)

    def value(self, indices: Mapping[str, Indices]) -> float:
        """What a share `chance` of the members reach, as counted: of five, 90% takes all five."""
        values = as_judged(np.atleast_1d(indices[self.purpose][self.index]))
        needed = max(math.ceil(self.chance * values.size - 1e-9), 1)
        place = values.size - needed if self.sign > 0 else needed - 1
        return float(np.partition(values, place)[place])

    def margin(self, values: Floats | float) -> Floats:
        """Not below 0 where the target is met."""
        assert self.level is not None
        gain = self.sign * (as_judged(values) - self.level)
        return np.asarray(gain + _ROUNDING * max(abs(self.level), 1))

    def met_by(self, values: Floats | float) -> Bools:
        return self.margin(values) >= 0


def as_judged(values: Floats | float) -> Floats:
    """An index is undefined in a run that gave no occasion to fail, such as one without a flood.

    All such indices are shares of occasions met. Nothing was lost, so the run counts as 1.
    """
    return np.where(np.isnan(values), 1.0, values)


def all_met(targets: Sequence[Target], indices: Mapping[str, Indices]) -> bool:
    return all(t.purpose in indices and t.met_by(t.value(indices)) for t in targets)
