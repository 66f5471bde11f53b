"""Figures of a reservoir's indices, storage and level."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.core.calendar import calendar_months
from climres.core.compiled import Floats
from climres.core.display_units import LENGTH, VOLUME
from climres.features.reservoir.level_facts import Levels
from climres.model.ensembles.runs import OBSERVED, RECORDED, STANDARD
from climres.model.reservoir.stages import Stage, triggers_of
from climres.report import style
from climres.report.scenario_words import Scenarios
from climres.report.style import COMPARED, GREY, INK, MOST_POINTS
from climres.report.words import capitalised, under

_STAGE_COLOURS = (style.GREEN, style.PINK, style.INDIGO, style.SKY)


def indices(figure: Figure, scenarios: Scenarios, scores: xr.Dataset) -> None:
    """A row of bar charts for each purpose."""
    colours = style.colours(scenarios.names)
    grid = style.index_grid(figure, scores["purpose"].values, COMPARED, scenarios.names)
    for (purpose, index), axes in grid.items():
        values = scores[index].sel(purpose=purpose).values
        central = [scenarios.value(values, name) for name in scenarios.names]
        axes.barh(range(len(central)), central, 0.72, color=[colours[n] for n in scenarios.names])
        for place, name in enumerate(scenarios.names):
            low, high = scenarios.limits(values, name)
            if high > low:
                axes.plot([low, high], [place, place], color=INK, lw=0.9, marker="|", ms=3)
            if np.isfinite(high):
                axes.text(float(high) + 0.03, place, f"{central[place]:.2f}", va="center", size=7.5)
        axes.set_xlim(0, 1.24)


def storage(
    figure: Figure,
    scenarios: Scenarios,
    operations: xr.Dataset,
    shown: Sequence[str],
    stages: Sequence[Stage],
) -> None:
    """A panel for each of the `shown` scenarios."""
    colours = style.colours(scenarios.names)
    years = style.in_years(operations["time"])
    standard = operations.sel(policy=STANDARD)
    entries: dict[str, Artist] = {}
    curves = {"capacity_hm3": ("capacity", "-"), "min_storage_hm3": ("minimum storage", "--")}
    if (standard["flood_curve_hm3"] < standard["capacity_hm3"]).any():
        curves["flood_curve_hm3"] = ("flood curve", ":")
    next_months = (calendar_months(operations["time"]) + 1) % 12  # they start with this storage
    triggers = VOLUME.of(triggers_of(stages)[next_months])
    axes_list = style.panels(figure, len(shown), 1, sharex=True, sharey=True)
    for axes, name in zip(axes_list, shown, strict=True):
        for curve, (label, dashes) in curves.items():
            values = scenarios.central(VOLUME.of(standard[curve].values), name)
            (entries[label],) = axes.plot(years, values, color=GREY, lw=0.9, ls=dashes)
        for trigger in triggers.T:
            (entries["triggers of the stages"],) = axes.plot(
                years, trigger, color=style.RED, lw=0.6, ls="-."
            )
        stored = VOLUME.of(standard["storage_hm3"].values)
        if scenarios.of(name).sum() > 1:
            axes.fill_between(
                years, *scenarios.limits(stored, name), color=colours[name], alpha=0.2, lw=0
            )
        (line,) = axes.plot(years, scenarios.central(stored, name), color=colours[name], lw=1.1)
        if name == OBSERVED and RECORDED in operations["policy"]:
            recorded = operations["storage_hm3"].sel(policy=RECORDED).values
            kept = VOLUME.of(scenarios.central(recorded, name))
            if np.isfinite(kept).any():
                entries["simulated storage"] = line
                (entries["recorded storage"],) = axes.plot(years, kept, color=style.OLIVE, lw=1)
        axes.set(title=_title(name), ylabel=f"Storage ({VOLUME.short})")
        style.year_axis(axes)
    axes_list[0].set_ylim(bottom=0)
    style.legend(figure, entries)


def reliability_curves(
    figure: Figure, scenarios: Scenarios, x: Floats, curves: Mapping[str, Floats]
) -> None:
    """A panel for each purpose's `curves[run, x]`, in per cent, with a line for each scenario."""
    columns = 3
    axes_list = style.panels(figure, len(curves), columns, sharey=True)
    for axes, (title, values) in zip(axes_list, curves.items(), strict=True):
        entries = scenarios.plot(axes, x, values)
        axes.set(title=style.wrapped(title), xlabel="Share of the demand (%)")
    axes_list[0].set_ylim(top=100.5)  # last, as it ends the scaling of the shared axis
    for axes in axes_list[::columns]:
        axes.set_ylabel("Months that get at least it (%)")
    style.legend(figure, entries)


