"""The facts on targets and options, in words."""

import math

from climres.core.calendar import twelve
from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.features.options.facts import Cut, Fix, OptionLoss, Remedies
from climres.features.options.run import OptionsResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.options import FLOOD_OPTIONS, OPTIONS
from climres.model.ensembles.runs import BASELINE
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.policy import Policy
from climres.report import targets
from climres.report.blocks import Finding
from climres.report.money import Money
from climres.report.scenario_words import under
from climres.report.words import percent, purpose_name, span

TITLES = {NONE: "not adapting"} | {name: option.title for name, option in OPTIONS.items()}
_MOST_NAMED = 3


def findings(found: OptionsResult, facts: Remedies, money: Money) -> list[Finding]:
    aim = f"The aim is {targets.in_words(found.targets, with_chance=True)}."
    if not facts.missed:
        return [
            Finding("target", "The target", f"{aim} It is met in every scenario without adapting.")
        ]
    missed = listing(facts.missed)
    if len(facts.missed) == len(facts.scenarios) > 1:
        missed = "every scenario" if BASELINE in facts.scenarios else "every future"
    said = [
        Finding("target", "The target", f"{aim} Without adapting, it is missed under {missed}."),
        Finding("options", "What would fix it", _remedy(facts, found, money)),
    ]
    if facts.cut:
        said.append(Finding("cut_brings_no_water", "The catch", _catch(facts.cut)))
    if facts.gain_per_year:
        gains = (
            f"{'+' if gain > 0 else ''}{money.text(gain)} with {TITLES[option]}"
            for option, gain in facts.gain_per_year.items()
        )
        text = (
            f"{under(facts.hardest)}, at the sizes found for it, the yearly net benefit, less any "
            f"stated cost, changes by {listing(gains)}."
        )
        said.append(Finding("net_benefit", "The economics", text))
    if tested := [fix for fix in facts.fixes if fix.holds_unseen is not None]:
        said.append(Finding("on_unseen_weather", "On unseen weather", _unseen(found, tested)))
    return said


def amount(option: str, dose: float, ration: float) -> str:
    size = f"{abs(dose):,.6g}"
    if option == "hedging" and math.isnan(ration):  # it moves the triggers of the stages
        return f"triggers up to {size}% of the way {'to full' if dose > 0 else 'to empty'}"
    if option == "hedging":
        return f"to {percent(ration)} of demand"
    if option in FLOOD_OPTIONS:
        return f"{size}% {'larger' if dose > 0 else 'smaller'}" if dose else "as it is"
    if OPTIONS[option].unit != "hm³":
        return f"{size}%"
    if display_system() == "us":  # a dose is a round number only in metric units
        return VOLUME.text(abs(dose))
    return VOLUME.text(abs(dose), ",.6g")


def _remedy(facts: Remedies, found: OptionsResult, money: Money) -> str:
    text = ways(facts, found, money)
    if facts.fixes and facts.useless:
        useless = listing((title_with_place(option, found) for option in facts.useless), "or")
        text += f" {under(facts.hardest)}, no amount that was tried of {useless} meets it."
    return text


def in_brief(facts: Remedies, found: OptionsResult, money: Money) -> str:
    """For the first page."""
    text, named = ways(facts, found, money, _MOST_NAMED), facts.fixes[:_MOST_NAMED]
    if others := facts.fixes[_MOST_NAMED:]:
        text += f" So would {listing((TITLES[fix.option] for fix in others), 'or')}."
    cuts_a_target = facts.cut and any(t.purpose == facts.cut.demand for t in found.targets)
    if facts.cut and cuts_a_target and any(fix.option == "less_demand" for fix in named):
        text += " Less demand only lowers the bar"
        water_hm3 = facts.cut.new_supply_instead_hm3
        if math.isfinite(water_hm3) and not any(fix.option == "new_supply" for fix in named):
            text += f"; without the cut, it takes {VOLUME.text(water_hm3)} a year more"
        text += "."
    if any(fix.holds_unseen is not None and not fix.holds_unseen for fix in named):
        text += " These are the least amounts, and on other weather they can fail: add a margin."
    return text


def ways(facts: Remedies, found: OptionsResult, money: Money, most: int | None = None) -> str:
    """The `most` first options that meet the targets; or else where any does."""
    if not facts.fixes:
        if not facts.useless:
            return "None of the options applies to this reservoir and its demands."
        text = f"{under(facts.hardest)}, no option meets the target in the amounts that were tried."
        if len(found.ensemble.basin.sources) > 1:
            tried = listing(title_with_place(option, found) for option in facts.useless)
            text += f" Those were {tried}."
        by_options: dict[str, list[str]] = {}
        for scenario, options in facts.curable.items():
            by_options.setdefault(listing(map(TITLES.get, options), "or"), []).append(scenario)
        for titles, scenarios in list(by_options.items())[:_MOST_NAMED]:
            text += f" {under(listing(scenarios, most=_MOST_NAMED))}, {titles} would."
        if len(by_options) > _MOST_NAMED:
            text += " The table of options has the other scenarios."
        return text
    several, fixes = len(facts.scenarios) > 1, facts.fixes[:most]
    place = "In every scenario" if several and facts.hold_everywhere else under(facts.hardest)
    costs = [fix.cost_per_year for fix in fixes if fix.cost_per_year is not None]
    phrases = [_phrase(fix, found, bool(costs), money) for fix in fixes]
    text = f"{place}, the target is met by {'; or by '.join(phrases)}."
    if len(costs) > 1 and costs[0] < costs[1]:
        among = "" if len(costs) == len(facts.fixes) else " of those with a cost"
        text += f" The cheapest{among} is {TITLES[fixes[0].option]}."
    if several and not facts.hold_everywhere:
        text += " None of the amounts that were found meets it in every scenario."
    return text


