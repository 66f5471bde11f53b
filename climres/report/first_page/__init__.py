"""The report's first page, which stands alone. The terminal prints the same lines."""

from collections.abc import Sequence
from dataclasses import replace

from climres.report.blocks import Finding, FirstPage, Section
from climres.report.first_page import cautions, flows, targets
from climres.report.first_page.left_out import with_what_is_left_out
from climres.report.scorecard import scorecard_of
from climres.study.outcome import Outcome

_MOST_FINDINGS = 4
_ROOM_FOR_LETTERS = 2500
"""Beside the figure, on one printed page."""
_LETTERS_FOR_A_ROW = 110


def first_page_of(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    """It answers the study's main question: that of its target, where it has one."""
    card = scorecard_of(outcome)
    page = targets.page(outcome, card, sections) if card else flows.page(outcome, sections)
    for feature in outcome.study.features:
        if amended := feature.get("first_page", "amended"):
            page = amended(page, outcome, sections)
    page = replace(with_what_is_left_out(page, outcome), warning=cautions.worst(outcome))
    return _fitted(page, sum(map(len, outcome.study.caveats)))


def _fitted(page: FirstPage, other_letters: int) -> FirstPage:
    """Findings give way until the page fits, from the last on. Essential ones always stay."""
    findings = list(page.findings)
    room = _ROOM_FOR_LETTERS - other_letters - len(page.subject + page.verdict.text + page.warning)
    if page.table:
        room -= len(page.table.caption) + _LETTERS_FOR_A_ROW * len(page.table.rows)

    def overflows() -> bool:
        return sum(len(finding.text) for finding in findings) > room

    while (len(findings) > _MOST_FINDINGS or overflows()) and _to_spare(findings):
        findings.remove(_to_spare(findings)[-1])
    return replace(page, findings=findings)


def _to_spare(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if not finding.is_essential]
