"""Trying policies on the time slices of one family of scenarios, each at most once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climres.core.errors import InputError
from climres.model.analyses.search import MOST_MEMBERS, Search, Searches
from climres.model.analyses.targets import Target, all_met
from climres.model.ensembles.ensemble import Indices
from climres.model.ensembles.slices import FutureFamily
from climres.model.reservoir.policy import Policy, policy_text


class SliceVerdict(NamedTuple):
    meets: bool
    by_model: dict[str, float]
    """For each climate model, the margin of its hardest target: not below 0 where all are met."""


class SliceTrials:
    def __init__(self, family: FutureFamily, targets: Sequence[Target], every_years: int):
        self.family, self.targets = family, targets
        first, *_, self.last_year = family.anchors
        regular = range(first - first % every_years + every_years, self.last_year, every_years)
        self.years = sorted({*family.corners, *regular})
        """The years of the timeline's table."""
        self._searches = Searches(self._new_search)
        self._verdicts: dict[str, dict[int, SliceVerdict]] = {}

    def _new_search(self, year: int) -> Search:
        """A search on the larger sample, as each climate model is to have its own tipping year."""
        return Search(*self.family.slice_at(year), self.targets, sampled=MOST_MEMBERS)

    def search(self, year: int) -> Search:
        return self._searches(year)

    def standard_indices(self, year: int) -> dict[str, Indices]:
        """The year's indices without adapting. At a horizon, all that future's members count."""
        search, ensemble = self.search(year), self.family.ensemble
        indices = search.judged(Policy())
        verdict = self._verdict_of(indices, search)
        if year in self.family.anchors and search.is_sampled:
            aimed_at = {target.purpose for target in self.targets}
            by_purpose = ensemble.standard_indices(search.futures)
            indices = {purpose: values for purpose, values in by_purpose if purpose in aimed_at}
            verdict = self._verdict_of(indices, search)
        self._verdicts.setdefault("", {})[year] = verdict
        return indices

    def verdict(self, policy: Policy, year: int) -> SliceVerdict:
        known = self._verdicts.setdefault(policy_text(policy), {})
        if year not in known:
            search = self.search(year)
            try:
                known[year] = self._verdict_of(search.judged(policy), search)
            except InputError:  # it does not fit that year's reservoir
                margins = {future.change.climate_model: -1.0 for future in search.futures}
                known[year] = SliceVerdict(False, margins)
        return known[year]

    def first_miss(self, policy: Policy, since: int) -> int | None:
        """The first year from `since` on in which a target is missed.

        Between two corners everything moves in a straight line, so the year is bisected there.
        Every year that has been tried for any reason counts too.
        """
        known = self._verdicts.setdefault(policy_text(policy), {})
        if not self.verdict(policy, since).meets:
            return since
        stops = sorted(year for year in {*self.family.corners, *known} if year > since)
        holding = since
        for failing in stops:
            if self.verdict(policy, failing).meets:
                holding = failing
                continue
            while failing - holding > 1:
                # The table's years come first, as their slices are made already.
                of_the_table = [year for year in self.years if holding < year < failing]
                between = of_the_table or range(holding + 1, failing)
                middle = between[len(between) // 2]
                if self.verdict(policy, middle).meets:
                    holding = middle
                else:
                    failing = middle
            return failing
        return None

    def _verdict_of(self, indices: dict[str, Indices], search: Search) -> SliceVerdict:
        margins = []
        for target in self.targets:
            met = target.met_by(indices[target.purpose][target.index])
            margins.append(met.reshape(len(search.futures), -1).mean(axis=1) - target.chance + 1e-9)
        models = [future.change.climate_model for future in search.futures]
        by_model = dict(zip(models, np.min(margins, axis=0).tolist(), strict=True))
        return SliceVerdict(all_met(self.targets, indices), by_model)
