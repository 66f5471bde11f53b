"""Figures of the inflow, and of its change in each future."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from climres.core.calendar import monthly_means
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME, WARMING
from climres.model.reservoir.indices import ratio
from climres.report import style
from climres.report.inflow_facts import climate_change
from climres.report.scenario_words import Scenarios


def seasonal(figure: Figure, scenarios: Scenarios, normals: Floats, start: int) -> None:
    axes = figure.subplots()
    order = style.month_axis(axes, start, letters=3)
    entries = scenarios.plot(axes, np.arange(12.0), normals[:, order], band=True, marker=".")
    axes.set(ylabel=f"Inflow ({VOLUME.short} a month)", ylim=(min(np.nanmin(normals), 0), None))
    style.legend(figure, entries)


def monthly_changes(figure: Figure, scenarios: Scenarios, inflows: xr.Dataset, start: int) -> None:
    if "precip_mm" in inflows:
        (temp, temp_before), (precip, precip_before) = climate_change(scenarios, inflows)
        changes = {
            f"Temperature ({WARMING.unit})": WARMING.of(temp - temp_before),
            "Precipitation (%)": 100 * (ratio(precip, precip_before) - 1),
        }
    else:
        normals = monthly_means(inflows["inflow_hm3"], inflows["time"])
        before = np.column_stack([scenarios.baselines(month) for month in normals.T])
        changes = {"Inflow (%)": 100 * (ratio(normals, before) - 1)}
    panels = style.panels(figure, len(changes), len(changes))
    for axes, (title, values) in zip(panels, changes.items(), strict=True):
        values = values[:, style.month_axis(axes, start)].round(9)
        axes.axhline(0, color=style.GREY, lw=0.8)
        entries = scenarios.plot(
            axes, np.arange(12.0), values, band=True, futures_only=True, marker="."
        )
        axes.set_title(title)
    style.legend(figure, entries)


def spread(figure: Figure, scenarios: Scenarios, change: Floats) -> None:
    axes, colours, entries = figure.subplots(), style.colours(scenarios.names), {}
    models = scenarios.models or [""]
    offsets = 0.22 * (np.arange(len(models)) - (len(models) - 1) / 2)
    for model, offset, marker in zip(models, offsets, "os^Dv", strict=False):
        (entries[model],) = axes.plot([], [], marker, color=style.GREY)
        for row, name in enumerate(scenarios.futures):
            values = change[scenarios.of(name, model)]
            axes.plot(
                values,
                np.full(values.size, row + offset),
                marker,
                color=colours[name],
                alpha=0.65,
                mew=0,
            )
    central = [scenarios.value(change, name) for name in scenarios.futures]
    axes.plot(central, range(len(central)), "|", color=style.INK, ms=18, mew=1.8)
    axes.axvline(0, color=style.GREY, lw=0.8)
    axes.set_xlabel("Change in yearly inflow (%)")
    style.name_rows(axes, scenarios.futures)
    if len(entries) > 1:
        style.legend(figure, entries)