def dose_in_words(option: str, dose: float, policy: Policy, found: OptionsResult) -> str:
    """Enough to put it into practice. `policy` is what that dose of the option comes to."""
    ration = next((rule.ration for rule in policy.hedging.values()), math.nan)
    size, demand = amount(option, dose, ration), found.demand
    if option == "hedging" and math.isnan(ration):
        return f"moving the stages' {size}"
    if option == "hedging":
        return f"hedging {demand} {size} when storage is {_trigger(policy)}"
    at_node = f" at {found.node}" if found.node else ""
    return {
        "less_demand": f"{size} less demand for {demand}",
        "new_supply": f"{size} a year of new supply",
        "more_capacity": f"{size} more capacity{at_node}",
        "lower_minimum": f"a minimum storage {size} lower{at_node}",
        "flood_reserve": f"a flood reserve {size}",
        "flood_reserve_draw_down": f"drawing down to the flood reserve, {size}",
    }[option]


def title_with_place(option: str, found: OptionsResult) -> str:
    """Write "more capacity at upper", where there is more than one place that it could act on."""
    scheme = found.ensemble.scheme
    if option in ("more_capacity", "lower_minimum") and len(scheme.reservoirs) > 1:
        return f"{TITLES[option]} at {found.node}"
    rations_one = option == "less_demand" or (option == "hedging" and not scheme.stages)
    if rations_one and len(scheme.demands) > 1:
        return f"{TITLES[option]} for {found.demand}"
    return TITLES[option]


def _phrase(fix: Fix, found: OptionsResult, some_have_costs: bool, money: Money) -> str:
    policy = found.policies[f"{fix.option} for {fix.sized_for}"]
    text = dose_in_words(fix.option, fix.dose, policy, found)
    if fix.cost_per_year is not None:
        text += f", at a cost of {money.text(fix.cost_per_year)} a year"
    elif some_have_costs:
        text += ", for which no cost is given"
    if fix.shrinks_the_reserve:
        text += ", which gives up flood protection"
    if fix.losses:
        text += f" ({'; '.join(map(loss_in_words, fix.losses))})"
    return text


def _trigger(policy: Policy) -> str:
    """Of a hedging rule."""
    rules = policy.hedging.values()
    triggers_hm3 = [float(hm3) for rule in rules for hm3 in twelve("trigger_hm3", rule.trigger_hm3)]
    low, high = min(triggers_hm3), max(triggers_hm3)
    text = f"below {span(low, high, VOLUME.number)} {VOLUME.unit}"
    return f"{text}, by season" if high > low else text


def loss_in_words(loss: OptionLoss) -> str:
    after, before = percent(loss.share.after), percent(loss.share.before)
    if loss.purpose == FLOOD:
        what = f"the present flood reserve is then empty in {after} of the months"
    elif (flow := purpose_name(loss.purpose)) != loss.purpose:
        what = f"the river then gets {after} of the present {flow}"
    else:
        what = f"{loss.purpose} then gets {after} of its demand"
    place = "in the baseline" if loss.scenario == BASELINE else f"under {loss.scenario}"
    return f"{place}, {what}, against {before}"


def _catch(cut: Cut) -> str:
    delivered, share = cut.delivered_hm3, cut.share_of_original
    text = (
        f"Less demand brings no more water. {under(cut.scenario)}, {cut.demand} then gets "
        f"{VOLUME.text(delivered.after)} a year, against {VOLUME.number(delivered.before)} without "
        f"the cut: {percent(share.after)} of its original demand, against "
        f"{percent(share.before)}."
    )
    if math.isnan(cut.new_supply_instead_hm3):
        return f"{text} No new supply that was tried meets the target in its place."
    return (
        f"{text} Without the cut, it takes {VOLUME.text(cut.new_supply_instead_hm3)} a year more."
    )


def _unseen(found: OptionsResult, tested: list[Fix]) -> str:
    values = listing(
        f"{targets.value(found.targets[0], fix.unseen_value)} with {TITLES[fix.option]} "
        f"under {fix.sized_for}"
        for fix in tested
    )
    text = f"On weather that the search never saw, {targets.name(found.targets[0])} is {values}."
    if missing := [TITLES[fix.option] for fix in tested if not fix.holds_unseen]:
        which = "each of them" if len(missing) == len(tested) > 1 else listing(missing)
        aim = "the target" if len(found.targets) == 1 else "a target"
        text += (
            f" There {aim} is missed with {which}: the least amount leaves no margin, so add some."
        )
    return text
