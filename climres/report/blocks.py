"""What a section of the report is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure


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


Block = str | Chart | Grid


@dataclass
class Section:
    """A part of the study, with what it adds to the findings and to the methods."""

    title: str
    blocks: list[Block] = field(default_factory=list)
    findings: list[tuple[str, str]] = field(default_factory=list)
    """(topic, sentences)."""
    methods: list[str] = field(default_factory=list)
    basis: str = ""
    """Which runs its numbers come from, for a report that has more than one kind."""
