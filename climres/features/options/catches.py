"""What an option or a plan takes in return for meeting the targets."""

import tomllib
from collections.abc import Mapping

import numpy as np
import pandas as pd

from climres.features.options.run import OptionsResult
from climres.features.options.words import TableRow
from climres.features.reservoir.policy_facts import NOTABLE_FLOOD_LOSS
from climres.model.analyses.search import NOTABLE_LOSS
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Column, Grid
from climres.report.facts import Fact, Worded, fact
from climres.report.words import exact_percent, purpose_name

FLOOD_PROTECTION = "some flood protection"
SHARE = (
    "the share of the uncut demand that is met, or of the months in a flood reserve of today's "
    "size, which moves up with the crest"
)


def lowered_bar(setting: str, options: OptionsResult) -> list[Fact]:
    """Where a demand that has a target is cut, the target is judged against what is left."""
    judged = {target.purpose for target in options.targets}
    scales = tomllib.loads(setting).get("scale", {})
    if not (cut := [name for name, left in scales.items() if left < 1 and name in judged]):
        return []
    return [
        fact(
            "cut_lowers_the_bar",
            "The cut brings no water, and only lowers the bar for {demands:list}.",
            demands=cut,
            setting=setting,
        )
    ]


def given_up(change: Worded, safeguards: list[str]) -> list[Fact]:
    """The value of `change` is its setting."""
    if not safeguards:
        return []
    return [
        fact(
            "gives_up_safeguards",
            "{change} gives up {safeguards:list}.",
            change=change,
            safeguards=safeguards,
        )
    ]


def _notable(shares: pd.DataFrame) -> list[TableRow]:
    """Each purpose's notable loss, in the scenario where it is largest, and the largest first."""
    shares = shares.assign(lost=shares["share_without"] - shares["share_with"])
    worst = shares.sort_values("lost", ascending=False, kind="stable").drop_duplicates("purpose")
    is_flood = worst["purpose"] == FLOOD
    worst["before"] = worst["share_without"].mask(is_flood, 1 - worst["share_without"])
    worst["after"] = worst["share_with"].mask(is_flood, 1 - worst["share_with"])
    is_notable = worst["lost"] >= np.where(is_flood, NOTABLE_FLOOD_LOSS, NOTABLE_LOSS)
    return list(worst[is_notable].to_dict("records"))


def losses(change: Worded, shares: pd.DataFrame) -> list[Fact]:
    """`shares` has the columns of package_effects.csv. The value of `change` is its option, or
    "package", and the scenario that it was made for."""
    said = []
    for row in _notable(shares):
        values = {"change": change} | {key: row[key] for key in ("scenario", "before", "after")}
        if row["purpose"] != FLOOD:
            said.append(
                fact(
                    "purpose_gets_less",
                    "With {change}, {purpose:purpose} gets {after:exact_percent} of its full "
                    "demand {scenario:under}, down from {before:exact_percent}.",
                    purpose=row["purpose"],
                    **values,
                )
            )
        else:
            said.append(
                fact(
                    "flood_reserve_is_fuller",
                    "With {change}, the lake stands in today's flood reserve in {after:percent} "
                    "of the months {scenario:under}, up from {before:percent}.",
                    **values,
                )
            )
    return said


def tables(name: str, shares: Mapping[str, pd.DataFrame]) -> list[Grid]:
    """The `losses` of each change, if there are any."""
    rows = [
        [change, share_label(row["purpose"]), row["scenario"]]
        + [exact_percent(row[key]) for key in ("before", "after")]
        for change, its_shares in shares.items()
        for row in _notable(its_shares)
    ]
    head = ["Change", "Purpose", "Scenario", Column("Before", SHARE), Column("After", SHARE)]
    caption = "Who loses: each purpose in the scenario where it loses most."
    return [Grid(caption, head, rows, labels=3, name=name)] if rows else []


def share_label(purpose: str) -> str:
    return "months in the flood reserve" if purpose == FLOOD else purpose_name(purpose)
