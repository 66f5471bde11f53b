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
from climres.features.stress_test.findings import goal
from climres.features.stress_test.run import StressResult
from climres.model.analyses import explorer as grid
from climres.model.analyses.explorer import CAPACITY, DEMAND, FLOW, PRECIPITATION, WARMING, Explored
from climres.model.analyses.targets import BaselineTarget, Target, as_judged, scaled_together
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import BASELINE
from climres.report import targets
from climres.report.basis import deterministic_basis
from climres.report.blocks import Interactive
from climres.report.facts import SAMPLING_ERROR, Chance
from climres.report.style import short
from climres.report.templating import templates_of
from climres.report.words import capitalised, exact_percent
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
    """A target in words, with the chance that it needs."""

    text: str
    needed_pct: float | None = None


class Judgement(NamedTuple):
    """The targets on one basis: on the record, or on the ensemble."""

    title: str
    aims: list[Aim]
    note: str


class Cell(NamedTuple):
    """What one target shows at one point."""

    text: str
    is_met: int
    is_too_close: int = 0
    bar_pct: int = 0


class Tick(NamedTuple):
    label: str
    place_pct: float


class StorageChart(NamedTuple):
    caption: str
    steps: int
    heights: dict[str, str]
    """Each line's heights, as bytes in base 64: from 0 at the bottom to 255 at the top. The
    storage has a row for each point, and the other lines one for each capacity."""
    lowest: list[str]
    """The lowest storage at each point of the grid."""
    years: list[Tick]
    volumes: list[list[Tick]]
    """The scale at each capacity."""


def block(outcome: Outcome, tested: StressResult) -> Interactive:
    script = files(_PACKAGE).joinpath("templates", "explorer.js").read_text("utf-8")
    return Interactive(partial(_markup, outcome, tested), script)


