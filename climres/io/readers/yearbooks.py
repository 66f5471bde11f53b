"""Tables in which time runs across as well as down: a column for each date, month, day or year."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from climres.core import vocabulary
from climres.core.calendar import MONTH_NAMES, month_numbers
from climres.core.compiled import Ints
from climres.core.errors import InputError, collect_warnings, listing, suggestion, warn
from climres.core.units import split_name
from climres.io.choice import choose_columns
from climres.io.readers.labels import (
    month_labels,
    named_column,
    require_one_label,
    whole_numbers,
    year_labels,
)
from climres.io.readers.times import NoDatesError, row_times, stated_date_columns
from climres.io.readers.values import check_dry_marks, unit_of, with_gaps_marked, with_marks
from climres.io.readers.water_years import first_month, starting_years
from climres.io.source import SeriesSource
from climres.io.text.dates import exist, is_date, months_and_days, parse_dates, stamps_from
from climres.io.text.headings import (
    date_headings,
    day_headings,
    month_headings,
    names_a_summary,
    names_a_time,
    year_headings,
)
from climres.io.text.numbers import is_number, require_calculated
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind
from climres.io.validation.record import Record

_TOTAL = f"{vocabulary.SUMMARY}|{vocabulary.YEAR}"


class _Grid(NamedTuple):
    """The date of each cell. The arrays broadcast to rows by columns."""

    table: Table
    columns: list[int]
    year: Ints
    month: Ints
    day: Ints | None
    layout: str


def yearbook_record(table: Table, source: SeriesSource, kind: Kind) -> Record | None:
    """The series in the table's cells, or None if it has an ordinary row for each time."""
    if (dated := date_headings(table.names)) and not _has_a_row_for_each_year(table, dated[0]):
        return _row_record(table, dated, source, kind)
    # A format is that of whole dates, which only a table with the days across has down its side.
    layouts = (
        [_days_across] if source.date_format else [_months_across, _days_across, _years_across]
    )
    for layout in layouts:
        if grid := layout(table, source):
            if source.column is not None:
                warn(
                    "unused_key", f"column has no effect on a table with {grid.layout}. Remove it."
                )
            return _record(grid, source, kind)
    return None


def _has_a_row_for_each_year(table: Table, first: int) -> bool:
    """Whether the rows are years. Twelve dates from column `first` on then only name months."""
    if not month_headings(table.names):
        return False
    if named_column(table, vocabulary.YEAR) is not None:
        return True
    # Stations may be numbered like years, but then a heading says what they are.
    is_label = vocabulary.is_word(r".*\b(station|gauge|site|code|id|no|nr)\b.*", table.names[0])
    return first > 0 and len(table.rows) > 1 and not is_label and _holds_years(table, first - 1)


def _months_across(table: Table, source: SeriesSource) -> _Grid | None:
    months = month_headings(table.names) or _unnamed_months(table, source)
    if named_column(table, f"{vocabulary.MONTH}|date") is not None:
        return None
    if not months:
        if source.column is None:
            _require_no_month_absent(table)
        return None
    stated = stated_date_columns(table, source)
    day = stated[1] if len(stated) == 2 else _day_column(table, months)
    if day is not None and not _holds_days(table, day):
        return None  # twelve stations, numbered
    if len(stated) > 2 or (stated and not vocabulary.year_label(table.cells(stated[0])[0])):
        return None
    candidates = stated[:1] or [c for c in range(len(table.names)) if c not in months and c != day]
    year_columns = [column for column in candidates if _holds_years(table, column)]
    if not year_columns:
        if any(is_date(cell) for cell in table.rows[0]):
            return None
        require_calculated(table.cells(0), table.place)
        raise InputError(
            "no_dates",
            "the table has a column for each month, but none of four-digit years. Write each "
            "row's year as 1980 or 1980/81.",
        )

    order = np.array(list(months.values()))
    steps = set(np.diff(order) % 12)
    first = 1
    if steps == {1}:
        first = int(order[0])
    elif steps == {11}:
        first = int(order[-1])
    years = _row_years(table, year_columns, first, source)[:, None] + (order < first)
    if day is None:
        return _Grid(table, list(months), years, order, None, "a column for each month")
    days = whole_numbers(table, day, "day")[:, None]
    return _Grid(table, list(months), years, order, days, "days down and months across")


def _unnamed_months(table: Table, source: SeriesSource) -> dict[int, int]:
    """The twelve columns after the years, in a table without names. A total may follow them."""
    stated = stated_date_columns(table, source)
    if len(stated) != 1 or source.column is not None or not _holds_years(table, stated[0]):
        return {}
    following = table.names[stated[0] + 1 :]
    if len(following) not in (12, 13) or not all(n.startswith("column ") for n in following):
        return {}
    warn(
        "assumed_months",
        "the twelve columns after the years were read as January to December. If they are not, "
        "put a line with their names above them.",
    )
    return {stated[0] + month: month for month in range(1, 13)}


