"""The timeline: the chance of each target year by year, the year in which one is first missed, how
much of the loss each cause has, and the pathway."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.errors import InputError
from climres.core.progress import advance
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.analysis import Row
from climres.model.analyses.appraisal import GivenUp, given_up
from climres.model.analyses.candidates import CandidateMeasures, Package
from climres.model.analyses.causes import causes_of_the_loss
from climres.model.analyses.pathway import Pathway, PathwaySearch, Step
from climres.model.analyses.search import settled
from climres.model.analyses.slice_trials import SliceTrials
from climres.model.analyses.spread import percentiles
from climres.model.analyses.targets import Target, all_met
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.slices import FutureFamily, families
from climres.model.reservoir.policy import Policy

_RANGE_OF_MODELS = (0.1, 0.9)


class Tipping(NamedTuple):
    """A row of tipping_years.csv. None stands for holding to the end."""

    scenario: str
    option: str
    year: int | None
    earliest: int | None
    latest: int | None
    last_year: int


@dataclass(frozen=True)
class Timeline:
    targets: list[Target]
    tables: dict[str, pd.DataFrame]
    pathways: dict[str, Pathway]


@dataclass(frozen=True)
class TimelineAnalysis:
    targets: Sequence[Target]
    every_years: int
    this_year: int
    candidates: CandidateMeasures
    scheme_is_of_this_year: bool = False
    """Whether the demands and capacity are this year's. If not, they move when the climate does."""

    def run(self, ensemble: Ensemble, others: Mapping[str, Policy]) -> Timeline:
        """Follow each family of scenarios. The policies in `others` get tipping years too."""
        targets, names = settled(self.targets, ensemble), list(families(ensemble.futures))
        measures = {name: measure.policy for name, measure in self.candidates.measures.items()}
        policies = {NONE: Policy(), **measures, **others}
        slices, tippings, causes, pathways, steps = list[Row](), [], [], {}, []
        for done, name in enumerate(names):
            today = self.this_year if self.scheme_is_of_this_year else None
            trials = SliceTrials(FutureFamily(ensemble, name, today), targets, self.every_years)
            for number, year in enumerate(trials.years):
                slices += _slices(trials, year)
                advance(
                    "Following the years", (done + 0.5 * number / len(trials.years)) / len(names)
                )
            tippings += [_tipping(trials, option, policy) for option, policy in policies.items()]
            causes += causes_of_the_loss(trials)
            if self.candidates.measures:
                losses = {option: _given_up(trials, policy) for option, policy in measures.items()}
                pathways[name] = self._pathway(trials, losses)
                steps += [(name, *s, losses[s.option].hm3) for s in pathways[name].steps]
        advance("Following the years", 1)

        years = dict.fromkeys(("year", "earliest", "latest"), "Int64")
        tables = {
            "timeline": pd.DataFrame(slices),
            "tipping_years": pd.DataFrame(tippings).astype(years),
            "timeline_causes": pd.DataFrame(causes).rename(columns={"index_name": "index"}),
        }
        if self.candidates.measures:
            columns = ["scenario", *Step._fields, "given_up_hm3_per_year"]
            tables["pathway"] = pd.DataFrame(steps, columns=columns)
            gaps = [(name, *gap) for name, pathway in pathways.items() for gap in pathway.missed]
            tables["pathway_gaps"] = pd.DataFrame(gaps, columns=["scenario", "year", "last_year"])
        return Timeline(targets, tables, pathways)

    def _pathway(self, trials: SliceTrials, losses: Mapping[str, GivenUp]) -> Pathway:
        """The cheapest pathway, which is sought again until it holds in every year of the table.

        Each measure is dearer by the value of the water that it gives up.
        """
        measures = {
            name: replace(measure, yearly_cost=measure.yearly_cost + losses[name].value)
            for name, measure in self.candidates.measures.items()
        }
        candidates = replace(self.candidates, measures=measures)
        packages = _PackageTrials(self.candidates, trials)

        def holds(pathway: Pathway, year: int) -> bool:
            if year < self.this_year or any(a <= year <= b for a, b in pathway.missed):
                return True
            built = {step.option for step in pathway.steps if step.in_service <= year}
            package = Package(tuple(name for name in self.candidates.measures if name in built))
            return packages.meets(package, year)

        checked = list(trials.family.anchors)
        while True:
            pathway = PathwaySearch(candidates, packages, self.this_year, checked).run()
            if not (failing := [year for year in trials.years if not holds(pathway, year)]):
                return pathway
            checked = sorted({*checked, *failing})


@dataclass(frozen=True)
class _PackageTrials:
    candidates: CandidateMeasures
    slices: SliceTrials

    def meets(self, package: Package, year: int) -> bool:
        return self.slices.verdict(self.candidates.policy(package), year).meets

    def margin(self, package: Package, year: int) -> float:
        by_model = self.slices.verdict(self.candidates.policy(package), year).by_model
        return sum(by_model.values()) / len(by_model)

    def first_miss(self, package: Package, since: int) -> int | None:
        return self.slices.first_miss(self.candidates.policy(package), since)


def _given_up(trials: SliceTrials, policy: Policy) -> GivenUp:
    """What a measure alone gives up at the last horizon."""
    try:
        return given_up(policy, trials.search(trials.last_year), trials.family.name)
    except InputError:  # it does not fit that year's reservoir
        return GivenUp()


def _slices(trials: SliceTrials, year: int) -> Iterator[Row]:
    """One year's rows of timeline.csv."""
    indices = trials.standard_indices(year)
    for target in trials.targets:
        values = indices[target.purpose][target.index]
        yield {
            "scenario": trials.family.name,
            "year": year,
            "purpose": target.purpose,
            "index": target.index,
            **percentiles(values),
            "chance": float(target.met_by(values).mean()),
            "target": target.level,
            "meets_target": all_met([target], indices),
        }


def _tipping(trials: SliceTrials, option: str, policy: Policy) -> Tipping:
    first, last = trials.years[0], trials.last_year
    since = trials.family.first_future_year if trials.verdict(policy, first).meets else first
    year = trials.first_miss(policy, since)
    if len(models := trials.verdict(policy, last).by_model) == 1:
        return Tipping(trials.family.name, option, year, year, year, last)
    by_model = _years_by_model(trials, policy, list(models))
    points = np.quantile(by_model, _RANGE_OF_MODELS, method="inverted_cdf")
    earliest, latest = (max(int(point), since) if point <= last else None for point in points)
    return Tipping(trials.family.name, option, year, earliest, latest, last)


def _years_by_model(trials: SliceTrials, policy: Policy, models: Sequence[str]) -> list[int]:
    """Each climate model's own tipping year, read between the years of the table. For one that
    holds to the end, the year after that."""
    first_years, before = dict[str, int](), dict[str, tuple[int, float]]()
    anchors = trials.family.anchors
    all_hold = takewhile(lambda y: min(trials.verdict(policy, y).by_model.values()) >= 0, anchors)
    untroubled_until = max(all_hold, default=anchors[0])
    for year in (year for year in trials.years if year >= untroubled_until):
        margins = trials.verdict(policy, year).by_model
        for model in models:
            margin = margins.get(model, margins.get(""))  # one baseline serves every model
            if model in first_years or margin is None:
                continue
            if margin >= 0:
                before[model] = year, margin
            elif model in before:
                start, held_by = before[model]
                first_years[model] = (
                    start + 1 + math.floor((year - start) * held_by / (held_by - margin))
                )
            else:
                first_years[model] = year
        if len(first_years) > _RANGE_OF_MODELS[1] * len(models):
            break
    return [first_years.get(model, trials.last_year + 1) for model in models]
