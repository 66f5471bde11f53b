"""Figures of the lake's level, where its survey has elevations."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.core.compiled import Floats
from climres.core.display_units import LENGTH
from climres.features.reservoir import level_facts as facts
from climres.features.reservoir.level_facts import Levels
from climres.model.ensembles.runs import OBSERVED
from climres.report import style
from climres.report.blocks import Chart
from climres.report.scenario_words import Scenarios, under
from climres.report.style import MOST_POINTS, MOST_RESERVOIRS, PANELS
from climres.study.outcome import Outcome, SystemRun

_STAGE_COLOURS = (style.GREEN, style.PINK, style.INDIGO, style.SKY)


def of_reservoir(outcome: Outcome, scenarios: Scenarios, shown: Sequence[str]) -> list[Chart]:
    """One figure with a panel for each of the `shown` scenarios, or none."""
    by_scenario = {name: found for name in shown if (found := facts.of_reservoir(outcome, name))}
    if not by_scenario:
        return []
    caption = (
        "The lake's level at the end of each month under the standard policy, from the storage and "
        f"the survey that holds at the time.{scenarios.central_note()}"
    )
    draw = partial(_by_scenario, by_scenario=by_scenario, colours=style.colours(scenarios.names))
    return [Chart("level", caption, draw, 1.1 + 1.0 * len(by_scenario))]


def of_system(outcome: Outcome, system: SystemRun, scenarios: Scenarios) -> list[Chart]:
    """Figures with a panel for each reservoir that has levels."""
    present = facts.of_system(system.present)
    if not present:
        return []
    colours, first = style.colours(scenarios.names), system.runs[0]
    by_run = {scenarios.run_name(first): (present, colours[first.scenario])}
    caption = "The lakes' levels under the standard policy"
    if hardest := facts.hardest_run(outcome, system):
        run, simulation = hardest
        by_run[scenarios.run_name(run)] = (facts.of_system(simulation), colours[run.scenario])
        caption += f", with the hardest run of the futures ({scenarios.run_name(run)})"
    nodes, charts = list(present)[:MOST_RESERVOIRS], []
    for start in range(0, len(nodes), PANELS):
        shown = nodes[start : start + PANELS]
        name = f"system_level_{start // PANELS + 1}" if start else "system_level"
        draw = partial(_by_node, nodes=shown, by_run=by_run)
        charts.append(Chart(name, f"{caption}.", draw, 1 + 1.25 * len(shown)))
    return charts


def _by_scenario(
    figure: Figure, by_scenario: Mapping[str, Levels], colours: Mapping[str, str]
) -> None:
    entries: dict[str, Artist] = {}
    panels = style.panels(figure, len(by_scenario), 1, sharex=True, sharey=True)
    for axes, (name, levels) in zip(panels, by_scenario.items(), strict=True):
        entries |= _limits(axes, levels)
        line = _line(axes, levels, levels.lake, colours[name], width=1.1)
        if name == OBSERVED and levels.recorded is not None and np.isfinite(levels.recorded).any():
            entries["simulated level"] = line
            entries["level of the recorded storage"] = _line(
                axes, levels, levels.recorded, style.OLIVE
            )
        _label(axes, under(style.short(name, 60)))
    style.legend(figure, entries)


def _by_node(
    figure: Figure, nodes: Sequence[str], by_run: Mapping[str, tuple[dict[str, Levels], str]]
) -> None:
    """`by_run` has each run's levels and colour, the present first."""
    entries: dict[str, Artist] = {}
    present, _ = next(iter(by_run.values()))
    for axes, node in zip(style.panels(figure, len(nodes), 1, sharex=True), nodes, strict=True):
        today = present[node]
        entries |= _limits(axes, today)
        for name, (by_node, colour) in by_run.items():
            levels = by_node[node]
            for label, level_m in _limit_levels(levels).items():
                # Silt or a new capacity can move them.
                if not np.isclose(level_m[-1], _limit_levels(today)[label][-1]):
                    entries[f"future {label}"] = _line(axes, levels, level_m, colour, ":")
            entries[name] = _line(axes, levels, levels.lake, colour, width=1.1)
        _label(axes, style.short(node, 70))
    style.legend(figure, entries)


def _limit_levels(levels: Levels) -> dict[str, Floats]:
    if np.isnan(levels.minimum).all():
        return {"full supply level": levels.full_supply}
    return {"full supply level": levels.full_supply, "minimum level": levels.minimum}


def _limits(axes: Axes, levels: Levels) -> dict[str, Artist]:
    """The lines of the full supply level, the minimum level and each stage's trigger."""
    entries = {}
    for (label, level_m), dashes in zip(_limit_levels(levels).items(), ("-", "--"), strict=False):
        entries[label] = _line(axes, levels, level_m, style.GREY, dashes)
    for (stage, level_m), colour in zip(levels.triggers.items(), cycle(_STAGE_COLOURS)):
        entries[f"trigger: {stage}"] = _line(axes, levels, level_m, colour, "-.", width=0.7)
    return entries


def _line(
    axes: Axes, levels: Levels, level_m: Floats, colour: str, dashes: str = "-", width: float = 0.9
) -> Artist:
    shown = slice(None, None, levels.time.size // MOST_POINTS + 1)
    years = style.in_years(levels.time[shown])
    return axes.plot(years, LENGTH.of(level_m[shown]), color=colour, ls=dashes, lw=width)[0]


def _label(axes: Axes, title: str) -> None:
    axes.set(title=title, ylabel=f"Level ({LENGTH.short})")
    style.year_axis(axes)
