"""Columns that label rows by a year, a month or a day."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from climres import vocabulary
from climres.compiled import Ints
from climres.errors import InputError
from climres.io.text.table import Table

_DITTO = ("", '"', "''", "〃")


def named_column(table: Table, pattern: str) -> int | None:
    """The column named by one of the words of `pattern`. A water year or "mm" comes last."""
    columns = [c for c, name in enumerate(table.names) if vocabulary.is_word(pattern, name)]
    return min(
        columns, key=lambda c: vocabulary.is_word("(w|hydro).*|mm", table.names[c]), default=None
    )


def whole_numbers(
    table: Table, column: int, what: str, by_name: Callable[[str], int | None] | None = None
) -> Ints:
    """A column of years, months or days."""
    cells, known = table.cells(column), {}
    for cell in dict.fromkeys(cells):
        number = vocabulary.whole_number(cell, year=what == "year")
        known[cell] = by_name(cell) if number is None and by_name else number
        if known[cell] is None:
            raise InputError(f"{table.place(cells.index(cell))}: '{cell[:40]}' is not a {what}.")
    return np.array([known[cell] for cell in cells], dtype=np.int64)


def month_labels(table: Table, column: int) -> Ints:
    """A column of months: numbers, names or Roman numerals."""
    return whole_numbers(table, column, "month", vocabulary.month_number)


def year_labels(table: Table, column: int) -> tuple[Ints, bool]:
    """A column of years, and whether they are spans such as 1980/81. A span gives its first."""

    def first_of_span(cell: str) -> int | None:
        label = vocabulary.year_label(cell)
        return label[0] if label else None

    years = whole_numbers(table, column, "year", first_of_span)
    return years, holds_spans(table, column)


def holds_spans(table: Table, column: int) -> bool:
    labels = map(vocabulary.year_label, set(table.cells(column)))
    return all(label and label[1] for label in labels)


def without_totals(table: Table) -> Table:
    """`table` without rows such as "1980, Total", where a month or a day should stand."""
    for pattern in (vocabulary.MONTH, vocabulary.DAY):
        if (column := named_column(table, pattern)) is not None:
            cells = table.cells(column)
            totals = {cell for cell in set(cells) if vocabulary.is_word(vocabulary.SUMMARY, cell)}
            rows = [row for row, cell in enumerate(cells) if cell not in totals]
            if totals and rows:
                table = table.only(rows)
    return table


def with_labels_repeated(table: Table) -> Table:
    """`table` with a year or month on every row, where it is written once or its cells merged."""
    for pattern in (f"{vocabulary.YEAR}|season", vocabulary.MONTH):
        column = named_column(table, pattern)
        if column is None or vocabulary.plain(table.names[column]) == "mm":
            continue
        cells = table.cells(column)
        if cells[0] in _DITTO or 2 * sum(cell in _DITTO for cell in cells) < len(cells):
            continue
        rows, label = [], ""
        for row, cell in zip(table.rows, cells, strict=True):
            label = label if cell in _DITTO else cell
            padding = [""] * (column - len(row))
            rows.append([*row[:column], *padding, label, *row[column + 1 :]])
        table = replace(table, rows=rows)
    return table
