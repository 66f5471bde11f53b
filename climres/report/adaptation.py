"""The report's section on what would meet the targets. Its findings lead the report."""

from functools import partial
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.adaptation.options import OPTIONS
from climres.errors import listing
from climres.report import style, targets
from climres.report.blocks import Chart, Grid, Section
from climres.report.rows import where
from climres.report.words import NONE as DASH
from climres.report.words import fixed, number, percent, share
from climres.reservoir.description import FLOOD
from climres.reservoir.energy import ENERGY
from climres.study.outcome import Outcome
from climres.study.parts.adaptation import NONE, Adaptation

Row = dict[Any, Any]
_TITLES = {NONE: "not adapting"} | {name: option.title for name, option in OPTIONS.items()}


def section(outcome: Outcome) -> Section | None:
    if (found := outcome.part(Adaptation)) is None:
        return None
    first, options = found.targets[0], found.tables["options"]
    lead = options[options["purpose"] == first.purpose]
    hardest = _hardest(lead, first.sign)
    part = Section("What would meet the target", findings=_findings(found, lead, hardest))
    doses = lead[lead["option"] != NONE]
    part.blocks = [
        Chart(
            "options",
            f"Under {hardest}: each option at its least dose that meets the target, or else at "
            "the dose that comes nearest (hedging: the least squared shortfall). The original "
            "demand is the one before any cut.",
            partial(_compared, rows=lead[lead["scenario"] == hardest], found=found),
            1.3 + 0.3 * lead["option"].nunique(),
        ),
        Grid(
            "The least dose that meets the target, if any does. policies.toml has each as a "
            "policy.",
            ["Scenario", *(_TITLES[name].capitalize() for name in doses["option"].unique())],
            [
                [str(name), *map(_dose, rows.to_dict("records"))]
                for name, rows in doses.groupby("scenario", sort=False)
            ],
        ),
        _consequences(options[options["scenario"] == hardest], found, hardest),
    ]
    if "hedging" in found.tables:
        rules = where(found.tables["hedging"], scenario=hardest)
        caption = (
            f"Hedging {found.demand} under {hardest}: how often the supply falls short, against "
            "how badly."
        )
        part.blocks.append(Chart("hedging", caption, partial(_trade_off, rules=rules), 3.1))
    if (regret := found.tables["regret"])["option"].nunique() > 1:
        part.blocks.append(_regret(regret))
    part.methods.append(
        "Adaptation: the values are medians over the ensemble. Doses are scanned from below and "
        "then bisected, on the same traces for every option, and checked on a second set that "
        "the search never saw. Each is scored against its own demand and flood reserve, so a "
        "smaller reserve that is not drawn down to changes the score, not the lake. More "
        "capacity starts with no more water, and continues the survey's last slope. The best "
        "hedging rule has the least squared shortfall. Whether an option can be built, or is "
        "allowed, is not assessed."
    )
    return part


def _amount(row: Row) -> str:
    size = f"{abs(row['dose']):,.6g}"
    if row["option"] == "hedging":
        return f"to {percent(row['ration'])} of demand"
    if row["option"].startswith("flood"):
        return (
            f"{size}% {'larger' if row['dose'] > 0 else 'smaller'}" if row["dose"] else "as it is"
        )
    return f"{size} hm³" if row["dose_unit"] == "hm³" else f"{size}%"


def _dose(row: Row) -> str:
    return "none" if not row["meets_target"] else _amount(row) if row["setting"] else "not needed"


def _phrase(row: Row, demand: str) -> str:
    amount = _amount(row)
    return {
        "less_demand": f"{amount} less demand for {demand}",
        "hedging": f"hedging {demand} {amount} when storage is low (see policies.toml)",
        "more_capacity": f"{amount} more capacity",
        "lower_minimum": f"a minimum storage {amount} lower",
        "flood_reserve": f"a flood reserve {amount}, without drawing down",
    }.get(row["option"], f"drawing down to the flood reserve, {amount}")


