"""What the first page takes from the report's sections."""

from collections.abc import Sequence

from climres.report.blocks import Chart, Finding, Section


def findings_on(sections: Sequence[Section], *codes: str) -> list[Finding]:
    """The findings and the headlines that have these codes, in the order of the codes."""
    findings = [finding for each in sections for finding in (*each.findings, *each.headlines)]
    return [finding for code in codes for finding in findings if finding.code == code]


def chart_named(sections: Sequence[Section], *names: str) -> Chart | None:
    """The first of these that the report has."""
    blocks = [block for section in sections for block in section.blocks]
    charts = {block.name: block for block in blocks if isinstance(block, Chart)}
    return next((charts[name] for name in names if name in charts), None)
