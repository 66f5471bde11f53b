"""Figures of a reservoir's operation and of its indices."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.calendar import calendar_months
from climres.core.display_units import VOLUME
from climres.model.ensembles.runs import OBSERVED, RECORDED, STANDARD
from climres.model.reservoir.stages import Stage, triggers_of
from climres.report import style
from climres.report.scenario_words import Scenarios, under
from climres.report.style import COMPARED, GREY, INK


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
        axes.set(title=under(style.short(name, 60)), ylabel=f"Storage ({VOLUME.short})")
        style.year_axis(axes)
    axes_list[0].set_ylim(bottom=0)
    style.legend(figure, entries)
