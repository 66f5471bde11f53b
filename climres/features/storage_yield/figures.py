"""Figures of the storage-yield analysis."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.model.storage.analysis import YieldAnalysis
from climres.report import style, targets
from climres.report.scenario_words import Scenarios
from climres.report.style import BLUE, GREY, INK, RED
from climres.report.words import percent


def measure_titles() -> dict[str, str]:
    return {
        "time_reliability": "Months met (share)",
        "largest_shortfall_hm3": f"Largest shortfall ({VOLUME.short})",
        "longest_failure_months": "Longest failure (months)",
    }


def _draft_title() -> str:
    return f"Draft ({VOLUME.short} a year)"


def curves(
    figure: Figure,
    scenarios: Scenarios,
    drafts: Floats,
    measures: Mapping[str, Floats],
    target: float,
) -> None:
    """Each measure against the draft, and the last two against the reliability."""
    grid, entries = figure.add_gridspec(2, 6), dict[str, Artist]()
    titles, drafts = measure_titles(), VOLUME.of(drafts)
    measures = {name: targets.in_display_units(name, values) for name, values in measures.items()}
    met = "time_reliability"
    for k, name in enumerate(titles):
        axes = figure.add_subplot(grid[0, 2 * k : 2 * k + 2], xlabel=_draft_title())
        entries |= scenarios.plot(axes, drafts, measures[name], band=name == met)
        axes.set_title(titles[name])
    for k, name in enumerate(("largest_shortfall_hm3", "longest_failure_months")):
        axes = figure.add_subplot(grid[1, 3 * k : 3 * k + 3], xlabel=titles[met])
        entries |= scenarios.plot(axes, measures[met], measures[name])
        axes.set_title(titles[name])
    for axes in figure.axes:
        axes.locator_params(axis="x", nbins=4)
    entries["target"] = figure.axes[0].axhline(target, color=GREY, lw=0.9, ls="--")
    style.legend(figure, entries)


def storage_needed(
    figure: Figure,
    scenarios: Scenarios,
    drafts: Floats,
    storages: Mapping[float, Floats],
    target: float,
    usable: float,
) -> None:
    """The storage that each draft needs: by reliability in the present, and by scenario."""
    drafts, usable = VOLUME.of(drafts), VOLUME.of(usable)
    storages = {level: VOLUME.of(values) for level, values in storages.items()}
    panels = 2 if len(scenarios.names) > 1 else 1
    axes_list = style.panels(figure, panels, 2, sharey=True)
    entries: dict[str, Artist] = {}
    x = scenarios.central(drafts, scenarios.reference)
    for k, (level, values) in enumerate(storages.items()):
        (entries[f"{percent(level)} of months"],) = axes_list[0].plot(
            x,
            scenarios.central(values, scenarios.reference),
            color=style.colours(scenarios.names)[scenarios.reference],
            marker="os^Dv"[k % 5],
            mfc="white",
            lw=0.9,
        )
    axes_list[0].set(title=scenarios.reference, ylabel=f"Usable storage ({VOLUME.short})")
    for axes in axes_list[1:]:
        entries |= scenarios.plot(axes, drafts, storages[target])
        axes.set_title(f"Each scenario, {percent(target)} of months")
    for axes in axes_list:
        entries["usable now"] = axes.axhline(usable, color=GREY, lw=0.9, ls="--")
        axes.set_xlabel(_draft_title())
    axes_list[0].set_ylim(bottom=0)
    style.legend(figure, entries)


def behaviour(figure: Figure, analysis: YieldAnalysis, scenario: str) -> None:
    supply, axes, entries = analysis.supply, figure.subplots(), dict[str, Artist]()
    storage_hm3, failed = supply.storage(analysis.draft_hm3)
    storage = VOLUME.of(storage_hm3)
    years = style.in_years(supply.time)
    (entries["storage"],) = axes.plot(
        years, storage, color=style.colours([scenario])[scenario], lw=1
    )
    for full, empty in supply.critical_periods(analysis.draft_hm3):
        entries["critical period"] = axes.axvspan(
            years[max(full, 0)], years[empty], color=style.SHADE, lw=0, zorder=0
        )
    (entries["failing month"],) = axes.plot(
        years[failed], storage[failed], ".", color=RED, clip_on=False
    )
    axes.set(ylabel=f"Storage ({VOLUME.short})", ylim=(0, None))
    style.year_axis(axes)
    style.legend(figure, entries)


def gould(figure: Figure, zones: pd.DataFrame, ahead: pd.DataFrame) -> None:
    steady, coming = style.panels(figure, 2, 2)
    steady.bar(zones["zone"], zones["steady_state"], color=GREY)
    steady.set(title="Steady state", xlabel="Zone, from empty to full", ylabel="Chance")
    lines = {
        "starts the year full": (ahead["chance_full"], BLUE),
        "starts the year empty": (ahead["chance_empty"], INK),
        "a month of that year fails": (1 - ahead["time_reliability"], RED),
    }
    entries = {
        n: coming.plot(ahead["years_ahead"], y, color=c, marker=".")[0]
        for n, (y, c) in lines.items()
    }
    coming.set(title="Coming years", xlabel="Years ahead", ylabel="Chance")
    for axes in (steady, coming):
        axes.locator_params(axis="x", integer=True)
    style.legend(figure, entries)


def outlook(figure: Figure, table: pd.DataFrame, start_hm3: float, chances: str) -> None:
    """Quantiles of storage, beside each demand's `chances`, a column of the table."""
    storage, chance = style.panels(figure, 2, 2)
    first, entries = table.drop_duplicates("months_ahead"), dict[str, Artist]()
    p05, p25, p50, p75, p95 = (
        VOLUME.of(np.append(start_hm3, first[c]))
        for c in first.columns
        if c.startswith("storage_p")
    )
    x = np.arange(p50.size)
    entries["90% of sequences"] = storage.fill_between(x, p05, p95, color=BLUE, alpha=0.18, lw=0)
    entries["half of them"] = storage.fill_between(x, p25, p75, color=BLUE, alpha=0.35, lw=0)
    (entries["median"],) = storage.plot(x, p50, color=BLUE)
    storage.set(title=f"Storage ({VOLUME.short})", ylim=(0, None))
    for k, (name, rows) in enumerate(table.groupby("purpose", sort=False)):
        (entries[str(name)],) = chance.plot(
            rows["months_ahead"],
            rows[chances],
            color=INK,
            lw=0.9,
            marker="os^Dv"[k % 5],
            mfc="white",
            ms=4,
        )
    chance.set(title="Chance of no shortfall so far", ylim=(0, 1.04))
    ticks = first.iloc[:: math.ceil(len(first) / 12)]
    for axes in (storage, chance):
        axes.set_xticks(
            ticks["months_ahead"], [MONTH_NAMES[month - 1][0] for month in ticks["month"]]
        )
        axes.set_xlabel("End of month")
    style.legend(figure, entries)
