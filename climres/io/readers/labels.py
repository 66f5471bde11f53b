"""Columns that label rows: by a year, a month or a day, or by a station, a quantity or a unit."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from climres.core import vocabulary
from climres.core.compiled import Ints
from climres.core.errors import InputError, listing, warn
from climres.core.units import find_unit
from climres.io.text.dates import months_and_days
from climres.io.text.headings import date_headings, month_headings, names_a_summary
from climres.io.text.numbers import is_gap, is_number, require_calculated
from climres.io.text.repeated_labels import DITTO, repeated
from climres.io.text.table import Table

_UNIT = rf"{vocabulary.UNIT}|unit ?(name|symbol|of measure(ment)?)|uom"
QUANTITY = r"(param(eter)?|variable|element|quantity)( ?(name|code|id))?"
_STATION = r"(station|gauge|gage|site)( ?(name|code|id|no|nr|number))?"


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
    require_calculated(cells, table.place)
    for cell in dict.fromkeys(cells):
        number = vocabulary.whole_number(cell, year=what == "year")
        known[cell] = by_name(cell) if number is None and by_name else number
        if known[cell] is None:
            raise InputError(
                "unreadable_date",
                f"{table.place(cells.index(cell))}: '{cell[:40]}' is not a {what}.",
            )
    return np.array([known[cell] for cell in cells], dtype=np.int64)


def month_labels(table: Table, column: int) -> Ints:
    """A column of months: numbers, names, Roman numerals, or dates that are shown as months."""
    dates = months_and_days(table.cells(column))

    def month_of(cell: str) -> int | None:
        return dates[cell][0] if cell in dates else vocabulary.month_number(cell)

    return whole_numbers(table, column, "month", month_of)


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


def require_one_label(table: Table, columns: Iterable[int]) -> None:
    """Ask which series is meant, if any of `columns` tells the rows of several apart."""
    for column in columns:
        labels = list(dict.fromkeys(filter(None, table.cells(column))))
        if len(labels) > 1:
            raise InputError(
                "several_series",
                "its rows are of several series. Set where to choose one by '{column}': {choices}.",
                column=table.names[column],
                choices=listing(map(repr, labels), "or"),
                to_set=("where",),
            )


def without_totals(table: Table) -> Table:
    """`table` without rows such as "1980, Total", where a year, a month or a day should stand."""
    patterns = (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    columns = {named_column(table, pattern) for pattern in patterns}
    for column in range(min(month_headings(table.names), default=0)):
        if sum(bool(vocabulary.year_label(cell)) for cell in set(table.cells(column))) > 1:
            columns.add(column)
    totals: set[int] = set()
    for column in (column for column in columns if column is not None):
        cells = table.cells(column)
        words = set(filter(names_a_summary, set(cells)))
        totals.update(row for row, cell in enumerate(cells) if cell in words)
    if not 0 < len(totals) < len(table.rows):
        return table
    table = table.noting_totals([table.lines[row] for row in totals])
    return table.only([row for row in range(len(table.rows)) if row not in totals])


def with_labels_repeated(table: Table) -> Table:
    """`table` with a time on every row, where it is written once or its cells are merged."""
    for pattern in (f"{vocabulary.YEAR}|season", vocabulary.MONTH, "date|datum|fecha|data|tarih"):
        column = named_column(table, pattern)
        if column is None or vocabulary.plain(table.names[column]) == "mm":
            continue
        cells = table.cells(column)
        if cells[0] not in DITTO and 2 * sum(cell in DITTO for cell in cells) >= len(cells):
            table = repeated(table, column)
    return table


def with_row_labels(table: Table) -> Table:
    """`table`, whose rows must hold one quantity in one unit. Numbers take the rows' unit."""
    name, stations = _labels(table, _STATION)
    if len(stations) > 1 and not date_headings(table.names):  # then each row is a series
        warn(
            "several_stations",
            f"its rows are of several stations, which were read as one. To take one, set where "
            f"to its {name}: {listing(map(repr, stations), 'or', most=5)}.",
        )
    name, quantities = _labels(table, QUANTITY)
    if len(quantities) > 1:
        raise InputError(
            "several_series",
            "its rows hold several quantities. Set where to choose one {column}: {choices}.",
            column=name,
            choices=listing(map(repr, quantities), "or"),
            to_set=("where",),
        )
    if quantities:
        table = table.noting(f"{name} = {quantities[0]}")
    return _with_unit_of_rows(table)


def _labels(table: Table, pattern: str) -> tuple[str, list[str]]:
    """The name of the column that `pattern` describes, and its different labels."""
    column = named_column(table, pattern)
    if column is None or table.unit(column) is not None:
        return "", []
    cells = table.cells(column)
    labels = list({cell.casefold(): cell for cell in cells if not is_gap(cell)}.values())
    # A column "gauge" or "station 1" may hold the readings themselves.
    is_measured = any(is_number(label) and not label.isdecimal() for label in labels)
    changes_often = len(labels) > 5 and all(map(is_number, labels))
    if is_measured or changes_often:
        return "", []
    return table.names[column], labels


def _with_unit_of_rows(table: Table) -> Table:
    name, texts = _labels(table, _UNIT)
    units = [unit for text in texts if (unit := find_unit(text))]
    if not units:
        return table
    if len(units) < len(texts) or not all(map(units[0].equals, units)):
        raise InputError(
            "mixed_units",
            "its rows are in different units, {units}. Convert them to one, or set where to "
            "choose one {column}.",
            units=listing(map(repr, texts)),
            column=name,
            to_set=("where",),
        )
    # The unit stands beside the values. Of several columns of numbers, it may describe any.
    beside = table.names.index(name) - 1
    if beside < 0 or table.unit(beside) is not None:
        return table
    return replace(table, units={**table.units, beside: units[0]})
