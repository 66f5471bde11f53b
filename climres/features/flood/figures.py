"""The probability plot of the floods, and the unit in which they are shown."""

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import number
from climres.core.display_units import FLOW, display_system
from climres.features.flood.run import Flood
from climres.model.risk.families import FAMILIES
from climres.model.risk.goodness import plotting_positions
from climres.report import style
from climres.report.rows import where


class FloodUnit(NamedTuple):
    text: str
    factor: float
    """It brings a flood from the unit of the peaks to this one."""

    def number(self, flow: float) -> str:
        return number(flow * self.factor)


def unit_of(flood: Flood) -> FloodUnit:
    """The unit of the peaks, unless the report is in US units and they are discharges."""
    if display_system() == "us" and flood.unit_m3s:
        return FloodUnit(FLOW.unit, FLOW.of(flood.unit_m3s))
    return FloodUnit("m³/s" if flood.unit_m3s == 1 else flood.unit, 1.0)


def probability_plot(figure: Figure, flood: Flood, level: str) -> None:
    def place(period: object) -> np.ndarray:
        return np.asarray(-np.log(-np.log1p(-1 / np.asarray(period))))

    axes, entries = figure.subplots(), dict[str, Artist]()
    unit, factor = unit_of(flood)
    in_use = where(flood.frequency.quantiles, distribution=flood.distribution).sort_values(
        "return_period_years"
    )
    longest = max(in_use["return_period_years"].max(), 200)
    periods = 1 + np.geomspace(0.02, longest, 120)
    top = np.nanmax([*in_use["quantile"], *np.minimum(in_use["upper"], 1.6 * in_use["quantile"])])
    for name, fitted in flood.frequency.distributions.items():
        chosen = name == flood.distribution
        colour = style.INK if chosen else style.PALETTE[list(FAMILIES).index(name)]
        (entries[FAMILIES[name].title],) = axes.plot(
            place(periods),
            factor * fitted.isf(1 / periods),
            color=colour,
            lw=1.9 if chosen else 0.9,
        )
    if in_use["lower"].notna().any():
        x = place(in_use["return_period_years"])
        entries[f"{level} limits"] = axes.fill_between(
            x, factor * in_use["lower"], factor * in_use["upper"], color=style.GREY, alpha=0.2, lw=0
        )
    if flood.peaks is not None:
        x = place(1 / (1 - plotting_positions(flood.peaks.size)))
        (entries["annual peaks"],) = axes.plot(
            x,
            factor * np.sort(flood.peaks),
            "o",
            color=style.BLUE,
            ms=3.5,
            rasterized=x.size > 2000,
        )
        top = max(top, flood.peaks.max())
    ticks = [t for t in (1.1, 2, 5, 10, 25, 100, *10 ** np.arange(3.0, 10)) if t <= longest]
    axes.set_xticks(place(ticks), [f"{tick:,.10g}" for tick in ticks])
    axes.set(xlabel="Return period (years)", ylabel=f"Peak ({unit})")
    axes.set_ylim(0, 1.08 * top * factor)
    style.legend(figure, entries)
