"""Page one of a study of a spillway. Elsewhere, a spillway that does not pass is named there."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from climres.core.display_units import FLOW
from climres.core.errors import counted
from climres.features.spillway import figures
from climres.features.spillway.facts import GatesShut, SpillwayFacts, spillway_facts
from climres.features.spillway.findings import beside_the_supply, verdict
from climres.features.spillway.report import risk_grid
from climres.features.spillway.run import SpillwayRisk
from climres.report.blocks import Chart, FirstPage, Question, Section, verdict_of
from climres.report.first_page.figures import NAME
from climres.report.first_page.from_sections import findings_on
from climres.report.words import one_in
from climres.study.outcome import Outcome

_MOST_CASES = 6


def _chart(facts: SpillwayFacts) -> Chart:
    caption = "The yearly risk that a flood exceeds the spillway. A bar spans the distributions"
    caption += ", and its line adds the error of a short record." if facts.record_years else "."
    height_in = min(1.2 + 0.3 * len(facts.cases), 2.8)
    return Chart(NAME, caption, partial(figures.by_gates, facts=facts), height_in)


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (result := outcome.result(SpillwayRisk)) is None:
        return page
    facts = spillway_facts(result)
    if page.answers < Question.SAFETY:
        return _own_page(result, facts, sections)
    if facts.passes:
        return page
    (advice,) = findings_on(sections, "spillway_advice")
    judged, said = beside_the_supply(facts)
    return replace(
        page,
        verdict=replace(page.verdict, facts=[*page.verdict.facts, judged]),
        findings=[replace(advice, topic="Spillway", facts=said, is_essential=True), *page.findings],
    )


def _own_page(result: SpillwayRisk, facts: SpillwayFacts, sections: Sequence[Section]) -> FirstPage:
    gates = f", with {counted(facts.gates, 'gate')}" if facts.gates else ""
    capacity = FLOW.text(result.assessment.spillway.design_discharge_m3s)
    return FirstPage(
        subject=f"A spillway for {capacity}{gates}. Its flood target is a yearly risk of at most "
        f"{one_in(facts.target_risk)} that a flood exceeds it.",
        verdict=verdict_of(verdict(facts)),
        chart=_chart(facts),
        findings=findings_on(sections, "spillway_advice", "larger_floods", "yield", "floods")[:3],
        table=risk_grid(facts, _few_cases(facts.cases)),
        answers=Question.SAFETY,
    )


def _few_cases(cases: Sequence[GatesShut]) -> Sequence[GatesShut]:
    """Of many, the first and the last that have each verdict."""
    if len(cases) <= _MOST_CASES:
        return cases
    groups = [list(group) for _, group in groupby(cases, key=lambda case: case.verdict)]
    return [case for group in groups for case in dict.fromkeys((group[0], group[-1]))]
