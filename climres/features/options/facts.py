"""Where the targets are missed, and which options would meet them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from climres.features.options.run import OptionsResult
from climres.features.reservoir.policy_facts import NOTABLE_FLOOD_LOSS, Shift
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
    share: Shift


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
    """Apart from that of the demand which the option cuts or rations."""
    unseen_value: float
    """Of the first target's index, on traces that the search never saw."""
    holds_unseen: bool | None

    @property
    def shrinks_the_reserve(self) -> bool:
        return self.option in FLOOD_OPTIONS and self.dose < 0


@dataclass(frozen=True)
class Cut:
    """What a demand gets in one scenario, without the cut and with it."""

    demand: str
    scenario: str
    delivered_hm3: Shift
    """A year."""
    share_of_original: Shift
    new_supply_instead_hm3: float
    """A year. NaN if none meets the targets."""


@dataclass(frozen=True)
class Remedies:
    scenarios: list[str]
    missed: list[str]
    """Without adapting."""
    hardest: str
    fixes: list[Fix]
    """The cheapest first, then those without a cost."""
    hold_everywhere: bool
    """If no dose does, the fixes are those for the hardest scenario."""
    useless: list[str]
    """The options of which no dose meets the targets under the hardest."""
    curable: dict[str, list[str]]
    """The missed scenarios in which some option meets the targets, with those options."""
    cut: Cut | None
    gain_per_year: dict[str, float]
    """By option, in net benefit less cost: under the hardest, at the dose found for it."""


def remedies(found: OptionsResult, priced: set[str]) -> Remedies:
    """`priced` names the options that have a cost."""
    options = found.tables["options"]
    lead = where(options, purpose=found.targets[0].purpose)
    scenarios = list(lead["scenario"].unique())
    missed = list(where(lead, option=NONE, meets_target=False)["scenario"])
    hardest = _hardest(lead, found.targets[0].sign)
    tried = lead[(lead["option"] != NONE) & lead["scenario"].isin(missed)]
    cures = where(tried, meets_target=True)

    everywhere = _holding_everywhere(cures, found.tables["regret"], len(scenarios))
    chosen = where(cures, scenario=hardest) if everywhere.empty else everywhere
    chosen = chosen.drop_duplicates("setting")  # two options may come to the same
    fixes = [_fix(row, found, priced) for row in chosen.to_dict("records")]
    fixes.sort(key=lambda fix: np.inf if fix.cost_per_year is None else fix.cost_per_year)

    gains = {}
    if "net_benefit_per_year" in options:
        idle = net_benefit(where(options, scenario=hardest, option=NONE))
        for option in where(cures, scenario=hardest)["option"]:
            gains[option] = net_benefit(where(options, scenario=hardest, option=option)) - idle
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
        cut=next((_cut(found, fix) for fix in fixes if fix.option == "less_demand"), None),
        gain_per_year=dict(sorted(gains.items(), key=lambda item: -item[1])),
    )


def net_benefit(rows: pd.DataFrame) -> float:
    """Of one option in one scenario, over its purposes, less its cost."""
    return float(rows["original_net_benefit_per_year"].sum() - rows["cost_per_year"].iloc[0])


def _hardest(lead: pd.DataFrame, sign: int) -> str:
    """A scenario that nothing cures; else the farthest off; else that of the largest doses."""

    def ease(name: str) -> tuple[bool, bool, float, float]:
        rows = where(lead, scenario=name)
        idle, cures = where(rows, option=NONE).iloc[0], where(rows, meets_target=True)
        return (
            idle["meets_target"],
            not cures.empty,
            round(sign * idle["target_value"], 9),
            -cures["dose"].abs().sum(),
        )

    return str(min(lead["scenario"].unique(), key=ease))


def _holding_everywhere(cures: pd.DataFrame, regret: pd.DataFrame, scenarios: int) -> pd.DataFrame:
    """Of each option, the least of the doses found that meets the targets in every scenario."""
    held = regret.groupby(["option", "designed_for"], sort=False)["meets_target"].sum()
    pairs = zip(cures["option"], cures["scenario"], strict=True)
    rows = cures.loc[np.array([held.get(pair, 0) == scenarios for pair in pairs], bool)]
    by_dose = rows.sort_values("dose", key=abs, kind="stable")
    return by_dose.drop_duplicates("option").sort_index()


def _losses(
    found: OptionsResult, option: str, sized_for: str, smaller_reserve: bool
) -> list[OptionLoss]:
    losses = []
    for purpose, rows in found.tables["option_effects"].groupby("purpose", sort=False):
        gives_way = purpose == found.demand and option in ("less_demand", "hedging")
        if gives_way or purpose in found.ensemble.scheme.totals:
            continue
        column = "original_time_reliability" if purpose == FLOOD else "original_volume_reliability"
        before = where(rows, option=NONE).set_index("scenario")[column]
        after = where(rows, option=option, designed_for=sized_for).set_index("scenario")[column]
        lost = (before - after).dropna()
        worst = str(lost.idxmax())
        notable = NOTABLE_FLOOD_LOSS if purpose == FLOOD else NOTABLE_LOSS
        if lost[worst] >= notable or (purpose == FLOOD and smaller_reserve):
            losses.append(OptionLoss(str(purpose), worst, Shift(before[worst], after[worst])))
    return losses


def _fix(row: dict[Any, Any], found: OptionsResult, priced: set[str]) -> Fix:
    option, dose = row["option"], row["dose"]
    # Drawing down to the reserve as it is has no dose, so a cost for each dose does not price it.
    has_cost = option in priced and dose != 0
    return Fix(
        option=option,
        sized_for=row["scenario"],
        dose=dose,
        ration=row["ration"],
        cost_per_year=row["cost_per_year"] if has_cost else None,
        losses=_losses(found, option, row["scenario"], option in FLOOD_OPTIONS and dose < 0),
        unseen_value=row.get("unseen_target_value", np.nan),
        holds_unseen=row.get("unseen_meets_target"),
    )


def _cut(found: OptionsResult, fix: Fix) -> Cut:
    rows = where(found.tables["options"], scenario=fix.sized_for, purpose=found.demand)
    assert found.demand
    rows = rows.set_index("option")
    delivered, share = rows["delivered_hm3_per_year"], rows["original_volume_reliability"]
    return Cut(
        found.demand,
        fix.sized_for,
        Shift(delivered[NONE], delivered[fix.option]),
        Shift(share[NONE], share[fix.option]),
        rows["new_supply_instead_hm3"][fix.option],
    )
