"""Figures of a catchment model against the observed flow."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.calendar import monthly_means, stretches
from climres.core.compiled import Floats
from climres.core.display_units import DEPTH
from climres.model.calibration.result import Calibration
from climres.report import parameters, style
from climres.report.style import BLUE, GREY, INDIGO, INK, OLIVE, PINK, RED, SKY

SEARCHES = {"calibration": "calibration period", "wet_years": "wet years", "all": "whole record"}
HISTOGRAMS_IN_A_ROW = 4
MOST_DOTS = 1500


def hydrograph(figure: Figure, fit: Calibration) -> None:
    """The split test above the parameters in use."""
    periods = [period for period in ("validation", "all") if period in fit.trials]
    titles = {"validation": "Test: fitted on the unshaded months only", "all": "Parameters in use"}
    years = style.in_years(fit.observed_mm.index)
    observed = DEPTH.of(fit.observed_mm)
    entries: dict[str, Artist] = {}
    axes_list = style.panels(figure, len(periods), 1, sharex=True, sharey=True)
    for axes, period in zip(axes_list, periods, strict=True):
        trial = fit.trials[period]
        modelled = DEPTH.of(trial.flow_mm)
        (entries["observed"],) = axes.plot(years, observed, color=INK, lw=0.9, zorder=4)
        (entries["modelled"],) = axes.plot(years, modelled, color=BLUE, lw=1.1, zorder=3)
        if trial.band_mm is not None:
            low, high = map(DEPTH.of, trial.band_mm)
            band = axes.fill_between(years, low, high, color=BLUE, alpha=0.22, lw=0, zorder=2)
            entries["90% band"] = band
        if period == "validation":
            for stretch in stretches(trial.scored):
                edges = years[stretch.start] - 1 / 24, years[stretch.stop - 1] + 1 / 24
                shade = axes.axvspan(*edges, color=style.SHADE, lw=0, zorder=0)
                entries["validation months"] = shade
        axes.set(title=titles[period], ylabel=f"Flow ({DEPTH.unit} a month)")
        style.year_axis(axes)
    axes_list[0].set_ylim(bottom=0)
    style.legend(figure, entries)


def regime(figure: Figure, fits: Mapping[str, Calibration], water_year_start: int) -> None:
    """The flow-duration curve and the seasonal regime, over the scored months."""
    first = next(iter(fits.values()))
    scored, time = first.trials["all"].scored, first.observed_mm.index
    flows: dict[str, Floats] = {"observed": DEPTH.of(first.observed_mm.to_numpy())}
    for model, fit in fits.items():
        flows[model] = DEPTH.of(fit.trials["all"].flow_mm)
    duration, season = style.panels(figure, 2, 2)
    order = style.month_axis(season, water_year_start)
    entries = {}
    exceeded = 100 * np.arange(1, scored.sum() + 1) / (scored.sum() + 1)
    for (name, flow), colour in zip(flows.items(), (INK, BLUE, GREY, INDIGO), strict=False):
        (entries[name],) = duration.plot(exceeded, np.sort(flow[scored])[::-1], color=colour)
        season.plot(monthly_means(flow[scored], time[scored])[order], color=colour, marker=".")
    observed = flows["observed"][scored]
    duration.set_ylim(max(observed.min() / 2, observed.max() / 1e4), 1.5 * observed.max())
    style.log_axis(duration)
    duration.set(title="Flow duration", xlabel="Months that exceed it (%)", xlim=(0, 100))
    duration.set_ylabel(f"Flow ({DEPTH.unit} a month)")
    season.set(title="Seasonal regime", ylabel=f"Mean flow ({DEPTH.unit} a month)", ylim=(0, None))
    style.legend(figure, entries)


def water_balance(figure: Figure, series: xr.Dataset, water_year_start: int) -> None:
    """The mean year's fluxes and stores."""
    groups = {
        f"Fluxes ({DEPTH.unit} a month)": {
            "precip_mm": ("precipitation", SKY),
            "evapotranspiration_mm": ("evapotranspiration", RED),
            "flow_mm": ("flow", BLUE),
            "exchange_mm": ("gain from outside", GREY),
        },
        f"Stores ({DEPTH.unit})": {
            "soil_mm": ("soil", OLIVE),
            "groundwater_mm": ("groundwater", INDIGO),
            "snow_mm": ("snow", PINK),
        },
    }
    entries = {}
    for axes, (title, lines) in zip(style.panels(figure, 2, 2), groups.items(), strict=True):
        order = style.month_axis(axes, water_year_start)
        for name, (label, colour) in lines.items():
            if series[name].values.any():
                means = DEPTH.of(monthly_means(series[name], series["time"])[order])
                (entries[label],) = axes.plot(means, color=colour, marker=".")
        axes.set_title(title)
    style.legend(figure, entries)


