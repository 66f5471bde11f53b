"""Curves of several scenarios in one figure."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from climres.core.compiled import Floats
from climres.report import style
from climres.report.scenario_words import Scenarios


def curves_by_scenario(
    figure: Figure,
    scenarios: Scenarios,
    x: Floats,
    curves: Mapping[str, Floats],
    labels: tuple[str, str],
) -> None:
    """A panel for each of `curves[run, x]`, with a line for each scenario."""
    x_label, y_label = labels
    columns = 3
    axes_list = style.panels(figure, len(curves), columns, sharey=True)
    for axes, (title, values) in zip(axes_list, curves.items(), strict=True):
        entries = scenarios.plot(axes, x, values)
        axes.set(title=style.wrapped(title), xlabel=x_label)
        axes.set_ylim(top=100.5)  # they are shares, in per cent
    for axes in axes_list[::columns]:
        axes.set_ylabel(y_label)
    style.legend(figure, entries)
