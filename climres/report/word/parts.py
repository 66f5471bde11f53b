"""What the Word file is made of, and how high each part is, in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from climres.report.blocks import Subheading
from climres.report.references import Reference
from climres.report.word import styles, text
from climres.report.word.styles import CELL_MARGIN, CELL_PADDING, CellStyles, Style

_RULE = 0.5
"""The line between two rows."""


@dataclass
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    style: Style
    text: str
    lead: str = ""
    """Its first words, in bold."""
    evidence: Reference | None = None
    """The table or figure to which it refers at its end."""
    starts_a_page: bool = False
    page: int = 0
    """On which it starts, once the pages are filled."""

    def lines(self, room: float) -> int:
        see = f"({self.evidence})" if self.evidence else ""
        size, whole = self.style.size, f"{self.lead} {self.text} {see}".strip()
        return text.lines(whole, room - self.style.indent, size, self.style.bold)

    def height(self, room: float) -> float:
        return self.style.before + self.style.line * self.lines(room) + self.style.after


@dataclass
class Figure:
    kind: ClassVar[str] = "figure"
    name: str
    """Its chart's."""
    number: int
    caption: str
    width: float
    height: float

    def besides(self, room: float) -> float:
        """The height of the space above it and of its caption."""
        caption = Paragraph(styles.CAPTION, self.caption, f"Figure {self.number}.")
        return styles.FIGURE.before + caption.height(room)

    def shrink_to(self, height: float) -> None:
        if height < self.height:
            self.width, self.height = self.width * height / self.height, height


@dataclass
class WordTable:
    kind: ClassVar[str] = "table"
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    """So many columns are words, and the rest numbers."""
    widths: Sequence[float]
    cells: CellStyles = styles.CELLS
    number: int = 0
    """0 for a table without a caption."""
    caption: str = ""
    is_continued: bool = False
    """It has further columns of the table before it."""
    least_row_height: float = 0
    is_kept_whole: bool = False

    def caption_height(self, room: float) -> float:
        if not self.number:
            return 0
        return Paragraph(styles.TABLE_CAPTION, self.caption, f"Table {self.number}.").height(room)

    def head_height(self) -> float:
        return self._height(self.head, bold=True)

    def row_heights(self) -> list[float]:
        return [max(self._height(row), self.least_row_height) for row in self.rows]

    def keeps_with_next(self, row: int) -> bool:
        """Neither the first row nor the last stands alone on a page."""
        last = len(self.rows) - 1
        heads_others = isinstance(self.rows[row][0], Subheading)
        return row < last and (self.is_kept_whole or heads_others or row in (0, last - 1))

    def _height(self, row: Sequence[str], bold: bool = False) -> float:
        style = self.cells.words
        widths = [sum(self.widths)] * len(row) if isinstance(row[0], Subheading) else self.widths
        most = max(
            text.lines(cell, width - 2 * CELL_MARGIN, style.size, bold)
            for cell, width in zip(row, widths, strict=True)
        )
        return most * style.line + 2 * CELL_PADDING + _RULE


Part = Paragraph | Figure | WordTable