def search(figure: Figure, fit: Calibration) -> None:
    """The convergence of each search, and the parameters' sensitivity."""
    panels = style.panels(figure, 1 if fit.sensitivity is None else 2, columns=2)
    progress = panels[0]
    entries: dict[str, Artist] = {}
    for (name, history), colour in zip(fit.history.items(), (GREY, SKY, BLUE), strict=False):
        runs, loss = history.T
        (entries[SEARCHES[name]],) = progress.step(
            runs, loss.clip(1e-6, 1e3), where="post", color=colour
        )
    progress.set(title="Convergence", xlabel="Model runs", ylabel="Best misfit (0 is perfect)")
    style.log_axis(progress)
    style.log_axis(progress, "x")
    if fit.sensitivity is not None:
        bars = panels[1]
        shares = fit.sensitivity.sort_values("total", ascending=False).head(10)
        rows = range(len(shares))
        entries["with the others"] = bars.barh(rows, shares["total"], color="#c9ced6")[0]
        entries["alone"] = bars.barh(rows, shares["first_order"], color=INK, height=0.4)[0]
        style.name_rows(bars, [parameters.name(name) for name in shares.index])
        bars.set(title="Sensitivity", xlabel="Share of the misfit's variance")
    style.legend(figure, entries)


def dotty(figure: Figure, samples: pd.DataFrame, in_use: Mapping[str, float]) -> None:
    """The misfit of spotpy's better runs against each of the parameters `in_use`."""
    misfit = samples["objective"]
    # The later runs crowd at the optimum, so the first, scattered ones set the range.
    top = misfit.head(max(len(misfit) // 50, 50)).median()
    shown = samples[misfit <= top]
    shown = shown.iloc[:: math.ceil(len(shown) / MOST_DOTS)]
    panels = style.panels(figure, len(in_use), HISTOGRAMS_IN_A_ROW, sharey=True)
    for axes, (name, value) in zip(panels, in_use.items(), strict=True):
        values = parameters.value(name, shown[name].to_numpy())
        axes.plot(values, shown["objective"], ".", color=BLUE, ms=3, mew=0, rasterized=True)
        axes.axvline(parameters.value(name, value), color=INK, lw=0.8)
        axes.set_xlabel(parameters.name(name))
        axes.locator_params(nbins=3)
    for axes in panels[::HISTOGRAMS_IN_A_ROW]:
        axes.set_ylabel("Misfit")


def distributions(figure: Figure, sets: pd.DataFrame, best: Mapping[str, float]) -> None:
    """A histogram of each parameter, with the value in use."""
    panels = style.panels(figure, len(sets.columns), HISTOGRAMS_IN_A_ROW)
    for axes, name in zip(panels, sets.columns, strict=True):
        axes.hist(sets[name], bins=16, color=BLUE, alpha=0.6)
        axes.axvline(best[name], color=INK)
        axes.set(title=name, yticks=[])
        axes.title.set_fontsize(8)
        axes.locator_params(axis="x", nbins=3)
