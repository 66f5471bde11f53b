"""The section on what the client receives."""

from climres.io.settings import Settings
from climres.study.schema.forms import Name


class ReportSection(Settings):
    client: Name | None = None
    author: Name | None = None
    currency: Name | None = None
