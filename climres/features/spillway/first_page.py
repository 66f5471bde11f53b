"""Page one of a study of a spillway. Elsewhere, a spillway that does not pass is named there."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.display_units import FLOW
from climres.core.errors import counted, listing
from climres.features.spillway import report as spillway_words
from climres.features.spillway.facts import SpillwayFacts, spillway_facts
from climres.features.spillway.run import SpillwayRisk
from climres.model.risk.verdict import Verdict
from climres.report import style
from climres.report.blocks import Chart, Finding, FirstPage, Question, Section
from climres.report.first_page.figures import NAME, target_line
from climres.report.first_page.from_sections import findings_on
from climres.report.words import one_in
from climres.study.outcome import Outcome

_VERDICTS = {
    Verdict.MEETS: ("meets the target", style.BLUE),
    Verdict.TOO_CLOSE: ("not assured", style.ORANGE),
    Verdict.SOME_MISS: ("may miss it", style.PINK),
    Verdict.ALL_MISS: ("misses it", style.RED),
}


_FAILINGS = {
    Verdict.TOO_CLOSE: "is not assured of it",
    Verdict.SOME_MISS: "may miss it",
    Verdict.ALL_MISS: "misses it",
}


def risk_by_gates(facts: SpillwayFacts) -> Chart:
    caption = "The yearly risk that a flood exceeds the spillway. A bar spans the distributions"
    caption += ", and its line adds the error of a short record." if facts.record_years else "."
    height_in = min(1.2 + 0.3 * len(facts.cases), 2.8)
    return Chart(NAME, caption, partial(_risks, facts=facts), height_in)


def _risks(figure: Figure, facts: SpillwayFacts) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    floor = facts.target_risk / 1e4
    for case in facts.cases:
        label, colour = _VERDICTS[case.verdict]
        risks = [case.lowest_risk, case.highest_risk, case.highest_risk_with_margin]
        low, high, with_margin = np.clip(risks, floor, 1)
        place = [case.gates_closed] * 2
        (entries[label],) = axes.plot(
            [low, high], place, color=colour, lw=8, solid_capstyle="round"
        )
        axes.plot([high, with_margin], place, color=colour, lw=1.2)
    entries["target"] = target_line(axes, facts.target_risk)
    style.risk_axis(axes, floor, most_ticks=5)
    names = [f"{case.gates_closed} of {facts.gates} shut" for case in facts.cases[1:]]
    style.name_rows(axes, ["every gate open" if facts.gates else "the spillway", *names])
    axes.grid(axis="y", visible=False)
    style.legend(figure, entries)


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    facts, result = spillway_facts(outcome), outcome.result(SpillwayRisk)
    if facts is None or result is None:
        return page
    if page.answers < Question.SAFETY:
        return _own_page(result, facts, sections)
    if facts.advice is None:
        return page
    text = _spillway_verdict(facts, "its own target for flood safety")
    text += f" {spillway_words.advice(facts.advice, facts)}"
    return replace(
        page,
        verdict=f"{page.verdict.removesuffix('.')}; its spillway does not pass.",
        findings=[Finding("spillway", "Spillway", text), *page.findings],
    )


def _own_page(part: SpillwayRisk, facts: SpillwayFacts, sections: Sequence[Section]) -> FirstPage:
    gates = f", with {counted(facts.gates, 'gate')}" if facts.gates else ""
    capacity = FLOW.text(part.assessment.spillway.design_discharge_m3s)
    codes = ("spillway_advice", "larger_floods", "floods", "yield")
    return FirstPage(
        subject=f"A spillway for {capacity}{gates}. Its target is a yearly risk of at most "
        f"{one_in(facts.target_risk)} that a flood exceeds it.",
        verdict=_spillway_verdict(facts, "its target"),
        chart=risk_by_gates(facts),
        findings=[
            Finding("spillway_risk", "The risk", _risk(facts)),
            *findings_on(sections, *codes),
        ],
        answers=Question.SAFETY,
    )


def _risk(facts: SpillwayFacts) -> str:
    cases = facts.best_and_worst
    risks = listing(
        one_in(case.highest_risk) + spillway_words.with_all([case], facts.gates) for case in cases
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
    """It gives the best case, and the first case that is worse."""
    best, gates = facts.cases[0], facts.gates
    if best.verdict == Verdict.MEETS:
        opening = f"The spillway meets {its_target}"
    else:
        opening = f"The spillway {_FAILINGS[best.verdict].removesuffix('it')}{its_target}"
    worse = next((case for case in facts.cases if case.verdict != best.verdict), None)
    if worse is None:
        return f"{opening}{spillway_words.with_all(facts.cases, gates)}."
    same = facts.cases[: worse.gates_closed]
    joint = "but" if best.verdict == Verdict.MEETS else "and"
    text = (
        f"{opening}{spillway_words.with_all(same, gates)}, {joint} {_FAILINGS[worse.verdict]}"
        f"{spillway_words.with_all([worse], gates)}"
    )
    if (worst := facts.cases[-1]).verdict != worse.verdict:
        first = next(case for case in facts.cases if case.verdict == worst.verdict)
        text += f" and {_FAILINGS[worst.verdict]} with {first.gates_closed}"
    return f"{text}."
