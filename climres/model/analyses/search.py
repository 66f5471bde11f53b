"""Trying policies on one scenario's members, whose inflows are generated once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.core.compiled import Floats, over_members
from climres.core.errors import collect_warnings
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.targets import Target, all_met, need_only_tallies
from climres.model.ensembles.ensemble import Ensemble, Indices, Measured
from climres.model.ensembles.futures import Future
from climres.model.reservoir.policy import Policy, policy_text

NOTABLE_LOSS = 0.005
"""A demand is harmed if it loses more than this share of what it gets."""
MOST_MEMBERS, SAMPLED_MEMBERS = 3000, 1200
"""A scenario of over MOST_MEMBERS is searched on an even sample of SAMPLED_MEMBERS. The traces, not
the members, set the sampling error of a chance, and the sample has them all."""
_MOST_KEPT_BYTES = 500e6
_APPRAISED = (
    "delivered_hm3_per_year",
    "net_benefit_per_year",
    "time_reliability",
    "volume_reliability",
)


class SizedOption(NamedTuple):
    """The least dose that `meets` the targets; or else the dose that comes nearest."""

    dose: float
    policy: Policy
    meets: bool
    rules_tried: pd.DataFrame | None = None
    form: int | None = None
    """Which of the option's ranges the policy is from, if it is from any."""


