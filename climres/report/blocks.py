"""What the report is made of. The page and the Word file both set these same parts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Finding:
    """One thing that a study shows. Code looks at its `code`, and never at its words."""

    code: str
    topic: str
    text: str
    about: str = ""
    """The purpose, where there is one such finding for each."""

    def __str__(self) -> str:
        return f"{self.topic}: {self.text}"


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is needed. `name` is its key in `Results.plot`."""

    name: str
    caption: str
    draw: Callable[[Figure], object]
    height_in: float = 3.0


@dataclass(frozen=True)
class Grid:
    """A table of text. Its first `labels` columns are words, and the rest numbers."""

    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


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
    """Which runs its numbers come from, for a report that has more than one kind."""
    headlines: list[Finding] = field(default_factory=list)
    """Shorter findings, which stand on page one alone."""

    @property
    def contents(self) -> list[Block]:
        """As they are read: its first figure, its findings, and then the rest."""
        lead = next((block for block in self.blocks if isinstance(block, Chart)), None)
        contents: list[Block] = [lead] if lead else []
        if self.findings:
            contents.append(Findings(self.findings))
        return contents + [block for block in self.blocks if block is not lead]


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
    verdict: str
    chart: Chart | None
    findings: Sequence[Finding]
    basis: str = ""
    """The one kind of run from which all its numbers come."""
    warning: str = ""
    """The one that bears most on the verdict, in a client's words."""
    answers: Question = Question.TARGET

    @property
    def lines(self) -> list[str]:
        """As the terminal prints it. That has shown the warnings in full."""
        findings = map(str, self.findings)
        return [line for line in (self.subject, self.verdict, *findings, self.basis) if line]


@dataclass(frozen=True)
class Report:
    title: str
    client: str
    author: str
    version: str
    """Of climres."""
    caveats: Sequence[str]
    """The study's own. They belong on the first page."""
    first_page: FirstPage
    warnings: Sequence[str]
    """In full, without the caveats."""
    evidence: Sequence[Section]
    appendix: Sequence[Section]
    software: str
    settings: str
    """The study's keys with their defaults, as TOML."""

    @property
    def byline(self) -> str:
        kind = f"Assessment for {self.client}" if self.client else "Assessment"
        author = [f"by {self.author}"] if self.author else []
        return " · ".join([kind, *author, f"climres {self.version}"])

    @property
    def sections(self) -> list[Section]:
        return [*self.evidence, *self.appendix]

    @property
    def charts(self) -> dict[str, Chart]:
        blocks = [self.first_page.chart, *(b for part in self.sections for b in part.blocks)]
        return {block.name: block for block in blocks if isinstance(block, Chart)}

    @property
    def findings(self) -> list[Finding]:
        """Those of every section."""
        return [finding for section in self.sections for finding in section.findings]
