"""The report's figures as files: SVG for the page, and PNG for the Word file.

Most of a figure's time goes into drawing it and laying it out, so both files come from one drawing.
"""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from PIL import Image

from climres.core.digits import fixed
from climres.core.display_units import display_system
from climres.core.progress import tracked
from climres.io.writers.xml_text import xml_safe
from climres.report import fonts, style
from climres.report.blocks import Chart, Report

DOTS_PER_INCH = 160
_DOTS_IN_A_NOTEBOOK = 110
_LETTERS_ON_A_PHONE = 36
_FOR_WRAPPED_LABELS_IN = 0.3
FONT = "DejaVu Sans"
"""It comes with matplotlib."""


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has drawn something."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        with mpl.rc_context(style.RC), _quiet_about_fonts():
            self.savefig(file, format="png", dpi=_DOTS_IN_A_NOTEBOOK)
        return file.getvalue()


class Picture(NamedTuple):
    svg: bytes
    png: bytes = b""
    png_is_legible: bool = True
    """False where this computer cannot draw the letters of some name in it."""
    height_in: float = 3.0
    narrow_svg: bytes = b""
    """The figure laid out anew for a phone. It is empty where the figure needs its full width."""


def pictures_of(report: Report, with_png: bool = False) -> dict[str, Picture]:
    """Draw every chart of the report, and return the pictures by the charts' names."""
    charts = list(report.charts.values())
    return {chart.name: picture(chart, with_png) for chart in tracked("Drawing the report", charts)}


def _needs_its_width(figure: Figure) -> bool:
    """It has panels side by side, or is a sketch without axes."""
    grids = filter(None, (axes.get_gridspec() for axes in figure.axes))
    is_a_sketch = not figure.axes or not all(axes.axison for axes in figure.axes)
    return is_a_sketch or any(grid.ncols > 1 for grid in grids)


def _narrow_svg(chart: Chart) -> bytes:
    """Nothing, if words would be cut off, or the numbers of an axis would run together."""
    figure = drawn(chart, width_in=style.NARROW_WIDTH_IN)
    figure.set_figheight(figure.get_figheight() + _FOR_WRAPPED_LABELS_IN)
    for axes in figure.axes:
        axes.set_xlabel(textwrap.fill(axes.get_xlabel(), _LETTERS_ON_A_PHONE))
        axes.set_title(textwrap.fill(axes.get_title("left"), _LETTERS_ON_A_PHONE))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        svg = _svg(_laid_out(figure))
    return svg.encode() if _has_room_for_its_words(figure) else b""


def _has_room_for_its_words(figure: Figure) -> bool:
    left_edges: dict[Artist, float] = dict.fromkeys(figure.legends, 0)
    for axes in figure.axes:
        left_edges |= {axes.xaxis.label: 0} | dict.fromkeys(axes.texts, axes.bbox.x0)
    for words, edge in left_edges.items():
        if (box := words.get_window_extent()).x0 < edge or box.x1 > figure.bbox.x1:
            return False
    ticks = [label.get_window_extent() for label in figure.axes[-1].get_xticklabels()]
    return all(left.x1 <= right.x0 for left, right in pairwise(ticks))


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.canvas.print_svg(text, metadata={"Date": None, "Creator": None})  # type: ignore[attr-defined]
    return xml_safe(text.getvalue()).replace(f"'{FONT}'", f"'{FONT}', Verdana, sans-serif")


def picture(chart: Chart, with_png: bool = False) -> Picture:
    with mpl.rc_context(style.RC), _quiet_about_fonts():
        figure = _laid_out(drawn(chart))
        svg = _svg(figure)
        narrow = b"" if _needs_its_width(figure) else _narrow_svg(chart)
        if not with_png:
            return Picture(svg.encode(), height_in=figure.get_figheight(), narrow_svg=narrow)
        # A browser finds a font for any letter of the SVG. The PNG needs that font now.
        if other_fonts := fonts.families_with(fonts.lacking(svg, [FONT])):
            figure = _laid_out(drawn(chart, other_fonts))
        else:
            _pin_the_labels(figure)
        is_legible = fonts.can_be_set(svg, [FONT, *other_fonts])
        return Picture(svg.encode(), _png(figure), is_legible, figure.get_figheight(), narrow)


def drawn(
    chart: Chart, other_fonts: Sequence[str] = (), width_in: float = style.WIDTH_IN
) -> Figure:
    with mpl.rc_context(style.RC):
        mpl.rcParams["font.family"] = [FONT, *other_fonts]
        figure = NotebookFigure((width_in, chart.height_in), layout="constrained")
        chart.draw(figure)
    if display_system() == "us":
        for axes in figure.axes:
            _plain_thousands(axes.xaxis)
            _plain_thousands(axes.yaxis)
    return figure


def _plain_thousands(axis: Axis) -> None:
    """Acre-feet run to millions. They are written out, where matplotlib would put 1e6 above."""
    is_plain = isinstance(axis.get_major_formatter(), ScalarFormatter)
    if is_plain and np.abs(axis.get_view_interval()).max() >= 10_000:
        axis.set_major_formatter(lambda value, _: fixed(value, 0))
        if isinstance(axis, XAxis) and isinstance(locator := axis.get_major_locator(), MaxNLocator):
            locator.set_params(nbins=3 if axis.axes.get_position().width < 0.5 else 6)


def _laid_out(figure: Figure) -> Figure:
    """Lay the figure out once. `savefig` would do that anew for each file."""
    FigureCanvasSVG(figure)
    figure.set_dpi(72)  # that of SVG, whose sizes of text are then measured only once
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine("none")
    return figure


def _pin_the_labels(figure: Figure) -> None:
    """Titles and labels stay where the last drawing put them, which saves a quarter of the next."""
    for axes in figure.axes:
        axes._autotitlepos = False  # type: ignore[attr-defined]
        for axis in (axes.xaxis, axes.yaxis):
            in_dots = axis.label.get_transform().transform(axis.label.get_position())
            x, y = figure.transFigure.inverted().transform(in_dots)
            axis.set_label_coords(x, y, figure.transFigure)


def _png(figure: Figure) -> bytes:
    canvas = FigureCanvasAgg(figure)
    figure.set_dpi(DOTS_PER_INCH)
    canvas.draw()  # type: ignore[no-untyped-call]
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba()))  # type: ignore[no-untyped-call]
    file = io.BytesIO()
    pixels.convert("RGB").save(file, "png", compress_level=1)
    return file.getvalue()


@contextmanager
def _quiet_about_fonts() -> Iterator[None]:
    """matplotlib tells of each letter and each bold face that a font lacks."""
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
            yield
    finally:
        log.setLevel(level)
