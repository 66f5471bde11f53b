"""The text formats of data agencies, each known by its content.

A new format is a module beside this one, and a line in FORMATS.
"""

import re
from collections.abc import Callable

from climres.gate.kinds import Kind
from climres.io.formats import camels, grdc, nrfa, usgs
from climres.io.source import SeriesSource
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


Interpreter = Callable[[Table, SeriesSource, Kind], tuple[Table, SeriesSource]]
CONVENTIONS: tuple[tuple[Callable[[Table], bool], Interpreter], ...] = ()
"""A test of a table's column names, and the function that knows what those columns mean."""


def interpreted(table: Table, source: SeriesSource, kind: Kind) -> tuple[Table, SeriesSource]:
    """An agency's table with its codes applied, and `source` with the column that holds `kind`.

    Any other table is returned as it is.
    """
    for is_known, interpret in CONVENTIONS:
        if is_known(table):
            return interpret(table, source, kind)
    return table, source
