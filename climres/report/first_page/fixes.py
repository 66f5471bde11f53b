"""What would meet the target, as the first page gives it."""

from climres.analyses.options import NEW_SUPPLY
from climres.analyses.spread import largest_chance_error
from climres.facts import adaptation as adaptation_facts
from climres.facts import packages as package_facts
from climres.facts import timeline as timeline_facts
from climres.report.blocks import Finding
from climres.report.money import Money
from climres.report.sections import adaptation_findings, packages, timeline
from climres.report.words import percent
from climres.spoken import VOLUME
from climres.study.outcome import Outcome
from climres.study.parts.adaptation import Adaptation
from climres.study.parts.timeline import Timeline


def the_fix(outcome: Outcome) -> list[Finding]:
    found, keys, money = outcome.part(Adaptation), outcome.study.adaptation, Money.of(outcome.study)
    if found is None or keys is None:
        return []
    remedies = adaptation_facts.remedies(found, set(keys.cost_per_dose))
    if found.packages:
        plans = package_facts.plans(found.packages, found.ensemble.scheme)
        if not plans.for_all.choice.meets:
            text = packages.none_for_all(plans, outcome, money, most_named=1)
            if remedies.fixes:  # an option without a cost may still do
                text += " There is a way beyond the packages."
                text += f" {adaptation_findings.ways(remedies, found, money, most=1)}"
            return [("The cheapest fix", text)]
        if plans.for_all.choice.package.parts:
            text = packages.recommendation(plans, found, money)
            if plans.for_all.cuts:
                text += _in_water(remedies)
            text += _chance_with(plans.for_all, found)
            return [("The cheapest fix", text), *_first_step(outcome, money)]
    if not remedies.missed:
        return []
    return [("What would fix it", adaptation_findings.in_brief(remedies, found, money))]


def _in_water(remedies: adaptation_facts.Remedies) -> str:
    """The new supply that would do in place of a plan that cuts a demand."""
    for fix in remedies.fixes:
        if fix.option == NEW_SUPPLY and remedies.hold_everywhere:
            return f" Without the plan, it takes {VOLUME.text(fix.dose)} a year of new supply."
    return ""


def _chance_with(plan: package_facts.Plan, found: Adaptation) -> str:
    chance, traces = plan.choice.chance, found.ensemble.sampling.traces
    if traces == 1:
        return ""
    text = f" With the plan, the chance is {percent(chance)} in the hardest scenario"
    error = largest_chance_error(chance, traces)
    if any(0 <= chance - target.chance < 2 * error for target in found.targets):
        text += ", which leaves no margin"
    return f"{text}."


def _first_step(outcome: Outcome, money: Money) -> list[Finding]:
    """The pathway of the future that fails first."""
    years = outcome.part(Timeline)
    if years is None or not years.pathways:
        return []
    family = timeline_facts.tippings(years)[0].family
    if not (pathway := years.pathways[family]).steps:
        return []
    text = f"Built in steps, as each is needed under {family}: {timeline.steps(pathway, money)}."
    if (shared := timeline_facts.shared_step(years.pathways)) and shared.is_first:
        text += f" Every future that needs a measure begins with {shared.option}."
    return [("Or step by step", text)]
