"""The report's first page, which stands alone. The terminal prints the same lines."""

from collections.abc import Sequence
from dataclasses import replace

from climres.report.blocks import FirstPage, Section
from climres.report.first_page import cautions, flows, on_the_ensemble, on_the_record, target_status
from climres.report.first_page.left_out import with_what_is_left_out
from climres.study.outcome import Outcome

_MOST_FINDINGS = 5
_ROOM_FOR_LETTERS = 2300
"""Beside the figure, on one printed page."""
_FEWEST_FINDINGS = 3


def first_page_of(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    """It answers the study's main question: that of its target, where it has one."""
    if chances := target_status.on_the_ensemble(outcome):
        page = on_the_ensemble.page(outcome, chances, sections)
    elif record := target_status.on_the_record(outcome):
        page = on_the_record.page(outcome, record, sections)
    else:
        page = flows.page(outcome, sections)
    for feature in outcome.study.features:
        if amended := feature.get("first_page", "amended"):
            page = amended(page, outcome, sections)
    page = replace(with_what_is_left_out(page, outcome), warning=cautions.worst(outcome))
    return _fitted(page, sum(map(len, outcome.study.caveats)))


def _fitted(page: FirstPage, other_letters: int) -> FirstPage:
    """Findings give way until the page fits, from the last on."""
    findings = list(page.findings)
    room = _ROOM_FOR_LETTERS - other_letters
    room -= len(page.subject + page.verdict.text + page.basis + page.warning)

    def overflows() -> bool:
        letters = sum(len(finding.text) for finding in findings)
        return len(findings) > _FEWEST_FINDINGS and letters > room

    while len(findings) > _MOST_FINDINGS or overflows():
        to_spare = [finding for finding in findings if not finding.is_essential]
        findings.remove((to_spare or findings)[-1])
    return replace(page, findings=findings)
