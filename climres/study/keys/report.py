"""The section on what the client receives."""

from typing import Annotated, Literal

from climres.io.settings import Settings
from climres.study.keys.forms import Name, OneOrMore

Format = Literal["html", "xlsx", "docx"]


class ReportSection(Settings):
    client: Name | None = None
    author: Name | None = None
    currency: Name | None = None
    formats: Annotated[list[Format], *OneOrMore] = ["html", "xlsx", "docx"]  # noqa: RUF012
