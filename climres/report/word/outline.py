"""The report's parts in the order and the styles of the Word file."""

from collections.abc import Iterator, Mapping, Sequence

from climres.report.blocks import Chart, Finding, Findings, Grid, Report, Section
from climres.report.pictures import Picture
from climres.report.references import References
from climres.report.style import WIDTH_IN
from climres.report.word import styles
from climres.report.word.parts import Figure, Paragraph, Part, WordTable
from climres.report.word.styles import Style
from climres.report.word.tables import tables

_ILLEGIBLE = " Some letters of its names could not be drawn here; report.html has them."
_ROOM_TO_SIGN = 30


class Outline:
    def __init__(self, report: Report, pictures: Mapping[str, Picture], width: float):
        self.report, self.pictures, self.width = report, pictures, width
        self.references = References(report)

    def first_page(self) -> list[Part]:
        report, first = self.report, self.report.first_page
        parts: list[Part] = [
            Paragraph(styles.TITLE, report.title),
            Paragraph(styles.SUBTITLE, report.byline),
            Paragraph(styles.BODY, first.subject),
            Paragraph(styles.VERDICT, first.verdict.text),
        ]
        if first.table:
            parts += self._tables(first.table)
        if first.chart:
            parts.append(self._figure(first.chart))
        parts += self._findings(first.findings)
        parts.append(Paragraph(styles.CAVEAT, first.warning, "Caution."))
        parts += [Paragraph(styles.CAVEAT, caveat) for caveat in report.caveats]
        return [part for part in parts if not isinstance(part, Paragraph) or part.text]

    def sections(self) -> Iterator[list[Part]]:
        """All that follows the contents."""
        report = self.report
        if report.two_bases:
            yield [Paragraph(styles.BODY, report.two_bases, "Two bases.")]
        yield self._signatures()
        for section in report.evidence:
            yield self._section(section, styles.HEADING)
        yield [Paragraph(styles.HEADING, "Technical appendix"), *self._warnings()]
        if report.notes:
            notes = (Paragraph(styles.BULLET, text) for text in report.notes)
            yield [Paragraph(styles.SUBHEADING, "Notes"), *notes]
        for section in report.appendix:
            yield self._section(section, styles.SUBHEADING)

    def _signatures(self) -> list[Part]:
        names = {"Prepared by": self.report.author, "Checked by": "", "Approved by": ""}
        table = WordTable(
            head=["Role", "Name", "Signature", "Date"],
            rows=[[role, name, "", ""] for role, name in names.items()],
            labels=4,
            widths=[share * self.width for share in (0.16, 0.34, 0.34, 0.16)],
            least_row_height=_ROOM_TO_SIGN,
        )
        return [Paragraph(styles.HEADING, "Signatures"), table]

    def _warnings(self) -> list[Part]:
        heading = Paragraph(styles.SUBHEADING, "Warnings")
        if self.report.warnings:
            return [heading, *(Paragraph(styles.BULLET, text) for text in self.report.warnings)]
        which = "further warning" if self.report.first_page.warning else "warning"
        text = f"The checks on the inputs and results raised no {which}."
        return [heading, Paragraph(styles.BODY, text)]

    def _section(self, section: Section, heading: Style) -> list[Part]:
        """Nothing, if all that it has is interactive."""
        parts: list[Part] = []
        for block in section.contents:
            if isinstance(block, str):
                parts.append(Paragraph(styles.BODY, block))
            elif isinstance(block, Chart):
                parts.append(self._figure(block))
            elif isinstance(block, Findings):
                parts += self._findings(block.items)
            elif isinstance(block, Grid):
                parts += self._tables(block)
        basis = [Paragraph(styles.BASIS, f"Basis: {section.basis}.")] if section.basis else []
        return [Paragraph(heading, section.title), *basis, *parts] if parts else []

    def _tables(self, grid: Grid) -> list[WordTable]:
        return tables(grid, self.references.to(grid).number, self.width)

    def _figure(self, chart: Chart) -> Figure:
        caption = chart.caption
        if not self.pictures[chart.name].png_is_legible:
            caption += _ILLEGIBLE
        height = self.width * self.pictures[chart.name].height_in / WIDTH_IN
        return Figure(chart.name, self.references.to(chart).number, caption, self.width, height)

    def _findings(self, findings: Sequence[Finding]) -> Iterator[Part]:
        for finding in findings:
            topic, evidence = finding.topic, self.references.evidence(finding)
            lead = topic if topic.endswith(("?", ".", ":")) else f"{topic}."
            yield Paragraph(styles.FINDING, finding.text, lead, evidence)
