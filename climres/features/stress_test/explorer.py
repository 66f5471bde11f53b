"""The explorer: sliders on the page, over a grid that the engine has computed.

Every number is worded here. The page's script only looks up the point at which the sliders stand.
"""

import base64
import math
from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.core.digits import fixed
from climres.core.display_units import VOLUME
from climres.core.display_units import WARMING as DEGREES
from climres.core.errors import counted, listing
from climres.features.stress_test.run import StressResult
from climres.model.analyses import explorer as grid
from climres.model.analyses.explorer import CAPACITY, DEMAND, FLOW, PRECIPITATION, WARMING, Explored
from climres.model.analyses.targets import Target, scaled_together
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import BASELINE
from climres.report import targets
from climres.report.basis import deterministic_basis
from climres.report.blocks import Interactive
from climres.report.style import short
from climres.report.templating import templates_of
from climres.report.words import capitalised, percent
from climres.study.outcome import EnsembleResult, Outcome

_PACKAGE = "climres.features.stress_test"
_MOST_TARGETS = 8
_MOST_CHART_VALUES = 250_000
"""Over all the points, at a byte each. With the limits on points and targets, it keeps the
explorer under 1 MB."""
_MOST_CHART_STEPS = 720
_CHART_TOP = 255
_EMPTY = 1e-5
"""A storage below this share of the chart's height is written as 0, not as 3e−7."""
_TITLES = {
    WARMING: "Warming",
    PRECIPITATION: "Precipitation",
    FLOW: "Inflow",
    DEMAND: "Demand",
    CAPACITY: "Capacity",
}


class Slider(NamedTuple):
    title: str
    labels: list[str]
    start: int


class Aim(NamedTuple):
    """A target, with the chance that it needs."""

    text: str
    needed: str
    needed_pct: float


class Cell(NamedTuple):
    """What one target shows at one point."""

    text: str
    is_met: int
    bar_pct: int


class Tick(NamedTuple):
    label: str
    place_pct: float


class StorageChart(NamedTuple):
    caption: str
    steps: int
    heights: dict[str, str]
    """Each line's heights, as bytes in base 64: from 0 at the bottom to 255 at the top."""
    lowest: list[str]
    """The lowest storage at each point of the grid."""
    years: list[Tick]
    volumes: list[Tick]


def block(outcome: Outcome, tested: StressResult) -> Interactive:
    script = files(_PACKAGE).joinpath("templates", "explorer.js").read_text("utf-8")
    return Interactive(partial(_markup, outcome, tested), script)


def _markup(outcome: Outcome, tested: StressResult) -> str:
    record, horizon = tested.ensemble, tested.horizon
    surface = tested.tables["stress_test"]
    stated = {axis.name: surface[axis.name].unique().tolist() for axis in tested.axes}
    odds = outcome.result(EnsembleResult)
    ensemble, aims = None, tested.targets
    if odds and grid.is_affordable(odds.ensemble, len({*stated, DEMAND, CAPACITY})):
        ensemble, aims = odds.ensemble, odds.targets
    shown = aims[:_MOST_TARGETS]
    explored = grid.explore(record, ensemble, shown, stated, horizon)

    years = deterministic_basis(outcome.inputs.sites)
    if ensemble:
        basis = _ensemble_basis(explored, ensemble)
    else:
        basis = _record_basis(explored, years, has_ensemble=odds is not None)
    notes = _notes(explored, record, horizon)
    if len(shown) < len(aims):
        notes.append(f"It shows the first {len(shown)} of the {len(aims)} targets.")
    sliders = [_slider(name, explored) for name in explored.sliders]
    chart = _storage_chart(explored, record, years) if record.scheme.reservoirs else None
    template = templates_of(_PACKAGE).get_template("explorer.html")
    return template.render(
        sliders=sliders,
        aims=[_aim(target) for target in shown],
        has_chances=explored.has_chances,
        chart=chart,
        basis=basis,
        notes=notes,
        grid={
            "labels": [slider.labels for slider in sliders],
            "cells": _cells(explored, shown),
            "chart": chart and {"steps": chart.steps, "lowest": chart.lowest, **chart.heights},
        },
    )


def _slider(name: str, explored: Explored) -> Slider:
    changes, labels = explored.sliders[name], []
    for position, change in enumerate(changes):
        if not change:
            label = "no change"
        elif name == WARMING:
            label = f"{_signed(DEGREES.of(change))} {DEGREES.unit}"
        else:
            label = f"{_signed(change)}%"
        if name == CAPACITY:
            label += f" ({VOLUME.text(explored.capacity_hm3[position, -1])})"
        labels.append(label)
    return Slider(_TITLES[name], labels, changes.index(0))


def _signed(change: float) -> str:
    return fixed(change, 2, "+").rstrip("0").rstrip(".")


def _aim(target: Target) -> Aim:
    text = targets.in_words([target], "as in the baseline")
    return Aim(capitalised(text), percent(target.chance), round(100 * target.chance, 1))


def _cells(explored: Explored, aims: Sequence[Target]) -> list[list[Cell]]:
    """What to show for each point of the grid and each target."""
    cell = _chance_cell if explored.has_chances else _record_cell
    return [
        list(map(cell, aims, values, errors))
        for values, errors in zip(explored.values.tolist(), explored.errors.tolist(), strict=True)
    ]


