"""Where the targets are missed, and which options would meet them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from climres.features.options.run import OptionsResult
from climres.features.reservoir.policy_facts import NOTABLE_FLOOD_LOSS, BeforeAndAfter
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.options import FLOOD_OPTIONS
from climres.model.analyses.search import NOTABLE_LOSS
from climres.model.reservoir.description import FLOOD
from climres.report.rows import where


@dataclass(frozen=True)
class OptionLoss:
    """What an option takes from one purpose, in the scenario where that is most.

    For a demand, the share of it that is delivered. For flood control, the share of the months in
    which the original reserve is empty.
    """

    purpose: str
    scenario: str
    share: BeforeAndAfter

    def is_notable(self, weakens_flood_protection: bool) -> bool:
        """Whether the report must name it. Flood protection that is given up always counts."""
        lost = self.share.before - self.share.after
        if self.purpose == FLOOD:
            return weakens_flood_protection or lost >= NOTABLE_FLOOD_LOSS
        return lost >= NOTABLE_LOSS


@dataclass(frozen=True)
class Fix:
    """One option, at the dose that was found for one scenario, and what it does there."""

    option: str
    sized_for: str
    dose: float
    ration: float
    cost_per_year: float | None
    """None where the study gives no cost for the option."""
    losses: list[OptionLoss]
    """What the purposes lose by it, apart from the demand that it cuts or rations."""
    unseen_value: float
    """The first target's index on traces that the search never saw."""
    holds_unseen: bool | None

    @property
    def shrinks_the_reserve(self) -> bool:
        return self.option in FLOOD_OPTIONS and self.dose < 0


@dataclass(frozen=True)
class Cut:
    """What a demand gets in one scenario, without the cut and with it."""

    demand: str
    scenario: str
    delivered_hm3_per_year: BeforeAndAfter
    share_of_original: BeforeAndAfter
    new_supply_instead_hm3: float
    """The yearly new supply that would do in place of the cut. NaN if none meets the targets."""


@dataclass(frozen=True)
class Remedies:
    """Where the targets are missed, and which single options would meet them."""

    scenarios: list[str]
    missed: list[str]
    """The scenarios that miss a target without adapting."""
    hardest: str
    fixes: list[Fix]
    """The cheapest first, then those without a cost."""
    hold_everywhere: bool
    """Whether the fixes meet the targets in every scenario. If not, they are for the hardest."""
    useless: list[str]
    """The options of which no dose meets the targets under the hardest."""
    curable: dict[str, list[str]]
    """The missed scenarios in which some option meets the targets, with those options."""
    cut: Cut | None
    gain_per_year: dict[str, float]
    """What each option adds to the net benefit, less its cost, under the hardest scenario."""

    @property
    def doses(self) -> dict[str, float]:
        """The dose of each fix, by its option."""
        return {fix.option: fix.dose for fix in self.fixes}


def remedies(options: OptionsResult) -> Remedies:
    table = options.tables["options"]
    first_purpose = where(table, purpose=options.targets[0].purpose)
    scenarios = list(first_purpose["scenario"].unique())
    missed = list(where(first_purpose, option=NONE, meets_target=False)["scenario"])
    hardest = _hardest(first_purpose, options.targets[0].sign)
    tried = first_purpose[
        (first_purpose["option"] != NONE) & first_purpose["scenario"].isin(missed)
    ]
    cures = where(tried, meets_target=True)

    everywhere = _holding_everywhere(cures, options.tables["regret"], len(scenarios))
    chosen = where(cures, scenario=hardest) if everywhere.empty else everywhere
    chosen = chosen.drop_duplicates("setting")  # two options may come to the same
    fixes = [_fix(row, options) for row in chosen.to_dict("records")]
    fixes.sort(key=lambda fix: np.inf if fix.cost_per_year is None else fix.cost_per_year)

    gains = {}
    if "net_benefit_per_year" in table:
        unadapted = net_benefit(where(table, scenario=hardest, option=NONE))
        for option in where(cures, scenario=hardest)["option"]:
            gains[option] = net_benefit(where(table, scenario=hardest, option=option)) - unadapted
    cuts = [fix for fix in fixes if fix.option == "less_demand"]
    return Remedies(
        scenarios=scenarios,
        missed=missed,
        hardest=hardest,
        fixes=fixes,
        hold_everywhere=not everywhere.empty,
        useless=list(where(tried, scenario=hardest, meets_target=False)["option"]),
        curable={
            str(name): list(rows["option"]) for name, rows in cures.groupby("scenario", sort=False)
        },
        cut=_cut(options, options.demand, cuts[0]) if cuts and options.demand else None,
        gain_per_year=dict(sorted(gains.items(), key=lambda item: -item[1])),
    )