def _hardest(lead: pd.DataFrame, sign: int) -> str:
    """A scenario that nothing cures; else the farthest off; else that of the largest doses."""

    def ease(name: str) -> tuple[bool, bool, float, float]:
        idle, *_ = (rows := where(lead, scenario=name)).to_dict("records")
        cures = where(rows, meets_target=True)
        return (
            idle["meets_target"],
            not cures.empty,
            round(sign * idle["target_value"], 9),
            -cures["dose"].abs().sum(),
        )

    return str(min(lead["scenario"].unique(), key=ease))


def _findings(found: Adaptation, lead: pd.DataFrame, hardest: str) -> list[tuple[str, str]]:
    count = lead["scenario"].nunique()
    failing = list(where(lead, option=NONE, meets_target=False)["scenario"])
    text = f"The aim is {targets.in_words(found.targets, with_chance=True)}."
    if not failing:
        return [("The target", f"{text} It is met in every scenario without adapting.")]
    text += (
        " Without adapting, it is missed under "
        f"{'every scenario' if len(failing) == count > 1 else listing(failing)}."
    )
    findings = [("The target", text), ("What would fix it", _remedy(found, lead, hardest))]
    rows = where(found.tables["options"], scenario=hardest)
    cures = where(rows, meets_target=True)
    if not (cut := where(cures, option="less_demand", purpose=found.demand)).empty:
        years = found.ensemble.weather.time.size / 12
        row, idle = cut.iloc[0], where(rows, option=NONE, purpose=found.demand).iloc[0]
        text = (
            f"Less demand brings no more water. Under {hardest}, {found.demand} then gets "
            f"{number(row['delivered_hm3'] / years)} hm³ a year, against "
            f"{number(idle['delivered_hm3'] / years)} without the cut: "
            f"{percent(row['original_volume_reliability'])} of its original demand, against "
            f"{percent(idle['original_volume_reliability'])}."
        )
        findings.append(("The catch", text))
    if "net_benefit_per_year" in rows and not cures.empty:
        worth = {name: _net_benefit(own) for name, own in rows.groupby("option", sort=False)}
        gains = (
            f"{fixed(worth[n] - worth[NONE], 0, '+')} with {_TITLES[n]}"
            for n in cures["option"].unique()
        )
        findings.append(
            (
                "The economics",
                f"Under {hardest}, the yearly net benefit, less any stated cost, changes by "
                f"{listing(gains)}.",
            )
        )
    if "unseen_target_value" in cures and not cures.empty:
        tested = cures.drop_duplicates("option").to_dict("records")
        values = listing(
            f"{number(r['unseen_target_value'])} with {_TITLES[r['option']]}" for r in tested
        )
        text = f"On traces that the search never saw, {targets.name(found.targets[0])} is {values}."
        if missing := [_TITLES[row["option"]] for row in tested if not row["unseen_meets_target"]]:
            which = "each of them" if len(missing) == len(tested) > 1 else listing(missing)
            text += (
                f" There the target is missed with {which}: a least dose leaves no margin, so add "
                "some."
            )
        findings.append(("On unseen weather", text))
    return findings


def _remedy(found: Adaptation, lead: pd.DataFrame, hardest: str) -> str:
    """The doses that hold in every scenario; failing that, what there is under the hardest."""
    regret, count = found.tables["regret"], lead["scenario"].nunique()
    held = regret.groupby(["option", "designed_for"], sort=False)["meets_target"].sum()
    rows = lead[
        [held.get(pair, 0) == count for pair in zip(lead["option"], lead["scenario"], strict=True)]
    ]
    everywhere = (
        rows.iloc[rows["dose"].abs().argsort(kind="stable")].drop_duplicates("option").sort_index()
    )
    own = where(lead, scenario=hardest).iloc[1:]
    cures = where(own, meets_target=True) if everywhere.empty else everywhere
    if cures.empty:
        text = (
            f"Under {hardest}, no option meets it at the doses that were tried; adaptation.most "
            "widens them."
        )
        return text + " Some do in other scenarios: see the table of doses." * bool(
            lead["meets_target"].any()
        )
    fixes = "; or by ".join(_phrase(row, found.demand) for row in cures.to_dict("records"))
    place = "In every scenario" if count > 1 and not everywhere.empty else f"Under {hardest}"
    useless = listing((_TITLES[name] for name in where(own, meets_target=False)["option"]), "or")
    return (
        f"{place}, it is met by {fixes}."
        + f" Under {hardest}, no dose that was tried of {useless} meets it." * bool(useless)
    )


