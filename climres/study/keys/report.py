"""The section on what the client receives."""

from typing import Annotated, Literal

from climres.io.settings import Settings
from climres.study.keys.forms import Name, OneOrMore

Format = Literal["html", "xlsx", "docx"]


class ReportSection(Settings):
    client: Name | None = None
    """Named under the title."""
    author: Name | None = None
    """Named under the title, and entered in the Word file's block to sign."""
    currency: Name | None = None
    """The word for every cost and price, such as `"USD"`."""
    formats: Annotated[list[Format], *OneOrMore] = ["html", "xlsx", "docx"]  # noqa: RUF012
    """Which of [the page, the workbook and the Word file](outputs.md) are written; at least one."""
