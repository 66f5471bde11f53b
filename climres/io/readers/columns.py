"""Taking one series out of a table, whichever way the table tells the time."""

from dataclasses import replace

import numpy as np

from climres.core.errors import InputError, listing, suggestion
from climres.core.units import find_unit
from climres.io.choice import choose_columns, require_one_or_extremes
from climres.io.formats.agencies import interpreted
from climres.io.formats.meanings import Interpreted
from climres.io.readers.labels import with_labels_repeated, with_row_labels, without_totals
from climres.io.readers.times import Time, row_times
from climres.io.readers.titles import as_described
from climres.io.readers.values import (
    check_dry_marks,
    column_unit,
    unit_of,
    with_gaps_marked,
    with_marks,
)
from climres.io.readers.yearbooks import yearbook_record
from climres.io.source import SeriesSource
from climres.io.text.numbers import is_gap, is_number, is_trace
from climres.io.text.table import Table
from climres.io.validation.extremes import check_extremes, require_one_unit
from climres.io.validation.kinds import Kind
from climres.io.validation.record import Record


def table_record(table: Table, source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind` in `table`."""
    table, source = one_series(table, source, kind)
    record = yearbook_record(table, source, kind)
    record = record or column_record(table, row_times(table, source), source, kind)
    return as_described(record, table, source, kind)


def one_series(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """The rows of one series, with what its agency's codes or its own labels say of them."""
    rows = selected_rows(table, source)
    table, source = interpreted(rows, source, kind)
    is_plain_table = table is rows
    return with_row_labels(table) if is_plain_table else table, source


def selected_rows(table: Table, source: SeriesSource) -> Table:
    """The rows that `where` asks for."""
    table = without_totals(with_labels_repeated(table))
    for name, wanted in source.where.items():
        cells = table.cells(table.find(name))
        rows = [i for i, cell in enumerate(cells) if cell.casefold() == str(wanted).casefold()]
        if not rows:
            hint = suggestion(str(wanted), dict.fromkeys(cells))
            raise InputError("no_matching_rows", f"no row has {name} = '{wanted}'. {hint}")
        table = table.only(rows)
    return table


def value_columns(table: Table, taken: list[int], source: SeriesSource, kind: Kind) -> list[int]:
    """The columns that `source` names, or else those that hold `kind`."""
    if source.column is not None:
        require_one_or_extremes(source.column_list, kind)
        return [table.find(name) for name in source.column_list]
    sample = table.sample(50)

    def may_hold_values(column: int) -> bool:
        cells = [cell for cell in sample.cells(column) if not is_gap(cell)]
        if not cells:
            return not table.names[column].startswith("column ")
        return any(is_number(cell) or is_trace(cell) for cell in cells)

    free = [c for c in range(len(table.names)) if c not in taken and may_hold_values(c)]
    chosen = choose_columns(kind, [table.names[c] for c in free], [table.unit(c) for c in free])
    return [free[position] for position in chosen]


def column_record(table: Table, time: Time, source: SeriesSource, kind: Kind) -> Record:
    """The series in a table with a row for each time."""
    table = with_marks(table, source, kind)
    columns = value_columns(table, time.columns, source, kind)
    if set(columns) & set(time.columns):
        raise InputError(
            "wrong_column", f"the column '{table.names[columns[0]]}' holds the dates, not values."
        )
    numbers = [table.numbers(column) for column in columns]
    units = [column_unit(table.unit(c), n.suffix) for c, n in zip(columns, numbers, strict=True)]
    require_one_unit(units)
    alone = len(table.names) - len(time.columns) == 1
    unit = unit_of(table, columns[0], numbers[0].suffix, kind, alone)
    label = listing(table.names[column] for column in columns)
    values = np.mean([of_column.values for of_column in numbers], axis=0)
    record = Record.at(time.stamps, label, values, unit, time.whole_months)
    check_dry_marks(record, table.cells(columns[0]), source, kind)
    if len(columns) == 2:
        in_unit = replace(record, unit=find_unit(source.unit or "") or unit)
        checked = check_extremes(in_unit, numbers[0].values, numbers[1].values)
        record = replace(record, values=checked.values)
    gaps = np.isnan(record.values)
    if _holds_a_series(table.only(np.flatnonzero(gaps).tolist()), [*time.columns, *columns]):
        record = with_gaps_marked(record, table.cells(columns[0]))
    else:  # the rows stand there for this series alone, so an empty cell is a gap too
        record = replace(record, marked=gaps)
    return replace(record, zoned=time.in_utc, notes=(*table.notes, *time.notes))


def _holds_a_series(table: Table, taken: list[int]) -> bool:
    """Whether another column has measurements. A station's number or a flag never changes."""
    others = (set(table.cells(c)) for c in range(len(table.names)) if c not in taken)
    is_short = len(table.rows) == 1
    return any(sum(map(is_number, cells)) > (0 if is_short else 1) for cells in others)
