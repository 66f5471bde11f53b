"""What a reservoir is to achieve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from climres.core.compiled import Bools, Floats
from climres.core.errors import InputError, require_known, require_range, require_type, warn
from climres.core.glossary import INDICES, TALLIES
from climres.model.ensembles.ensemble import Indices
from climres.model.ensembles.scheme import Scheme, Scoring
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.economics import VALUES
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.service import SERVICE
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.model.reservoir.turbines import takes_spill

LOWER_IS_BETTER = frozenset(
    {
        *("failure_months", "failure_events", "shortfall_hm3", "vulnerability", "recovery_months"),
        *("vulnerability_hm3", "longest_failure_months", "largest_shortfall_hm3"),
        *("speed_of_response", "loss_per_year", RESTRICTION_RATIO),
    }
)
_NO_TARGET = ("firm_yield_hm3", "incident_period", "demand_hm3_per_year", "delivered_hm3_per_year")
TARGETED = [
    n
    for n in (*TALLIES, *INDICES)
    if n in LOWER_IS_BETTER or (n in INDICES and n not in _NO_TARGET)
]
_SHARES = ("reliability", "resilience", "vulnerability", "merit", "sustainability", "availability")
_COUNTING_RESTRICTIONS = ("time_reliability", "annual_reliability", "demand_month_reliability")
_BEYOND_THE_RESERVE = (
    *("mission_reliability", "availability", "overall_figure_of_merit", RESTRICTION_RATIO),
    *VALUES,
    *ENERGIES,
)
"""The indices of floods that rest on more than the storage at the end of each month."""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Target:
    """What one purpose is to achieve.

    Parameters
    ----------
    purpose
        A demand's name, or "flood".
    index
        Any index of `score`, but for the firm yield and the incident period.
    level
        The least that the index may be or, where less is better, the most. By default, the
        baseline's.
    chance
        The share of an ensemble's runs that must meet it.

    Examples
    --------
    >>> Target("town", "time_reliability", 0.95, chance=0.9).level
    0.95
    """

    purpose: str
    index: str = "volume_reliability"
    level: float | None = None
    chance: float = 0.5

    def __post_init__(self) -> None:
        require_type("purpose", self.purpose, str, "a name")
        if isinstance(self.index, str) and self.index in INDICES and self.index not in TARGETED:
            raise InputError(
                "unsuitable_target",
                f"{self.index} cannot be a target. Use a reliability, such as volume_reliability.",
            )
        require_known("index", self.index, TARGETED)
        require_range("chance", self.chance, 0, 1)
        if self.level is not None:
            require_range("the target's level", self.level)
            if self.is_a_share and not 0 <= self.level <= 1:
                raise InputError(
                    "out_of_range", f"{self.index} is a share, so its target lies between 0 and 1."
                )

    def require_scored(self, scheme: Scheme, scoring: Scoring) -> None:
        """Refuse a target that runs of this scheme do not measure."""
        require_known("purpose", self.purpose, scheme.purposes)
        if self.index in VALUES and not scoring.economics:
            raise InputError("missing_key", f"{self.index} needs prices. Add [economics].")
        if self.index in ENERGIES and not scheme.plants:
            raise InputError("missing_key", f"{self.index} needs hydropower at a reservoir.")
        if self.index == RESTRICTION_RATIO and not has_levels_of_service(scheme):
            raise InputError("missing_key", f"{self.index} needs a [[stage]] with once_in_years.")
        is_rationed = any(stage.ration.get(self.purpose, 1) < 1 for stage in scheme.stages)
        if is_rationed and self.index in _COUNTING_RESTRICTIONS:
            warn(
                "restrictions_count_as_failures",
                f"{self.index} counts the planned restrictions of {self.purpose} as failures. To "
                'judge the drought plan itself, set index = "planned_reliability".',
            )
        is_drawn_down = all(lake.draw_down for lake in scheme.reservoirs.values())
        if self.purpose == FLOOD and is_drawn_down and self.index not in _BEYOND_THE_RESERVE:
            warn(
                "target_cannot_fail",
                f"{self.index} of {FLOOD} cannot fail: with draw_down, all water above the flood "
                'curve leaves within the month. Set index = "mission_reliability" to judge the '
                "floods that spill, or set draw_down = false.",
            )
        counts_surplus = self.index in ENERGIES and not self.index.startswith("firm")
        if counts_surplus and not all(map(takes_spill, scheme.plants)):
            warn(
                "turbines_without_limit",
                f"the turbines have no limit, so spill adds nothing to {self.index}, while the "
                "same water adds in full when it is drawn down. An option may gain by that "
                "alone. Give the turbines turbine_m3s or installed_mw.",
            )

    @property
    def is_a_share(self) -> bool:
        return self.index.endswith(_SHARES)

    @property
    def sign(self) -> int:
        return -1 if self.index in LOWER_IS_BETTER else 1

    @property
    def settled_level(self) -> float:
        """The level of a target that states one, or that has been `settled`."""
        if self.level is None:
            raise LookupError("the target takes the baseline's level, which is not yet known")
        return self.level

    def settled(self, baseline: Mapping[str, Indices]) -> "Target":
        if self.level is not None:
            return self
        return BaselineTarget(self.purpose, self.index, self.value(baseline), self.chance)

    def value(self, indices: Mapping[str, Indices]) -> float:
        """What a share `chance` of the members reach, as counted: of five, 90% takes all five."""
        values = as_judged(np.atleast_1d(indices[self.purpose][self.index]))
        needed = max(math.ceil(self.chance * values.size - 1e-9), 1)
        place = values.size - needed if self.sign > 0 else needed - 1
        return float(np.partition(values, place)[place])

    def margin(self, values: Floats | float) -> Floats:
        """How far the values are on the good side of the level. Not below 0 where it is met."""
        gain = self.sign * (as_judged(values) - self.settled_level)
        return np.asarray(gain + _ROUNDING * max(abs(self.settled_level), 1))

    def met_by(self, values: Floats | float) -> Bools:
        return self.margin(values) >= 0


class BaselineTarget(Target):
    """A target whose level is what the baseline reaches."""

    def __post_init__(self) -> None:
        """The level is a result, so there is nothing to check."""


def as_judged(values: Floats | float) -> Floats:
    """The values with 1 in place of NaN, which marks a run that gave no occasion to fail.

    All such indices are shares of occasions met. Nothing was lost, so the run counts as 1.
    """
    return np.where(np.isnan(values), 1.0, values)


def all_met(targets: Sequence[Target], indices: Mapping[str, Indices]) -> bool:
    return all(t.purpose in indices and t.met_by(t.value(indices)) for t in targets)


def need_only_tallies(targets: Sequence[Target]) -> bool:
    """Whether the targets can be judged from the counts of failures alone, which is quicker."""
    return not any(target.index in (*SERVICE, *VALUES, *ENERGIES) for target in targets)


def consuming(scheme: Scheme) -> list[str]:
    """The demands that take water, in order of priority."""
    return [d.name for d in scheme.demands if not d.pass_through and latest(d.annual_hm3) > 0]


def scaled_together(scheme: Scheme) -> list[str]:
    """The demands that a change in demand scales: those that take water, if any does."""
    return consuming(scheme) or [demand.name for demand in scheme.demands]


def has_levels_of_service(scheme: Scheme) -> bool:
    return any(stage.once_in_years for stage in scheme.stages)


def usual_targets(scheme: Scheme) -> list[Target]:
    """The default targets: each demand that takes water keeps the baseline's volume reliability.
    Under drought stages it keeps its planned reliability, as a restriction is then no failure."""
    index = "planned_reliability" if scheme.stages else "volume_reliability"
    return [Target(name, index) for name in consuming(scheme) or scheme.purposes[:1]]


def with_levels_of_service(targets: Sequence[Target], scheme: Scheme) -> list[Target]:
    """Add the stages' levels of service as a target, with the chance of the first target."""
    if not has_levels_of_service(scheme) or any(t.index == RESTRICTION_RATIO for t in targets):
        return list(targets)
    first = targets[0]
    return [*targets, Target(first.purpose, RESTRICTION_RATIO, 1.0, first.chance)]
