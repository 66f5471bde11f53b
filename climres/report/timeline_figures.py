"""Figures of the timeline and of the pathways."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.analyses.pathway import Pathway
from climres.facts import timeline as facts
from climres.report import style, targets
from climres.study.parts.timeline import Timeline

_DASHES = ("-", "--", "-.", ":")


def chances(figure: Figure, found: Timeline, shown: int) -> None:
    """A panel for each of the first `shown` targets."""
    table, entries = found.tables["timeline"], dict[str, Artist]()
    families = list(found.tables["tipping_years"]["scenario"].unique())
    colours, tippings = style.colours(families), {f.family: f for f in facts.tippings(found)}
    for place, axes in enumerate(style.panels(figure, shown, 1, sharex=True)):
        target, own = found.targets[place], table.iloc[place :: len(found.targets)]
        for number, family in enumerate(families):
            rows, colour = own[own["scenario"] == family], colours[family]
            years, chance = rows["year"], 100 * rows["chance"]
            dashes = _DASHES[number % len(_DASHES)]
            (entries[family],) = axes.plot(years, chance, color=colour, lw=1.8, ls=dashes)
            if (year := tippings[family].year) is not None:
                height = np.interp(year, years, chance)
                axes.plot(year, height, "o", color=colour, ms=7, mec="white", zorder=3)
                above = 7 + 10 * (number // 2) if number % 2 else -14 - 10 * (number // 2)
                offset = (4 if number % 2 else -24, above)
                axes.annotate(
                    str(year),
                    (year, height),
                    offset,
                    textcoords="offset points",
                    color=colour,
                    weight="bold",
                )
        entries["chance asked for"] = axes.axhline(100 * target.chance, color=style.INK, lw=0.9)
        title = targets.in_words([target])
        axes.set(
            title=style.short(title[0].upper() + title[1:], 90), ylabel="Chance (%)", ylim=(-3, 103)
        )
        style.year_axis(axes)
    style.legend(figure, entries)


def pathways(figure: Figure, found: Timeline) -> None:
    """A panel for each family: a row for each step, and a line that moves down them."""
    heights = [1.5 + len(pathway.steps) for pathway in found.pathways.values()]
    panels = figure.subplots(len(heights), 1, sharex=True, squeeze=False, height_ratios=heights)
    colours, entries = style.colours(found.pathways), dict[str, Artist]()
    last_years = {fact.family: fact.last_year for fact in facts.tippings(found)}
    shared = facts.shared_step(found.pathways)
    for axes, (family, pathway) in zip(panels.flat, found.pathways.items(), strict=True):
        entries |= _pathway(axes, pathway, (found.this_year, last_years[family]), colours[family])
        axes.set_title(style.short(family, 60))
        for label in axes.get_yticklabels():
            if shared and label.get_text() == style.short(shared.option, 34):
                label.set_fontweight("bold")
    panels.flat[-1].set_xlabel("In bold: the step that the futures share" if shared else "")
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
        place = (step.start_by, row)
        axes.annotate(
            str(step.start_by),
            place,
            (-6, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            size=7.5,
        )
    for first, last in pathway.missed:
        entries["target missed"] = axes.axvspan(
            first, min(last + 1, years[1]), color=style.RED, alpha=0.13, lw=0
        )
    style.name_rows(axes, ["as it is", *(step.option for step in pathway.steps)], width=34)
    axes.grid(axis="y", visible=False)
    style.year_axis(axes)
    axes.margins(x=0.07)
    return entries