def levels_by_scenario(
    figure: Figure, by_scenario: Mapping[str, Levels], colours: Mapping[str, str]
) -> None:
    entries: dict[str, Artist] = {}
    panels = style.panels(figure, len(by_scenario), 1, sharex=True, sharey=True)
    for axes, (name, levels) in zip(panels, by_scenario.items(), strict=True):
        entries |= _limit_lines(axes, levels)
        line = _level_line(axes, levels, levels.lake, colours[name], width=1.1)
        if name == OBSERVED and levels.recorded is not None and np.isfinite(levels.recorded).any():
            entries["simulated level"] = line
            entries["level of the recorded storage"] = _level_line(
                axes, levels, levels.recorded, style.OLIVE
            )
        _label_levels(axes, _title(name))
    style.legend(figure, entries)


def levels_by_node(
    figure: Figure, nodes: Sequence[str], by_run: Mapping[str, tuple[dict[str, Levels], str]]
) -> None:
    """`by_run` has each run's levels and colour, the present first."""
    entries: dict[str, Artist] = {}
    present, _ = next(iter(by_run.values()))
    for axes, node in zip(style.panels(figure, len(nodes), 1, sharex=True), nodes, strict=True):
        today = present[node]
        entries |= _limit_lines(axes, today)
        for name, (by_node, colour) in by_run.items():
            levels = by_node[node]
            for label, level_m in _limit_levels(levels).items():
                # Silt or a new capacity can move them.
                if not np.isclose(level_m[-1], _limit_levels(today)[label][-1]):
                    entries[f"future {label}"] = _level_line(axes, levels, level_m, colour, ":")
            entries[name] = _level_line(axes, levels, levels.lake, colour, width=1.1)
        _label_levels(axes, style.short(node, 70))
    style.legend(figure, entries)


def _limit_levels(levels: Levels) -> dict[str, Floats]:
    if np.isnan(levels.minimum).all():
        return {"full supply level": levels.full_supply}
    return {"full supply level": levels.full_supply, "minimum level": levels.minimum}


def _limit_lines(axes: Axes, levels: Levels) -> dict[str, Artist]:
    """The lines of the full supply level, the minimum level and each stage's trigger."""
    entries = {}
    for (label, level_m), dashes in zip(_limit_levels(levels).items(), ("-", "--"), strict=False):
        entries[label] = _level_line(axes, levels, level_m, style.GREY, dashes)
    for (stage, level_m), colour in zip(levels.triggers.items(), cycle(_STAGE_COLOURS)):
        entries[f"trigger: {stage}"] = _level_line(axes, levels, level_m, colour, "-.", width=0.7)
    return entries


def _level_line(
    axes: Axes, levels: Levels, level_m: Floats, colour: str, dashes: str = "-", width: float = 0.9
) -> Artist:
    shown = slice(None, None, levels.time.size // MOST_POINTS + 1)
    years = style.in_years(levels.time[shown])
    return axes.plot(years, LENGTH.of(level_m[shown]), color=colour, ls=dashes, lw=width)[0]


def _label_levels(axes: Axes, title: str) -> None:
    axes.set(title=title, ylabel=f"Level ({LENGTH.short})")
    style.year_axis(axes)


def _title(scenario: str) -> str:
    return capitalised(under(style.short(scenario, 60)))
