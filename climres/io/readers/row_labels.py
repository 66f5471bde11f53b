"""Columns that say what each row holds: its station, its quantity or its unit."""

from dataclasses import replace

from climres.core.errors import InputError, listing, warn
from climres.core.units import find_unit
from climres.core.vocabulary import is_word
from climres.io.readers.labels import named_column
from climres.io.text.headings import date_headings
from climres.io.text.numbers import is_gap, is_number
from climres.io.text.table import Table

_UNIT = r"units?|unit ?(name|symbol|of measure(ment)?)|uom|einheit|unite|unidad"
_QUANTITY = r"(param(eter)?|variable|element|quantity)( ?(name|code|id))?"
_DESCRIPTIONS = (
    rf"{_QUANTITY}|(param\w*|variable|measure(ment)?|characteristic|sensor|data|(time )?series)"
    r" ?(name|type|description|label)|parametr[eo]|measure(ment)?|grandeur|(mess|kenn)grosse"
)
_STATISTIC = r"aggregation|statistic( name)?"
_STATION = r"(station|gauge|gage|site)( ?(name|code|id|no|nr|number))?"


def with_row_labels(table: Table) -> Table:
    """`table`, whose rows must hold one quantity in one unit. Numbers take the rows' unit."""
    name, stations = _labels(table, _STATION)
    if len(stations) > 1 and not date_headings(table.names):  # then each row is a series
        warn(
            "several_stations",
            f"its rows are of several stations, which were read as one. To take one, set where "
            f"to its {name}: {listing(map(repr, stations), 'or', most=5)}.",
        )
    name, quantities = _labels(table, _QUANTITY)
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


def descriptions(table: Table) -> dict[str, str]:
    """The label that all rows have in a column such as "parameter", by that column's name."""
    return _only_labels(table, _DESCRIPTIONS)


def statistics(table: Table) -> list[str]:
    """The label, such as "mean", that all rows have in a column such as "aggregation"."""
    return list(_only_labels(table, _STATISTIC).values())


def _only_labels(table: Table, pattern: str) -> dict[str, str]:
    columns = [c for c, name in enumerate(table.names) if is_word(pattern, name)]
    labels = {table.names[column]: set(table.cells(column)) - {""} for column in columns}
    return {name: cells.pop() for name, cells in labels.items() if len(cells) == 1}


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
    if len(units) < len(texts) or len({replace(unit, text="") for unit in units}) > 1:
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
