"""The one figure of the first page."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.model.analyses.targets import Target
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import style, targets
from climres.report.blocks import Chart
from climres.report.first_page.target_status import EnsembleStatus, RecordStatus, TargetStatus
from climres.report.words import capitalised, exact_percent, percent, purpose_in_words

NAME = "summary"
_MOST_FUTURES = 8


def chance_by_scenario(status: EnsembleStatus) -> Chart:
    names, left_out = _shown(status, sign=1)

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        values = [status.values[name] for name in names]
        entries = _bars(axes, status, names, [100 * value for value in values])
        _label(axes, [100 * value for value in values], list(map(percent, values)))
        entries["chance asked for"] = target_line(axes, 100 * status.target.chance)
        axes.set(xlim=(0, 108), xlabel="Chance of meeting the target (%)")
        style.legend(figure, entries)

    caption = f"The chance of meeting the target if nothing is done.{left_out}"
    return Chart(NAME, caption, draw, _height_in(names))


def value_by_scenario(status: RecordStatus) -> Chart:
    names, left_out = _shown(status, status.target.sign)
    draw = partial(_values, status=status, names=names)
    caption = f"{_index_title(status.target)}, if nothing is done.{left_out}"
    if status.scenarios.has_range:
        caption += " A thin line spans all the models."
    return Chart(NAME, caption, draw, _height_in(names))


def _values(figure: Figure, status: RecordStatus, names: list[str]) -> None:
    axes, target = figure.subplots(), status.target

    def along(value: float) -> float:
        return (
            100 * value
            if target.is_a_share
            else float(targets.in_display_units(target.index, value))
        )

    values, ends = [status.values[name] for name in names], []
    entries = _bars(axes, status, names, list(map(along, values)))
    for place, name in enumerate(names):
        low, high = (along(float(limit)) for limit in status.scenarios.limits(status.by_run, name))
        if high > low:
            axes.plot([low, high], [place, place], color=style.INK, lw=0.9, marker="|", ms=3)
        ends.append(high)
    write = exact_percent if status.is_stated else percent
    _label(
        axes, ends, [write(v) if target.is_a_share else targets.value(target, v) for v in values]
    )
    axes.set_xlabel(_index_title(target) + (" (%)" if target.is_a_share else ""))
    axes.margins(x=0.1)
    if target.is_a_share:
        axes.set_xlim(0, 108)
    if status.is_stated:
        entries["target"] = target_line(axes, along(target.settled_level))
        style.legend(figure, entries)


def _index_title(target: Target) -> str:
    if target.index == "volume_reliability":
        purpose = style.short(purpose_in_words(target.purpose))
        return f"Share of the demand for {purpose} that is delivered"
    if target.index == RESTRICTION_RATIO:
        return "How often restrictions come, over how often they may"
    return capitalised(targets.name(target))


def _shown(status: TargetStatus, sign: int) -> tuple[list[str], str]:
    """The present, and the hardest futures in their own order; with a sentence if any are left."""
    hardest = sorted(status.futures, key=lambda name: sign * status.values[name])[:_MOST_FUTURES]
    names = [status.present, *(name for name in status.futures if name in hardest)]
    if len(hardest) == len(status.futures):
        return names, ""
    return names, f" These are the hardest {len(hardest)} of the {len(status.futures)} futures."


def _height_in(names: list[str]) -> float:
    return min(1.1 + 0.28 * len(names), 2.8)


def _bars(
    axes: Axes, status: TargetStatus, names: list[str], values: list[float]
) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    is_judged = not isinstance(status, RecordStatus) or status.is_stated
    for place, (name, value) in enumerate(zip(names, values, strict=True)):
        label, colour = "meets the target", style.BLUE
        if is_judged and name in status.missed:
            label, colour = "misses a target" if status.targets > 1 else "misses it", style.RED
        entries[label] = axes.barh(place, value, 0.66, color=colour, alpha=0.85)[0]
    style.name_rows(axes, ["recorded climate", *names[1:]], width=34)
    axes.grid(axis="y", visible=False)
    return entries


def _label(axes: Axes, ends: list[float], texts: list[str]) -> None:
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for place, (end, text) in enumerate(zip(ends, texts, strict=True)):
        axes.annotate(
            text, (end, place), (4, 0), textcoords="offset points", va="center", bbox=backing
        )


def target_line(axes: Axes, value: float) -> Artist:
    return axes.axvline(value, color=style.INK, lw=1.1, ls="--")
