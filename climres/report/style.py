"""How every figure looks."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Floats, Ints
from climres.model.ensembles.runs import BASELINE, OBSERVED, SYNTHETIC
from climres.report.words import one_in, purpose_name
from climres.report.words import short as short

INK = "#1a1a1a"
GREY = "#8a8f98"
SHADE = "#f6ecd2"
BLUE = "#0072b2"
ORANGE = "#e69f00"
RED = "#d55e00"
SKY = "#56b4e9"
GREEN = "#009e73"
PINK = "#cc79a7"
WINE = "#882255"
OLIVE = "#999933"
INDIGO = "#332288"
PALETTE = (ORANGE, RED, SKY, GREEN, PINK, WINE, OLIVE, INDIGO)
"""From Okabe and Ito's and Paul Tol's sets, which colour-blind readers can tell apart."""
DASHES = ("--", "-.", (0, (6, 1.5)), (0, (1.5, 1)))
"""The dash patterns of the futures' lines."""

WIDTH_IN = 7.4
NARROW_WIDTH_IN = 4.0
"""On a phone, letters of 7 points then have 9 pixels."""
_LEGEND_ROW_IN = 0.18
_MOST_PURPOSES = 6
RC: Any = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 8.5,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e8eb",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "climres",
}


COMPARED = {
    "demand_month_reliability": "Months with demand met",
    "volume_reliability": "Volume reliability",
    "resilience": "Resilience",
    "vulnerability": "Vulnerability (low is good)",
}
"""The titles of the indices that figures set side by side."""


Lake = TypeVar("Lake")
_LAKES_IN_A_FIGURE = 4
MOST_RESERVOIRS = 24
MOST_POINTS = 1500


def colours(names: Iterable[str]) -> dict[str, str]:
    """One colour for each scenario, or for each of any other names."""
    reserved = {OBSERVED: INK, BASELINE: BLUE, SYNTHETIC: "#aa4499"}
    others = [name for name in dict.fromkeys(names) if name not in reserved]
    palette: Sequence[str] = PALETTE
    if len(others) == 2:  # two bands must not blend
        palette = (ORANGE, WINE)
    elif len(others) > len(PALETTE):
        ramp = mpl.colormaps["plasma"](np.linspace(0.1, 0.85, len(others)))
        palette = [to_hex(colour) for colour in ramp]
    return reserved | dict(zip(others, palette, strict=False))


