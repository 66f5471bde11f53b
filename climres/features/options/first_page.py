"""What would meet the targets, as page one gives it."""

from functools import partial

from climres.features.options.findings import MOST_FACTS, Remedies, fits, in_brief
from climres.features.options.package_findings import Plan
from climres.report.blocks import Finding, Slot

_headline = partial(Finding, slots={Slot.FIX: 1}, is_essential=True)


def headlines(remedies: Remedies, plan: Plan | None) -> list[Finding]:
    """The cheapest plan, or else the single options. Nothing, where the targets are met."""
    if plan and not plan.row["meets_target"]:
        opening = plan.shortfall() + (plan.nearest() if plan.row["meets_on_search_traces"] else [])
        unpriced = [fix for fix in remedies.fixes if fix["option"] not in remedies.options.priced]
        if (said := in_brief(remedies, unpriced, opening)) == opening:
            said = plan.shortfall() + plan.nearest() + plan.catch() + plan.cured()
        return [_headline("no_plan_for_all", "The cheapest fix", said[:MOST_FACTS], table="plans")]
    if plan and plan.is_a_change:
        why = [] if remedies.missed else plan.near_miss()  # the page shows the targets as met
        catch = plan.catch(with_the_cuts=False)
        said = (plan.cost() + why + catch[:1] + plan.lead_time())[:MOST_FACTS]
        for further in catch[1:] + plan.ties() + plan.chance():
            said += [further] if fits([*said, further]) else []
        return [_headline("cheapest_plan", "The cheapest fix", said, table="packages_for_all")]
    if not remedies.missed:
        return []
    return [_headline("options", "What would fix it", in_brief(remedies, remedies.fixes, []))]
