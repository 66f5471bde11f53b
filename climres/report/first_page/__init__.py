"""The report's first page, which stands alone. The terminal prints the same lines."""

from collections.abc import Sequence
from dataclasses import replace

from climres.facts import standing
from climres.report.blocks import FirstPage, Section
from climres.report.first_page import (
    cautions,
    left_out,
    on_the_ensemble,
    on_the_record,
    other_questions,
)
from climres.study.outcome import Outcome

_MOST_FINDINGS = 5
_ROOM_FOR_LETTERS = 2300
"""Beside the figure, on one printed page."""
_FEWEST_FINDINGS = 3
_KEPT_LONGEST = (
    left_out.TOPIC,
    "Spillway",
    "The cheapest fix",
    "What would fix it",
    "When it fails",
    "How sure",
)


def of(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    """It answers the study's main question: that of its target, where it has one."""
    chances = standing.on_the_ensemble(outcome)
    if chances and (max(chances.runs) > 1 or outcome.study.timeline):  # one run gives no chance
        page = other_questions.with_the_spillway(on_the_ensemble.page(outcome, chances), outcome)
    elif record := standing.on_the_record(outcome):
        page = on_the_record.page(outcome, record, sections)
        page = other_questions.with_the_spillway(page, outcome)
    else:
        page = other_questions.page(outcome, sections)
    page = left_out.with_what_is_left_out(page, outcome)
    page = replace(page, warning=cautions.worst(outcome))
    return _fitted(page, sum(map(len, outcome.study.caveats)))


def _fitted(page: FirstPage, other_letters: int) -> FirstPage:
    """Findings give way until the page fits, from the last on. The _KEPT_LONGEST go last."""
    findings = list(page.findings)
    room = _ROOM_FOR_LETTERS - other_letters
    room -= len(page.subject + page.verdict + page.basis + page.warning)

    def overflows() -> bool:
        return len(findings) > _FEWEST_FINDINGS and sum(len(text) for _, text in findings) > room

    while len(findings) > _MOST_FINDINGS or overflows():
        to_spare = [finding for finding in findings if finding[0] not in _KEPT_LONGEST]
        findings.remove((to_spare or findings)[-1])
    return replace(page, findings=findings)
