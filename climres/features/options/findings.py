"""Where the targets are missed, and which single options would meet them."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from climres.core.errors import listing
from climres.features.options import catches, words
from climres.features.options.run import OptionsResult
from climres.features.options.words import TableRow
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.options import FLOOD_OPTIONS, NEW_SUPPLY
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Finding
from climres.report.facts import Fact, Worded, fact
from climres.report.rows import where
from climres.report.words import capitalised

MOST_FACTS = 4
"""On page one."""
_MOST_WORDS = 57


@dataclass
class Remedies:
    options: OptionsResult

    @cached_property
    def rows(self) -> pd.DataFrame:
        """One row of options.csv for each scenario and option."""
        return where(self.options.tables["options"], purpose=self.options.targets[0].purpose)

    @cached_property
    def missed(self) -> list[str]:
        """The scenarios that miss a target without adapting."""
        return list(where(self.rows, option=NONE, meets_target=False)["scenario"])

    @cached_property
    def cures(self) -> pd.DataFrame:
        return self.rows[self.rows["scenario"].isin(self.missed) & self.rows["meets_target"]]

    @cached_property
    def hardest(self) -> str:
        """A scenario that nothing cures, else the farthest off, else that of the largest doses."""

        def hardest_first(name: str) -> tuple[bool, float, float]:
            unadapted = where(self.rows, scenario=name, option=NONE)["target_value"].iloc[0]
            doses = where(self.cures, scenario=name)["dose"]
            closeness = round(self.options.targets[0].sign * unadapted, 9)
            return not doses.empty, closeness, -doses.abs().sum()

        return min(self.missed or self.options.scenarios, key=hardest_first)

    @cached_property
    def everywhere(self) -> pd.DataFrame:
        """The row of each option's least dose that meets the targets in every scenario."""
        regret = self.options.tables["regret"]
        held = regret.groupby(["option", "designed_for"])["meets_target"].sum()
        holding = held.index[held == len(self.options.scenarios)]
        rows = self.cures[self.cures.set_index(["option", "scenario"]).index.isin(holding)]
        by_dose = rows.sort_values("dose", key=abs, kind="stable")
        return by_dose.drop_duplicates("option").sort_index()

    @cached_property
    def fixes(self) -> list[TableRow]:
        """The options that meet the targets in every scenario, or else in the hardest."""
        rows = self.everywhere if len(self.everywhere) else where(self.cures, scenario=self.hardest)
        return list(rows.drop_duplicates("setting").to_dict("records"))  # two may come to the same


def on_the_options(remedies: Remedies) -> list[Finding]:
    options, fixes = remedies.options, remedies.fixes
    if not remedies.missed:
        met = fact(
            "met_without_adapting",
            "Without adapting, {aim} is met {scenarios}.",
            aim=words.aim(options),
            scenarios=words.place(options.scenarios, options),
        )
        return [Finding("target", "The target", [met])]
    missed = fact(
        "missed_without_adapting",
        "Without adapting, {aim} is missed {scenarios}.",
        aim=words.aim(options, "a target"),
        scenarios=words.place(remedies.missed, options),
    )
    said = _ways(remedies, fixes) + _add_a_margin(fixes, options)
    said += [one for fix in fixes for one in _new_supply_instead(fix, fixes)] + _in_vain(remedies)
    findings = [
        Finding("target", "The target", [missed]),
        Finding("options", "What would fix it", said),
    ]
    for fix in fixes:
        if catch := _catch(fix, options):
            topic = f"The catch of {words.title(fix['option'], options)}"
            table = "option_losses" if any("after" in one.values for one in catch) else ""
            findings.append(Finding("catch", topic, catch, fix["option"], table=table))
    return findings


def fits(said: Sequence[Fact]) -> bool:
    """Whether page one has room for it."""
    return len(said) <= MOST_FACTS and sum(len(one.text.split()) for one in said) <= _MOST_WORDS


def in_brief(remedies: Remedies, fixes: Sequence[TableRow], opening: list[Fact]) -> list[Fact]:
    """The `opening`, and as many of `fixes` as page one has room for, each with its catch.

    An opening says that no plan will do, so the fixes that follow it must be without a cost.
    """
    options = remedies.options

    def on(named: Sequence[TableRow]) -> list[Fact]:
        said = opening + _ways(remedies, named, bool(opening)) + _add_a_margin(named, options)
        for fix in named:  # a cut needs no figure for what the cut demand loses
            cut = options.demand if fix["option"] == "less_demand" else ""
            said += [one for one in _catch(fix, options) if one.values.get("purpose") != cut]
        return said

    named: list[TableRow] = []
    for fix in fixes:
        if fits(on([*named, fix])):
            named.append(fix)
    return on(named) or on(fixes[:1])[:MOST_FACTS] or _in_vain(remedies)


def _ways(remedies: Remedies, fixes: Sequence[TableRow], are_uncosted: bool = False) -> list[Fact]:
    options, holds_everywhere = remedies.options, len(remedies.everywhere) > 0
    if not fixes:
        return []
    scenarios = words.place(options.scenarios if holds_everywhere else [remedies.hardest], options)
    names = [words.remedy(fix["option"], fix["dose"], fix["setting"], options) for fix in fixes]
    sized = [(fix["option"], fix["scenario"], fix["dose"]) for fix in fixes]
    values = {
        "scenarios": scenarios._replace(words=capitalised(scenarios.words)),
        "aim": words.aim(options),
        "remedies": Worded(sized, ", or by ".join(names)),
    }
    said = [fact("met_by_options", "{scenarios}, {aim} is met by {remedies}.", **values)]
    if are_uncosted:
        said = [
            fact(
                "met_by_uncosted_options",
                "Outside those plans, {aim} is met {scenarios} by {remedies}, whose cost is not "
                "stated.",
                **values | {"scenarios": scenarios},
            )
        ]
    if not holds_everywhere and len(options.scenarios) > 1:
        said.append(fact("no_amount_for_all", "No amount that was found serves every scenario."))
    return said


