"""What the report is made of. The page and the Word file both set these same parts."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from matplotlib.figure import Figure

from climres.core.calendar import MONTH_NAMES
from climres.core.glossary import TERMS
from climres.report.facts import Fact

_LONGEST_HEADING = 22


class Caution(NamedTuple):
    """What page one says of warnings with these codes. It has room for one: that of lowest rank."""

    rank: int
    codes: Sequence[str]
    words: str


class Slot(Enum):
    """A place on page one that features fill with their own findings and figures.

    A finding or a figure offers itself with a rank: `slots={Slot.FURTHER: 3}`. The lowest rank
    comes first, and what finds no room is left out.
    """

    SERVICE = auto()
    """How well the purpose of the target is served."""
    RESTRICTIONS = auto()
    """How often the supply is restricted, where that is the target."""
    WHEN = auto()
    """The year in which a target is first missed."""
    FIX = auto()
    """What would meet the target."""
    BETTER_POLICY = auto()
    """What would help, where nothing fills `FIX`."""
    MARGIN = auto()
    """How much change the target can take."""
    FURTHER = auto()
    """Anything else of note, where the page has no odds and room to spare."""
    MODEL_FIT = auto()
    """How well the catchment model matches the recorded flow."""
    SPREAD = auto()
    """How far the climate models disagree."""
    FLOWS = auto()
    """Anything of note, where the study has no demand to judge."""


@dataclass(frozen=True)
class Finding:
    """A few facts on one topic. Code looks at codes and values, and never at the words."""

    code: str
    topic: str
    facts: Sequence[Fact]
    about: str = ""
    """The purpose, where there is one such finding for each."""
    slots: Mapping[Slot, int] = field(default_factory=dict, compare=False)
    table: str = ""
    """The name of the table or figure that bears it out. By default, its section's first table."""
    is_essential: bool = False
    """On a crowded page one, it stays."""

    @property
    def text(self) -> str:
        return " ".join(fact.text for fact in self.facts)

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is needed. `name` is its key in `Results.plot`."""

    name: str
    caption: str
    draw: Callable[[Figure], object]
    height_in: float = 3.0
    slots: Mapping[Slot, int] = field(default_factory=dict, compare=False)


class Column(str):
    """A column's heading, which links to its meaning in the appendix."""

    __slots__ = ("meaning",)
    meaning: str

    def __new__(cls, title: str, meaning: str) -> "Column":
        column = super().__new__(cls, title)
        column.meaning = meaning
        return column

    @classmethod
    def of(cls, variable: str, title: str = "") -> "Column":
        """The column of an index or a series in the glossary, perhaps under another title."""
        term = TERMS[variable]
        return cls(title or term.title, term.meaning or term.title)


class Missed(str):
    """A cell that tells of a missed target. It is set to catch the eye."""

    __slots__ = ()


class Subheading(str):
    """The first cell of a row that heads the rows below it. The row's other cells are blank."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """A table of text. Its first `labels` columns are words. The rest are numbers, each headed by
    a `Column`."""

    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    name: str = ""
    """By this, a finding points to it."""
    facts: Sequence[Fact] = ()
    """What its cells state, where they are worded as facts."""

    @property
    def lines(self) -> list[str]:
        """The table as plain text. A long heading gets a number, and a line of its own."""
        head, notes = list(self.head), list[str]()
        for position, title in enumerate(self.head):
            if len(title) > _LONGEST_HEADING:
                head[position] = f"({len(notes) + 1})"
                notes.append(f"{head[position]} {title}")
        widths = [max(map(len, column)) for column in zip(head, *self.rows, strict=True)]
        rows = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in (head, *self.rows))
        return [self.caption, *(f"  {line}" for line in (*rows, *notes))]


@dataclass(frozen=True)
class Findings:
    items: Sequence[Finding]


@dataclass(frozen=True)
class Interactive:
    """A part of the page that needs a script. Print and the Word file leave it out."""

    markup: Callable[[], str]
    """Gives HTML, in which a user's text is already escaped. Only writing the page calls it."""
    script: str


Block = str | Chart | Grid | Findings | Interactive


@dataclass
class Section:
    """A part of the study, with what it adds to the findings and to the methods."""

    title: str
    blocks: list[Block] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    basis: str = ""
    """Which runs its numbers come from. A report that has two kinds says it under the heading."""
    headlines: list[Finding] = field(default_factory=list)
    """Shorter findings, which stand on page one alone."""
    chart_on_page_one: Chart | None = None
    """Its figure that page one took, and that is no longer among its blocks."""

    @property
    def contents(self) -> list[Block]:
        """The blocks in reading order: the first figure, the findings, and then the rest."""
        lead = next((block for block in self.blocks if isinstance(block, Chart)), None)
        contents: list[Block] = [lead] if lead else []
        if self.findings:
            contents.append(Findings(self.findings))
        return contents + [block for block in self.blocks if block is not lead]


def verdict_of(*facts: Fact) -> Finding:
    return Finding("verdict", "Verdict", facts)


class Question(IntEnum):
    """What page one can answer. Of those that a study asks, it takes the highest."""

    FLOWS = 1
    FLOODS = 2
    YIELD = 3
    SAFETY = 4
    TARGET = 5


@dataclass(frozen=True)
class FirstPage:
    """What a reader with two minutes needs."""

    subject: str
    """A line on what was assessed."""
    verdict: Finding
    """The answer, in one line."""
    chart: Chart | None
    findings: Sequence[Finding]
    table: Grid | None = None
    """The results by scenario. It stands between the verdict and the figure."""
    warning: str = ""
    """The warning that bears most on the verdict, in a client's words."""
    answers: Question = Question.TARGET

    @property
    def lines(self) -> list[str]:
        """The page as plain text, but for its figure and its warning."""
        table = self.table.lines if self.table else []
        return [self.subject, self.verdict.text, *table, *map(str, self.findings)]


@dataclass(frozen=True)
class Report:
    title: str
    client: str
    author: str
    version: str
    """The version of climres."""
    caveats: Sequence[str]
    """The caveats that the study file states. They belong on the first page."""
    first_page: FirstPage
    warnings: Sequence[str]
    """Every warning in full, without the caveats."""
    evidence: Sequence[Section]
    appendix: Sequence[Section]
    notes: Sequence[str] = ()
    """The messages that ask for no action, without the caveats."""
    two_bases: str = ""
    """How the two kinds of run differ, where the report has both."""
    date: datetime.date = field(default_factory=datetime.date.today)

    @property
    def byline(self) -> str:
        kind = f"Assessment for {self.client}" if self.client else "Assessment"
        author = [f"by {self.author}"] if self.author else []
        date = f"{self.date.day} {MONTH_NAMES[self.date.month - 1]} {self.date.year}"
        return " · ".join([kind, *author, date, f"climres {self.version}"])

    @property
    def sections(self) -> list[Section]:
        return [*self.evidence, *self.appendix]

    @property
    def blocks(self) -> list[Block]:
        """Page one's table and figure, and then the blocks of every section, in reading order."""
        first = [block for block in (self.first_page.table, self.first_page.chart) if block]
        return [*first, *(block for section in self.sections for block in section.contents)]

    @property
    def charts(self) -> dict[str, Chart]:
        return {block.name: block for block in self.blocks if isinstance(block, Chart)}

    @property
    def findings(self) -> list[Finding]:
        """The findings of every section."""
        return [finding for section in self.sections for finding in section.findings]
