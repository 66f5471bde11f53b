"""The report's section on the stress test."""

from functools import partial

from climres.core.digits import fixed, number
from climres.core.display_units import WARMING
from climres.core.errors import listing
from climres.features.stress_test import explorer, figures
from climres.features.stress_test.facts import Breaking, breaking
from climres.features.stress_test.figures import WATER, Panel, displayed_stress, stress_title
from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, BreakingPoint
from climres.report import style, targets
from climres.report.basis import RECORD, deterministic_basis
from climres.report.blocks import Chart, Finding, Grid, Section, Slot
from climres.report.style import COMPARED
from climres.report.words import capitalised, purpose_in_words
from climres.study.keys import Study
from climres.study.outcome import Outcome
from climres.study.planning.ensembles import sampling_of

_MOST_PANELS = 4


def sections(outcome: Outcome) -> list[Section]:
    if (tested := outcome.result(StressResult)) is None:
        return []
    facts, water = breaking(tested), WATER[tested.axes]
    section = Section("How much change can it take?", basis=RECORD)
    section.findings = [
        Finding(
            "breaking_point",
            "Breaking point",
            _finding(fact, tested, outcome),
            fact.target.purpose,
            {"stress": fact.quoted.stress, "change_pct": fact.quoted.change_pct},
            {Slot.MARGIN: 1},
        )
        for fact in facts
    ]
    head = [
        f"Target for {targets.name(t)}: "
        f"{number(targets.in_display_units(t.index, t.settled_level))}"
        for t in tested.targets
    ]
    rows = [
        [
            fixed(displayed_stress(tested, points[0].stress), 1, "+"),
            *(_verdict(point, water) for point in points),
        ]
        for points in zip(*(fact.points for fact in facts), strict=True)
    ]
    table = Grid("The breaking points.", [stress_title(tested), *head], rows, 1 + len(facts))
    section.blocks = [
        explorer.block(outcome, tested),
        table,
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


def _finding(fact: Breaking, tested: StressResult, outcome: Outcome) -> str:
    study = outcome.study
    stress = fixed(displayed_stress(tested, fact.quoted.stress), 1, "+").removesuffix(".0")
    scheme = _scheme_tested(study, tested.horizon)
    if tested.axes == CLIMATE:
        conditions = [*scheme, f"at {stress} {WARMING.unit}"]
    elif fact.quoted.stress:
        conditions = [*scheme, f"at {stress}% in demand"]
    else:
        conditions = [f"{scheme[0]}," if scheme else "at today's demand"]
    opening = capitalised(", ".join(conditions))
    if (basis := deterministic_basis(outcome.inputs.sites)) == RECORD:
        basis = "the recorded weather" if tested.axes == CLIMATE else "the recorded inflow"
    aim = targets.in_words([fact.target], f"the baseline's, on {basis}")
    text = (
        f"{opening} the target {_verdict(fact.quoted, WATER[tested.axes])}. That target is {aim}."
    )
    if outcome.study.has_ensemble and sampling_of(outcome.inputs).resample:
        text += (
            " This counts only the droughts on record. The odds count worse ones too, so there the "
            "target can be missed at a smaller change."
        )
    growing = [name for name, pct in study.future.demand_change_pct_per_c.items() if pct]
    if growing and tested.axes == CLIMATE:
        text += f" The demand of {listing(growing, most=3)} changes with the warming too."
    return text


def _scheme_tested(study: Study, horizon: int | None) -> list[str]:
    """Which reservoir was tested, where the study has more than today's."""
    if horizon:
        return [f"with the reservoir and demands of {horizon}"]
    if study.future.capacity_hm3 or study.future.annual_hm3:
        return ["with today's reservoir and demands, not those stated for the futures"]
    return []


def _verdict(point: BreakingPoint, water: str) -> str:
    change = point.change_pct
    if not point.turns:
        verb = "holds" if point.fails == "never" else "fails"
        return f"{verb} at every {water} that was tested"
    size = fixed(abs(change), 0 if abs(change) >= 1 else 1)
    if point.turns > 1:
        return (
            f"turns {point.turns} times as {water} changes; nearest to no change, it fails "
            f"just {point.fails} {fixed(change, 1, '+')}%"
        )
    bad_way, good_way = ("falls", "rises") if point.fails == "below" else ("rises", "falls")
    if change == 0:
        return f"fails once {water} {bad_way} at all"
    if (change < 0) == (point.fails == "below"):
        return f"fails once {water} {bad_way} by {size}%"
    return f"fails unless {water} {good_way} by {size}%"
