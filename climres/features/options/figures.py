"""Figures of the options and of the packages."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import number
from climres.features.options.run import OptionsResult
from climres.features.options.words import row_label
from climres.model.analyses.analysis import ALL
from climres.report import style, targets
from climres.report.money import Money
from climres.report.words import capitalised


def cost_front(figure: Figure, table: pd.DataFrame, options: OptionsResult, money: Money) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    table, first = table[table["scenario"] != ALL], options.targets[0]
    reached, label = 100 * table["chance"], "Chance of meeting the target (%)"
    needed = {100 * target.chance for target in options.targets}
    if not options.has_chances:
        reached = targets.in_display_units(first.index, table["target_value"])
        label = style.wrapped(capitalised(targets.name(first)), 30)
        needed = {targets.in_display_units(first.index, first.settled_level)}
    colours = style.colours(table["scenario"])
    scale, word = (1e6, "million") if table["whole_cost_per_year"].max() >= 1e6 else (1, "")
    for name, rows in table.groupby("scenario", sort=False):
        front, best = rows[rows["on_front"]], rows[rows["cheapest"]]
        colour = colours[str(name)]
        (entries[str(name)],) = axes.step(
            front["whole_cost_per_year"] / scale,
            reached[front.index],
            ".-",
            where="post",
            color=colour,
        )
        axes.plot(
            best["whole_cost_per_year"] / scale,
            reached[best.index],
            "o",
            ms=9,
            mfc="none",
            mec=colour,
        )
    (entries["cheapest that meets the target"],) = axes.plot(
        [], [], "o", ms=9, mfc="none", mec=style.INK
    )
    for level in needed:
        entries["asked for"] = axes.axhline(level, color=style.INK, lw=0.9, ls="--")
    axes.set(xlabel=money.head("Cost a year", word), ylabel=label)
    if options.has_chances:
        axes.set_ylim(-3, 103)
    style.legend(figure, entries)


def compared(figure: Figure, rows: pd.DataFrame, options: OptionsResult) -> None:
    first, entries = options.targets[0], dict[str, Artist]()
    meets, misses = "meets the target", "misses it"
    if len(options.targets) > 1:
        meets, misses = "meets every target", "misses one"
    columns = {
        targets.name(first): targets.in_display_units(first.index, rows["target_value"]),
        "the share of its original demand": rows["original_volume_reliability"],
    }
    for axes, (title, values) in zip(
        style.panels(figure, 2, 2, sharey=True), columns.items(), strict=True
    ):
        for place, (value, met) in enumerate(zip(values, rows["meets_target"], strict=True)):
            label, colour = (meets, style.BLUE) if met else (misses, style.GREY)
            (entries[label],) = axes.plot(value, place, "o", color=colour, ms=8)
            style.label_point(axes, number(value), (value, place), 8)
        axes.set_title(style.wrapped(capitalised(title), 30))
        axes.margins(x=0.35)
        axes.locator_params(axis="x", nbins=4)
    level = targets.in_display_units(first.index, first.settled_level)
    entries["target"] = figure.axes[0].axvline(level, color=style.INK, lw=0.9, ls="--")
    labels = [row_label(row, options) for row in rows.to_dict("records")]
    style.name_rows(figure.axes[0], labels, width=48)
    style.legend(figure, entries)


def hedging_trade_off(figure: Figure, rules: pd.DataFrame) -> None:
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
