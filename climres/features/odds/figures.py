"""Figures of the spread over an ensemble, and of its sources."""

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.glossary import TERMS
from climres.features.odds import facts
from climres.model.analyses.analysis import ALL
from climres.model.analyses.targets import Target
from climres.report import style
from climres.report.style import COMPARED
from climres.report.words import purpose_name

_COLOURS = (style.ORANGE, style.PINK, style.GREEN, style.WINE, style.RED, style.SKY, "#c9ced6")
"""One for each source of the spread."""


def ranges(figure: Figure, spread: pd.DataFrame, targets: list[Target]) -> None:
    purposes, names = spread["purpose"].unique(), list(spread["scenario"].unique())
    colours, entries = style.colours(names), dict[str, Artist]()
    aimed_at = {t.index: TERMS[t.index].title for t in targets if t.is_a_share}
    titles = dict(list((aimed_at | COMPARED).items())[: len(COMPARED)])
    for (purpose, index), axes in style.index_grid(figure, purposes, titles, names).items():
        rows = spread[(spread["purpose"] == purpose) & (spread["index"] == index)]
        for place, row in enumerate(rows.to_dict("records")):
            axes.plot(
                [row["p05"], row["p95"]],
                [place, place],
                color=colours[row["scenario"]],
                lw=4,
                solid_capstyle="butt",
            )
        (entries["median"],) = axes.plot(
            rows["p50"], range(len(rows)), "o", color=style.INK, mfc="white", ms=4
        )
        for target in targets:
            if (target.purpose, target.index) == (purpose, index):
                entries["target"] = axes.axvline(
                    target.settled_level, color=style.INK, lw=0.9, ls="--"
                )
        axes.set(xlim=(-0.04, 1.04))
    style.legend(figure, entries)


def sources(figure: Figure, table: pd.DataFrame) -> None:
    axes, entries, left = figure.subplots(), {}, 0 * table["climate"]
    for (key, words), colour in zip(facts.SOURCES.items(), _COLOURS, strict=True):
        if not table[key].gt(1e-9).any():
            continue
        entries[words] = axes.barh(
            range(len(table)), 100 * table[key], 0.7, 100 * left, color=colour
        )[0]
        left = left + table[key]
    labels = [
        f"{style.short(purpose_name(r['purpose']), 16)}, {TERMS[r['index']].title.lower()}: "
        f"{'all futures' if r['horizon'] == ALL else r['horizon']}"
        for r in table.to_dict("records")
    ]
    axes.set_yticks(range(len(table)), labels)
    axes.set(xlim=(0, 100), ylim=(len(table) - 0.4, -0.6), xlabel="Share of the variance (%)")
    style.legend(figure, entries)
