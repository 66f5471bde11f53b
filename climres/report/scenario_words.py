"""Writing and drawing the runs of each scenario: a central value, and a range."""

from collections.abc import Callable, Container
from itertools import cycle

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from climres.core.compiled import Floats
from climres.model.ensembles.runs import MEAN, OBSERVED, Run
from climres.report import style, words
from climres.report.blocks import Grid
from climres.report.scenarios import RunsByScenario
from climres.report.words import span

Columns = dict[str, tuple[Floats, Callable[[float], str]]]
"""By `Column`: a value for each run, and how to write it."""


class Scenarios(RunsByScenario):
    """The runs of a dataset by scenario, as the report shows them."""

    def written(self, values: Floats, scenario: str, write: Callable[[float], str]) -> str:
        """The central value, with the range in brackets where there is one."""
        central = write(self.value(values, scenario))
        low, high = map(float, self.limits(values, scenario))
        return central if write(low) == write(high) else f"{central} ({span(low, high, write)})"

    def grid(self, caption: str, columns: Columns, ranged: Container[str], name: str = "") -> Grid:
        """A row for each scenario. The columns whose titles are in `ranged` show the range too."""
        rows = [
            [scenario]
            + [
                self.written(values, scenario, write)
                if title in ranged
                else write(self.value(values, scenario))
                for title, (values, write) in columns.items()
            ]
            for scenario in self.names
        ]
        return Grid(caption, ["Scenario", *columns], rows, name=name)

    def plot(
        self,
        axes: Axes,
        x: Floats,
        values: Floats,
        *,
        band: bool = False,
        futures_only: bool = False,
        marker: str = "",
    ) -> dict[str, Artist]:
        """A line for each scenario, through `values[run, x]`. `x` may have a row for each run.

        The observed run is dotted where it only checks the model. The futures differ in their
        dashes, so that one still shows where it lies on another.
        """
        lines, colours = dict[str, Artist](), style.colours(self.names)
        dashes = dict(zip(self.futures, cycle(style.DASHES)))
        if self.reference != OBSERVED:
            dashes[OBSERVED] = ":"
        for name in self.futures if futures_only else self.names:
            along, colour = x if x.ndim == 1 else self.central(x, name), colours[name]
            (lines[name],) = axes.plot(
                along, self.central(values, name), color=colour, marker=marker
            )
            lines[name].set(linestyle=dashes.get(name, "-"), zorder=3 if name == OBSERVED else 2)
            if band and self.of(name).sum() > 1:
                axes.fill_between(along, *self.limits(values, name), color=colour, alpha=0.12, lw=0)
        return lines

    @property
    def in_the_present(self) -> str:
        """The opening of a sentence on the reference's central value."""
        if len(self.models) > 1:
            return f"{_opening(self.reference)} (mean flow of the catchment models)"
        if self.of(self.reference).sum() > 1:
            return f"{_opening(self.reference)} (median of the climate models)"
        return _opening(self.reference)

    @property
    def in_the_futures(self) -> str:
        """The opening of a sentence on the futures' central values."""
        opening = _opening(self.futures[0]) if len(self.futures) == 1 else "In the futures"
        if self.has_climate_models:
            return f"{opening} (median of the climate models)"
        return opening

    def central_note(self) -> str:
        """A sentence on what a finding's values are, where a scenario has several runs."""
        return f" These are for {self._centre()}." if self._centre() else ""

    def range_note(self) -> str:
        """How to read a central value and its range."""
        if not self._centre():
            return ""
        return f" Central values are for {self._centre()}; ranges cover every run."

    def run_name(self, run: Run) -> str:
        """Write "A2-2050, by HadCM3 and gr2m", as far as the labels tell runs apart."""
        labels = [run.climate_model] if run.climate_model else []
        if len(self.models) > 1:
            labels.append("the mean flow" if run.model == MEAN else run.model)
        return f"{run.scenario}, by {' and '.join(labels)}" if labels else run.scenario

    def _centre(self) -> str:
        parts = []
        if self.has_climate_models:
            parts.append("the median of the climate models")
        if len(self.models) > 1:
            parts.append("the mean flow of the catchment models")
        return " and ".join(parts)


def _opening(scenario: str) -> str:
    """The opening of a sentence on one scenario."""
    return words.capitalised(words.under(scenario))