def _titles(names: Sequence[str], options: OptionsResult, joint: str = "or") -> str:
    return listing((words.title(name, options) for name in names), joint)


def _add_a_margin(fixes: Sequence[TableRow], options: OptionsResult) -> list[Fact]:
    failing = [fix for fix in fixes if not fix.get("unseen_meets_target", True)]
    if not failing:
        return []
    sized = [(fix["option"], fix["scenario"]) for fix in failing]
    return [
        fact(
            "options_need_a_margin",
            "For {remedies}, the amount is borderline: it passed one set of runs and failed "
            "another.",
            remedies=Worded(sized, _titles([option for option, _ in sized], options, "and")),
        )
    ]


def _in_vain(remedies: Remedies) -> list[Fact]:
    """The options that fail in the hardest scenario."""
    options, scenario = remedies.options, remedies.hardest
    failing = where(remedies.rows, scenario=scenario, meets_target=False)["option"]
    offered = {fix["option"] for fix in remedies.fixes}
    if names := [name for name in failing if name != NONE and name not in offered]:
        return [
            fact(
                "options_in_vain",
                "{scenario:Under}, no amount tried of {names} meets {aim}.",
                scenario=scenario,
                aim=words.aim(options),
                names=Worded(names, _titles(names, options)),
            )
        ]
    if offered:
        return []
    return [fact("no_option_applies", "{at:Under}, none of the options can be used.", at=scenario)]


def _catch(fix: TableRow, options: OptionsResult) -> list[Fact]:
    option, scenario, title = fix["option"], fix["scenario"], words.title(fix["option"], options)
    said = catches.lowered_bar(fix["setting"], options)
    if option in FLOOD_OPTIONS and fix["dose"] < 0:
        change = Worded(fix["setting"], "The smaller reserve")
        said += catches.given_up(change, [catches.FLOOD_PROTECTION])
    if fix.get("never_restricts"):
        said.append(
            fact(
                "never_restricts",
                "{scenario:Under}, so low a trigger means never restricting, which gives up the "
                "drought plan.",
                scenario=scenario,
            )
        )
    if math.isfinite(lowest_hm3 := fix.get("lowest_storage_hm3", math.nan)):
        said.append(
            fact(
                "lowest_storage_with_lower_triggers",
                "With later restrictions or none, storage falls as low as {storage:volume} "
                "{scenario:under}.",
                scenario=scenario,
                storage=lowest_hm3,
            )
        )
    if option == NEW_SUPPLY:
        said += _whole_demand(fix, options)
    change = Worded((option, scenario), title.replace("moving the", "the new"))
    return said + catches.losses(change, shares_with(fix, options))


def _whole_demand(fix: TableRow, options: OptionsResult) -> list[Fact]:
    rows = where(options.tables["options"], scenario=fix["scenario"], option=NEW_SUPPLY)
    rows, supply_hm3 = rows.set_index("purpose"), tomllib.loads(fix["setting"])["new_supply_hm3"]
    demand_hm3 = rows["delivered_hm3_per_year"] / rows["volume_reliability"]
    if not (whole := [name for name, hm3 in supply_hm3.items() if hm3 >= demand_hm3[name] - 1e-6]):
        return []
    return [
        fact(
            "new_supply_is_the_whole_demand",
            "That new supply is the whole demand of {demands:list} {scenario:under}.",
            demands=whole,
            scenario=fix["scenario"],
        )
    ]


def shares_with(fix: TableRow, options: OptionsResult) -> pd.DataFrame:
    """What each purpose gets in each scenario, without the option and with it."""
    effects = options.tables["option_effects"]
    effects = effects[~effects["purpose"].isin(options.ensemble.scheme.totals)]
    effects = effects.assign(share=share_served(effects)).set_index(["scenario", "purpose"])
    shares = {
        "share_without": where(effects, option=NONE)["share"],
        "share_with": where(effects, option=fix["option"], designed_for=fix["scenario"])["share"],
    }
    return pd.concat(shares, axis=1).reset_index()


def share_served(rows: pd.DataFrame) -> "pd.Series[float]":
    """Of the uncut demand. For floods, of the months in which the present reserve is empty."""
    is_flood = rows["purpose"] == FLOOD
    return rows["original_volume_reliability"].mask(is_flood, rows["original_time_reliability"])


def _new_supply_instead(fix: TableRow, fixes: Sequence[TableRow]) -> list[Fact]:
    water_hm3 = fix.get("new_supply_instead_hm3", math.nan)
    if math.isnan(water_hm3) or any(other["option"] == NEW_SUPPLY for other in fixes):
        return []
    return [
        fact(
            "new_supply_instead",
            "{scenario:Under}, {water:volume} a year of new supply would do instead of the cut.",
            scenario=fix["scenario"],
            water=water_hm3,
        )
    ]
