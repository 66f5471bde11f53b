"""Summing up the runs of each scenario, however many climate and catchment models it has."""

from collections.abc import Callable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from climres.compiled import Bools, Floats
from climres.report import style
from climres.report.words import span
from climres.study.runs import BASELINE, MEAN, OBSERVED, PRESENT, Run

Columns = dict[str, tuple[Floats, Callable[[float], str]]]
"""By title: a value for each run, and how to write it."""


class Scenarios:
    """The runs of a dataset, by scenario.

    A scenario's central value is the median over its climate models, for the mean of the
    catchment models. Its range covers every run.
    """

    def __init__(self, runs: list[Run]):
        self.runs = runs
        self.names = list(dict.fromkeys(run.scenario for run in self.runs))
        self.futures = [name for name in self.names if name not in PRESENT]
        self.reference = next(name for name in PRESENT if name in self.names)
        self.models = [m for m in dict.fromkeys(r.model for r in self.runs) if m not in ("", MEAN)]
        self.has_range = len(self.runs) > len(self.names)

    def of(self, scenario: str, model: str | None = None) -> Bools:
        return np.array([r.scenario == scenario and model in (None, r.model) for r in self.runs])

    def members(self, values: Floats, scenario: str) -> Floats:
        """One row of `values` for each climate model."""
        lead = self.of(scenario, MEAN)
        return values[lead if lead.any() else self.of(scenario)]

    def central(self, values: Floats, scenario: str) -> Floats:
        return np.asarray(np.median(self.members(values, scenario), axis=0))

    def value(self, values: Floats, scenario: str) -> float:
        return float(self.central(values, scenario))

    def limits(self, values: Floats, scenario: str) -> tuple[Floats, Floats]:
        own = values[self.of(scenario)]
        return own.min(axis=0), own.max(axis=0)

    def baselines(self, values: Floats) -> Floats:
        """For each run, the value of its own catchment model under the recorded climate."""
        rows = {run.model: row for row, run in enumerate(self.runs) if run.scenario == BASELINE}
        return np.array([values[rows[r.model]] if r.model in rows else np.nan for r in self.runs])

    def written(self, values: Floats, scenario: str, write: Callable[[float], str]) -> str:
        """The central value, with the range in brackets where there is one."""
        central = write(self.value(values, scenario))
        low, high = map(float, self.limits(values, scenario))
        return central if write(low) == write(high) else f"{central} ({span(low, high, write)})"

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

        The observed run is dotted where it only checks the model.
        """
        lines, colours = dict[str, Artist](), style.colours(self.names)
        for name in self.futures if futures_only else self.names:
            along, colour = x if x.ndim == 1 else self.central(x, name), colours[name]
            dashes = ":" if name == OBSERVED != self.reference else "-"
            (lines[name],) = axes.plot(
                along, self.central(values, name), color=colour, ls=dashes, marker=marker
            )
            if band and self.of(name).sum() > 1:
                axes.fill_between(along, *self.limits(values, name), color=colour, alpha=0.12, lw=0)
        return lines

    def range_note(self) -> str:
        """How to read a central value and its range."""
        parts = []
        if any(run.climate_model for run in self.runs) and self.has_range:
            parts.append("the median of the climate models")
        if len(self.models) > 1:
            parts.append("the mean flow of the catchment models")
        return (
            f" Central values are for {' and '.join(parts)}; ranges cover every run."
            if parts
            else ""
        )
