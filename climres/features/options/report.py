"""The report's section on what would meet the targets."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from climres.core.digits import NONE as DASH
from climres.core.digits import fixed, number
from climres.core.display_units import VOLUME
from climres.features.options import figures, first_page, package_report
from climres.features.options.facts import net_benefit, remedies
from climres.features.options.findings import (
    TITLES,
    amount,
    on_the_options,
    row_label,
    title_with_place,
)
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import OptionsResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.search import MOST_MEMBERS
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.energy import ENERGY
from climres.report import targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import capitalised, percent, purpose_name, share
from climres.study.outcome import Outcome
from climres.study.planning.ensembles import ensemble_sizes


def sections(outcome: Outcome) -> list[Section]:
    options, keys = outcome.result(OptionsResult), outcome.study.section(AdaptationSection)
    if options is None or keys is None:
        return []
    facts, first = remedies(options), options.targets[0]
    hardest, money = facts.hardest, Money.of(outcome.study)
    hardest_rows = _cheapest_first(
        where(options.tables["options"], scenario=hardest), options.priced
    )
    first_purpose = where(options.tables["options"], purpose=first.purpose)
    section = Section(
        "How much of each remedy would it take?",
        findings=on_the_options(options, facts, money),
        basis=ENSEMBLE,
    )
    section.blocks = [
        Chart(
            "options",
            f"Under {hardest}: each option in the least amount that meets the target, or else in "
            "the amount that comes nearest (hedging: the least squared shortfall). The original "
            f"demand is the one before any cut.{_note_on_several_targets(options)}",
            partial(
                figures.compared, rows=where(hardest_rows, purpose=first.purpose), options=options
            ),
            1.3 + 0.3 * first_purpose["option"].nunique(),
        ),
        _consequences(hardest_rows, options, hardest, money),
        _by_purpose(hardest_rows, options, hardest),
    ]
    if first_purpose["option"].nunique() > 1:
        section.blocks.insert(1, _doses(first_purpose, options, money))
    if "hedging" in options.tables:
        rules = where(options.tables["hedging"], scenario=hardest)
        caption = (
            f"Hedging {options.demand} under {hardest}: how often the supply falls short, against "
            "how badly."
        )
        section.blocks.append(
            Chart("hedging", caption, partial(figures.hedging_trade_off, rules=rules), 2.8)
        )
    if (regret := options.tables["regret"])["option"].nunique() > 1:
        section.blocks.append(_regret(regret, money))
    section.methods.append(
        "Adaptation: a target is met where the stated share of the runs meets it, as counted; "
        "other values are medians over the runs. Doses are scanned from below and "
        "then bisected, on the same traces for every option, and checked on a second set that "
        "the search never saw. Each is judged against its own demand, but against the present "
        "flood reserve, so that a smaller reserve does not lower the bar. More "
        "capacity starts with no more water, and continues the survey's last slope. The best "
        "hedging rule has the least squared shortfall. Whether an option can be built, or is "
        "allowed, is not assessed. The flood reserve is made smaller only where the study lists "
        "that option. A dose is the amount of an option; adaptation.most widens the range that is "
        "tried. policies.toml has each least dose as a policy."
    )
    if any(size > MOST_MEMBERS for size in ensemble_sizes(outcome.inputs)):
        section.methods.append(
            f"Of a scenario with over {MOST_MEMBERS:,} runs, options and packages are tried on an "
            "even sample, which has every climate model, parameter set and trace. "
            "Its chances can differ from the whole ensemble's by a point or two."
        )
    if options.demand and len(outcome.study.demands) > 1 and not keys.demand:
        section.methods.append(
            f"The demand that options cut or ration is {options.demand}, the last in priority "
            "of those that can help. adaptation.demand chooses another, and protected = true "
            "spares one."
        )
    if len(options.ensemble.scheme.reservoirs) > 1 and not keys.node:
        section.methods.append(
            f"The reservoir that options change is {options.node}, the largest of those that help "
            "most. adaptation.node chooses another. A hedging trigger counts all the reservoirs."
        )
    section.headlines = first_page.headlines(outcome, options, facts)
    if options.packages:
        return [package_report.packages_section(outcome, options, options.packages), section]
    return [section]


def _note_on_several_targets(options: OptionsResult) -> str:
    if len(options.targets) == 1:
        return ""
    return " The line is the first target. An option can pass it, and still miss another."


def _dose(row: Mapping[Hashable, Any], priced: set[str], money: Money) -> str:
    if not row["meets_target"]:
        return "not enough"
    if not row["setting"]:
        return "not needed"
    size = amount(row["option"], row["dose"], row["ration"])
    if row["option"] in priced and row["dose"]:
        return f"{size}, at {money.text(row['cost_per_year'])} a year"
    return size


def _doses(first_purpose: pd.DataFrame, options: OptionsResult, money: Money) -> Grid:
    tried = first_purpose[first_purpose["option"] != NONE]
    names = list(tried["option"].unique())
    rows = []
    for scenario, by_option in tried.groupby("scenario", sort=False):
        doses = {
            row["option"]: _dose(row, options.priced, money) for row in by_option.to_dict("records")
        }
        rows.append([str(scenario), *(doses.get(option, DASH) for option in names)])
    return Grid(
        "The least amount of each option that meets the target. Where the most that was tried "
        "does not, it is not enough.",
        ["Scenario", *(capitalised(title_with_place(option, options)) for option in names)],
        rows,
    )


def _cheapest_first(rows: pd.DataFrame, priced: set[str]) -> pd.DataFrame:
    """Sort the rows: not adapting, then the options that work by their cost, then the others."""
    if not priced:
        return rows
    has_cost = rows["option"].isin(priced) & rows["meets_target"] & (rows["dose"] != 0)
    rank = rows["cost_per_year"].where(has_cost, np.inf).mask(rows["option"] == NONE, -1)
    return rows.loc[rank.sort_values(kind="stable").index]


def _consequences(rows: pd.DataFrame, options: OptionsResult, scenario: str, money: Money) -> Grid:
    first, has_benefits = options.targets[0], "net_benefit_per_year" in rows
    head = ["Option", "Target's index", "On unseen weather", f"Delivered ({VOLUME.short}/yr)"]
    if ENERGY in rows:
        head.append("Energy (GWh/yr)")
    if options.priced:
        head.append(money.head("Cost a year"))
    if has_benefits:
        head.append(money.head("Net benefit a year, less cost"))
    body = []
    for option, by_purpose in rows.groupby("option", sort=False):
        row = where(by_purpose, purpose=first.purpose).to_dict("records")[0]
        cells = [
            row_label(row),
            targets.value(first, row["target_value"]),
            targets.value(first, row.get("unseen_target_value", np.nan)),
            DASH if first.purpose == FLOOD else VOLUME.number(row["delivered_hm3_per_year"]),
        ]
        if ENERGY in row:
            cells.append(number(row[ENERGY]))
        if options.priced:
            has_cost = option in options.priced and row["dose"]
            cells.append(money.number(row["cost_per_year"]) if has_cost else DASH)
        if has_benefits:
            cells.append(money.number(net_benefit(by_purpose)))
        body.append(cells)
    caption = (
        f"Under {scenario}: what each option gives {first.purpose}. The target's index is "
        f"{targets.name(first)} that {percent(first.chance)} of the runs reach."
    )
    if options.demand and options.demand != first.purpose:
        caption += f" Less demand and hedging act on {options.demand}."
    return Grid(caption, head, body)


def _by_purpose(rows: pd.DataFrame, options: OptionsResult, scenario: str) -> Grid:
    single_purposes = rows[~rows["purpose"].isin(options.ensemble.scheme.totals)]
    names = list(single_purposes["option"].unique())
    body = [
        [purpose_name(str(purpose)), *map(share, by_option["original_volume_reliability"])]
        for purpose, by_option in single_purposes.groupby("purpose", sort=False)
    ]
    caption = (
        f"Under {scenario}: what those options cost each purpose, as the share of its original "
        "demand that it gets."
    )
    return Grid(caption, ["Purpose", *(TITLES[option].capitalize() for option in names)], body)


def _regret(table: pd.DataFrame, money: Money) -> Grid:
    in_money = table["measure"].iloc[0] != "volume_reliability"
    choices = [rows for _, rows in table.groupby(["option", "designed_for"], sort=False)]
    body = []
    for rows in sorted(choices, key=lambda rows: rows["regret"].max()):
        worst = rows.iloc[int(rows["regret"].argmax())]
        body.append(
            [
                TITLES[worst["option"]],
                worst["designed_for"] or DASH,
                f"{rows['meets_target'].sum()} of {table['scenario'].nunique()}",
                money.text(worst["regret"]) if in_money else fixed(100 * worst["regret"], 1),
                worst["scenario"] if worst["regret"] else DASH,
            ]
        )
    caption = "Regret: how far a choice falls behind the best one, should another future come, in "
    if in_money:
        caption += "net benefit a year."
    else:
        caption += "per cent of all the original demands. It leaves out what the options cost."
    return Grid(
        caption, ["Option", "Sized for", "Scenarios met", "Largest regret", "Under"], body, 2
    )