def _markup(outcome: Outcome, tested: StressResult) -> str:
    record, horizon = tested.ensemble, tested.horizon
    surface = tested.tables["stress_test"]
    stated = {axis.name: surface[axis.name].unique().tolist() for axis in tested.axes}
    shown, odds = tested.targets[:_MOST_TARGETS], None
    answer = outcome.result(EnsembleResult)
    if answer and grid.baseline_members(answer.ensemble) == 1:  # one run gives no chance
        answer = None
    if answer and grid.is_affordable(answer.ensemble, stated):
        odds = grid.Odds(answer.ensemble, answer.targets[:_MOST_TARGETS])
    explored = grid.explore(record, shown, stated, horizon, odds)

    years = deterministic_basis(outcome.inputs.sites)
    judgements = [_on_the_record(shown, years, record)]
    notes = _notes(explored, record, horizon)
    if odds:
        judgements.append(_on_the_ensemble(odds, explored))
    elif answer:
        notes.insert(
            0,
            "The odds can miss a target that is met here. They are left out, as the ensemble is "
            "too large to run at every position.",
        )
    if len(shown) < len(tested.targets):
        notes.append(f"It shows the first {len(shown)} of the {len(tested.targets)} targets.")
    sliders = [_slider(name, explored) for name in explored.sliders]
    chart = _storage_chart(explored, record, years) if record.scheme.reservoirs else None
    template = templates_of(_PACKAGE).get_template("explorer.html")
    return template.render(
        sliders=sliders,
        judgements=judgements,
        chart=chart,
        notes=notes,
        grid={
            "labels": [slider.labels for slider in sliders],
            "cells": _cells(explored, shown, odds.targets if odds else []),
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
            label = f"{VOLUME.text(explored.capacity_hm3[position, -1])} ({label})"
        labels.append(label)
    return Slider(_TITLES[name], labels, changes.index(0))


def _signed(change: float) -> str:
    return fixed(change, 2, "+").rstrip("0").rstrip(".")


def _goal(target: Target, ensemble: Ensemble) -> str:
    level = " (the baseline's level)" if isinstance(target, BaselineTarget) else ""
    return capitalised(goal(target, ensemble.scheme)) + level


def _on_the_record(aims: Sequence[Target], years: str, record: Ensemble) -> Judgement:
    note = "Each year is run once, as in the stress test."
    if (climate_models := len(record.baselines)) > 1:
        note += f" A value is the median over the {climate_models} climate models."
    return Judgement(f"On {years}", [Aim(_goal(target, record)) for target in aims], note)


def _on_the_ensemble(odds: grid.Odds, explored: Explored) -> Judgement:
    aims = [
        Aim(
            f"{_goal(t, odds.ensemble)}, with a chance of {exact_percent(t.chance)}",
            round(100 * t.chance, 1),
        )
        for t in odds.targets
    ]
    runs, why = counted(explored.runs, "run"), "They run the same years through other models"
    if odds.ensemble.sampling.resample:
        runs += f", each of {fixed(odds.ensemble.traces.years, 0)} generated years,"
        why = "They hold other droughts, some of them worse"
    note = (
        f"A chance is the share of {runs} that meet the target. {why}, so the odds can differ from "
        "the result above. The report's verdict rests on the odds."
    )
    if explored.runs < (members := grid.baseline_members(odds.ensemble)):
        note += (
            f" These runs are an even sample of the baseline's {members:,}, so a chance can differ "
            "a little from the report's."
        )
    if np.isfinite(explored.chances[..., 1]).any():
        note += f" {SAMPLING_ERROR}"
    return Judgement("The odds, on the ensemble", aims, note)


def _cells(
    explored: Explored, on_the_record: Sequence[Target], on_the_ensemble: Sequence[Target]
) -> list[list[Cell]]:
    """What to show at each point of the grid: each target's value, and then each one's chance."""
    points = zip(as_judged(explored.values).tolist(), explored.chances.tolist(), strict=True)
    return [
        [*map(_record_cell, on_the_record, values), *map(_chance_cell, on_the_ensemble, chances)]
        for values, chances in points
    ]


def _record_cell(target: Target, value: float) -> Cell:
    text, is_met = targets.result(target, value), target.met_by(value)
    if not is_met and text == targets.result(target, target.settled_level):
        text = f"just {'under' if target.sign > 0 else 'over'} {text}"
    return Cell(text, int(is_met))


def _chance_cell(target: Target, share_and_error: Sequence[float]) -> Cell:
    chance = Chance(*share_and_error)
    is_met, is_too_close = (
        chance.share >= target.chance - 1e-9,
        chance.is_too_close_to(target.chance),
    )
    return Cell(str(chance), int(is_met), int(is_too_close), round(100 * chance.share))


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
            "for floods and any drought triggers keep their volumes. A larger lake starts with no "
            "more water."
        )
        if min(explored.sliders[CAPACITY]) == 0:
            notes.append(
                "A smaller capacity is left out, as a fifth less would not hold those volumes."
            )
    if record.scheme.reservoirs and max(explored.sliders[CAPACITY]) < max(grid.CAPACITIES_PCT):
        notes.append("The slider ends where the lake's survey can be extended no further.")
    return notes


def _storage_chart(explored: Explored, record: Ensemble, years: str) -> StorageChart:
    """A long record is drawn as the lowest storage of every few months, so no drought is lost."""
    points, months = explored.storage_hm3.shape
    span = math.ceil(months / min(_MOST_CHART_VALUES // points, _MOST_CHART_STEPS))
    starts = np.arange(0, months, span)
    storage_hm3 = pd.DataFrame(explored.storage_hm3).ffill(axis=1).bfill(axis=1).to_numpy()
    unchanged = [changes.index(0) for changes in explored.sliders.values()]
    by_slider = storage_hm3.reshape(*map(len, explored.sliders.values()), months)
    fullest_hm3 = explored.capacity_hm3.max(axis=1, keepdims=True)
    top_hm3 = 1.04 * np.maximum(fullest_hm3, fullest_hm3[unchanged[-1]])

    def heights(hm3: Floats) -> str:
        lowest = np.minimum.reduceat(hm3, starts, axis=-1)
        scaled = np.round(_CHART_TOP * lowest / top_hm3).clip(0, _CHART_TOP)
        return base64.b64encode(scaled.astype(np.uint8).tobytes()).decode()

    baselines = record.scenarios[BASELINE]
    if len(baselines) > 1:
        years = f"the years of one climate model, {short(baselines[0].change.climate_model)}"
    if np.isnan(explored.storage_hm3).any():
        years += ". The line is level across a gap in the record"
    what = "Storage" if len(record.scheme.reservoirs) == 1 else "Storage of all the reservoirs"
    when = "at the end of each month" if span == 1 else f"at its lowest in every {span} months"
    empty_hm3 = _EMPTY * top_hm3.min()
    first_year, last_year = (month_numbers(explored.months)[[0, -1]] + 1) / 12
    return StorageChart(
        caption=f"{what} ({VOLUME.short}) {when}, in one run over {years}",
        steps=starts.size,
        heights={
            "storage": heights(by_slider),
            "unchanged": heights(by_slider[tuple(unchanged)]),
            "capacity": heights(explored.capacity_hm3),
            "minimum": heights(explored.minimum_hm3),
        },
        lowest=[VOLUME.text(hm3 if hm3 > empty_hm3 else 0.0) for hm3 in storage_hm3.min(axis=1)],
        years=_ticks(first_year, last_year, "{:.0f}", whole=True),
        volumes=[_ticks(0, top, "{:,.10g}", whole=False) for top in VOLUME.of(top_hm3[:, 0])],
    )


def _ticks(low: float, high: float, form: str, whole: bool) -> list[Tick]:
    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    return [
        Tick(form.format(value), round(100 * (value - low) / (high - low), 2))
        for value in map(float, locator.tick_values(low, high))
        if low <= value <= high and high > low
    ]