class Search:
    def __init__(
        self,
        ensemble: Ensemble,
        futures: Sequence[Future],
        targets: Sequence[Target],
        unseen: bool = False,
        sampled: int = SAMPLED_MEMBERS,
    ):
        self.ensemble, self.futures, self.targets = ensemble, futures, targets
        members = ensemble.members_of(futures)
        self.is_sampled = members > MOST_MEMBERS
        self._most_members = sampled if self.is_sampled else members
        self.steps = ensemble.basin.traces(futures[0], ensemble.sampling).steps
        share_a_scheme = not any(future.change.changes_the_climate for future in futures)
        with collect_warnings():  # the deterministic run gives them
            self.schemes = [
                ensemble.scheme_in(f) for f in (futures[:1] if share_a_scheme else futures)
            ]
            self.take_inflows(futures, unseen)
        self._outcomes: dict[str, dict[str, Indices]] = {}
        self.needs_only_tallies = need_only_tallies(targets)

    def take_inflows(self, futures: Sequence[Future], unseen: bool = False) -> None:
        samples = self.ensemble.sample(futures, self._most_members, unseen)
        self.inflows_hm3 = [sample.inflow_hm3 for sample in samples]
        """The members' inflows, for each of the `schemes`."""
        if len(self.schemes) < len(samples):
            self.inflows_hm3 = [np.concatenate(self.inflows_hm3)]
        self.trace = np.concatenate([sample.trace for sample in samples])
        """The trace of each member. Each future has equally many, one future after another."""

    def indices(self, policy: Policy, **scoring: Any) -> dict[str, Indices]:
        """The members' indices by purpose. `scoring` replaces fields of the ensemble's."""
        chosen = replace(self.ensemble.scoring, **scoring)
        with collect_warnings():  # of every dose tried; the report says when a survey is exceeded
            operators = [scheme.operator(policy, self.steps, chosen) for scheme in self.schemes]
        values: list[Floats] = [np.empty(0)] * len(operators)

        def work(first: int, stop: int) -> None:
            for position in range(first, stop):
                values[position] = operators[position].measure(self.inflows_hm3[position])

        over_members(work, len(operators), self.inflows_hm3[0].size)
        measured = Measured(operators[0].purposes, operators[0].names, np.concatenate(values))
        return dict(self.ensemble.indices(measured))

    def lowest_storage_hm3(self, policy: Policy) -> float:
        """The least that the reservoirs together hold at a month's end, in any member."""
        with collect_warnings():  # as for the indices
            operators = [
                s.operator(policy, self.steps, self.ensemble.scoring) for s in self.schemes
            ]
        runs = zip(operators, self.inflows_hm3, strict=True)
        return min(float(np.nanmin(operator.storage_hm3(inflow))) for operator, inflow in runs)

    def against_the_original(self, policy: Policy) -> dict[str, Indices]:
        """The indices against the demands and the flood reserve as they are without the policy."""
        return self.indices(policy, demands="original", reserve="original", energy=False)

    def outcome(self, policy: Policy) -> dict[str, Indices]:
        """The indices of `against_the_original` that an appraisal needs. Each policy runs once."""
        if (key := policy_text(policy)) not in self._outcomes:
            self._outcomes[key] = {
                purpose: {name: values[name].copy() for name in _APPRAISED if name in values}
                for purpose, values in self.against_the_original(policy).items()
            }
        return self._outcomes[key]

    def judged(self, policy: Policy) -> dict[str, Indices]:
        """The indices that the targets judge. A smaller flood reserve must not lower the bar."""
        return self.indices(policy, tallies_only=self.needs_only_tallies, reserve="original")

    def meets(self, policy: Policy, only: Target | None = None) -> bool:
        return all_met([only] if only else self.targets, self.judged(policy))

    def harmed(self, policy: Policy, demands: Sequence[str]) -> list[str]:
        """The `demands` that get notably less under `policy`."""
        before, after = (self.indices(tried, tallies_only=True) for tried in (Policy(), policy))
        return [
            name
            for name in demands
            if after[name]["delivered_hm3"].mean()
            < (1 - NOTABLE_LOSS) * before[name]["delivered_hm3"].mean()
        ]

    def least(self, ranges: Sequence[SizeRange]) -> SizedOption:
        """The least dose in any of the ranges."""
        if self.meets(Policy()):
            return SizedOption(0, Policy(), True)
        remedies = []
        for form, doses in enumerate(ranges):
            if (dose := doses.least_dose(self.meets, self._hints(doses))) is not None:
                remedies.append(SizedOption(dose, doses.policy(dose), True, form=form))
        if remedies:
            return min(remedies, key=lambda sized: abs(sized.dose))
        ends = [
            SizedOption(end, doses.policy(end), False)
            for doses in ranges
            for end in (0.0, float(doses.most))
        ]
        return max(ends, key=lambda sized: self.nearness(sized.policy))

    def _hints(self, doses: SizeRange) -> list[float]:
        """The least dose for each target alone. Targets that pull apart leave a narrow window,
        which opens at one of these."""
        if len(self.targets) == 1:
            return []
        openings = (doses.least_dose(partial(self.meets, only=target)) for target in self.targets)
        return [dose for dose in openings if dose]

    def nearness(self, policy: Policy) -> float:
        """The margin of the target that is farthest off, as a share of its level."""
        indices = self.judged(policy)
        return min(
            float(target.margin(target.value(indices))) / (abs(target.settled_level) or 1)
            for target in self.targets
        )


def settled(targets: Sequence[Target], ensemble: Ensemble) -> list[Target]:
    """The targets, of which those without a level take it from all the baseline's members."""
    if all(target.level is not None for target in targets):
        return list(targets)
    baseline = dict(ensemble.standard_indices(ensemble.baselines))
    return [target.settled(baseline) for target in targets]


class Searches:
    """Makes each search when it is asked for, and keeps the latest while they fit the memory."""

    def __init__(self, make: Callable[..., Search]):
        self._make = make
        self._kept: dict[tuple[Hashable, ...], Search] = {}

    def __call__(self, *key: Hashable) -> Search:
        search = self._kept.pop(key, None) or self._make(*key)
        size = sum(inflow.nbytes for inflow in search.inflows_hm3)
        while self._kept and (len(self._kept) + 1) * size > _MOST_KEPT_BYTES:
            del self._kept[next(iter(self._kept))]
        self._kept[key] = search
        return search
