"""Figures of a river system."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.core.calendar import water_years
from climres.core.compiled import Floats
from climres.core.digits import fixed
from climres.core.display_units import VOLUME
from climres.model.network import layout
from climres.model.network.network import Network
from climres.model.network.simulation import Simulation
from climres.model.reservoir.dated import latest
from climres.report import style
from climres.report.style import BLUE, GREEN, GREY, INK, MOST_POINTS, ORANGE, PALETTE, RED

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
    layout.UPPER: ("upper curve", GREEN, "-"),
    layout.LOWER: ("lower curve", ORANGE, "-"),
    layout.MINIMUM: ("minimum", GREY, "--"),
}
_NEIGHBOUR = {
    layout.LOWER: layout.MINIMUM,
    layout.UPPER: layout.FLOOD,
    layout.FLOOD: layout.CAPACITY,
}
"""A rule curve is not drawn where it lies on this one throughout."""
_MODE_LOOKS = {
    "flood": (BLUE, "o"),
    "shortage_1": (ORANGE, "s"),
    "shortage_2": (RED, "^"),
    "delivery": (INK, "D"),
    "energy": (GREEN, "v"),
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
    """The nodes, with the river and the pumps between them. A large system goes unlabelled."""
    axes = figure.subplots()
    at = places(run.network)
    labelled = len(at) <= _MOST_LABELS
    gap = 13 if labelled else 2
    entries: dict[str, Artist] = {}

    def arrow(start: Floats, end: Floats, colour: str, bend: float = 0) -> None:
        look = {
            "arrowstyle": "-|>" if labelled else "-",
            "color": colour,
            "shrinkA": gap,
            "shrinkB": gap,
            "connectionstyle": f"arc3,rad={bend}",
        }
        axes.annotate("", tuple(end), tuple(start), arrowprops=look)

    for n, node in enumerate(run.network.nodes):
        below = run.layout.below[n]
        is_outlet = below < 0
        downstream = at[n] + [0.6, 0] if is_outlet else at[below]
        arrow(at[n], downstream, BLUE)
        if node.pump:
            arrow(at[n], at[run.network.names.index(node.pump.to)], RED, bend=-0.25)
            (entries["pump"],) = axes.plot([], [], color=RED)
        if node.reservoir:
            kind, marker = "reservoir", "^"
        else:
            kind, marker = "pond, diversion or junction", "o"
        size = 15 if labelled else 4
        (entries[kind],) = axes.plot(*at[n], marker, color=INK, mfc="#cfe6f5", ms=size)
        if labelled:
            _label_node(axes, run, n, at[n])
        if labelled and node.travel_days and not is_outlet:
            axes.annotate(
                f"{node.travel_days} d",
                (at[n] + downstream) / 2,
                ha="center",
                va="center",
                size=7.5,
                backgroundcolor="white",
            )
    x, y = at.T
    axes.set(xlim=(x.min() - 0.4, 0.65), ylim=(y.min() - 0.65, 0.4))
    axes.set_axis_off()
    style.legend(figure, entries)


def _label_node(axes: Axes, run: Simulation, node: int, place: Floats) -> None:
    """Its name above it, and its capacity, yearly inflow and demand below."""
    inflow = float(run.steps.annual_mean(run.inflow[:, node]))
    demand = run.steps.annual_mean(run.demand[:, run.layout.site == node]).sum()
    notes = []
    if reservoir := run.network.nodes[node].reservoir:
        notes.append(f"capacity {VOLUME.number(latest(reservoir.capacity_hm3))}")
    if inflow:
        notes.append(f"inflow {VOLUME.number(inflow)}")
    if demand:
        notes.append(f"demand {VOLUME.number(demand)}")
    x, y = place
    name = style.short(run.network.names[node], 18)
    write = partial(axes.annotate, xy=(x, y), textcoords="offset points", ha="center")
    write(name, xytext=(0, 12), weight="bold")
    write("\n".join(notes), xytext=(0, -13), va="top", size=7.5)


def storage(figure: Figure, run: Simulation, nodes: Sequence[int]) -> None:
    """A panel for each of the `nodes`, with its storage among its rule curves."""
    shown = slice(None, None, run.steps.time.size // MOST_POINTS + 1)
    years = style.in_years(run.steps.time)[shown]
    entries: dict[str, Artist] = {}
    for axes, n in zip(style.panels(figure, len(nodes), 1, sharex=True), nodes, strict=True):
        curves = VOLUME.of(run.layout.curves[run.layout.day[shown], n].T)
        for curve, (label, colour, dashes) in _CURVES.items():
            if curve in _NEIGHBOUR and (curves[curve] == curves[_NEIGHBOUR[curve]]).all():
                continue
            (entries[label],) = axes.plot(years, curves[curve], color=colour, ls=dashes, lw=0.7)
        stored = VOLUME.of(run.storage[shown, n])
        (entries["storage"],) = axes.plot(years, stored, color=BLUE, lw=1.1)
        axes.set(title=style.short(run.network.names[n], 70), ylabel=f"Storage ({VOLUME.short})")
        style.year_axis(axes)
    style.legend(figure, entries)


def yearly(figure: Figure, run: Simulation, water_year_start: int) -> None:
    """Deliveries and energy in each water year."""
    year = water_years(run.steps.time, water_year_start)
    delivered = VOLUME.of((run.demand - run.shortfall).sum(axis=1))
    short = VOLUME.of(run.shortfall.sum(axis=1))
    generated = run.generation.total.sum(axis=1)
    pumping = run.pumping_gwh.sum(axis=1)
    groups = {}
    if delivered.any() or short.any():
        groups[f"Deliveries ({VOLUME.short} a year)"] = {
            "delivered": (delivered, BLUE),
            "short": (short, RED),
        }
    if generated.any() or pumping.any():
        groups["Energy (GWh a year)"] = {
            "generated": (generated, GREEN),
            "pumping": (-pumping, GREY),
        }
    entries = {}
    panels = style.panels(figure, len(groups), columns=2)
    for axes, (title, parts) in zip(panels, groups.items(), strict=True):
        stacked_on = np.zeros(1)
        for label, (values, colour) in parts.items():
            totals = np.bincount(year - year[0], values).astype(float)
            if np.abs(totals).max() > 1e-6:
                bottom = np.where(totals > 0, stacked_on, 0)
                bars = axes.bar(np.unique(year), totals, width=0.8, bottom=bottom, color=colour)
                entries[label] = bars[0]
            stacked_on = totals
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
    axes.set_xlabel(f"{VOLUME.unit} a year")
    axes.margins(x=0.12)


def sweeps(figure: Figure, table: pd.DataFrame) -> None:
    entries = {}
    panels = style.panels(figure, 2, columns=2, sharey=True)
    for axes, (varied, sweep) in zip(panels, table.groupby("varied", sort=False), strict=True):
        for mode, title in MODES.items():
            colour, marker = _MODE_LOOKS[mode]
            rows = sweep[sweep["mode"] == mode]
            if not rows.empty:
                (entries[title],) = axes.plot(
                    rows["multiplier"], rows["reliability"], color=colour, marker=marker, ms=3.5
                )
        axes.set(xlabel=f"Multiple of the {varied}")
    figure.axes[0].set_ylabel("Simulated reliability")
    style.legend(figure, entries)


def correlogram(figure: Figure, table: pd.DataFrame) -> None:
    axes = figure.subplots()
    entries: dict[str, Artist] = {}
    for (name, rows), colour in zip(table.groupby("variable", sort=False), PALETTE, strict=False):
        (entries[str(name)],) = axes.plot(rows["lag"], rows["correlation"], color=colour)
    entries["independent at 1%"] = axes.axhspan(
        -table["band"].max(), table["band"].max(), color=GREY, alpha=0.3, lw=0
    )
    axes.set(xlabel="Lag (steps)", ylabel="Autocorrelation")
    style.legend(figure, entries)