def _chance_cell(target: Target, chance: float, error: float) -> Cell:
    text = percent(chance)
    if math.isfinite(error):
        text += f" ± {math.ceil(200 * error)}"
    return Cell(text, int(chance >= target.chance - 1e-9), round(100 * chance))


def _record_cell(target: Target, value: float, _: float) -> Cell:
    return Cell(targets.value(target, value), int(target.met_by(value)), 0)


def _ensemble_basis(explored: Explored, ensemble: Ensemble) -> str:
    members = grid.baseline_members(ensemble)
    if ensemble.sampling.resample:
        years = f"each of {fixed(ensemble.traces.years, 0)} generated years"
    else:
        years = "each over the same years in their own order"
    text = (
        f"A chance is the share of the runs that meet the target: {counted(explored.runs, 'run')}, "
    )
    if explored.runs == members:
        text += f"{years}. They are the runs of the report's baseline."
    else:
        text += (
            f"{years}. They are an even sample of the {members:,} runs of the report's baseline, "
            "so a chance can differ a little from the report's."
        )
    if np.isfinite(explored.errors).any():
        text += (
            " The number after ± is twice the standard error of the sampling, in points. Within "
            "that distance of the chance that is needed, “met” or “missed” is not sure."
        )
    return text


def _record_basis(explored: Explored, years: str, has_ensemble: bool) -> str:
    text = f"Each value comes from one run over {years}, as in the stress test."
    if explored.runs > 1:
        text = (
            f"Each value is the median over {explored.runs} climate models, with one run over "
            "each model's own years, as in the stress test."
        )
    if has_ensemble:
        return f"{text} It is no chance: the ensemble is too large to run at every position."
    return f"{text} It is no chance: for that, the study needs an analysis of uncertainty."


def _notes(explored: Explored, record: Ensemble, horizon: int | None) -> list[str]:
    notes = ["Each change is the same in every month, and no target moves with the sliders."]
    if horizon:
        notes.append(
            f"The sliders start from the reservoir and demands of {horizon}, so “no change” need "
            "not be the baseline."
        )
    if demands := scaled_together(record.scheme):
        notes.append(f"The demand slider scales {listing(map(short, demands), most=4)}.")
    if len(explored.sliders[CAPACITY]) > 1:
        lakes = "every reservoir" if len(record.scheme.reservoirs) > 1 else "the reservoir"
        notes.append(
            f"The capacity slider moves the full level of {lakes}; the minimum storage, any space "
            "for floods and any drought triggers keep their volumes."
        )
        if min(explored.sliders[CAPACITY]) == 0:
            notes.append(
                "A smaller capacity is left out, as a fifth less would not hold those volumes."
            )
    return notes


def _storage_chart(explored: Explored, record: Ensemble, years: str) -> StorageChart:
    """A long record is drawn as the lowest storage of every few months, so no drought is lost."""
    points, months = explored.storage_hm3.shape
    span = math.ceil(months / min(_MOST_CHART_VALUES // points, _MOST_CHART_STEPS))
    starts = np.arange(0, months, span)
    storage_hm3 = pd.DataFrame(explored.storage_hm3).ffill(axis=1).bfill(axis=1).to_numpy()
    top_hm3 = 1.04 * max(explored.capacity_hm3.max(), storage_hm3.max())

    def heights(hm3: Floats) -> str:
        lowest = np.minimum.reduceat(hm3, starts, axis=-1)
        scaled = np.round(_CHART_TOP * lowest / top_hm3).clip(min=0)
        return base64.b64encode(scaled.astype(np.uint8).tobytes()).decode()

    baselines = record.scenarios[BASELINE]
    if len(baselines) > 1:
        years = f"the years of one climate model, {short(baselines[0].change.climate_model)}"
    if np.isnan(explored.storage_hm3).any():
        years += ". The line is level across a gap in the record"
    what = "Storage" if len(record.scheme.reservoirs) == 1 else "Storage of all the reservoirs"
    when = "at the end of each month" if span == 1 else f"at its lowest in every {span} months"
    first_year, last_year = (month_numbers(explored.months)[[0, -1]] + 1) / 12
    return StorageChart(
        caption=f"{what} ({VOLUME.short}) {when}, in one run over {years}",
        steps=starts.size,
        heights={
            "storage": heights(storage_hm3),
            "capacity": heights(explored.capacity_hm3),
            "minimum": heights(explored.minimum_hm3),
        },
        lowest=[VOLUME.text(hm3 if hm3 > _EMPTY * top_hm3 else 0.0) for hm3 in storage_hm3.min(1)],
        years=_ticks(first_year, last_year, "{:.0f}", whole=True),
        volumes=_ticks(0, VOLUME.of(top_hm3), "{:,.10g}", whole=False),
    )


def _ticks(low: float, high: float, form: str, whole: bool) -> list[Tick]:
    locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    return [
        Tick(form.format(value), round(100 * (value - low) / (high - low), 2))
        for value in map(float, locator.tick_values(low, high))
        if low <= value <= high and high > low
    ]
