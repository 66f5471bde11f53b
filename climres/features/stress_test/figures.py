"""The stress test as a map: where a target is met, and where the scenarios lie."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from climres.core.compiled import Floats
from climres.core.digits import fixed
from climres.core.display_units import VOLUME, WARMING, Values
from climres.core.glossary import TERMS
from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, FLOW
from climres.model.analyses.targets import LOWER_IS_BETTER, Target, as_judged
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import style, targets
from climres.report.rows import where
from climres.report.style import COMPARED
from climres.report.words import index_value, purpose_name

WATER = {CLIMATE: "precipitation", FLOW: "inflow"}
MOST_NUMBERED = 24
"""More scenarios than these are drawn as plain dots."""

_MET, _MISSED, _NO_TARGET = "Blues", "Oranges", "Purples"
"""Blue and orange stay apart under every common colour blindness."""
_ROUND = [1, 2, 5, 10]
_BADGE_IN = 0.21
"""The room that a scenario's number needs."""


class Panel(NamedTuple):
    index_name: str
    target: Target | None = None


def stress_title(tested: StressResult) -> str:
    return f"Warming ({WARMING.unit})" if tested.axes == CLIMATE else "Change in demand (%)"


def displayed_stress(tested: StressResult, metric: Values) -> Values:
    """A warming in the units of the report. A change in demand stays as it is."""
    return WARMING.of(metric) if tested.axes == CLIMATE else metric


def height_in(tested: StressResult, panels: Sequence[Panel]) -> float:
    _, panel_height_in = _panel_size_in(panels)
    legend_rows = 1 + min(tested.futures["scenario"].nunique(), MOST_NUMBERED) // 3
    return 0.8 + panel_height_in * math.ceil(len(panels) / 2) + 0.17 * legend_rows


def _panel_size_in(panels: Sequence[Panel]) -> tuple[float, float]:
    """A panel's rough width and height."""
    return (5.6, 2.7) if len(panels) == 1 else (2.0, 2.3)


def draw(figure: Figure, tested: StressResult, purpose: str, panels: Sequence[Panel]) -> None:
    rows, (stress, water) = where(tested.tables["stress_test"], purpose=purpose), tested.axes
    entries: dict[str, Artist] = {}
    all_axes = style.panels(figure, len(panels), 2)
    for axes, panel in zip(all_axes, panels, strict=True):
        surface = rows.pivot(index=stress.name, columns=water.name, values=panel.index_name)
        surface.index = displayed_stress(tested, surface.index)
        if panel.target:
            breaks_pct = np.array(
                [point.change_pct for point in tested.breaking_points(panel.target)]
            )
            entries |= _against_the_target(axes, surface, panel.target, breaks_pct)
        else:
            _without_a_target(axes, surface, panel.index_name)
        between = ": " if len(panels) == 1 else ":\n"
        axes.set_title(style.short(purpose_name(purpose)) + between + _title(panel.index_name))
        axes.set(xlabel=f"Change in {WATER[tested.axes]} (%)", ylabel=stress_title(tested))
        axes.grid(visible=False)
        entries |= _mark_scenarios(axes, tested, _panel_size_in(panels))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(7, steps=_ROUND))
            axis.set_major_formatter(lambda change, _: _plain(change, "+") if change else "0")
    style.legend(figure, entries)


def _title(index: str) -> str:
    title = COMPARED.get(index, TERMS[index].title)
    if index == RESTRICTION_RATIO:
        return "Restrictions over those allowed"
    if index in ENERGIES:
        return f"{title} (GWh a year)"
    if index.endswith("_hm3"):
        return f"{title} ({VOLUME.short})"
    return title


def _plain(value: float, sign: str = "") -> str:
    """A round number, with no digit to spare."""
    return fixed(value, 8, sign).rstrip("0").rstrip(".")


def _round_values(low: float, high: float, bands: int) -> list[float]:
    """Round numbers in even steps, from `low` or below to `high` or above."""
    ticks = np.round(MaxNLocator(bands, steps=_ROUND).tick_values(low, high), 12)
    first = np.flatnonzero(ticks <= low + 1e-12)[-1]
    last = np.flatnonzero(ticks >= high - 1e-12)[0]
    return [float(tick) for tick in ticks[first : last + 1]]


