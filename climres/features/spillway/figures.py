"""Figures of the risk that a flood exceeds the spillway."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.display_units import LENGTH
from climres.features.spillway.facts import SpillwayFacts
from climres.features.spillway.findings import (
    METHOD_TITLES,
    REFERENCE,
    VERDICTS,
    family_title,
    with_gates,
)
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.verdict import Verdict
from climres.report import style
from climres.report.first_page.figures import target_line
from climres.report.rows import where

_COLOURS = {
    Verdict.MEETS: style.BLUE,
    Verdict.TOO_CLOSE: style.ORANGE,
    Verdict.SOME_MISS: style.PINK,
    Verdict.ALL_MISS: style.RED,
}


def by_distribution(figure: Figure, result: SpillwayRisk, facts: SpillwayFacts) -> None:
    shown = facts.best_and_worst
    panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    table = where(result.tables["spillway_distributions"], in_verdict=True)
    entries = dict[str, Artist]()
    floor = facts.target_risk / 1e5
    for axes, case in zip(panels, shown, strict=True):
        rows = where(table, gates_closed=case.gates_closed)
        places, risks = np.arange(len(rows)), rows["risk"].to_numpy()
        drawn = risks >= floor
        (entries["as fitted"],) = axes.plot(risks[drawn], places[drawn], "o", color=style.INK)
        axes.plot(np.full_like(risks, floor)[~drawn], places[~drawn], "<", color=style.INK)
        raised = ((rows["sampling_margin"] > 1) & (rows["risk_with_margin"] >= floor)).to_numpy()
        if raised.any():
            upper = rows["risk_with_margin"].to_numpy()[raised]
            axes.hlines(places[raised], risks[raised].clip(floor), upper, color=style.GREY, lw=1)
            (entries["with sampling error"],) = axes.plot(
                upper, places[raised], "|", color=style.BLUE, ms=9, mew=2
            )
        entries["target"] = axes.axvline(facts.target_risk, color=style.RED, lw=0.9, ls="--")
        style.risk_axis(axes, floor / 3, most_ticks=6 // len(shown))
        axes.set(title=with_gates(case.gates_closed, facts.gates).strip().capitalize())
        axes.set_yticks(places, [family_title(name) for name in rows["distribution"]])
        axes.set_ylim(len(rows) - 0.5, -0.5)
    style.legend(figure, entries)


def by_method(
    figure: Figure, risks: dict[str, pd.DataFrame], grown: pd.DataFrame, target: float
) -> None:
    (now, later), entries = style.panels(figure, 2, 2, sharey=True), dict[str, Artist]()
    floor = max(min(risks[REFERENCE]["risk"].min(), target) / 100, 1e-15)
    looks = {
        "mfosm": (style.PALETTE[0], "s"),
        "afosm": (style.PALETTE[2], "^"),
        REFERENCE: (style.INK, "o"),
    }
    for method, rows in risks.items():
        colour, marker = looks[method]
        (entries[METHOD_TITLES[method]],) = now.plot(
            rows["gates_closed"],
            rows["risk"].clip(floor / 100),
            color=colour,
            marker=marker,
            ms=7 if method == "afosm" else 4.5,
        )
    now.set(title="By method", xlabel="Gates shut", ylabel="Yearly risk", ylim=(floor, 2))
    style.log_axis(now)
    now.set_xticks(rows["gates_closed"][:: len(rows) // 12 + 1])
    grown = grown.copy()
    grown[0.0] = risks[REFERENCE]["risk"].to_numpy()
    grown = grown.sort_index(axis=1)
    for shut, row in grown.iloc[:: len(grown) // 6 + 1].iterrows():
        later.plot(row.index, row.clip(floor / 100), color=style.INK, marker=".", lw=0.9)
        style.label_point(later, f"{shut} shut", (row.index[-1], row.iloc[-1]), 6)
    later.set(title="As floods grow", xlabel="Growth of the floods (%)")
    for axes in (now, later):
        entries["target"] = axes.axhline(target, color=style.RED, lw=0.9, ls="--")
    style.legend(figure, entries)


def iso_risk(figure: Figure, result: SpillwayRisk, facts: SpillwayFacts) -> None:
    spillway, standard = result.assessment.spillway, result.assessment.standard
    axes, entries = figure.subplots(), dict[str, Artist]()
    share, target = spillway.open_shares()[-1], facts.target_risk
    to_pass = max(map(standard.needed_m3s, standard.distributions)) / share
    reach = np.clip(to_pass / spillway.design_discharge_m3s, 1, 8)
    width_m = spillway.width_m * np.linspace(0.4, 1.15 * reach, 100)
    width = LENGTH.of(width_m)
    for number, risk in enumerate(dict.fromkeys((0.1, 0.01, 0.001, target))):
        needed_m3s = standard.overtopping.capacity_for(risk, REFERENCE) / share
        head = LENGTH.of(spillway.head_for(needed_m3s, width_m))
        (line,) = axes.plot(width, head, color=style.RED if risk == target else style.GREY)
        place = 20 + 18 * number  # the lines run together at their ends
        label = axes.text(width[place], head[place], f"{risk:g}".replace("e-0", "e-"), clip_on=True)
        label.set(ha="center", va="center", size=7.5, bbox={"color": "white", "pad": 0.5})
        if risk == target:
            entries[f"target under {family_title(facts.distribution)}"] = line
    (entries["limit of the verdict"],) = axes.plot(
        width, LENGTH.of(spillway.head_for(to_pass, width_m)), color=style.BLUE, ls="--"
    )
    (entries["as built"],) = axes.plot(
        LENGTH.of(spillway.width_m), LENGTH.of(spillway.head_m), "o", color=style.INK, ms=6
    )
    if sizes := facts.sizes[facts.cases[-1].gates_closed].values():
        widths = [LENGTH.of(size.width_m) for size in sizes]
        heads = [LENGTH.of(size.head_m) for size in sizes]
        (entries["enlarged"],) = axes.plot(widths, heads, "s", color=style.BLUE, ms=6)
    axes.set(xlabel=f"Width ({LENGTH.short})", ylabel=f"Head ({LENGTH.short})")
    axes.set_xlim(width[0], width[-1])
    axes.set_ylim(0, 1.3 * LENGTH.of(spillway.head_m) * reach ** (2 / 3))
    style.legend(figure, entries)


def by_gates(figure: Figure, facts: SpillwayFacts) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    floor = facts.target_risk / 1e4
    for case in facts.cases:
        label, colour = VERDICTS[case.verdict].label, _COLOURS[case.verdict]
        risks = [case.lowest_risk, case.highest_risk, case.highest_risk_with_margin]
        low, high, with_margin = np.clip(risks, floor, 1)
        place = [case.gates_closed] * 2
        (entries[label],) = axes.plot(
            [low, high], place, color=colour, lw=8, solid_capstyle="round"
        )
        axes.plot([high, with_margin], place, color=colour, lw=1.2)
    entries["target"] = target_line(axes, facts.target_risk)
    style.risk_axis(axes, floor, most_ticks=5)
    names = [f"{case.gates_closed} of {facts.gates} shut" for case in facts.cases[1:]]
    style.name_rows(axes, ["every gate open" if facts.gates else "the spillway", *names])
    axes.grid(axis="y", visible=False)
    style.legend(figure, entries)
