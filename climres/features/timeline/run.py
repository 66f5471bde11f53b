"""`[timeline]`: when the targets stop being met, and what to build by when."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.core.calendar import month_numbers
from climres.core.errors import InputError, listing, warn
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import OptionsResult
from climres.features.timeline.keys import TimelineSection
from climres.model.analyses.menu import CandidateMeasures
from climres.model.analyses.pathway import Pathway
from climres.model.analyses.spread import largest_chance_error
from climres.model.analyses.targets import Target
from climres.model.analyses.timeline import TimelineAnalysis
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import BASELINE
from climres.model.ensembles.slices import families, middle_year
from climres.model.reservoir.policy import Policy
from climres.study.ensembles import plan_ensemble
from climres.study.inputs import Inputs
from climres.study.measures import discount_rate
from climres.study.outcome import EnsembleResult, Job, Outcome
from climres.study.targets import read_targets

AFTER = ("options",)
_MOST_MEASURES = 10


@dataclass
class TimelineResult(EnsembleResult):
    pathways: dict[str, Pathway]
    this_year: int

    def chances(self, target: Target) -> tuple[dict[str, float], float]:
        """In the baseline, and at each horizon."""
        rows = self.tables["timeline"].iloc[self.targets.index(target) :: len(self.targets)]
        by_scenario = {BASELINE: float(rows["chance"].iloc[0])}
        for family, year, chance in rows[["scenario", "year", "chance"]].itertuples(index=False):
            if (name := f"{family}-{year}") in self.ensemble.scenarios:
                by_scenario[name] = chance
        traces = self.ensemble.sampling.traces
        return by_scenario, max(largest_chance_error(c, traces) for c in by_scenario.values())

    @property
    def gives_odds(self) -> bool:
        """Even one run of each year gives the year of failure."""
        return True

    def holds_through(self, plan: str) -> dict[str, int]:
        from climres.features.timeline.facts import tippings  # which are made from this result

        return {
            tipping.family: tipping.last_year if tipping.year is None else tipping.year - 1
            for tipping in tippings(self, plan)
            if not tipping.is_missed_from_the_start
        }


def prepare(inputs: Inputs, section: TimelineSection) -> Job:
    build, targets = plan_ensemble(inputs, for_a_search=True), read_targets(inputs)
    assert inputs.sites
    last_year = _last_year(inputs, middle_year(inputs.sites.steps))
    this_year = section.this_year or int(month_numbers(inputs.sites.steps.time)[-1] // 12)
    if inputs.measures:
        _check_measures(inputs, this_year, last_year)
    options = inputs.study.section(AdaptationSection)
    combine = options is None or options.combine
    menu = CandidateMeasures(
        {m.name: m for m in inputs.measures}, discount_rate(inputs), combine=combine
    )
    if len(menu.measures) > _MOST_MEASURES and combine:
        raise InputError(
            f"the search for the pathway is too large: {len(menu.measures)} options make "
            f"{2 ** len(menu.measures):,} sets, beyond the limit of {2**_MOST_MEASURES:,}. Keep "
            "the options that packages.csv shows to matter."
        )
    if all(target.level is None for target in targets):
        warn(
            "the target is to do as well as the baseline, so the least loss misses it at once. For "
            "a year that means something, give a [[target]] with a level."
        )
    if section.this_year is None and (inputs.stated.annual_hm3 or inputs.stated.capacity_hm3):
        warn(
            f"the demands and capacity start to move in {middle_year(inputs.sites.steps)}, the "
            "middle of the record. If the study gives today's values, that "
            "brings the failure too early: set this_year, and they move only from then on."
        )
    is_dated = section.this_year is not None
    analysis = TimelineAnalysis(targets, section.every_years, this_year, menu, is_dated)
    return partial(_run, build, analysis)


def _last_year(inputs: Inputs, first_year: int) -> int:
    horizons = families(inputs.futures)
    if not horizons:
        raise InputError(
            "no future has a horizon, so there are no years to follow. Give a [[climate.what_if]] "
            "a horizon; with flow_change_pct = 0, only the demands and the silt of [future] move."
        )
    for name, years in horizons.items():
        if years[0] <= first_year:
            raise InputError(
                f"the horizon of {name}-{years[0]} is not after {first_year}, the middle of the "
                "record, where the timeline starts. Leave that horizon out."
            )
    if timeless := [f.change.name for f in inputs.futures if f.change.horizon is None]:
        warn(f"{listing(dict.fromkeys(timeless))} is left out, for want of a horizon.")
    return max(years[-1] for years in horizons.values())


def _check_measures(inputs: Inputs, this_year: int, last_year: int) -> None:
    assert inputs.sites
    first_year = middle_year(inputs.sites.steps)
    earliest_end = min(years[-1] for years in families(inputs.futures).values())
    if not first_year <= this_year <= earliest_end:
        raise InputError(
            f"the pathway starts in {this_year}, outside the years {first_year} to {earliest_end} "
            "that every scenario covers. Set this_year inside them, or add a later horizon."
        )
    for measure in inputs.measures:
        if (ready := this_year + measure.lead_years) > last_year:
            raise InputError(
                f"option '{measure.name}' has a lead time of {measure.lead_years} years, so it "
                f"could not serve before {ready}, beyond the last horizon, {last_year}. Shorten "
                "lead_years, add a later horizon, or remove the option."
            )


def _run(
    build: Callable[[Outcome], Ensemble], analysis: TimelineAnalysis, outcome: Outcome
) -> TimelineResult:
    ensemble = build(outcome)
    timeline = analysis.run(ensemble, _packages_to_follow(outcome))
    return TimelineResult(
        ensemble, timeline.targets, timeline.pathways, analysis.this_year, tables=timeline.tables
    )


def _packages_to_follow(outcome: Outcome) -> dict[str, Policy]:
    """Where no package meets every future, how long does each of the best ones last?"""
    adaptation = outcome.result(OptionsResult)
    if adaptation is None or (packages := adaptation.packages) is None:
        return {}
    if all(choice.meets for choice in packages.choices.values()):
        return {}
    chosen = {s: choice.package for s, choice in packages.choices.items() if choice.package.parts}
    return {package.name: packages.policy(scenario) for scenario, package in chosen.items()}
