"""The facts on targets and options, in words."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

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


def on_the_options(options: OptionsResult, remedies: Remedies, money: Money) -> list[Finding]:
    aim = f"The aim is {targets.in_words(options.targets, with_chance=True)}."
    if not remedies.missed:
        return [
            Finding("target", "The target", f"{aim} It is met in every scenario without adapting.")
        ]
    missed = listing(remedies.missed)
    if len(remedies.missed) == len(remedies.scenarios) > 1:
        missed = "every scenario" if BASELINE in remedies.scenarios else "every future"
    text = ways(remedies, options, money)
    if remedies.fixes and remedies.useless:
        useless = listing((title_with_place(option, options) for option in remedies.useless), "or")
        text += f" {under(remedies.hardest)}, no amount that was tried of {useless} meets it."
    findings = [
        Finding("target", "The target", f"{aim} Without adapting, it is missed under {missed}."),
        Finding("options", "What would fix it", text, numbers=remedies.doses),
    ]
    if remedies.cut:
        numbers = {"new_supply_instead_hm3": remedies.cut.new_supply_instead_hm3}
        findings.append(
            Finding("cut_brings_no_water", "The catch", _catch(remedies.cut), numbers=numbers)
        )
    if remedies.gain_per_year:
        gains = (
            f"{'+' if gain > 0 else ''}{money.text(gain)} with {TITLES[option]}"
            for option, gain in remedies.gain_per_year.items()
        )
        text = (
            f"{under(remedies.hardest)}, at the sizes found for it, the yearly net benefit, less "
            f"any stated cost, changes by {listing(gains)}."
        )
        findings.append(
            Finding("net_benefit", "The economics", text, numbers=remedies.gain_per_year)
        )
    if tested := [fix for fix in remedies.fixes if fix.holds_unseen is not None]:
        findings.append(Finding("on_unseen_weather", "On unseen weather", _unseen(options, tested)))
    return findings


def amount(option: str, dose: float, ration: float) -> str:
    """A dose with its unit. `ration` is the share that a hedging rule delivers, or else NaN."""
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


def in_brief(remedies: Remedies, options: OptionsResult, money: Money) -> str:
    """What would meet the target, short enough for page one."""
    text, named = ways(remedies, options, money, _MOST_NAMED), remedies.fixes[:_MOST_NAMED]
    if others := remedies.fixes[_MOST_NAMED:]:
        text += f" So would {listing((TITLES[fix.option] for fix in others), 'or')}."
    cuts_a_target = remedies.cut and any(t.purpose == remedies.cut.demand for t in options.targets)
    if remedies.cut and cuts_a_target and any(fix.option == "less_demand" for fix in named):
        text += " Less demand only lowers the bar"
        water_hm3 = remedies.cut.new_supply_instead_hm3
        if math.isfinite(water_hm3) and not any(fix.option == "new_supply" for fix in named):
            text += f"; without the cut, it takes {VOLUME.text(water_hm3)} a year more"
        text += "."
    if any(fix.holds_unseen is not None and not fix.holds_unseen for fix in named):
        text += " These are the least amounts, and on other weather they can fail: add a margin."
    return text


def ways(remedies: Remedies, options: OptionsResult, money: Money, most: int | None = None) -> str:
    """Name the first `most` options that meet the targets, or else where any option does."""
    if not remedies.fixes:
        if not remedies.useless:
            return "None of the options applies to this reservoir and its demands."
        text = (
            f"{under(remedies.hardest)}, no option meets the target in the amounts that were tried."
        )
        if len(options.ensemble.basin.sources) > 1:
            tried = listing(title_with_place(option, options) for option in remedies.useless)
            text += f" Those were {tried}."
        by_options: dict[str, list[str]] = {}
        for scenario, cures in remedies.curable.items():
            by_options.setdefault(listing(map(TITLES.get, cures), "or"), []).append(scenario)
        for titles, scenarios in list(by_options.items())[:_MOST_NAMED]:
            text += f" {under(listing(scenarios, most=_MOST_NAMED))}, {titles} would."
        if len(by_options) > _MOST_NAMED:
            text += " The table of options has the other scenarios."
        return text
    several, fixes = len(remedies.scenarios) > 1, remedies.fixes[:most]
    place = "In every scenario" if several and remedies.hold_everywhere else under(remedies.hardest)
    costs = [fix.cost_per_year for fix in fixes if fix.cost_per_year is not None]
    phrases = [_phrase(fix, options, bool(costs), money) for fix in fixes]
    text = f"{place}, the target is met by {'; or by '.join(phrases)}."
    if len(costs) > 1 and costs[0] < costs[1]:
        among = "" if len(costs) == len(remedies.fixes) else " of those with a cost"
        text += f" The cheapest{among} is {TITLES[fixes[0].option]}."
    if several and not remedies.hold_everywhere:
        text += " None of the amounts that were found meets it in every scenario."
    return text


def dose_in_words(option: str, dose: float, policy: Policy, options: OptionsResult) -> str:
    """Say enough of a dose to put it into practice. `policy` is what that dose comes to."""
    ration = next((rule.ration for rule in policy.hedging.values()), math.nan)
    size, demand = amount(option, dose, ration), options.demand
    if option == "hedging" and math.isnan(ration):
        return f"moving the stages' {size}"
    if option == "hedging":
        return f"hedging {demand} {size} when storage is {_trigger(policy)}"
    at_node = f" at {options.node}" if options.node else ""
    return {
        "less_demand": f"{size} less demand for {demand}",
        "new_supply": f"{size} a year of new supply",
        "more_capacity": f"{size} more capacity{at_node}",
        "lower_minimum": f"a minimum storage {size} lower{at_node}",
        "flood_reserve": f"a flood reserve {size}",
        "flood_reserve_draw_down": f"drawing down to the flood reserve, {size}",
    }[option]


def title_with_place(option: str, options: OptionsResult) -> str:
    """Write "more capacity at upper", where there is more than one place that it could act on."""
    scheme = options.ensemble.scheme
    if option in ("more_capacity", "lower_minimum") and len(scheme.reservoirs) > 1:
        return f"{TITLES[option]} at {options.node}"
    rations_one = option == "less_demand" or (option == "hedging" and not scheme.stages)
    if rations_one and len(scheme.demands) > 1:
        return f"{TITLES[option]} for {options.demand}"
    return TITLES[option]


def _phrase(fix: Fix, options: OptionsResult, some_have_costs: bool, money: Money) -> str:
    policy = options.policies[f"{fix.option} for {fix.sized_for}"]
    text = dose_in_words(fix.option, fix.dose, policy, options)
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
    """The storage below which the hedging rule of the policy rations."""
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
    delivered, share = cut.delivered_hm3_per_year, cut.share_of_original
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


def _unseen(options: OptionsResult, tested: list[Fix]) -> str:
    values = listing(
        f"{targets.value(options.targets[0], fix.unseen_value)} with {TITLES[fix.option]} "
        f"under {fix.sized_for}"
        for fix in tested
    )
    text = f"On weather that the search never saw, {targets.name(options.targets[0])} is {values}."
    if missing := [TITLES[fix.option] for fix in tested if not fix.holds_unseen]:
        which = "each of them" if len(missing) == len(tested) > 1 else listing(missing)
        aim = "the target" if len(options.targets) == 1 else "a target"
        text += (
            f" There {aim} is missed with {which}: the least amount leaves no margin, so add some."
        )
    return text


def row_label(row: Mapping[Hashable, Any]) -> str:
    """The option of a row of options.csv, with its amount."""
    title = TITLES[row["option"]]
    if not row["setting"]:
        return title
    size = amount(row["option"], row["dose"], row["ration"])
    return f"{title}, by {size}" if row["option"] == "lower_minimum" else f"{title}, {size}"
