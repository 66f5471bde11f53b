"""The figure of page one, where no feature offers a better: one target, by scenario."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.model.analyses.targets import Target
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import style, targets
from climres.report.blocks import Chart
from climres.report.scorecard import Scorecard
from climres.report.words import capitalised, purpose_in_words

NAME = "summary"


def by_scenario(card: Scorecard, target: Target, scenarios: list[str]) -> Chart:
    if card.ensemble:
        caption = f"The chance to {targets.goal(target)}, if nothing is done."
    else:
        caption = f"{_index_title(target)}, if nothing is done."
    draw = partial(_bars, card=card, target=target, scenarios=scenarios)
    return Chart(NAME, caption, draw, min(1.0 + 0.2 * len(scenarios), 2.3))


def _bars(figure: Figure, card: Scorecard, target: Target, scenarios: list[str]) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    is_a_share = card.ensemble is not None or target.is_a_share

    def along(value: float) -> float:
        return 100 * value if is_a_share else float(targets.in_display_units(target.index, value))

    for place, scenario in enumerate(scenarios):
        score = card.scores[target][scenario]
        label, colour = "met", style.BLUE
        if card.is_stated and not score.is_met:
            label, colour = "missed", style.RED
        entries[label] = axes.barh(place, along(score.value), 0.66, color=colour, alpha=0.85)[0]
    style.name_rows(axes, scenarios, width=34)
    axes.grid(axis="y", visible=False)
    title = "Chance of meeting the target" if card.ensemble else _index_title(target)
    axes.set_xlabel(f"{title} (%)" if is_a_share else title)
    if is_a_share:
        axes.set_xlim(0, 101)
    if card.is_stated:
        needed = target.chance if card.ensemble else target.settled_level
        entries["what is asked for"] = target_line(axes, along(needed))
        style.legend(figure, entries)


def _index_title(target: Target) -> str:
    if target.index == "volume_reliability":
        purpose = style.short(purpose_in_words(target.purpose))
        return f"Share of the demand for {purpose} that is delivered"
    if target.index == RESTRICTION_RATIO:
        return "How often restrictions come, over how often they may"
    return capitalised(targets.name(target))


def target_line(axes: Axes, value: float) -> Artist:
    return axes.axvline(value, color=style.INK, lw=1.1, ls="--")
