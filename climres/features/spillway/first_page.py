"""Page one of a study of a spillway. Elsewhere, a spillway that does not pass is named there."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from climres.core.display_units import FLOW
from climres.core.errors import counted, listing
from climres.features.spillway import figures
from climres.features.spillway.facts import SpillwayFacts, spillway_facts
from climres.features.spillway.findings import VERDICTS, advice, with_gates_in
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.verdict import Verdict
from climres.report.blocks import Chart, Finding, FirstPage, Question, Section, verdict_of
from climres.report.first_page.figures import NAME
from climres.report.first_page.from_sections import findings_on
from climres.report.words import one_in
from climres.study.outcome import Outcome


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
    if facts.advice is None:
        return page
    text = _spillway_verdict(facts, "its own target for flood safety")
    text += f" {advice(facts.advice, facts)}"
    finding = Finding("spillway", "Spillway", text, numbers=facts.numbers, is_essential=True)
    return replace(
        page,
        verdict=verdict_of(f"{page.verdict.text.removesuffix('.')}; its spillway does not pass."),
        findings=[finding, *page.findings],
    )


def _own_page(result: SpillwayRisk, facts: SpillwayFacts, sections: Sequence[Section]) -> FirstPage:
    gates = f", with {counted(facts.gates, 'gate')}" if facts.gates else ""
    capacity = FLOW.text(result.assessment.spillway.design_discharge_m3s)
    codes = ("spillway_advice", "larger_floods", "floods", "yield")
    return FirstPage(
        subject=f"A spillway for {capacity}{gates}. Its target is a yearly risk of at most "
        f"{one_in(facts.target_risk)} that a flood exceeds it.",
        verdict=verdict_of(_spillway_verdict(facts, "its target")),
        chart=_chart(facts),
        findings=[
            Finding("spillway_risk", "The risk", _risk(facts), numbers=facts.numbers),
            *findings_on(sections, *codes),
        ],
        answers=Question.SAFETY,
    )


def _risk(facts: SpillwayFacts) -> str:
    cases = facts.best_and_worst
    risks = listing(
        one_in(case.highest_risk) + with_gates_in([case], facts.gates) for case in cases
    )
    text = (
        f"The floods could follow any of {counted(len(facts.plausible), 'distribution')}. By the "
        f"least favourable, the yearly risk is {risks}."
    )
    if not facts.record_years:
        return f"{text} The record's length is not given, so its error is left out."
    risks = listing(one_in(case.highest_risk_with_margin) for case in cases)
    return f"{text} With only {facts.record_years:,} years of floods, it could be {risks}."


def _spillway_verdict(facts: SpillwayFacts, its_target: str) -> str:
    """The verdict in the best case, and in the first case that is worse."""
    best, gates = facts.cases[0], facts.gates
    opening = f"The spillway {VERDICTS[best.verdict].verb} {its_target}"
    worse = next((case for case in facts.cases if case.verdict != best.verdict), None)
    if worse is None:
        return f"{opening}{with_gates_in(facts.cases, gates)}."
    same = facts.cases[: worse.gates_closed]
    joint = "but" if best.verdict == Verdict.MEETS else "and"
    text = (
        f"{opening}{with_gates_in(same, gates)}, {joint} {VERDICTS[worse.verdict].verb} it"
        f"{with_gates_in([worse], gates)}"
    )
    if (worst := facts.cases[-1]).verdict != worse.verdict:
        first = next(case for case in facts.cases if case.verdict == worst.verdict)
        text += f" and {VERDICTS[worst.verdict].verb} it with {first.gates_closed}"
    return f"{text}."