def _net_benefit(rows: pd.DataFrame) -> float:
    """Of one option, over its purposes, less its cost."""
    return float(rows["original_net_benefit_per_year"].sum() - rows["cost_per_year"].iloc[0])


def _consequences(rows: pd.DataFrame, found: Adaptation, scenario: str) -> Grid:
    first, years = found.targets[0], found.ensemble.weather.time.size / 12
    others = [purpose for purpose in rows["purpose"].unique() if purpose != first.purpose]
    head = [
        "Option",
        "Dose",
        "Target's index",
        "On unseen traces",
        "Delivered (hm³/yr)",
        "Of the original demand",
    ]
    head += [f"{purpose}: volume reliability" for purpose in others]
    head += ["Energy (GWh/yr)"] * (ENERGY in rows)
    priced, body = "net_benefit_per_year" in rows, []
    for option, own in rows.groupby("option", sort=False):
        by = own.set_index("purpose").to_dict("index")
        row = by[first.purpose]
        cells = [
            _TITLES[str(option)],
            _amount(row) if row["setting"] else DASH,
            number(row["target_value"]),
        ]
        cells += [number(row.get("unseen_target_value", float("nan")))]
        cells += [DASH if first.purpose == FLOOD else number(row["delivered_hm3"] / years)]
        cells += [share(by[p]["original_volume_reliability"]) for p in (first.purpose, *others)]
        if ENERGY in row:
            cells.append(number(row[ENERGY]))
        if priced:
            cells.append(fixed(_net_benefit(own), 0))
        body.append(cells)
    caption = (
        f"Under {scenario}: what each option gives {first.purpose}, and what it costs the other "
        "purposes, all against their original demands."
    )
    return Grid(caption, head + ["Net benefit a year, less any stated cost"] * priced, body)


def _regret(table: pd.DataFrame) -> Grid:
    priced = table["measure"].iloc[0] != "volume_reliability"
    rows = []
    for (option, designed_for), own in table.groupby(["option", "designed_for"], sort=False):
        worst = own.iloc[int(own["regret"].argmax())]
        regret = fixed(own["regret"].max(), 0) if priced else fixed(100 * own["regret"].max(), 1)
        met = f"{own['meets_target'].sum()} of {table['scenario'].nunique()}"
        rows.append(
            (
                own["regret"].max(),
                [
                    _TITLES[str(option)],
                    str(designed_for) or DASH,
                    met,
                    regret,
                    str(worst["scenario"]) if own["regret"].max() else DASH,
                ],
            )
        )
    unit = "net benefit a year" if priced else "per cent of all the original demands"
    return Grid(
        "Regret: how far a choice falls behind the best one, should another future come, in "
        f"{unit}."
        + " It leaves out what the options cost."
        * (not table["measure"].eq("net_benefit_per_year").any()),
        ["Option", "Sized for", "Scenarios met", "Largest regret", "Under"],
        [cells for _, cells in sorted(rows, key=lambda row: row[0])],
        labels=2,
    )


def _compared(figure: Figure, rows: pd.DataFrame, found: Adaptation) -> None:
    first, entries = found.targets[0], dict[str, Artist]()
    columns = {
        targets.name(first): "target_value",
        "the share of its original demand": "original_volume_reliability",
    }
    for axes, (title, column) in zip(
        style.panels(figure, 2, 2, sharey=True), columns.items(), strict=True
    ):
        for place, (value, met) in enumerate(zip(rows[column], rows["meets_target"], strict=True)):
            label, colour = ("meets the target", style.BLUE) if met else ("misses it", style.GREY)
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
    entries["target"] = figure.axes[0].axvline(first.level or 0, color=style.INK, lw=0.9, ls="--")
    labels = [
        _TITLES[row["option"]]
        + f", {'by ' * (row['option'] == 'lower_minimum')}{_amount(row)}" * bool(row["setting"])
        for row in rows.to_dict("records")
    ]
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
