"""What the first page takes from the report's sections."""

from collections.abc import Sequence

from climres.report.blocks import Chart, Finding, Section


def findings_on(sections: Sequence[Section], *topics: str) -> list[Finding]:
    """In the order of the `topics`."""
    findings = [finding for section in sections for finding in section.findings]
    return [finding for topic in topics for finding in findings if finding[0] == topic]


def chart_named(sections: Sequence[Section], *names: str) -> Chart | None:
    """The first of these that the report has."""
    blocks = [block for section in sections for block in section.blocks]
    charts = {block.name: block for block in blocks if isinstance(block, Chart)}
    return next((charts[name] for name in names if name in charts), None)
