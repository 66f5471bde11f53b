"""Levels of service, and the deployable output that they allow.

The deployable output is the largest total of the demands, scaled together, at which every level of
service holds and the planned reliability meets its target, and that the mean inflow sustains. A
minimum flow is not scaled.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import collect_warnings
from climres.model.analyses.targets import Target, scaled_together
from climres.model.ensembles.scheme import Operator, Scheme, Scoring
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import latest
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import Stage

PLANNED_RELIABILITY = "planned_reliability"
MEAN_INFLOW, LICENCE = "mean_inflow", "licence"
_DIGITS = 5
_MOST_DOUBLINGS = 40
_LOOK_AHEAD = 1.01 ** np.arange(1, 11)
"""More demand can bring a restriction forward, and so avoid a failure. So these multiples of an
answer are tried too."""
_ROUNDING = 1e-12


class StageUse(NamedTuple):
    """A row of stages.csv, after its scenario."""

    policy: str
    stage: str
    share_of_years: float
    meets_target: bool
    """Whether its level of service holds. True for a stage that has none."""
    allowed_share_of_years: float


class DeployableOutput(NamedTuple):
    """A row of deployable_output.csv, after its scenario."""

    policy: str
    deployable_output_hm3: float
    limited_by: str
    """A stage's name, or else "planned_reliability", "licence" or "mean_inflow"."""
    limiting_purpose: str
    """The purpose whose planned reliability or licence sets the limit."""
    demand_hm3: float
    holds_at_demand: bool
    """Whether today's demand passes. It may fail even below the deployable output, since a smaller
    demand is restricted later."""


@dataclass(frozen=True)
class ServiceTest:
    """One run of a scheme under a policy."""

    scheme: Scheme
    policy_name: str
    policy: Policy
    inflow_hm3: Floats
    steps: Steps
    scoring: Scoring

    @property
    def stages(self) -> Sequence[Stage]:
        return self.policy.stages(self.scheme.stages, self.scheme.demands)

    def stage_use(self) -> list[StageUse]:
        _, shares = self._operator(1.0).against_the_plan(self.inflow_hm3)
        return [
            StageUse(
                policy=self.policy_name,
                stage=stage.name,
                share_of_years=share,
                meets_target=not _is_too_often(stage, share),
                allowed_share_of_years=1 / (stage.once_in_years or np.nan),
            )
            for stage, share in zip(self.stages, shares.tolist(), strict=True)
        ]

    def deployable_output(self, targets: Sequence[Target]) -> DeployableOutput:
        """The output in hm³ a year, rounded down. It is NaN where there is no demand to scale."""
        scaled, levels = scaled_together(self.scheme), planned_levels(self.scheme, targets)
        served = self.policy.served(self.scheme.demands)
        total = sum(latest(demand.annual_hm3) for demand in served if demand.name in scaled)
        if not total:
            return DeployableOutput(self.policy_name, np.nan, "", "", 0.0, True)

        def limit(output_hm3: float) -> tuple[str, str] | None:
            return self._limit(output_hm3 / total, levels)

        holding, failing, fails_today = 0.0, total, limit(total) is not None
        while True:
            for _ in range(_MOST_DOUBLINGS):
                if reason := limit(failing):
                    break
                holding, failing = failing, 2 * failing
            else:
                return DeployableOutput(self.policy_name, np.nan, "", "", total, True)
            while failing > 1e-6 * total:
                if (middle := _rounded_down((holding + failing) / 2)) <= holding:
                    break
                if reason_at_middle := limit(middle):
                    failing, reason = middle, reason_at_middle
                else:
                    holding = middle
            larger = [more for more in holding * _LOOK_AHEAD if more > holding]
            if fails_today:  # a lucky total above a demand that fails is nothing to rely on
                larger = larger[:1] + [more for more in larger[1:] if more < total]
            if not (also_holding := [more for more in larger if not limit(more)]):
                return DeployableOutput(self.policy_name, holding, *reason, total, not fails_today)
            holding, failing = also_holding[-1], 1.01 * also_holding[-1]

    def _limit(self, scale: float, levels: Mapping[str, float]) -> tuple[str, str] | None:
        """What fails at that scale, if anything does: the limit, and the purpose it acts on."""
        operator = self._operator(scale)
        reliabilities, shares = operator.against_the_plan(self.inflow_hm3)
        planned = dict(zip(operator.purposes, reliabilities.tolist(), strict=True))
        for stage, share in zip(self.stages, shares, strict=True):
            if _is_too_often(stage, share):
                return stage.name, ""
        for purpose, level in levels.items():
            if planned.get(purpose, 1.0) < level - _ROUNDING:
                is_above_licence = purpose in operator.above_licence
                return LICENCE if is_above_licence else PLANNED_RELIABILITY, purpose
        return None if operator.is_sustained(self.inflow_hm3) else (MEAN_INFLOW, "")

    def _operator(self, scale: float) -> Operator:
        scaled = scaled_together(self.scheme)
        demands = [d.scaled(scale) if d.name in scaled else d for d in self.scheme.demands]
        with collect_warnings():  # the deterministic run gives them
            scheme = self.scheme.with_demands(demands)
            return scheme.operator(self.policy, self.steps, self.scoring)


def planned_levels(scheme: Scheme, targets: Sequence[Target]) -> dict[str, float]:
    """The planned reliability that each purpose is to keep.

    A demand without a target of its own takes the lowest that is stated, or else 1.
    """
    stated: dict[str, float] = {}
    for target in targets:
        if target.index == PLANNED_RELIABILITY and target.level is not None:
            stated[target.purpose] = max(target.level, stated.get(target.purpose, 0))
    return dict.fromkeys(scaled_together(scheme), min(stated.values(), default=1.0)) | stated


def _is_too_often(stage: Stage, share_of_years: float) -> bool:
    return share_of_years * (stage.once_in_years or 0) > 1 + _ROUNDING


def _rounded_down(value: float) -> float:
    """Round down to so few digits that the tables give the value exactly."""
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(value)))
    return float(f"{math.floor(value * scale) / scale:.{_DIGITS}g}")