def _require_no_month_absent(table: Table) -> None:
    named = set(map(vocabulary.month_named, table.names))
    absent = [name for number, name in enumerate(MONTH_NAMES, 1) if number not in named]
    if 0 < len(absent) <= 6:
        raise InputError(
            "missing_month",
            f"the table has columns for months, but none for {listing(absent)}. Give it all "
            "twelve, even if some are empty.",
        )


def _day_column(table: Table, months: dict[int, int]) -> int | None:
    """The column named as the day, or else the one before the months if it counts to 31."""
    if (named := named_column(table, vocabulary.DAY)) is not None:
        return named
    before = min(months) - 1
    counted = [vocabulary.whole_number(cell) for cell in table.cells(before)[:31]]
    is_repeated = before > 0 and len(set(table.cells(before - 1)[:31])) == 1
    return before if is_repeated and counted == list(range(1, 32)) else None


def _holds_days(table: Table, column: int) -> bool:
    days = [vocabulary.whole_number(cell) or 0 for cell in table.cells(column)]
    return sum(1 <= day <= 31 for day in days) > 0.9 * len(days)


def _holds_years(table: Table, column: int) -> bool:
    if vocabulary.is_word(vocabulary.SUMMARY, table.names[column]):
        return False
    return 2 * sum(bool(vocabulary.year_label(c)) for c in table.cells(column)) > len(table.rows)


def _holds_times(table: Table, column: int) -> bool:
    """Whether `column` is named for a time or, having no name, holds years, months or days."""
    if not table.names[column].startswith("column "):
        return names_a_time(table.names[column])
    has_months = all(map(vocabulary.month_number, table.cells(column)))
    return has_months or _holds_years(table, column) or _holds_days(table, column)


def _row_years(table: Table, columns: list[int], first: int, source: SeriesSource) -> Ints:
    """The calendar year in which each row starts."""
    named = [c for c in columns if vocabulary.is_word(vocabulary.YEAR, table.names[c])]
    # A station's number can pass for a year, but it never changes.
    changing = [c for c in columns if len(set(table.cells(c))) > 1]
    column = (named or changing or columns)[0]
    years, are_spans = year_labels(table, column)
    label = "start" if are_spans else source.year_label
    for other in columns:  # as in the columns "From" and "To"
        labels = map(vocabulary.year_label, table.cells(other))
        other_years = np.array([year[0] if year else 0 for year in labels])
        if not are_spans and (other_years == years + 1).all():
            label = "start"
        elif not are_spans and (other_years == years - 1).all():
            label = "end"
    if are_spans and first == 1:
        raise InputError(
            "ambiguous_water_year",
            f"'{table.cells(column)[0]}' spans two years, but the months do not show where the "
            "second begins. Put the columns in the order of the water year.",
        )
    return starting_years(years, first, label, table.names[column])


