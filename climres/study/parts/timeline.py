"""`[timeline]`: when the targets stop being met, and what to build by when."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.analyses.menu import Menu
from climres.analyses.pathway import Pathway
from climres.analyses.targets import Target
from climres.analyses.timeline import TimelineAnalysis
from climres.calendar import month_numbers
from climres.engine.ensemble import Ensemble
from climres.engine.slices import families, middle_year
from climres.errors import InputError, listing, warn
from climres.reservoir.policy import Policy
from climres.study.ensembles import plan_ensemble
from climres.study.inputs import Inputs
from climres.study.measures import discount_rate
from climres.study.outcome import Outcome, Part
from climres.study.parts.adaptation import Adaptation
from climres.study.schema.adaptation import TimelineSection
from climres.study.targets import read_targets

_MOST_MEASURES = 10


@dataclass
class Timeline(Part):
    targets: list[Target]
    pathways: dict[str, Pathway]
    this_year: int
    ensemble: Ensemble


def prepare(inputs: Inputs, section: TimelineSection) -> Callable[[Outcome], Part]:
    build, targets = plan_ensemble(inputs, for_a_search=True), read_targets(inputs)
    assert inputs.sites
    last_year = _last_year(inputs, middle_year(inputs.sites.steps))
    this_year = section.this_year or int(month_numbers(inputs.sites.steps.time)[-1] // 12)
    if inputs.measures:
        _check_measures(inputs, this_year, last_year)
    combine = inputs.study.adaptation is None or inputs.study.adaptation.combine
    menu = Menu({m.name: m for m in inputs.measures}, discount_rate(inputs), combine=combine)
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
) -> Timeline:
    ensemble = build(outcome)
    timeline = analysis.run(ensemble, _packages_to_follow(outcome))
    return Timeline(
        timeline.targets, timeline.pathways, analysis.this_year, ensemble, tables=timeline.tables
    )


def _packages_to_follow(outcome: Outcome) -> dict[str, Policy]:
    """Where no package meets every future, how long does each of the best ones last?"""
    adaptation = outcome.part(Adaptation)
    if adaptation is None or (packages := adaptation.packages) is None:
        return {}
    if all(choice.meets for choice in packages.choices.values()):
        return {}
    chosen = {s: choice.package for s, choice in packages.choices.items() if choice.package.parts}
    return {package.name: packages.policy(scenario) for scenario, package in chosen.items()}