def panels(figure: Figure, count: int, columns: int, **shared: Any) -> list[Axes]:
    """`count` axes, in rows of `columns`."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for position, spare in enumerate(axes[count:], start=count):
        axes[position - columns].xaxis.set_tick_params(labelbottom=True)
        spare.remove()
    return axes[:count]


def first_panels(purposes: Sequence[str]) -> tuple[list[str], str]:
    """The purposes that a figure has room for, and a sentence for its caption if any are not."""
    drawn = list(purposes[:_MOST_PURPOSES])
    if len(drawn) == len(purposes):
        return drawn, ""
    return drawn, f" It shows {len(drawn)} of the {len(purposes)} purposes; the CSV files have all."


def lake_pages(name: str, lakes: Sequence[Lake]) -> dict[str, Sequence[Lake]]:
    """Share the reservoirs out among figures, which are called `name`, `name_2`, and so on."""
    drawn, size = lakes[:MOST_RESERVOIRS], _LAKES_IN_A_FIGURE
    return {
        f"{name}_{start // size + 1}" if start else name: drawn[start : start + size]
        for start in range(0, len(drawn), size)
    }


def legend(figure: Figure, entries: Mapping[str, Artist]) -> None:
    """One legend below the figure, which grows to hold more than two rows."""
    labels = [short(label, 44) for label in entries]
    room = 100 * figure.get_figwidth() / WIDTH_IN
    columns = next((n for n in range(len(labels), 1, -1) if _legend_width(labels, n) <= room), 1)
    columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))  # no fewer rows with more
    further_rows = max(math.ceil(len(labels) / columns) - 2, 0)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * further_rows)
    made = figure.legend(
        entries.values(), ["-"] * len(labels), loc="outside lower center", ncols=columns
    )
    for text, label in zip(made.get_texts(), labels, strict=True):
        text.set_text(label)  # set afterwards, as matplotlib hides a label that starts with _


def _legend_width(labels: Sequence[str], columns: int) -> int:
    """The width in letters of a legend, which fills its columns from the top down."""
    lengths = np.array([len(label) for label in labels])
    return sum(int(column.max()) + 7 for column in np.array_split(lengths, columns))


def wrapped(title: str, width: int = 26) -> str:
    return textwrap.fill(short(title, 2 * width), width)


def month_axis(axes: Axes, water_year_start: int, letters: int = 1) -> Ints:
    """Label the months of the water year, and return their places in a list of twelve."""
    order = (np.arange(12) + water_year_start - 1) % 12
    axes.set_xticks(range(12), [MONTH_NAMES[month][:letters] for month in order])
    return order


def name_rows(axes: Axes, names: Sequence[str], width: int = 26) -> None:
    """Label the rows of a dot chart from the top down."""
    axes.set_yticks(range(len(names)), [short(name, width) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)


def label_point(axes: Axes, text: str, point: tuple[float, float], beside_pt: float) -> None:
    """Write a small label to the right of a point, or to its left if `beside_pt` is negative."""
    align = "right" if beside_pt < 0 else "left"
    axes.annotate(
        text, point, (beside_pt, 0), textcoords="offset points", ha=align, va="center", size=7.5
    )


def index_grid(
    figure: Figure, purposes: Iterable[str], titles: Mapping[str, str], names: Sequence[str]
) -> dict[tuple[str, str], Axes]:
    """Axes by (purpose, index), each with a row for every name."""
    purposes = list(purposes)
    grid = {}
    rows = figure.subplots(len(purposes), len(titles), sharex=True, sharey=True, squeeze=False)
    for purpose, row in zip(purposes, rows, strict=True):
        for axes, (index, title) in zip(row, titles.items(), strict=True):
            axes.set_title(wrapped(title, 15) if purpose == purposes[0] else "")
            axes.grid(axis="y", visible=False)
            grid[purpose, index] = axes
        row[0].set_ylabel(wrapped(purpose_name(purpose), 14), weight="bold")
    rows[0, 0].set_xticks([0, 0.5, 1])  # all the axes share their ticks
    name_rows(rows[0, 0], names)
    return grid


def in_years(time: Any) -> Floats:
    """Dates as fractional years, which plot much faster."""
    return np.asarray(1970 + np.asarray(time).astype("datetime64[D]").astype(float) / 365.2425)


def year_axis(axes: Axes) -> None:
    axes.margins(x=0.005)
    axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def risk_axis(axes: Axes, lowest: float, most_ticks: int) -> None:
    """Yearly risks from `lowest` to 1 along x, written as "1 in 10,000"."""
    axes.set(xscale="log", xlim=(lowest, 1.5), xlabel="Yearly risk")
    decades = math.floor(-math.log10(lowest))
    powers = range(0, decades + 1, math.ceil((decades + 1) / most_ticks))
    axes.set_xticks([10.0**-power for power in powers], [one_in(10.0**-power) for power in powers])
    axes.minorticks_off()


def log_axis(axes: Axes, which: str = "y") -> None:
    """A logarithmic axis with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.yaxis if which == "y" else axes.xaxis
    low, high = axis.get_view_interval()
    if high > 300 * low:
        steps = [1]
    elif high > 6 * low:
        steps = [1, 2, 5]
    else:
        steps = list(range(1, 10))
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}".replace("e-0", "e-")))
    axis.set_minor_formatter(NullFormatter())
