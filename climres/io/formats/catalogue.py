"""The one way from a file to a table, for series, change tables and geometry alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from climres.core.errors import collect_warnings, pass_on
from climres.core.messages import Message
from climres.io.formats import workbook
from climres.io.formats.agencies import known_table
from climres.io.source import SeriesSource, TableSource
from climres.io.text.blocks import joined_blocks
from climres.io.text.cells import Cells, split_text
from climres.io.text.encoding import first_bytes, read_text
from climres.io.text.layout import find_table
from climres.io.text.numbers import Marks
from climres.io.text.repeated_labels import with_names_repeated
from climres.io.text.table import Table

_MOST_KEPT_CELLS = 1_000_000
"""Earlier tables are forgotten once they hold more cells than this."""
_recent: ContextVar[dict[object, tuple[Table, list[Message]]] | None] = ContextVar(
    "recent", default=None
)


def read_table(source: TableSource) -> Table:
    recent, key = _recent.get(), (source.file, source.sheet, source.encoding, source.header_row)
    if recent and key in recent:
        table, warnings = recent[key]
    else:
        with collect_warnings() as warnings:
            table = _parsed(source)
    pass_on(warnings)  # at each use, since the first may have been a mere look at the file
    if recent is not None:
        cells = sum(len(kept.rows) * len(kept.names) for kept, _ in recent.values())
        if cells > _MOST_KEPT_CELLS:
            recent.clear()
        recent[key] = table, warnings
    table = with_names_repeated(table, source.where if isinstance(source, SeriesSource) else {})
    if isinstance(source, SeriesSource):
        table = replace(table, marks=Marks(source.missing, source.zero))
    return replace(table, decimal=source.decimal or table.decimal)


def _parsed(source: TableSource) -> Table:
    if first_bytes(source.file).startswith(workbook.MARKS):
        name, cells = workbook.read_sheet(source.file, source.sheet)
        return _table_in(cells, source.header_row).noting(f"sheet '{name}'")
    text = read_text(source.file, source.encoding)
    if source.header_row is None and (table := known_table(text)):
        return table
    return _table_in(split_text(text), source.header_row)


def _table_in(cells: Cells, header_row: int | None) -> Table:
    return joined_blocks(cells, header_row) or find_table(cells, header_row)


@contextmanager
def reusing_tables() -> Iterator[None]:
    """Within the block, a file from which one series after another is taken is parsed once."""
    outer = _recent.get()
    token = _recent.set({} if outer is None else outer)
    try:
        yield
    finally:
        _recent.reset(token)
