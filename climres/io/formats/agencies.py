"""The text formats of data agencies, each known by its content.

A new format is a module beside this one, and a line in FORMATS.
"""

import re
from collections.abc import Callable

from climres.io.formats import camels, grdc, nrfa, usgs
from climres.io.text.table import Table

FORMATS: tuple[tuple[str, Callable[[str], Table]], ...] = (
    (usgs.RDB, usgs.read_rdb),
    (usgs.WATSTORE, usgs.read_watstore),
    (grdc.SIGNATURE, grdc.read),
    (nrfa.SERIES, nrfa.read_series),
    (camels.FLOW, camels.read_flow),
    (camels.FORCING, camels.read_forcing),
)
"""A pattern that the start of the text holds, and the function that reads such a text."""


def known_table(text: str) -> Table | None:
    """The table of a file in one of the known formats, or None for any other text."""
    head = text[:50_000]
    for signature, reader in FORMATS:
        if re.search(signature, head, re.MULTILINE):
            return reader(text)
    return None