def _days_across(table: Table, source: SeriesSource) -> _Grid | None:
    days = day_headings(table.names)
    if not days or source.column is not None:
        return None
    try:
        time = row_times(table, source)
    except NoDatesError:
        return None
    months = month_numbers(time.stamps)[:, None]
    if not time.whole_months and (time.stamps != time.stamps.astype("datetime64[M]")).any():
        return None  # 31 stations, numbered
    day = np.array(list(days.values()))
    layout = "months down and days across"
    return _Grid(table, list(days), months // 12, months % 12 + 1, day, layout)


def _years_across(table: Table, source: SeriesSource) -> _Grid | None:
    labels = year_headings(table.names)
    if not labels or named_column(table, vocabulary.YEAR) is not None:
        return None
    stated = stated_date_columns(table, source)
    month = stated[0] if stated else named_column(table, vocabulary.MONTH)
    day = stated[1] if len(stated) > 1 else named_column(table, vocabulary.DAY)
    if month is None:
        month = 0
    cells = table.cells(month)
    rows = [i for i, cell in enumerate(cells) if not vocabulary.is_word(_TOTAL, cell)]
    # A spreadsheet shows the dates of any one year as "Jan" or "1 Jan".
    dates = months_and_days(cells[:400])
    is_one_year = len(set(dates.values())) == len(rows)
    are_dates = is_one_year and len(labels) > 2 and source.column is None
    named = sum(bool(vocabulary.month_number(cells[i])) for i in rows)
    if 2 * named <= len(rows) and not are_dates:
        return None  # the names are stations' numbers
    totals = [table.lines[i] for i in set(range(len(cells))) - set(rows)]
    table = table.only(rows).noting_totals(totals)
    for column, name in enumerate(table.names):
        if column not in labels and re.fullmatch(r"[12]\d{3}\D+", name):
            warn(
                "unused_column",
                f"the column '{name}' was left out. If it holds a year, name it {name[:4]}.",
            )

    months = month_labels(table, month)
    first = first_month(np.zeros_like(months), months) or 1
    are_spans = any(is_span for _, is_span in labels.values())
    if are_spans and first == 1:
        raise InputError(
            "ambiguous_water_year",
            "each column spans two years, but the months do not show where the second begins. "
            "Put the rows in the order of the water year.",
        )
    years = np.array([year for year, _ in labels.values()])
    years = starting_years(years, first, "start" if are_spans else source.year_label, "")
    days = None if day is None or are_dates else whole_numbers(table, day, "day")[:, None]
    if are_dates and len(dates) > 12:
        days = np.array([dates[cells[i]] for i in rows])[:, 1:]
    months = months[:, None]
    layout = "a column for each year"
    return _Grid(table, list(labels), years + (months < first), months, days, layout)


def _record(grid: _Grid, source: SeriesSource, kind: Kind) -> Record:
    table = with_marks(grid.table, source, kind)
    shape = (len(table.rows), len(grid.columns))
    row, year, month, day = (
        np.broadcast_to(array, shape).ravel()
        for array in (
            np.arange(shape[0])[:, None],
            grid.year,
            grid.month,
            0 if grid.day is None else grid.day,
        )
    )
    by_row = zip(*map(table.cells, grid.columns), strict=True)
    cells = [cell for cells_of_row in by_row for cell in cells_of_row]

    # Every month has a place for 31 days. A value on 30 February means that others have slipped.
    spare = (day > 28) & (day <= 31) & ~exist(year, month, day)
    for i in np.flatnonzero(spare):
        if is_number(cells[i]) and _is_value(table, cells[i]):
            raise InputError(
                "impossible_date",
                f"{table.place(row[i])}: there is no date {year[i]}-{month[i]:02d}-{day[i]}, but "
                f"it has the value {cells[i]}. Check the year, and that no value has slipped.",
            )
    row, year, month, day = row[~spare], year[~spare], month[~spare], day[~spare]
    cells = [cell for cell, is_spare in zip(cells, spare, strict=True) if not is_spare]

    numbers = table.parse(cells, rows=row.tolist())
    stamps = stamps_from(year, month, day, np.zeros_like(day), lambda i: table.place(row[i]))
    present = np.isfinite(numbers.values)
    readings = set(zip(stamps[present].tolist(), numbers.values[present].tolist(), strict=True))
    if len(readings) > np.unique(stamps[present]).size:
        require_one_label(table, [c for c in range(grid.columns[0]) if not _holds_times(table, c)])
    units = {unit.factor for column in grid.columns if (unit := table.unit(column))}
    if len(units) > 1:
        raise InputError(
            "mixed_units", "its columns have different units. Give them all the same one."
        )
    unit = unit_of(table, grid.columns[0], numbers.suffix, kind, alone=True)
    if unit is None and grid.columns[0] == 1:
        unit = table.unit(0)  # the corner, as in "Rain (mm), 1980, 1981"
    label = "the monthly values" if grid.day is None else "the daily values"
    record = Record.at(stamps, label, numbers.values, unit, whole_months=grid.day is None)
    check_dry_marks(record, cells, source, kind)
    return replace(with_gaps_marked(record, cells), notes=(*table.notes, grid.layout))


def _is_value(table: Table, cell: str) -> bool:
    """Whether a cell is neither 0 nor a gap's mark, with which tables fill their spare places."""
    with collect_warnings():
        decimal = table.decimal or ("," if "," in cell else ".")
        return bool(np.abs(replace(table, decimal=decimal).parse([cell]).values[0]) > 0)


def _row_record(table: Table, columns: list[int], source: SeriesSource, kind: Kind) -> Record:
    """The series in one row of `table`, under the dates that head `columns`."""
    require_calculated(table.names, lambda column: f"the heading of column {column + 1}")
    row = _chosen_row(table, columns[0], source, kind)
    table = with_marks(table.only([row]), source, kind)
    labels = list(filter(None, table.rows[0][: columns[0]]))
    for column in sorted(set(range(len(table.names))) - set(columns)):
        name = table.names[column]
        is_faulty_date = re.search(r"##|\d\d\d\d|^\d", name) and not names_a_summary(name)
        if is_faulty_date and is_number(table.cells(column)[0]):
            warn(
                "unused_column",
                f"the heading '{name}' is not a date, so its value was left out. "
                "If it is one, write it as the others are.",
            )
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
