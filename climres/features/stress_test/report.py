"""The report's section on the stress test."""

from functools import partial

from climres.core.digits import fixed
from climres.features.stress_test import explorer, figures, findings
from climres.features.stress_test.figures import WATER, Panel, displayed_stress, stress_title
from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, BreakingPoint
from climres.report import style
from climres.report.basis import RECORD, deterministic_basis
from climres.report.blocks import Chart, Column, Grid, Missed, Section
from climres.report.style import COMPARED
from climres.report.words import capitalised, purpose_in_words
from climres.study.outcome import Outcome

_MOST_PANELS = 4


def sections(outcome: Outcome) -> list[Section]:
    if (tested := outcome.result(StressResult)) is None:
        return []
    section = Section("How much change can it take?", basis=RECORD)
    section.findings = findings.of_the_targets(tested, outcome)
    section.headlines = findings.least_margin(tested, outcome)
    section.blocks = [
        explorer.block(outcome, tested),
        _table(tested),
        *_charts(tested, deterministic_basis(outcome.inputs.sites)),
    ]
    text = "Stress test: the record under uniform changes, with the standard policy"
    if tested.axes == CLIMATE:
        text += " and the parameters in use."
    else:
        text += ". A change in demand scales every demand that takes water."
    if len(outcome.inputs.baselines) > 1:
        text += " The values are medians over the climate models' own baselines."
    section.methods.append(f"{text} A breaking point is searched for between two tested points.")
    return [section]


def _charts(tested: StressResult, basis: str) -> list[Chart]:
    surface = tested.tables["stress_test"]
    if min(surface[axis.name].nunique() for axis in tested.axes) < 2:
        return []
    aimed_first = dict.fromkeys([*(t.purpose for t in tested.targets), *surface["purpose"]])
    drawn, _ = style.first_panels(list(aimed_first))
    places = {purpose: place for place, purpose in enumerate(surface["purpose"].unique(), start=1)}
    charts = []
    for purpose in drawn:
        aimed = [Panel(t.index, t) for t in tested.targets if t.purpose == purpose]
        panels = aimed[:_MOST_PANELS] or [Panel(index) for index in list(COMPARED)[:2]]
        name = "stress_test" if places[purpose] == 1 else f"stress_test_{places[purpose]}"
        draw = partial(figures.draw, tested=tested, purpose=purpose, panels=panels)
        caption = _caption(tested, purpose, basis, has_target=bool(aimed))
        charts.append(Chart(name, caption, draw, figures.height_in(tested, panels)))
    return charts


def _caption(tested: StressResult, purpose: str, basis: str, has_target: bool) -> str:
    caption = f"The results for {purpose_in_words(purpose)}, on {basis} with the same change "
    caption += "in every month. "
    if has_target:
        caption += "Blue meets the target and orange misses it; the darker, the further from it."
    else:
        caption += "It has no target. Darker is worse."
    caption += " Between the tested points, the colours are interpolated."
    if not tested.futures.empty:
        caption += " Each scenario's dot stands at its yearly mean change"
        if tested.futures["scenario"].duplicated().any():
            caption += ", as the median of its climate models"
        caption += "; its own seasons can give another result."
    return caption


def _table(tested: StressResult) -> Grid:
    rows = [
        [
            "" if place else capitalised(findings.goal(target, tested.ensemble.scheme)),
            fixed(displayed_stress(tested, point.stress), 1, "+" if point.stress else ""),
            _where_it_is_missed(point),
        ]
        for target in tested.targets
        for place, point in enumerate(tested.breaking_points(target))
    ]
    water = WATER[tested.axes]
    head = [
        "Target",
        Column(stress_title(tested), "the change that is held fixed, the same in every month"),
        Column(
            f"Missed at a change in {water}",
            f"the changes in {water} that miss the target, within the tested range",
        ),
    ]
    return Grid("The breaking points.", head, rows, name="breaking_points")


def _where_it_is_missed(point: BreakingPoint) -> str:
    text = f"{point.fails} in the tested range"
    if point.turns:
        text = f"{point.fails} {findings.change_in_words(point.change_pct, '+')}"
    if point.turns > 1:
        return f"just {text} (one of {point.turns} turns)"
    return Missed(text) if point.margin_pct < 0 else text
