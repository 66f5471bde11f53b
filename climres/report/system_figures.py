"""Figures of a river system."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.calendar import water_years
from climres.compiled import Floats
from climres.report import style
from climres.report.style import BLUE, GREY, INK, PALETTE, RED
from climres.report.words import fixed
from climres.system import layout
from climres.system.network import Network
from climres.system.simulation import Simulation

MODES = {
    "flood": "Flood",
    "shortage_1": "Shortage, type 1",
    "shortage_2": "Shortage, type 2",
    "delivery": "Delivery",
    "energy": "Energy",
}
_MOST_LABELS = 30
_CURVES = {
    layout.CAPACITY: ("capacity", GREY, "-"),
    layout.FLOOD: ("flood curve", GREY, ":"),
    layout.UPPER: ("upper curve", PALETTE[3], "-"),
    layout.LOWER: ("lower curve", PALETTE[0], "-"),
    layout.MINIMUM: ("minimum", GREY, "--"),
}


def places(network: Network) -> Floats:
    """(x, y) of each node: a row for each source, with the outlets on the right."""
    paths = network.paths
    fed = {path[1] for path in paths if len(path) > 1}
    sources = sorted((path for path in paths if path[0] not in fed), key=lambda path: path[::-1])
    rows = [
        np.mean([row for row, path in enumerate(sources) if n in path]) for n in range(len(paths))
    ]
    return np.column_stack([[1.0 - len(path) for path in paths], np.negative(rows)])


def network(figure: Figure, run: Simulation) -> None:
    axes, entries, at = figure.subplots(), dict[str, Artist](), places(run.network)
    small = len(at) <= _MOST_LABELS
    gap = 13 if small else 2

    def arrow(start: Floats, end: Floats, colour: str, bend: float = 0) -> None:
        look = {
            "arrowstyle": "-|>" if small else "-",
            "color": colour,
            "shrinkA": gap,
            "shrinkB": gap,
        }
        axes.annotate(
            "", tuple(end), tuple(start), arrowprops=look | {"connectionstyle": f"arc3,rad={bend}"}
        )

    for n, node in enumerate(run.network.nodes):
        below = run.layout.below[n]
        arrow(at[n], at[below] if below >= 0 else at[n] + [0.6, 0], BLUE)
        if node.pump:
            arrow(at[n], at[run.network.names.index(node.pump.to)], RED, -0.25)
            (entries["pump"],) = axes.plot([], [], color=RED)
        kind, marker = (
            ("reservoir", "^") if node.reservoir else ("pond, diversion or junction", "o")
        )
        (entries[kind],) = axes.plot(
            *at[n], marker, color=INK, mfc="#cfe6f5", ms=15 if small else 4
        )
        if small:
            inflow, taken = (
                run.inflow[:, n].sum() / run.years,
                run.demand[:, run.layout.site == n].sum() / run.years,
            )
            notes = [f"inflow {inflow:,.0f}"] * bool(inflow) + [f"demand {taken:,.0f}"] * bool(
                taken
            )
            axes.annotate(
                style.short(node.name, 18),
                at[n],
                (0, 12),
                textcoords="offset points",
                ha="center",
                weight="bold",
            )
            axes.annotate(
                "\n".join(notes),
                at[n],
                (0, -13),
                textcoords="offset points",
                ha="center",
                va="top",
                size=7.5,
            )
            if node.travel_days and below >= 0:
                axes.annotate(
                    f"{node.travel_days} d",
                    (at[n] + at[below]) / 2,
                    ha="center",
                    va="center",
                    size=7.5,
                    backgroundcolor="white",
                )
    axes.set(xlim=(at[:, 0].min() - 0.4, 0.65), ylim=(at[:, 1].min() - 0.55, 0.4))
    axes.set_axis_off()
    style.legend(figure, entries)


def storage(figure: Figure, run: Simulation, nodes: Sequence[int]) -> None:
    entries, thin = dict[str, Artist](), slice(None, None, run.steps.time.size // 1500 + 1)
    years = style.in_years(run.steps.time)[thin]
    for axes, n in zip(style.panels(figure, len(nodes), 1, sharex=True), nodes, strict=True):
        curves = run.layout.curves[run.layout.day[thin], n].T
        for curve, (label, colour, dashes) in _CURVES.items():
            beside = curve - 1 if curve == layout.LOWER else curve + 1
            if (
                curve in (layout.MINIMUM, layout.CAPACITY)
                or (curves[curve] != curves[beside]).any()
            ):
                (entries[label],) = axes.plot(years, curves[curve], color=colour, ls=dashes, lw=0.7)
        (entries["storage"],) = axes.plot(years, run.storage[thin, n], color=BLUE, lw=1.1)
        axes.set(title=style.short(run.network.names[n], 70), ylabel="Storage (hm³)")
        style.year_axis(axes)
    style.legend(figure, entries)


def yearly(figure: Figure, run: Simulation, water_year_start: int) -> None:
    """Deliveries and energy in each water year."""
    year = water_years(run.steps.time, water_year_start)
    made, used = run.generation.total, run.pumping_gwh
    delivered = (run.demand - run.shortfall).sum(axis=1)
    groups = {
        "Deliveries (hm³ a year)": {
            "delivered": (delivered, BLUE),
            "short": (run.shortfall.sum(axis=1), RED),
        },
        "Energy (GWh a year)": {
            "generated": (made.sum(axis=1), PALETTE[3]),
            "pumping": (-used.sum(axis=1), GREY),
        },
    }
    groups = {
        title: parts for title, parts in groups.items() if any(v.any() for v, _ in parts.values())
    }
    entries = {}
    for axes, (title, parts) in zip(
        style.panels(figure, len(groups), 2), groups.items(), strict=True
    ):
        bottom = np.zeros(1)
        for label, (values, colour) in parts.items():
            totals = np.bincount(year - year[0], values).astype(float)
            if np.abs(totals).max() > 1e-6:
                entries[label] = axes.bar(
                    np.unique(year), totals, 0.8, np.where(totals > 0, bottom, 0), color=colour
                )[0]
            bottom = totals
        axes.set(title=title, xlabel="Water year")
        style.year_axis(axes)
    style.legend(figure, entries)


def balance(figure: Figure, totals: dict[str, float]) -> None:
    axes = figure.subplots()
    bars = axes.barh(
        range(len(totals)), list(totals.values()), 0.65, color=[BLUE] + [GREY] * (len(totals) - 1)
    )
    axes.bar_label(bars, [fixed(value, 0) for value in totals.values()], size=8, padding=3)
    style.name_rows(axes, list(totals))
    axes.set_xlabel("hm³ a year")
    axes.margins(x=0.12)


def sweeps(figure: Figure, table: pd.DataFrame) -> None:
    entries = {}
    for axes, (varied, own) in zip(
        style.panels(figure, 2, 2, sharey=True), table.groupby("varied", sort=False), strict=True
    ):
        for (mode, title), colour, marker in zip(
            MODES.items(), (BLUE, *PALETTE[:2], INK, PALETTE[3]), "os^Dv", strict=True
        ):
            if not (rows := own[own["mode"] == mode]).empty:
                (entries[title],) = axes.plot(
                    rows["multiplier"], rows["reliability"], color=colour, marker=marker, ms=3.5
                )
        axes.set(xlabel=f"Multiple of the {varied}")
    figure.axes[0].set_ylabel("Simulated reliability")
    style.legend(figure, entries)


def correlogram(figure: Figure, table: pd.DataFrame) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    for (name, rows), colour in zip(table.groupby("variable", sort=False), PALETTE, strict=False):
        (entries[str(name)],) = axes.plot(rows["lag"], rows["correlation"], color=colour)
    entries["independent at 1%"] = axes.axhspan(
        -table["band"].max(), table["band"].max(), color=GREY, alpha=0.3, lw=0
    )
    axes.set(xlabel="Lag (steps)", ylabel="Autocorrelation")
    style.legend(figure, entries)