def _bounds_beyond(level: float, farthest: float) -> list[float]:
    """The round bounds of the bands on one side of a target, from the nearest on."""
    if math.isclose(level, farthest, rel_tol=1e-6, abs_tol=1e-7):
        return []
    bounds = _round_values(min(level, farthest), max(level, farthest), 5)
    step, away = bounds[1] - bounds[0], np.sign(farthest - level)
    *inner, outermost = sorted(bounds, key=lambda bound: away * bound)
    return [*(bound for bound in inner if away * (bound - level) > 0.3 * step), outermost]


def _shades(name: str, count: int) -> list[tuple[float, ...]]:
    """Shades from light to dark, but never so dark that a black mark is lost."""
    depths = np.linspace(0.18, 0.68, count) if count > 1 else [0.3] * count
    return [mpl.colormaps[name](depth) for depth in depths]


def _against_the_target(
    axes: Axes, surface: pd.DataFrame, target: Target, breaks_pct: Floats
) -> dict[str, Artist]:
    """What is drawn is the margin over the target, so the colour turns just where it is met."""
    margins = targets.in_display_units(target.index, target.margin(surface.to_numpy()))
    values = targets.in_display_units(target.index, as_judged(surface.to_numpy()))
    level, is_met = targets.in_display_units(target.index, target.settled_level), margins >= 0
    worst, best = float(values.flat[margins.argmin()]), float(values.flat[margins.argmax()])
    worse = _bounds_beyond(level, worst) if not is_met.all() else []
    better = _bounds_beyond(level, best) if is_met.any() else []
    labels = {target.sign * (bound - level): _plain(bound) for bound in (*worse, *better)}
    labels[0.0] = f"{_plain(level) if round(level, 3) == level else index_value(level)} (target)"
    if not worse and not is_met.all():
        labels[margins.min()] = ""
    if not better and is_met.any():  # such as a reliability of 1, which cannot be passed
        # Without a margin of its own, a point that is met would lie on the very line.
        stand_in = 1.0 if is_met.all() else float(np.median(-margins[~is_met]))
        margins = np.where(is_met, stand_in, margins)
        labels[stand_in] = ""

    bounds = sorted(labels)
    below = bounds.index(0.0)
    colours = [*_shades(_MISSED, below)[::-1], *_shades(_MET, len(bounds) - 1 - below)]
    x, y, margins = _through_the_breaks(surface, margins, breaks_pct)
    filled = axes.contourf(x, y, margins.clip(bounds[0], bounds[-1]), bounds, colors=colours)
    scale = axes.figure.colorbar(filled, ax=axes, aspect=16)
    scale.set_ticks(bounds, labels=[labels[bound] for bound in bounds])
    scale.ax.axhline(0, color=style.INK, lw=1.8, clip_on=False)
    entries: dict[str, Artist] = {}
    if is_met.any():
        entries["target met"] = Patch(color=mpl.colormaps[_MET](0.45))
    if not is_met.all():
        entries["target missed"] = Patch(color=mpl.colormaps[_MISSED](0.45))
    if len(entries) == 2:
        axes.contour(x, y, margins, [0], colors=style.INK, linewidths=1.8)
    return entries


def _through_the_breaks(
    surface: pd.DataFrame, margins: Floats, breaks_pct: Floats
) -> tuple[Floats, Floats, Floats]:
    """x, y and margin, with each row's breaking point as a further point of that row. The line
    between the colours then agrees with the table. A row without one repeats its last point."""
    waters, has_break = surface.columns.to_numpy(float), np.isfinite(breaks_pct)
    x = np.column_stack(
        [np.tile(waters, (len(margins), 1)), np.where(has_break, breaks_pct, waters[-1])]
    )
    margins = np.column_stack([margins, np.where(has_break, 0, margins[:, -1])])
    order = x.argsort(axis=1, kind="stable")
    y = np.broadcast_to(surface.index.to_numpy(float)[:, None], x.shape)
    return np.take_along_axis(x, order, 1), y, np.take_along_axis(margins, order, 1)


