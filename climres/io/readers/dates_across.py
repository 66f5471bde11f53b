"""Tables with a column for each date, and a row for each series."""

import re
from dataclasses import replace

from climres.core import vocabulary
from climres.core.errors import InputError, listing, suggestion, warn
from climres.core.units import split_name
from climres.io.choice import choose_columns
from climres.io.readers.labels import require_one_label
from climres.io.readers.values import check_dry_marks, unit_of, with_gaps_marked, with_marks
from climres.io.source import SeriesSource
from climres.io.text.dates import parse_dates
from climres.io.text.headings import names_a_summary
from climres.io.text.numbers import is_number, require_calculated
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind
from climres.io.validation.record import Record


def row_record(table: Table, columns: list[int], source: SeriesSource, kind: Kind) -> Record:
    """The series in one row of `table`, under the dates that head `columns`."""
    require_calculated(table.names, lambda column: f"the heading of column {column + 1}")
    row = _chosen_row(table, columns[0], source, kind)
    table = with_marks(table.only([row]), source, kind)
    labels = list(filter(None, table.rows[0][: columns[0]]))
    for column in sorted(set(range(len(table.names))) - set(columns)):
        name = table.names[column]
        is_faulty_date = re.search(r"##|\d\d\d\d|^\d", name) and not names_a_summary(name)
        if is_faulty_date and is_number(table.cells(column)[0]):
            warn("unused_column", f"the heading '{name}' is not a date, so its value was left out.")
    dates = parse_dates(
        [table.names[column] for column in columns],
        lambda i: f"column {columns[i] + 1}",
        source.date_order,
        source.date_format,
    )
    cells = [table.cells(column)[0] for column in columns]
    numbers = table.parse(cells, rows=[0] * len(cells))
    if stated := [unit for label in labels if (unit := split_name(label)[1])]:
        table = replace(table, units={columns[0]: stated[-1]})
    unit = unit_of(table, columns[0], numbers.suffix, kind, alone=True)
    name = " ".join(labels) or table.place(0)
    record = Record.at(dates.stamps, name, numbers.values, unit, dates.whole_months)
    check_dry_marks(record, cells, source, kind)
    record = with_gaps_marked(record, cells)
    return replace(record, zoned=dates.in_utc, notes=(*table.notes, "a column for each date"))


def _chosen_row(table: Table, first: int, source: SeriesSource, kind: Kind) -> int:
    """The row that `where` has left, that `column` names, or that is named for `kind`."""
    labels = [list(filter(None, row[:first])) for row in table.rows]
    names = [" ".join(of_row) or table.place(row) for row, of_row in enumerate(labels)]
    if source.column is None:
        if len(names) == 1 and source.where:
            return 0
        try:
            rows = choose_columns(kind, names, [split_name(name)[1] for name in names], "row")
        except InputError:
            require_one_label(table, range(first))
            raise
    else:
        wanted = vocabulary.plain(str(source.column))
        rows = [
            row
            for row, of_row in enumerate(labels)
            for name in {names[row], *of_row}
            if wanted in (vocabulary.plain(name), vocabulary.plain(split_name(name)[0]))
        ]
    if not rows:
        hint = suggestion(str(source.column), names)
        raise InputError(
            "unknown_name", f"the dates run across, and no row is named '{source.column}'. {hint}"
        )
    if len(set(rows)) > 1:
        choices = listing((repr(names[row]) for row in sorted(set(rows))), "or")
        raise InputError(
            "several_columns",
            "the dates run across, so one row is needed. {remedy}",
            remedy=f"Set column to {choices}.",
            to_set=("column",),
        )
    return rows[0]
