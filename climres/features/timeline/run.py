"""`[timeline]`: when the targets stop being met, and what to build by when.

A family is one scenario at all its horizons: "dry" for dry-2030 and dry-2060. Its tipping year is
the first in which a target is missed. Its pathway is the cheapest sequence of measures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from climres.core.errors import InputError, listing, warn
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import OptionsResult
from climres.features.timeline.keys import TimelineSection
from climres.model.analyses.candidates import CandidateMeasures
from climres.model.analyses.odds import OddsAnalysis
from climres.model.analyses.pathway import Pathway
from climres.model.analyses.targets import Target
from climres.model.analyses.timeline import TimelineAnalysis
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import STANDARD
from climres.model.ensembles.slices import families, last_year_of, middle_year
from climres.model.reservoir.policy import Policy
from climres.study.inputs import Inputs
from climres.study.outcome import EnsembleResult, Job, Outcome
from climres.study.planning.ensembles import plan_ensemble
from climres.study.planning.measures import discount_rate
from climres.study.planning.targets import read_targets

AFTER = ("odds", "options")
_MOST_MEASURES = 10


@dataclass
class TimelineResult(EnsembleResult):
    pathways: dict[str, Pathway]
    """By family. It is empty where the study has no measures."""
    this_year: int
    last_recorded_year: int

    def by_year(self, target: Target) -> pd.DataFrame:
        """The target's rows of timeline.csv, in which the targets take turns."""
        return self.tables["timeline"].iloc[self.targets.index(target) :: len(self.targets)]


def prepare(inputs: Inputs, section: TimelineSection) -> Job:
    build, targets = plan_ensemble(inputs, for_a_search=True), read_targets(inputs)
    _, sites = inputs.operated()
    first_year = middle_year(sites.steps)
    last_year = _last_year(inputs, first_year)
    this_year = section.this_year or last_year_of(sites.steps)
    if inputs.measures:
        _check_measures(inputs, first_year, this_year, last_year)
    options = inputs.study.section(AdaptationSection)
    combine = options is None or options.combine
    candidates = CandidateMeasures(
        {m.name: m for m in inputs.measures}, discount_rate(inputs), combine=combine
    )
    if len(candidates.measures) > _MOST_MEASURES and combine:
        raise InputError(
            "too_large",
            "the search for the pathway is too large: {options} options make {sets:,} sets, beyond "
            "the limit of {limit:,}. Keep the options that packages.csv shows to matter.",
            options=len(candidates.measures),
            sets=2 ** len(candidates.measures),
            limit=2**_MOST_MEASURES,
        )
    if all(target.level is None for target in targets):
        warn(
            "target_without_level",
            "the target is to do as well as the baseline, so the least loss misses it at once. For "
            "a year that means something, give a [[target]] with a level.",
        )
    if section.this_year is None and (inputs.stated.annual_hm3 or inputs.stated.capacity_hm3):
        warn(
            "undated_growth",
            "the demands and capacity start to move in {first_year}, the middle of the record. If "
            "the study gives today's values, that brings the failure too early: set this_year, and "
            "they move only from then on.",
            first_year=first_year,
            key="this_year",
        )
    is_dated = section.this_year is not None
    analysis = TimelineAnalysis(targets, section.every_years, this_year, candidates, is_dated)
    return partial(_run, build, analysis)


def _last_year(inputs: Inputs, first_year: int) -> int:
    """The latest horizon of any future. It refuses horizons that the timeline cannot follow."""
    horizons = families(inputs.futures)
    if not horizons:
        raise InputError(
            "no_horizon",
            "no future has a horizon, so there are no years to follow. Give a [[climate.what_if]] "
            "a horizon; with flow_change_pct = 0, only the demands and the silt of [future] move.",
        )
    for name, years in horizons.items():
        if years[0] <= first_year:
            raise InputError(
                "horizon_too_early",
                f"the horizon of {name}-{years[0]} is not after {first_year}, the middle of the "
                "record, where the timeline starts. Leave that horizon out.",
            )
    if undated := [f.change.name for f in inputs.futures if f.change.horizon is None]:
        warn(
            "no_horizon",
            f"{listing(dict.fromkeys(undated))} is left out, for want of a horizon. Give it one.",
        )
    return max(years[-1] for years in horizons.values())


def _check_measures(inputs: Inputs, first_year: int, this_year: int, last_year: int) -> None:
    earliest_end = min(years[-1] for years in families(inputs.futures).values())
    if not first_year <= this_year <= earliest_end:
        raise InputError(
            "out_of_range",
            "the pathway starts in {value}, outside the years {low} to {high} that every scenario "
            "covers. Set this_year inside them, or add a later horizon.",
            value=this_year,
            low=first_year,
            high=earliest_end,
            key="this_year",
        )
    for measure in inputs.measures:
        if (ready := this_year + measure.lead_years) > last_year:
            raise InputError(
                "lead_time_too_long",
                "option '{name}' has a lead time of {lead_years} years, so it could not serve "
                "before {ready}, beyond the last horizon, {last_year}. Shorten lead_years, add a "
                "later horizon, or remove the option.",
                name=measure.name,
                lead_years=measure.lead_years,
                ready=ready,
                last_year=last_year,
            )


def _run(
    build: Callable[[Outcome], Ensemble], analysis: TimelineAnalysis, outcome: Outcome
) -> TimelineResult:
    ensemble = build(outcome)
    timeline = analysis.run(ensemble, _packages_to_follow(outcome))
    tables = timeline.tables
    if not any("targets" in result.tables for result in outcome.results):
        odds = OddsAnalysis(timeline.targets, {STANDARD: Policy()}, with_droughts=False)
        tables["targets"] = odds.run(ensemble).tables["targets"]  # the verdict needs them
    years = analysis.this_year, last_year_of(ensemble.basin.record)
    return TimelineResult(ensemble, timeline.targets, timeline.pathways, *years, tables=tables)


def _packages_to_follow(outcome: Outcome) -> dict[str, Policy]:
    """The best packages, to see how long each lasts. Empty where every future has its cure."""
    options = outcome.result(OptionsResult)
    if options is None or (packages := options.packages) is None:
        return {}
    if all(choice.meets for choice in packages.choices.values()):
        return {}
    chosen = {s: choice.package for s, choice in packages.choices.items() if choice.package.parts}
    return {package.name: packages.policy(scenario) for scenario, package in chosen.items()}