def _without_a_target(axes: Axes, surface: pd.DataFrame, index: str) -> None:
    values = targets.in_display_units(index, surface.to_numpy())
    x, y, known = surface.columns, surface.index, values[np.isfinite(values)]
    if not known.size or np.ptp(known) < 1e-7:
        axes.fill_between([x.min(), x.max()], y.min(), y.max(), color=_shades(_NO_TARGET, 2)[0])
        text = f"{index_value(known[0])} throughout" if known.size else "not defined"
        axes.text(0.05, 0.88, text, transform=axes.transAxes)
        return
    bounds = _round_values(known.min(), known.max(), 7)
    colours = _shades(_NO_TARGET, len(bounds) - 1)
    if index not in LOWER_IS_BETTER:
        colours.reverse()
    filled = axes.contourf(x, y, values.clip(bounds[0], bounds[-1]), bounds, colors=colours)
    scale = axes.figure.colorbar(filled, ax=axes, aspect=16)
    scale.set_ticks(bounds, labels=list(map(_plain, bounds)))


def _mark_scenarios(
    axes: Axes, tested: StressResult, size: tuple[float, float]
) -> dict[str, Artist]:
    """Each has a dot at its place, and a number beside it where no other covers it."""
    stress, water = tested.axes
    places = tested.futures.assign(
        x=tested.futures[water.name], y=displayed_stress(tested, tested.futures[stress.name])
    )
    middles = places.groupby("scenario", sort=False)[["x", "y"]].median()
    entries: dict[str, Artist] = {}
    (entries["no change"],) = axes.plot(0, 0, "P", color=style.INK, mec="white", mew=0.6, ms=8)
    if len(middles) < len(places):
        (entries["one climate model"],) = axes.plot(
            places["x"], places["y"], "o", mfc="none", mec="#444444", mew=0.5, ms=3
        )
    (dots,) = axes.plot(middles["x"], middles["y"], "o", color=style.INK, ms=3.5)
    axes.use_sticky_edges = False
    axes.margins(0.02, 0.035)
    if len(middles) > MOST_NUMBERED:
        return entries | {"a scenario": dots}

    corner = np.array([axes.get_xlim()[0], axes.get_ylim()[0]])
    per_inch = np.array([np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())]) / size
    dots_in = (np.vstack([middles.to_numpy(float), [0, 0]]) - corner) / per_inch
    taken_in = dots_in
    for number, name in enumerate(middles.index, start=1):
        badge_in = _free_place(dots_in[number - 1], taken_in, size)
        taken_in = np.vstack([taken_in, badge_in])
        axes.annotate(
            str(number),
            tuple(middles.loc[name]),
            corner + badge_in * per_inch,
            ha="center",
            va="center",
            size=7,
            weight="bold",
            bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": style.INK, "lw": 0.6},
            arrowprops={"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0},
        ).set_in_layout(False)
        entries[f"({number}) {name}"] = Line2D([], [], ls="none")
    return entries


def _free_place(dot_in: Floats, taken_in: Floats, size: tuple[float, float]) -> Floats:
    """The nearest place on the panel that keeps clear of all that are taken, in inches.

    Of several, it is the one that lies farthest from the dot's neighbours.
    """
    angles = np.radians(np.arange(45, 405, 22.5))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    for ring in np.arange(1.05, 14, 0.5):
        places = dot_in + ring * _BADGE_IN * directions
        is_inside = ((places > _BADGE_IN / 2) & (places < np.subtract(size, 0.1))).all(axis=1)
        distances = np.linalg.norm(places[:, None] - taken_in, axis=2)
        is_free = is_inside & (distances.min(axis=1) >= _BADGE_IN)
        if is_free.any():
            room = distances.clip(max=2 * _BADGE_IN).sum(axis=1).round(6)
            return np.asarray(places[np.where(is_free, room, -1).argmax()])
    return dot_in
