"""Figures of the timeline and of the pathways."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.features.timeline import facts
from climres.features.timeline.run import TimelineResult
from climres.model.analyses.pathway import Pathway
from climres.model.analyses.targets import Target
from climres.report import style, targets
from climres.report.rows import where
from climres.report.words import capitalised

_DASHES = ("-", "--", "-.", ":")


def by_year(figure: Figure, timeline: TimelineResult, shown: int) -> None:
    """A row for each of the first `shown` targets: its index, and its chance."""
    rows = figure.subplots(shown, 2, sharex=True, squeeze=False)
    for target, (left, right) in zip(timeline.targets, rows, strict=False):
        for table, colour, dashes in _lines(timeline, target).values():
            low, median, high = (
                targets.in_display_units(target.index, table[p]) for p in ("p05", "p50", "p95")
            )
            left.fill_between(table["year"], low, high, color=colour, alpha=0.12, lw=0)
            left.plot(table["year"], median, color=colour, ls=dashes)
        left.axhline(
            targets.in_display_units(target.index, target.settled_level), color=style.INK, lw=0.9
        )
        left.set_title(style.wrapped(capitalised(targets.name(target)), 40))
        style.year_axis(left)
        entries = _chances(right, timeline, target, "what is asked for")
        right.set_title("The chance of meeting its target (%)")
    style.legend(figure, entries)


def chance_by_year(figure: Figure, timeline: TimelineResult, target: Target) -> None:
    """The figure of page one."""
    axes = figure.subplots()
    entries = _chances(axes, timeline, target, "chance asked for")
    axes.set_ylabel("Chance (%)")
    style.legend(figure, entries)


def _chances(axes: Axes, timeline: TimelineResult, target: Target, label: str) -> dict[str, Artist]:
    """Draw each family's chance, and return the legend. `label` names the line of the target."""
    entries: dict[str, Artist] = {}
    tipping_years = {
        tipping.family: tipping.year
        for tipping in facts.tippings(timeline)
        if not tipping.is_missed_from_the_start
    }
    for number, (family, (table, colour, dashes)) in enumerate(_lines(timeline, target).items()):
        years, chance = table["year"], 100 * table["chance"]
        (entries[family],) = axes.plot(years, chance, color=colour, lw=1.8, ls=dashes)
        if (year := tipping_years.get(family)) is not None:
            point = (year, float(np.interp(year, years, chance)))
            axes.plot(*point, "o", color=colour, ms=7, mec="white", zorder=3)
            tier = 10 * (number // 2)  # the labels go below and above by turns
            offset = (4, 7 + tier) if number % 2 else (-26, -14 - tier)
            axes.annotate(
                str(year), point, offset, textcoords="offset points", color=colour, weight="bold"
            )
    entries[label] = axes.axhline(100 * target.chance, color=style.INK, lw=0.9)
    first_year = timeline.tables["timeline"]["year"].min()
    entries["recorded years"] = axes.axvspan(
        first_year, timeline.last_recorded_year, color=style.GREY, alpha=0.15, lw=0
    )
    axes.set_ylim(-3, 103)
    style.year_axis(axes)
    return entries


def has_dots(timeline: TimelineResult) -> bool:
    """Whether any family has a tipping year after the start."""
    return any(f.year and not f.is_missed_from_the_start for f in facts.tippings(timeline))


def _lines(timeline: TimelineResult, target: Target) -> dict[str, tuple[pd.DataFrame, str, str]]:
    """Each family's rows for the target, with the colour and the dashes of its line."""
    table = timeline.by_year(target)
    families = list(table["scenario"].unique())
    colours = style.colours(families)
    return {
        family: (where(table, scenario=family), colours[family], dashes)
        for family, dashes in zip(families, cycle(_DASHES))
    }


def pathways(figure: Figure, timeline: TimelineResult) -> None:
    """A panel for each family: a row for each step, and a line that moves down them."""
    heights = [1.5 + len(pathway.steps) for pathway in timeline.pathways.values()]
    panels = figure.subplots(len(heights), 1, sharex=True, squeeze=False, height_ratios=heights)
    colours, entries = style.colours(timeline.pathways), dict[str, Artist]()
    last_years = {tipping.family: tipping.last_year for tipping in facts.tippings(timeline)}
    shared = facts.shared_first_steps(timeline.pathways)
    for axes, (family, pathway) in zip(panels.flat, timeline.pathways.items(), strict=True):
        after = timeline.last_recorded_year + 1  # no failure is dated inside the record
        missed = tuple((max(first, after), last) for first, last in pathway.missed if last >= after)
        entries |= _pathway(
            axes,
            pathway._replace(missed=missed),
            (timeline.this_year, last_years[family]),
            colours[family],
        )
        axes.set_title(style.short(family, 60))
        for step, label in zip(pathway.steps, axes.get_yticklabels()[1:], strict=True):
            if step.option in shared:
                label.set_fontweight("bold")
    panels.flat[-1].set_xlabel("In bold: the first step that the futures share" if shared else "")
    if entries:
        style.legend(figure, entries)


def _pathway(
    axes: Axes, pathway: Pathway, years: tuple[int, int], colour: str
) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    turns = [years[0], *(step.in_service for step in pathway.steps), years[1]]
    rows = [*range(len(pathway.steps) + 1), len(pathway.steps)]
    axes.step(turns, rows, where="post", color=colour, lw=3)
    for row, step in enumerate(pathway.steps, start=1):
        (entries["lead time"],) = axes.plot(
            [step.start_by, step.in_service], [row, row], color=style.GREY, lw=1.6, ls=":"
        )
        (entries["start by"],) = axes.plot(step.start_by, row, ">", color=style.INK, ms=6)
        (entries["in service"],) = axes.plot(
            step.in_service, row, "o", color=style.INK, mfc="white", ms=6
        )
        style.label_point(axes, str(step.start_by), (step.start_by, row), -6)
    for first, last in pathway.missed:
        entries["target missed"] = axes.axvspan(
            first, min(last + 1, years[1]), color=style.RED, alpha=0.13, lw=0
        )
    style.name_rows(axes, ["as it is", *(step.option for step in pathway.steps)], width=34)
    axes.grid(axis="y", visible=False)
    style.year_axis(axes)
    axes.margins(x=0.07)
    return entries
