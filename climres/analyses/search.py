"""Trying policies on one scenario's members, whose inflows are generated once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.analyses.doses import DoseRange
from climres.analyses.targets import Target, all_met
from climres.engine.ensemble import Ensemble, Indices, Measured
from climres.errors import collect_warnings
from climres.reservoir.economics import VALUES
from climres.reservoir.energy import ENERGIES
from climres.reservoir.policy import Policy
from climres.reservoir.service import SERVICE

NOTABLE_LOSS = 0.005
"""Of what a demand gets."""


class Remedy(NamedTuple):
    """The least dose that `meets` the targets; or else the dose that comes nearest."""

    dose: float
    policy: Policy
    meets: bool
    rules_tried: pd.DataFrame | None = None


class Search:
    def __init__(
        self, ensemble: Ensemble, scenario: str, targets: Sequence[Target], unseen: bool = False
    ):
        futures = ensemble.scenarios[scenario]
        self.ensemble, self.targets, self.steps = ensemble, targets, ensemble.traces.steps
        with collect_warnings():  # the plain run gives them
            self.schemes = [ensemble.scheme_in(future) for future in futures]
            self.inflows_hm3 = [ensemble.inflows(future).all(unseen) for future in futures]
        self.needs_only_tallies = not any(
            target.index in (*SERVICE, *VALUES, *ENERGIES) for target in targets
        )

    def indices(self, policy: Policy, **scoring: Any) -> dict[str, Indices]:
        """By purpose. `scoring` replaces fields of the ensemble's."""
        chosen = replace(self.ensemble.scoring, **scoring)
        with collect_warnings():  # of every dose tried; the report says when a survey is exceeded
            operators = [scheme.operator(policy, self.steps, chosen) for scheme in self.schemes]
        pairs = zip(operators, self.inflows_hm3, strict=True)
        values = np.concatenate([operator.measure(inflow) for operator, inflow in pairs])
        measured = Measured(operators[0].purposes, operators[0].names, values)
        return dict(self.ensemble.indices(measured))

    def against_the_original(self, policy: Policy) -> dict[str, Indices]:
        """Held to the demands and the flood reserve as they are without the policy."""
        return self.indices(policy, demands="original", reserve="original", energy=False)

    def judged(self, policy: Policy) -> dict[str, Indices]:
        """What the targets look at. A smaller flood reserve must not lower the bar."""
        return self.indices(policy, tallies_only=self.needs_only_tallies, reserve="original")

    def meets(self, policy: Policy, only: Target | None = None) -> bool:
        return all_met([only] if only else self.targets, self.judged(policy))

    def harmed(self, policy: Policy, demands: Sequence[str]) -> list[str]:
        """Those of `demands` that get notably less under `policy`."""
        before, after = (self.indices(each, tallies_only=True) for each in (Policy(), policy))
        return [
            name
            for name in demands
            if after[name]["delivered_hm3"].mean()
            < (1 - NOTABLE_LOSS) * before[name]["delivered_hm3"].mean()
        ]

    def least(self, ranges: Sequence[DoseRange]) -> Remedy:
        """The least dose in any of the ranges."""
        if self.meets(Policy()):
            return Remedy(0, Policy(), True)
        remedies = []
        for doses in ranges:
            if (dose := doses.least_dose(self.meets, self._hints(doses))) is not None:
                remedies.append(Remedy(dose, doses.policy(dose), True))
        if remedies:
            return min(remedies, key=lambda remedy: abs(remedy.dose))
        ends = [
            Remedy(end, doses.policy(end), False)
            for doses in ranges
            for end in (0.0, float(doses.most))
        ]
        return max(ends, key=self._nearness)

    def _hints(self, doses: DoseRange) -> list[float]:
        """Targets that pull apart leave a narrow window, which opens where one of them is met."""
        if len(self.targets) == 1:
            return []
        openings = (doses.least_dose(partial(self.meets, only=target)) for target in self.targets)
        return [dose for dose in openings if dose]

    def _nearness(self, remedy: Remedy) -> float:
        """The margin of the target that is farthest off, as a share of its level."""
        indices = self.judged(remedy.policy)
        return min(
            float(target.margin(target.value(indices))) / (abs(target.level or 0) or 1)
            for target in self.targets
        )
