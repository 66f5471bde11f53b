"""Filling the pages as Word will, to keep them full and to number the contents.

Word moves a figure that does not fit to the next page, and leaves a gap. So a figure is made a
little smaller where that lets it fit, or else the findings and tables after it go first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from climres.report.word import styles
from climres.report.word.parts import Figure, Paragraph, Part, WordTable

_DOUBT = 16
"""In points: how far the room left on a page may be misjudged."""
_A_LITTLE_SMALLER, _SMALLEST = 0.82, 0.7
_SMALLEST_ON_THE_FIRST_PAGE = 0.5
_A_GAP, _A_WIDE_GAP = 0.2, 0.33
"""Shares of the page."""
_A_SHORT_TABLE = 0.2


def fit_to_one_page(parts: Sequence[Part], width: float, height: float) -> None:
    """Its figure gives way to its words and its table."""
    words = sum(part.height(width) for part in parts if isinstance(part, Paragraph))
    for table in (part for part in parts if isinstance(part, WordTable)):
        words += table.caption_height(width) + table.head_height() + sum(table.row_heights())
    for figure in (part for part in parts if isinstance(part, Figure)):
        room = height - words - figure.besides(width) - 2 * _DOUBT
        figure.shrink_to(max(room, _SMALLEST_ON_THE_FIRST_PAGE * figure.height))


def _may_go_first(part: Part) -> bool:
    """Running text may speak of "what follows", which must not come to include the figure."""
    return not (isinstance(part, Paragraph) and part.style == styles.BODY)


@dataclass
class Pages:
    width: float
    height: float
    """Within the margins."""
    parts: list[Part] = field(default_factory=list)
    number: int = 1
    used: float = 0
    headings: list[Paragraph] = field(default_factory=list)
    """Those that wait for the part that they go with."""

    @property
    def room(self) -> float:
        waiting = sum(heading.height(self.width) for heading in self.headings)
        return self.height - self.used - waiting

    def add(self, section: Sequence[Part]) -> None:
        """The figures keep their order, and so do all the other parts."""
        waiting = list(section)
        while waiting:
            part = waiting[0]
            if isinstance(part, Figure) and not self._fits(part, _A_LITTLE_SMALLER):
                others = [other for other in waiting if not isinstance(other, Figure)]
                if others and _may_go_first(others[0]) and self.room > _A_GAP * self.height:
                    part = others[0]
                elif self.room > _A_WIDE_GAP * self.height:
                    self._fits(part, _SMALLEST)
            waiting = [other for other in waiting if other is not part]
            self.parts.append(part)
            if isinstance(part, Figure):
                self._figure(part)
            elif isinstance(part, WordTable):
                self._table(part)
            else:
                self._paragraph(part)

    def _fits(self, figure: Figure, least_share: float) -> bool:
        """If it can be made to fit at this share of its size or more, it is."""
        room = self.room - figure.besides(self.width) - _DOUBT
        if room < least_share * figure.height:
            return False
        figure.shrink_to(room)
        return True

    def _figure(self, figure: Figure) -> None:
        besides = figure.besides(self.width)
        figure.shrink_to(self.used + self.room - besides - _DOUBT)  # the room on an empty page
        self._take(figure.height + besides)

    def _paragraph(self, paragraph: Paragraph) -> None:
        style = paragraph.style
        if paragraph.starts_a_page:
            self.number, self.used = self.number + 1, 0
        if style.keeps_with_next:
            self.headings.append(paragraph)
            return
        lines = paragraph.lines(self.width)
        # Neither its first line nor its last stands alone on a page.
        together = [lines] if lines < 4 else [2, *[1] * (lines - 4), 2]
        self._take(style.before + together[0] * style.line)
        for count in together[1:]:
            self._take(count * style.line)

    def _table(self, table: WordTable) -> None:
        head, rows = table.head_height(), table.row_heights()
        table.is_kept_whole = head + sum(rows) < _A_SHORT_TABLE * self.height
        together, repeated = table.caption_height(self.width) + head, 0.0
        for row, height in enumerate(rows):
            together += height
            if not table.keeps_with_next(row):
                self._take(together, repeated)
                together, repeated = 0, head

    def _take(self, height: float, repeated_head: float = 0) -> None:
        """Room for something that is not split, below any headings that wait."""
        if self.headings and self.used and abs(self.room - height) < _DOUBT - 1:
            # It may or may not fit, and the contents must have the heading's page.
            self.headings[0].starts_a_page = True
            self.number, self.used = self.number + 1, 0
        elif height > self.room and self.used:
            self.number, self.used = self.number + 1, repeated_head
        self.used = self.height - self.room + height
        for heading in self.headings:
            heading.page = self.number
        self.headings = []
