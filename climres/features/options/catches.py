"""What an option or a plan takes in return for meeting the targets."""

import tomllib

import pandas as pd

from climres.features.options.run import OptionsResult
from climres.features.reservoir.policy_facts import NOTABLE_FLOOD_LOSS
from climres.model.analyses.search import NOTABLE_LOSS
from climres.model.reservoir.description import FLOOD
from climres.report.facts import Fact, Worded, fact

FLOOD_PROTECTION = "some flood protection"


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


def losses(change: Worded, shares: pd.DataFrame) -> list[Fact]:
    """Each purpose's notable loss, in the scenario where it is largest, and the largest first.

    `shares` has the columns of package_effects.csv. The value of `change` is its option, or
    "package", and the scenario that it was made for.
    """
    shares = shares.assign(lost=shares["share_without"] - shares["share_with"])
    worst = shares.sort_values("lost", ascending=False, kind="stable").drop_duplicates("purpose")
    said = []
    for row in worst.to_dict("records"):
        values = {"change": change, "scenario": row["scenario"]}
        values |= {"before": row["share_without"], "after": row["share_with"]}
        if row["purpose"] != FLOOD and row["lost"] >= NOTABLE_LOSS:
            said.append(
                fact(
                    "purpose_gets_less",
                    "With {change}, {purpose:purpose} gets {after:exact_percent} of its full "
                    "demand {scenario:under}, down from {before:exact_percent}.",
                    purpose=row["purpose"],
                    **values,
                )
            )
        elif row["lost"] >= NOTABLE_FLOOD_LOSS:
            said.append(
                fact(
                    "flood_reserve_is_fuller",
                    "With {change}, the present flood reserve is empty in {after:percent} of the "
                    "months {scenario:under}, down from {before:percent}.",
                    **values,
                )
            )
    return said
