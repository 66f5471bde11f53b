"""Page one in words alone, as run.json stores it and as a notebook shows it."""

from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from climres.core.errors import counted
from climres.report.blocks import Grid, Report
from climres.report.page import template


class _Table(BaseModel):
    caption: str
    head: list[str]
    rows: list[list[str]]


class Overview(BaseModel):
    """The report's first page without its figure."""

    subject: str
    verdict: str
    table: _Table | None
    findings: list[str]
    cautions: list[str]
    """The warning that bears most on the verdict, and the study's caveats."""

    @classmethod
    def of(cls, report: Report) -> "Overview":
        first, grid = report.first_page, report.first_page.table
        return cls(
            subject=first.subject,
            verdict=first.verdict.text,
            table=grid and _Table(caption=grid.caption, head=grid.head, rows=grid.rows),
            findings=[str(finding) for finding in first.findings],
            cautions=[*([f"Warning. {first.warning}"] if first.warning else []), *report.caveats],
        )

    @property
    def lines(self) -> list[str]:
        """The page as plain text, but for its cautions."""
        table = Grid(**self.table.model_dump()).lines if self.table else []
        return [self.subject, self.verdict, *table, *self.findings]


def tally(severities: Sequence[str]) -> str:
    """Say "1 warning and 3 notes"."""
    return " and ".join(counted(severities.count(kind), kind) for kind in ("warning", "note"))


def notebook_html(name: str, overview: Overview, contents: Mapping[str, Sequence[str]]) -> str:
    """`contents` has what each of the results' attributes holds. No style outlasts the element."""
    return template("notebook.html").render(name=name, page=overview, contents=contents)
