"""The styles of the Word file's paragraphs. Sizes are in points.

Lines have exact heights, and no two spaces between paragraphs meet. Word and LibreOffice then
fill a page alike, and it can be known beforehand where each page ends.
"""

from typing import NamedTuple

INK, SOFT, ACCENT = "1A1A1A", "565C66", "0B4F7C"
CELL_MARGIN = 3.5
"""The space at either side of a table's cell."""
CELL_PADDING = 1.5
"""Above and below its text."""


class Style(NamedTuple):
    name: str
    """Word knows its own styles by these names, in every language."""
    size: float
    line: float
    before: float = 0
    bold: bool = False
    colour: str = INK
    indent: float = 0
    keeps_with_next: bool = False
    outline_level: int = 0
    after: float = 0
    """Only for a paragraph whose follower has no space before it."""

    @property
    def key(self) -> str:
        return self.name.title().replace(" ", "").replace("Toc", "TOC")


BODY = Style("Body Text", 10.5, 14, before=6)
TITLE = Style("Title", 24, 29, bold=True, colour=ACCENT, keeps_with_next=True)
SUBTITLE = Style("Subtitle", 10.5, 14, before=2, colour=SOFT)
VERDICT = Style("Verdict", 13, 17, before=8, bold=True)
FINDING = Style("Finding", 10.5, 13.5, before=6)
BASIS = Style("Basis", 9, 11.5, before=2, colour=SOFT, keeps_with_next=True)
CAVEAT = Style("Caveat", 9, 11.5, before=6, indent=8)
BULLET = Style("List Bullet", 10, 13, before=4, indent=14)
HEADING = Style("heading 1", 15, 19, 18, True, ACCENT, keeps_with_next=True, outline_level=1)
SUBHEADING = Style("heading 2", 12.5, 16, 14, True, ACCENT, keeps_with_next=True, outline_level=2)
CONTENTS_HEADING = HEADING._replace(name="TOC Heading", before=0, outline_level=0)
CONTENTS = (Style("toc 1", 10.5, 14, before=2), Style("toc 2", 10, 13, indent=14))
FIGURE = Style("Figure", 10.5, 0, before=10, keeps_with_next=True)
CAPTION = Style("caption", 9, 11.5, before=3, colour=SOFT)
TABLE_CAPTION = CAPTION._replace(name="Table Caption", before=12, after=3, keeps_with_next=True)
FOOTER = Style("footer", 8.5, 11, colour=SOFT)


class CellStyles(NamedTuple):
    words: Style
    numbers: Style


CELLS = CellStyles(Style("Table Text", 9, 11.5), Style("Table Number", 9, 11.5))
SMALL_CELLS = CellStyles(Style("Small Table Text", 8, 10), Style("Small Table Number", 8, 10))

ALL = (
    *(BODY, TITLE, SUBTITLE, VERDICT, FINDING, CAVEAT, BULLET, HEADING, SUBHEADING),
    *(CONTENTS_HEADING, *CONTENTS, FIGURE, CAPTION, TABLE_CAPTION, BASIS, FOOTER),
    *(*CELLS, *SMALL_CELLS),
)
