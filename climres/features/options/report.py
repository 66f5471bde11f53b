"""The report's section on what would meet the targets."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE as DASH
from climres.core.digits import fixed, number
from climres.core.display_units import VOLUME
from climres.features.options import package_report
from climres.features.options.facts import net_benefit, remedies
from climres.features.options.findings import TITLES, amount, findings, title_with_place
from climres.features.options.headlines import the_fix
from climres.features.options.keys import AdaptationSection
from climres.features.options.run import OptionsResult
from climres.model.analyses.adaptation import NONE
from climres.model.analyses.search import MOST_MEMBERS
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.energy import ENERGY
from climres.report import style, targets
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Grid, Section
from climres.report.money import Money
from climres.report.rows import where
from climres.report.words import capitalised, percent, purpose_name, share
from climres.study.ensembles import ensemble_sizes
from climres.study.outcome import Outcome

Row = dict[Any, Any]


def sections(outcome: Outcome) -> list[Section]:
    found, keys = outcome.result(OptionsResult), outcome.study.section(AdaptationSection)
    if found is None or keys is None:
        return []
    priced = set(keys.cost_per_dose)
    facts, first = remedies(found, priced), found.targets[0]
    hardest, money = facts.hardest, Money.of(outcome.study)
    hardest_rows = _cheapest_first(where(found.tables["options"], scenario=hardest), priced)
    lead = where(found.tables["options"], purpose=first.purpose)
    part = Section(
        "How much of each remedy would it take?",
        findings=findings(found, facts, money),
        basis=ENSEMBLE,
    )
    part.blocks = [
        Chart(
            "options",
            f"Under {hardest}: each option in the least amount that meets the target, or else in "
            "the amount that comes nearest (hedging: the least squared shortfall). The original "
            f"demand is the one before any cut.{_of_several(found)}",
            partial(_compared, rows=where(hardest_rows, purpose=first.purpose), found=found),
            1.3 + 0.3 * lead["option"].nunique(),
        ),
        _consequences(hardest_rows, found, hardest, priced, money),
        _by_purpose(hardest_rows, found, hardest),
    ]
    if lead["option"].nunique() > 1:
        part.blocks.insert(1, _doses(lead, found, priced, money))
    if "hedging" in found.tables:
        rules = where(found.tables["hedging"], scenario=hardest)
        caption = (
            f"Hedging {found.demand} under {hardest}: how often the supply falls short, against "
            "how badly."
        )
        part.blocks.append(Chart("hedging", caption, partial(_trade_off, rules=rules), 2.8))
    if (regret := found.tables["regret"])["option"].nunique() > 1:
        part.blocks.append(_regret(regret, money))
    part.methods.append(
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
        part.methods.append(
            f"Of a scenario with over {MOST_MEMBERS:,} runs, options and packages are tried on an "
            "even sample, which has every climate model, parameter set and trace. "
            "Its chances can differ from the whole ensemble's by a point or two."
        )
    if found.demand and len(outcome.study.demands) > 1 and not keys.demand:
        part.methods.append(
            f"The demand that options cut or ration is {found.demand}, the last in priority "
            "of those that can help. adaptation.demand chooses another, and protected = true "
            "spares one."
        )
    if len(found.ensemble.scheme.reservoirs) > 1 and not keys.node:
        part.methods.append(
            f"The reservoir that options change is {found.node}, the largest of those that help "
            "most. adaptation.node chooses another. A hedging trigger counts all the reservoirs."
        )
    part.headlines = the_fix(outcome)
    return [*filter(None, [package_report.section(outcome)]), part]


def _of_several(found: OptionsResult) -> str:
    if len(found.targets) == 1:
        return ""
    return " The line is the first target. An option can pass it, and still miss another."


def _amount(row: Row) -> str:
    return amount(row["option"], row["dose"], row["ration"])


def _label(row: Row) -> str:
    title = TITLES[row["option"]]
    if not row["setting"]:
        return title
    if row["option"] == "lower_minimum":
        return f"{title}, by {_amount(row)}"
    return f"{title}, {_amount(row)}"


def _dose(row: Row, priced: set[str], money: Money) -> str:
    if not row["meets_target"]:
        return "not enough"
    if not row["setting"]:
        return "not needed"
    if row["option"] in priced and row["dose"]:
        return f"{_amount(row)}, at {money.text(row['cost_per_year'])} a year"
    return _amount(row)


def _doses(lead: pd.DataFrame, found: OptionsResult, priced: set[str], money: Money) -> Grid:
    tried = lead[lead["option"] != NONE]
    options = list(tried["option"].unique())
    rows = []
    for scenario, own in tried.groupby("scenario", sort=False):
        doses = {row["option"]: _dose(row, priced, money) for row in own.to_dict("records")}
        rows.append([str(scenario), *(doses.get(option, DASH) for option in options)])
    return Grid(
        "The least amount of each option that meets the target. Where the most that was tried "
        "does not, it is not enough.",
        ["Scenario", *(capitalised(title_with_place(option, found)) for option in options)],
        rows,
    )


def _cheapest_first(options: pd.DataFrame, priced: set[str]) -> pd.DataFrame:
    """Not adapting; then the options that work, by their cost; then the others."""
    if not priced:
        return options
    has_cost = options["option"].isin(priced) & options["meets_target"] & (options["dose"] != 0)
    rank = options["cost_per_year"].where(has_cost, np.inf).mask(options["option"] == NONE, -1)
    return options.loc[rank.sort_values(kind="stable").index]


def _consequences(
    rows: pd.DataFrame, found: OptionsResult, scenario: str, costed: set[str], money: Money
) -> Grid:
    first = found.targets[0]
    head = ["Option", "Target's index", "On unseen weather", f"Delivered ({VOLUME.short}/yr)"]
    if ENERGY in rows:
        head.append("Energy (GWh/yr)")
    if costed:
        head.append(money.head("Cost a year"))
    priced, body = "net_benefit_per_year" in rows, []
    if priced:
        head.append(money.head("Net benefit a year, less cost"))
    for option, own in rows.groupby("option", sort=False):
        row = where(own, purpose=first.purpose).to_dict("records")[0]
        cells = [
            _label(row),
            targets.value(first, row["target_value"]),
            targets.value(first, row.get("unseen_target_value", np.nan)),
            DASH if first.purpose == FLOOD else VOLUME.number(row["delivered_hm3_per_year"]),
        ]
        if ENERGY in row:
            cells.append(number(row[ENERGY]))
        if costed:
            has_cost = option in costed and row["dose"]
            cells.append(money.number(row["cost_per_year"]) if has_cost else DASH)
        if priced:
            cells.append(money.number(net_benefit(own)))
        body.append(cells)
    caption = (
        f"Under {scenario}: what each option gives {first.purpose}. The target's index is "
        f"{targets.name(first)} that {percent(first.chance)} of the runs reach."
    )
    if found.demand and found.demand != first.purpose:
        caption += f" Less demand and hedging act on {found.demand}."
    return Grid(caption, head, body)


def _by_purpose(rows: pd.DataFrame, found: OptionsResult, scenario: str) -> Grid:
    own = rows[~rows["purpose"].isin(found.ensemble.scheme.totals)]
    options = list(own["option"].unique())
    body = [
        [purpose_name(str(purpose)), *map(share, by_option["original_volume_reliability"])]
        for purpose, by_option in own.groupby("purpose", sort=False)
    ]
    caption = (
        f"Under {scenario}: what those options cost each purpose, as the share of its original "
        "demand that it gets."
    )
    return Grid(caption, ["Purpose", *(TITLES[option].capitalize() for option in options)], body)


def _regret(table: pd.DataFrame, money: Money) -> Grid:
    priced = table["measure"].iloc[0] != "volume_reliability"
    choices = [rows for _, rows in table.groupby(["option", "designed_for"], sort=False)]
    body = []
    for rows in sorted(choices, key=lambda rows: rows["regret"].max()):
        worst = rows.iloc[int(rows["regret"].argmax())]
        body.append(
            [
                TITLES[worst["option"]],
                worst["designed_for"] or DASH,
                f"{rows['meets_target'].sum()} of {table['scenario'].nunique()}",
                money.text(worst["regret"]) if priced else fixed(100 * worst["regret"], 1),
                worst["scenario"] if worst["regret"] else DASH,
            ]
        )
    caption = "Regret: how far a choice falls behind the best one, should another future come, in "
    if priced:
        caption += "net benefit a year."
    else:
        caption += "per cent of all the original demands. It leaves out what the options cost."
    return Grid(
        caption, ["Option", "Sized for", "Scenarios met", "Largest regret", "Under"], body, 2
    )


def _compared(figure: Figure, rows: pd.DataFrame, found: OptionsResult) -> None:
    first, entries = found.targets[0], dict[str, Artist]()
    meets, misses = "meets the target", "misses it"
    if len(found.targets) > 1:
        meets, misses = "meets every target", "misses one"
    columns = {
        targets.name(first): targets.spoken(first.index, rows["target_value"]),
        "the share of its original demand": rows["original_volume_reliability"],
    }
    for axes, (title, values) in zip(
        style.panels(figure, 2, 2, sharey=True), columns.items(), strict=True
    ):
        for place, (value, met) in enumerate(zip(values, rows["meets_target"], strict=True)):
            label, colour = (meets, style.BLUE) if met else (misses, style.GREY)
            (entries[label],) = axes.plot(value, place, "o", color=colour, ms=8)
            axes.annotate(
                number(value),
                (value, place),
                (8, 0),
                textcoords="offset points",
                va="center",
                size=7.5,
            )
        axes.set_title(style.wrapped(title.replace("the", "The", 1), 30))
        axes.margins(x=0.35)
        axes.locator_params(axis="x", nbins=4)
    level = targets.spoken(first.index, first.level or 0)
    entries["target"] = figure.axes[0].axvline(level, color=style.INK, lw=0.9, ls="--")
    labels = [_label(row) for row in rows.to_dict("records")]
    style.name_rows(figure.axes[0], labels, width=48)
    style.legend(figure, entries)


def _trade_off(figure: Figure, rules: pd.DataFrame) -> None:
    axes, entries = figure.subplots(), {}
    rules = rules.assign(often=100 * (1 - rules["demand_month_reliability"])).sort_values("often")
    groups: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "rules tried": (rules, {"ls": "", "marker": ".", "color": style.GREY}),
        "unbeaten on both counts": (rules[rules["on_front"]], {"marker": ".", "color": style.BLUE}),
        "no hedging": (
            rules[rules["dose"] == 0],
            {"ls": "", "marker": "s", "color": style.INK, "ms": 7},
        ),
        "least squared shortfall": (
            rules[rules["best"]],
            {"ls": "", "marker": "D", "color": style.RED, "ms": 6},
        ),
    }
    for label, (rows, look) in groups.items():
        (entries[label],) = axes.plot(rows["often"], 100 * rows["vulnerability"], **look)
    axes.set(
        xlabel="Months with demand that fall short (%)", ylabel="Depth of a failure (% of demand)"
    )
    style.legend(figure, entries)