def net_benefit(rows: pd.DataFrame) -> float:
    """The net benefit of one option in one scenario, summed over the purposes, less its cost."""
    return float(rows["original_net_benefit_per_year"].sum() - rows["cost_per_year"].iloc[0])


def _hardest(first_purpose: pd.DataFrame, sign: int) -> str:
    """The hardest scenario: one that nothing cures, else the farthest off, else by its doses."""

    def hardest_first(name: str) -> tuple[bool, bool, float, float]:
        rows = where(first_purpose, scenario=name)
        unadapted, cures = where(rows, option=NONE).iloc[0], where(rows, meets_target=True)
        return (
            unadapted["meets_target"],
            not cures.empty,
            round(sign * unadapted["target_value"], 9),
            -cures["dose"].abs().sum(),
        )

    return str(min(first_purpose["scenario"].unique(), key=hardest_first))


def _holding_everywhere(cures: pd.DataFrame, regret: pd.DataFrame, scenarios: int) -> pd.DataFrame:
    """The row of each option's least dose that meets the targets in every scenario."""
    held = regret.groupby(["option", "designed_for"], sort=False)["meets_target"].sum()
    pairs = zip(cures["option"], cures["scenario"], strict=True)
    rows = cures.loc[np.array([held.get(pair, 0) == scenarios for pair in pairs], bool)]
    by_dose = rows.sort_values("dose", key=abs, kind="stable")
    return by_dose.drop_duplicates("option").sort_index()


def _losses(
    options: OptionsResult, option: str, sized_for: str, smaller_reserve: bool
) -> list[OptionLoss]:
    losses = []
    for purpose, rows in options.tables["option_effects"].groupby("purpose", sort=False):
        gives_way = purpose == options.demand and option in ("less_demand", "hedging")
        if gives_way or purpose in options.ensemble.scheme.totals:
            continue
        column = "original_time_reliability" if purpose == FLOOD else "original_volume_reliability"
        before = where(rows, option=NONE).set_index("scenario")[column]
        after = where(rows, option=option, designed_for=sized_for).set_index("scenario")[column]
        lost = (before - after).dropna()
        worst = str(lost.idxmax())
        loss = OptionLoss(str(purpose), worst, BeforeAndAfter(before[worst], after[worst]))
        if loss.is_notable(smaller_reserve):
            losses.append(loss)
    return losses


def _fix(row: dict[Any, Any], options: OptionsResult) -> Fix:
    option, dose = row["option"], row["dose"]
    # Drawing down to the reserve as it is has no dose, so a cost for each dose does not price it.
    has_cost = option in options.priced and dose != 0
    return Fix(
        option=option,
        sized_for=row["scenario"],
        dose=dose,
        ration=row["ration"],
        cost_per_year=row["cost_per_year"] if has_cost else None,
        losses=_losses(options, option, row["scenario"], option in FLOOD_OPTIONS and dose < 0),
        unseen_value=row.get("unseen_target_value", np.nan),
        holds_unseen=row.get("unseen_meets_target"),
    )


def _cut(options: OptionsResult, demand: str, fix: Fix) -> Cut:
    rows = where(options.tables["options"], scenario=fix.sized_for, purpose=demand)
    rows = rows.set_index("option")
    delivered, share = rows["delivered_hm3_per_year"], rows["original_volume_reliability"]
    return Cut(
        demand,
        fix.sized_for,
        BeforeAndAfter(delivered[NONE], delivered[fix.option]),
        BeforeAndAfter(share[NONE], share[fix.option]),
        rows["new_supply_instead_hm3"][fix.option],
    )
