"""The pathway (Haasnoot et al. 2013): the order and timing of measures, at the least present cost,
that meets the targets in every year.

A measure costs less the later it comes, so the best pathway adds measures only in a year in which
those that it has fail. The search follows every such pathway, always from the cheapest so far.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from climres.core.calendar import stretches
from climres.model.analyses.candidates import CandidateMeasures, Package


class Trials(Protocol):
    def meets(self, package: Package, year: int) -> bool: ...

    def margin(self, package: Package, year: int) -> float:
        """How far the package is above the targets in that year. More is better."""

    def first_miss(self, package: Package, since: int) -> int | None:
        """The first year from `since` on in which it misses a target, if it ever does."""


class Step(NamedTuple):
    """A row of pathway.csv, after its scenario."""

    option: str
    start_by: int
    in_service: int
    present_cost: float


class Pathway(NamedTuple):
    steps: tuple[Step, ...]
    missed: tuple[tuple[int, int], ...]
    """The first and last year of each span in which no measures can meet the targets."""

    @property
    def present_cost(self) -> float:
        return sum(step.present_cost for step in self.steps)


class _Reach(NamedTuple):
    """Some steps, and the first year that they do not cover."""

    year: int
    built: Package
    steps: tuple[Step, ...]


class _Way(NamedTuple):
    """Some steps that are yet to be tried from `year` on. They sort by their cost."""

    present_cost: float
    step_count: int
    year: int
    built: Package
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class PathwaySearch:
    candidates: CandidateMeasures
    trials: Trials
    this_year: int
    horizons: Sequence[int]
    """The years between which things get steadily better or worse. The last ends the pathway."""

    @property
    def last_year(self) -> int:
        return self.horizons[-1]

    def run(self) -> Pathway:
        farthest = self._reach(Package(), (), self.this_year)
        seen, waiting = {(farthest.built, farthest.year)}, self._ways_on(farthest)
        heapq.heapify(waiting)
        while waiting and farthest.year <= self.last_year:
            _, _, year, built, steps = self._take_the_cheapest(waiting)
            reach = self._reach(built, steps, year)
            if reach.year > year and (built, reach.year) not in seen:
                seen.add((built, reach.year))
                farthest = reach if reach.year > farthest.year else farthest
                for way in self._ways_on(reach):
                    heapq.heappush(waiting, way)
        # Measures that exclude each other can leave every pathway short of the end.
        years = np.arange(self.this_year, self.last_year + 1)
        is_missed = np.isin(years, list(self._hopeless_years)) | (years >= farthest.year)
        spans = [(int(years[run.start]), int(years[run.stop - 1])) for run in stretches(is_missed)]
        return Pathway(farthest.steps, tuple(spans))

    def _take_the_cheapest(self, waiting: list[_Way]) -> _Way:
        """Pop the cheapest way. Of equals in cost and steps, take the one that ends best."""
        tied = [heapq.heappop(waiting)]
        while waiting and waiting[0][:2] == tied[0][:2]:
            tied.append(heapq.heappop(waiting))
        if len(tied) > 1:
            tied.sort(key=lambda way: -self.trials.margin(way.built, self.last_year))
        for way in tied[1:]:
            heapq.heappush(waiting, way)
        return tied[0]

    @cached_property
    def _hopeless_years(self) -> set[int]:
        """The years in which nothing that can be ready meets the targets. Pathways skip them."""
        ready = [self._ready(name) for name in self.candidates.measures]
        stops = {self.this_year, *self.horizons, *ready, *(year - 1 for year in ready)}
        years = sorted(year for year in stops if self.this_year <= year <= self.last_year)
        hopeless = {year for year in years if not self._can_be_met(year)}
        for first, last in pairwise(years):
            if first in hopeless and last in hopeless:
                hopeless |= set(range(first, last))
            elif first in hopeless or last in hopeless:
                end, other_end = (first, last) if first in hopeless else (last, first)
                bad, good = end, other_end
                while abs(bad - good) > 1:
                    middle = (bad + good) // 2
                    bad, good = (bad, middle) if self._can_be_met(middle) else (middle, good)
                hopeless |= set(range(min(bad, end), max(bad, end) + 1))
        return hopeless

    def _can_be_met(self, year: int) -> bool:
        """Whether any of the fullest sets that can be ready meets the targets. As a measure may do
        harm, each set is also tried without one of its measures, and so is building nothing."""
        ready = [
            s for s in self.candidates.sets if all(self._ready(name) <= year for name in s.measures)
        ]
        with_one_less = {built.without(name) for built in ready for name in built.measures}
        fullest = [built for built in reversed(ready) if built not in with_one_less]
        others = [built.without(name) for built in fullest for name in built.measures]
        return any(self.trials.meets(built, year) for built in (*fullest, *others, Package()))

    def _ways_on(self, reach: _Reach) -> list[_Way]:
        """Each larger set that can be in service in the year that `reach` does not cover."""
        ways = []
        for built in self.candidates.sets if reach.year <= self.last_year else ():
            added = [name for name in built.measures if name not in reach.built.measures]
            keeps_the_rest = len(built.measures) - len(added) == len(reach.built.measures)
            if added and keeps_the_rest and all(self._ready(name) <= reach.year for name in added):
                steps = (*reach.steps, *(self._step(name, reach.year) for name in added))
                cost = float(f"{sum(step.present_cost for step in steps):.10g}")
                ways.append(_Way(cost, len(steps), reach.year, built, steps))
        return ways

    def _reach(self, built: Package, steps: tuple[Step, ...], year: int) -> _Reach:
        while year <= self.last_year:
            if year not in self._hopeless_years:
                if (miss := self.trials.first_miss(built, year)) is None:
                    break
                if miss not in self._hopeless_years:
                    return _Reach(miss, built, steps)
                year = miss
            year += 1
        return _Reach(self.last_year + 1, built, steps)

    def _ready(self, name: str) -> int:
        return self.this_year + self.candidates.measures[name].lead_years

    def _step(self, name: str, year: int) -> Step:
        measure = self.candidates.measures[name]
        cost = measure.present_cost(self.candidates.rate, self.this_year, year, self.last_year)
        return Step(name, year - measure.lead_years, year, cost)
