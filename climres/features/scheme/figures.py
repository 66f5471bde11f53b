"""A sketch of the reservoir, with its levels and demands."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from climres.core.calendar import month_starts, twelve
from climres.core.digits import number
from climres.core.display_units import DEPTH, FLOW, LENGTH, VOLUME
from climres.core.errors import counted
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import Demand, EnergyDemand, Reservoir
from climres.model.reservoir.lake import has_levels, level_m
from climres.model.reservoir.scheme import ReservoirScheme
from climres.report import style
from climres.report.words import span

_MOST_DEMANDS = 5
_MOST_STAGES = 4
# The drawing is 100 wide. The bed is at a height of 0, and the full lake at 1.
_SHORE, _DAM, _CREST = 2, 56, 1.1
_LINE_HEIGHT = 0.1
_LAKE = "#d6e9f6"


class _Mark(NamedTuple):
    """A storage that matters. A seasonal one has a range."""

    name: str
    low_hm3: float
    high_hm3: float
    colour: str


def sketch(figure: Figure, scheme: ReservoirScheme, inflow_hm3: float) -> None:
    axes, reservoir = figure.subplots(), scheme.reservoir
    axes.set(xlim=(0, 100), ylim=(-0.08, 1.42))
    axes.set_axis_off()
    axes.fill([_SHORE, _SHORE + 8, _DAM, _DAM], [1, 0, 0, 1], color=_LAKE, lw=0)
    axes.plot([0, _SHORE, _SHORE + 8, 100], [1.06, 1, 0, 0], color=style.GREY, lw=1.5)
    axes.fill([_DAM, _DAM, _DAM + 2, _DAM + 7], [0, _CREST, _CREST, 0], color="#a9aeb6", lw=0)
    _draw_marks(axes, reservoir, _marks(scheme))
    if np.isfinite(inflow_hm3):
        _arrow(axes, (0, 1.2), (_SHORE + 4, 1.02), style.BLUE)
        axes.text(0, 1.25, f"Inflow\n{VOLUME.text(inflow_hm3)} a year", va="bottom")
    if evaporation_mm := twelve("evaporation_mm", reservoir.evaporation_mm).sum():
        _arrow(axes, (36, 1.02), (36, 1.22), style.GREY)
        text = f"Evaporation\n{DEPTH.text(evaporation_mm)} a year"
        axes.text(36, 1.25, text, ha="center", va="bottom")
    outflows = _outflows(scheme)
    for height, text in zip(np.linspace(1.15, 0, len(outflows) + 2)[1:], outflows, strict=False):
        _arrow(axes, (_DAM + 7 - 5 * height / _CREST, height), (_DAM + 10, height), style.BLUE)
        axes.text(_DAM + 10.5, height, text, va="center", size=8)


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=look)


def _marks(scheme: ReservoirScheme) -> list[_Mark]:
    """The storages to mark, from the top down."""
    reservoir = scheme.reservoir
    capacity, minimum = latest(reservoir.capacity_hm3), latest(reservoir.min_storage_hm3)
    marks = [_Mark("Full", capacity, capacity, style.BLUE)]
    if (reserve := twelve("flood_reserve_hm3", reservoir.flood_reserve_hm3)).any():
        marks.append(
            _Mark("Flood curve", capacity - reserve.max(), capacity - reserve.min(), style.INDIGO)
        )
    for stage in scheme.stages[:_MOST_STAGES]:
        triggers = twelve("trigger_hm3", stage.trigger_hm3).clip(max=capacity)
        name = style.short(stage.name, 22)
        marks.append(_Mark(name, triggers.min(), triggers.max(), style.WINE))
    if minimum:
        marks.append(_Mark("Minimum", minimum, minimum, style.INK))
    return sorted(marks, key=lambda mark: -mark.low_hm3)


def _draw_marks(axes: Axes, reservoir: Reservoir, marks: list[_Mark]) -> None:
    """Each label stands at the end of its mark's lowest line, unless it would cover another."""
    heights = [mark.low_hm3 / marks[0].high_hm3 for mark in marks]
    labels_at = [min(height, 1 - 0.6 * _LINE_HEIGHT) for height in heights]
    for n in range(1, len(marks)):
        labels_at[n] = min(labels_at[n], labels_at[n - 1] - _LINE_HEIGHT)
    for n, from_the_bed in zip(reversed(range(len(marks))), range(len(marks)), strict=True):
        labels_at[n] = max(labels_at[n], (from_the_bed + 0.6) * _LINE_HEIGHT)
    for mark, height, label_at in zip(marks, heights, labels_at, strict=True):
        shore = _SHORE + 8 * (1 - height)
        axes.plot([shore, _DAM], [height, height], color=mark.colour, lw=0.8, alpha=0.6)
        text = f"{mark.name}: {span(mark.low_hm3, mark.high_hm3, VOLUME.number)} {VOLUME.short}"
        if has_levels(reservoir):
            storages = np.array([mark.low_hm3, mark.high_hm3])
            low, high = level_m(reservoir, month_starts(np.array([12 * 2000] * 2)), storages)
            text += f", at {span(low, high, lambda m: LENGTH.number(m, ',.1f'))} {LENGTH.short}"
        label = axes.text(_DAM - 1, label_at, text, ha="right", va="center", color=mark.colour)
        label.set(size=8, bbox={"facecolor": _LAKE, "edgecolor": "none", "pad": 1})


def _outflows(scheme: ReservoirScheme) -> list[str]:
    """A label for each outflow, in their order of priority."""
    reservoir, texts = scheme.reservoir, []
    if reservoir.has_minimum_flow:
        flows = twelve("minimum_flow_m3s", reservoir.minimum_flow_m3s)
        texts.append(f"Minimum flow\n{span(flows.min(), flows.max(), FLOW.number)} {FLOW.unit}")
    texts += [_demand(demand) for demand in scheme.demands[:_MOST_DEMANDS]]
    if rest := scheme.demands[_MOST_DEMANDS:]:
        texts.append(f"and {counted(len(rest), 'more demand')}")
    texts.append("Spill, when full")
    return texts if len(texts) <= 5 else [text.replace("\n", ": ") for text in texts]


def _demand(demand: Demand) -> str:
    yearly_hm3 = latest(demand.annual_hm3)
    amount = VOLUME.text(yearly_hm3)
    if isinstance(demand, EnergyDemand):
        amount = f"{number(yearly_hm3 * demand.gwh_per_hm3)} GWh"
    shared = ", from any release" if demand.pass_through else ""
    return f"{style.short(demand.name, 20)}\n{amount} a year{shared}"
