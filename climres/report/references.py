"""The numbers of the report's tables and figures, and where each of its links leads."""

import hashlib
from itertools import count
from typing import NamedTuple

from climres.report.blocks import Chart, Column, Finding, Grid, Report, Section


class Reference(NamedTuple):
    kind: str
    number: int

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"

    @property
    def anchor(self) -> str:
        return f"{self.kind.lower()}_{self.number}"


def definition_anchor(column: Column) -> str:
    """Headings of the same meaning lead to the same row of the definitions."""
    return f"term_{hashlib.sha256(ascii(column.meaning).encode()).hexdigest()[:12]}"


class References:
    """The page, the Word file and the workbook all take their numbers from here."""

    def __init__(self, report: Report):
        self._report = report
        self._blocks = [block for block in report.blocks if isinstance(block, Chart | Grid)]
        numbers = {"Table": count(1), "Figure": count(1)}
        self._references = {}
        for block in self._blocks:
            kind = "Table" if isinstance(block, Grid) else "Figure"
            self._references[id(block)] = Reference(kind, next(numbers[kind]))

    def to(self, block: Chart | Grid) -> Reference:
        return self._references[id(block)]

    def evidence(self, finding: Finding) -> Reference | None:
        """The table or figure that a finding names. Else its section's first table, or figure."""
        if section := self._section_of(finding):
            near = [block for block in section.blocks if isinstance(block, Grid)] + [
                block
                for block in (*section.blocks, section.chart_on_page_one)
                if isinstance(block, Chart)
            ]
        else:
            near = [table] if (table := self._report.first_page.table) else []
        named = [b for b in (*near, *self._blocks) if finding.table and b.name == finding.table]
        return next(map(self.to, (*named, *near)), None)

    def _section_of(self, finding: Finding) -> Section | None:
        """Page one may show a section's finding under another topic, or only a part of it."""
        held = [(f, s) for s in self._report.sections for f in (*s.findings, *s.headlines)]
        same = [section for other, section in held if other is finding]
        alike = (
            s for other, s in held if other.code == finding.code and finding.text in other.text
        )
        return same[0] if same else next(alike, None)
