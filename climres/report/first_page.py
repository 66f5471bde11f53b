"""The report's first page."""

from collections.abc import Sequence

from climres.report.blocks import FirstPage, Section
from climres.study.outcome import Outcome


def of(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    findings = [finding for section in sections for finding in section.findings]
    return FirstPage("", findings[0][1] if findings else "", None, findings[1:6])
