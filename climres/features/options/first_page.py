"""What would meet the target, as page one gives it."""

from functools import partial

from climres.core.display_units import VOLUME
from climres.features.options import findings, package_report
from climres.features.options.facts import Remedies
from climres.features.options.package_facts import PackagePlan, plans
from climres.features.options.run import OptionsResult
from climres.model.analyses.options import NEW_SUPPLY
from climres.model.analyses.spread import largest_chance_error
from climres.report.blocks import Finding, Slot
from climres.report.money import Money
from climres.report.words import percent
from climres.study.outcome import Outcome


def headlines(outcome: Outcome, options: OptionsResult, remedies: Remedies) -> list[Finding]:
    """The cheapest package, or else the single options. Nothing, where the target is met."""
    money = Money.of(outcome.study)
    headline = partial(Finding, slots={Slot.FIX: 1}, is_essential=True)
    if options.packages:
        cheapest = plans(options.packages, options.ensemble.scheme)
        plan = cheapest.for_all
        if not plan.choice.meets:
            text = package_report.none_for_all(cheapest, options, outcome, most_named=1)
            if remedies.fixes:  # an option without a cost may still do
                text += " There is a way beyond the packages."
                text += f" {findings.ways(remedies, options, money, most=1)}"
            return [headline("no_plan_for_all", "The cheapest fix", text, numbers=plan.numbers)]
        if plan.choice.package.parts:
            text = package_report.recommendation(cheapest, options, money)
            if plan.cuts:
                text += _new_supply_instead(remedies)
            text += _chance_with(plan, options)
            return [headline("cheapest_plan", "The cheapest fix", text, numbers=plan.numbers)]
    if not remedies.missed:
        return []
    text = findings.in_brief(remedies, options, money)
    return [headline("options", "What would fix it", text, numbers=remedies.doses)]


def _new_supply_instead(remedies: Remedies) -> str:
    """A sentence on the new supply that would do in place of a plan that cuts a demand."""
    if remedies.hold_everywhere and (yearly_hm3 := remedies.doses.get(NEW_SUPPLY)) is not None:
        return f" Without the plan, it takes {VOLUME.text(yearly_hm3)} a year of new supply."
    return ""


def _chance_with(plan: PackagePlan, options: OptionsResult) -> str:
    chance, traces = plan.choice.chance, options.ensemble.sampling.traces
    if traces == 1:
        return ""
    text = f" With the plan, the chance is {percent(chance)} in the hardest scenario"
    error = largest_chance_error(chance, traces)
    if any(0 <= chance - target.chance < 2 * error for target in options.targets):
        text += ", which leaves no margin"
    return f"{text}."
