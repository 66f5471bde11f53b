"""What the first page takes from the report's sections."""

from collections.abc import Sequence

from climres.report.blocks import Chart, Finding, Section, Slot


def findings_for(sections: Sequence[Section], slot: Slot) -> list[Finding]:
    """The findings and the headlines that offer themselves for this slot, by rank."""
    offers = [finding for finding in _findings(sections) if slot in finding.slots]
    return sorted(offers, key=lambda finding: finding.slots[slot])


def chart_for(sections: Sequence[Section], slot: Slot) -> Chart | None:
    """The figure with the lowest rank for this slot."""
    offers = [chart for chart in _charts(sections) if slot in chart.slots]
    return min(offers, key=lambda chart: chart.slots[slot], default=None)


def findings_on(sections: Sequence[Section], *codes: str) -> list[Finding]:
    """The findings and the headlines that have these codes, in the order of the codes."""
    return [finding for code in codes for finding in _findings(sections) if finding.code == code]


def chart_named(sections: Sequence[Section], name: str) -> Chart | None:
    return next((chart for chart in _charts(sections) if chart.name == name), None)


def _findings(sections: Sequence[Section]) -> list[Finding]:
    return [finding for section in sections for finding in (*section.findings, *section.headlines)]


def _charts(sections: Sequence[Section]) -> list[Chart]:
    return [block for section in sections for block in section.blocks if isinstance(block, Chart)]
