"""Users' text as the XML of a figure, a Word file or a workbook can hold it."""

import re

from climres.io.paths import readable

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """A control character would make the whole file unreadable, so it becomes a space."""
    return _FORBIDDEN.sub(" ", readable(text))
