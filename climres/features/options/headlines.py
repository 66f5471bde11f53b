"""What would meet the target, as the first page gives it."""

from climres.core.display_units import VOLUME
from climres.features.options import facts as adaptation_facts
from climres.features.options import findings as adaptation_findings
from climres.features.options import package_facts
from climres.features.options import package_report as packages
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import OptionsResult
from climres.model.analyses.options import NEW_SUPPLY
from climres.model.analyses.spread import largest_chance_error
from climres.report.blocks import Finding
from climres.report.money import Money
from climres.report.words import percent
from climres.study.outcome import Outcome


def the_fix(outcome: Outcome) -> list[Finding]:
    found, keys, money = (
        outcome.result(OptionsResult),
        outcome.study.section(AdaptationSection),
        Money.of(outcome.study),
    )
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
            return [Finding("no_plan_for_all", "The cheapest fix", text)]
        if plans.for_all.choice.package.parts:
            text = packages.recommendation(plans, found, money)
            if plans.for_all.cuts:
                text += _in_water(remedies)
            text += _chance_with(plans.for_all, found)
            return [Finding("cheapest_plan", "The cheapest fix", text)]
    if not remedies.missed:
        return []
    return [
        Finding(
            "options_in_brief",
            "What would fix it",
            adaptation_findings.in_brief(remedies, found, money),
        )
    ]


def _in_water(remedies: adaptation_facts.Remedies) -> str:
    """The new supply that would do in place of a plan that cuts a demand."""
    for fix in remedies.fixes:
        if fix.option == NEW_SUPPLY and remedies.hold_everywhere:
            return f" Without the plan, it takes {VOLUME.text(fix.dose)} a year of new supply."
    return ""


def _chance_with(plan: package_facts.PackagePlan, found: OptionsResult) -> str:
    chance, traces = plan.choice.chance, found.ensemble.sampling.traces
    if traces == 1:
        return ""
    text = f" With the plan, the chance is {percent(chance)} in the hardest scenario"
    error = largest_chance_error(chance, traces)
    if any(0 <= chance - target.chance < 2 * error for target in found.targets):
        text += ", which leaves no margin"
    return f"{text}."
