"""The one way from a file to a table, for series, change tables and geometry alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from climres.io.formats import workbook
from climres.io.formats.agencies import known_table
from climres.io.source import TableSource
from climres.io.text.cells import split_text
from climres.io.text.encoding import first_bytes, read_text
from climres.io.text.layout import find_table
from climres.io.text.table import Table

_MOST_KEPT_CELLS = 1_000_000
"""Of the tables that are kept beside the latest."""
_recent: ContextVar[dict[object, Table] | None] = ContextVar("recent", default=None)


def read_table(source: TableSource) -> Table:
    recent, key = _recent.get(), (source.file, source.sheet, source.encoding)
    if recent is not None and key in recent:
        table = recent[key]
    elif first_bytes(source.file).startswith(workbook.MARK):
        table = find_table(workbook.read_sheet(source.file, source.sheet))
    else:
        text = read_text(source.file, source.encoding)
        table = known_table(text) or find_table(split_text(text))
    if recent is not None:
        if sum(len(kept.rows) * len(kept.names) for kept in recent.values()) > _MOST_KEPT_CELLS:
            recent.clear()
        recent[key] = table
    return replace(table, decimal=source.decimal or table.decimal)


@contextmanager
def reusing_tables() -> Iterator[None]:
    """Within the block, a file from which one series after another is taken is parsed once."""
    outer = _recent.get()
    token = _recent.set({} if outer is None else outer)
    try:
        yield
    finally:
        _recent.reset(token)
