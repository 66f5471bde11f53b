"""Taking one series out of a table, whichever way the table tells the time."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from climres import vocabulary
from climres.compiled import Ints
from climres.errors import InputError, listing, suggestion, warn
from climres.gate.kinds import Kind, unit_for
from climres.gate.record import Record, Stamps
from climres.io.choice import choose_columns
from climres.io.source import SeriesSource
from climres.io.text.dates import clock_seconds, is_date, parse_dates, stamps_from
from climres.io.text.numbers import is_gap, is_number
from climres.io.text.table import Table
from climres.units import Unit, find_unit, split_name


class NoDatesError(InputError):
    pass


class Time(NamedTuple):
    stamps: Stamps
    whole_months: bool
    columns: list[int]


def table_record(table: Table, source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind` in `table`."""
    table = selected_rows(table, source)
    if months := _month_columns(table):
        return _year_rows(table, months, source, kind)
    time = table_time(table, source.date_order, source.year_label)
    return column_record(table, time, source, kind)


def selected_rows(table: Table, source: SeriesSource) -> Table:
    """The rows that `where` asks for."""
    for name, wanted in source.where.items():
        cells = table.cells(table.find(name))
        rows = [i for i, cell in enumerate(cells) if cell.casefold() == str(wanted).casefold()]
        if not rows:
            hint = suggestion(str(wanted), dict.fromkeys(cells))
            raise InputError(f"no row has {name} = '{wanted}'. {hint}")
        table = table.only(rows)
    return table


def value_columns(table: Table, taken: list[int], source: SeriesSource, kind: Kind) -> list[int]:
    """The columns that `source` names, or else those that hold `kind`."""
    if source.column is not None:
        wanted = source.column if isinstance(source.column, list) else [source.column]
        if len(wanted) != 1 and (len(wanted) != 2 or kind.name != "temperature"):
            raise InputError("column takes one name, or those of minimum and maximum temperature.")
        return [table.find(name) for name in wanted]
    sample = table.rows[:: max(len(table.rows) // 50, 1)]

    def may_hold_values(column: int) -> bool:
        cells = [row[column] for row in sample if column < len(row) and not is_gap(row[column])]
        if not cells:
            return not table.names[column].startswith("column ")
        return any(map(is_number, cells))

    free = [c for c in range(len(table.names)) if c not in taken and may_hold_values(c)]
    chosen = choose_columns(kind, [table.names[c] for c in free], [table.unit(c) for c in free])
    return [free[position] for position in chosen]


def column_record(table: Table, time: Time, source: SeriesSource, kind: Kind) -> Record:
    columns = value_columns(table, time.columns, source, kind)
    if set(columns) & set(time.columns):
        raise InputError(f"the column '{table.names[columns[0]]}' holds the dates, not values.")
    numbers = [table.numbers(column, source.missing) for column in columns]
    units = [_unit(table.unit(c), n.suffix) for c, n in zip(columns, numbers, strict=True)]
    if len({(unit.factor, unit.offset) for unit in units if unit}) > 1:
        raise InputError("minimum and maximum temperature have different units.")
    alone = len(table.names) - len(time.columns) == 1
    unit = unit_of(table, columns[0], numbers[0].suffix, kind, alone)
    label = listing(table.names[column] for column in columns)
    values = np.mean([each.values for each in numbers], axis=0)
    return Record.at(time.stamps, label, values, unit, time.whole_months)


def table_time(table: Table, date_order: str | None = None, year_label: str | None = None) -> Time:
    """The time of each row: from a column of dates, or from year, month and day columns."""
    year, month, day = (
        named_column(table, word) for word in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY)
    )
    sample = table.only(range(0, len(table.rows), max(len(table.rows) // 20, 1)))
    width = range(min(len(table.names), 200))
    dated = [c for c in width if 2 * sum(map(is_date, sample.cells(c))) > len(sample.rows)]
    if not dated and (year is None or month is None):
        named = (named_column(table, vocabulary.DATE), month, day)
        dated = [column for column in named if column is not None]
        dated += [0] * all(re.fullmatch(r"(1[89]|20)\d{4}(\d\d)?", c) for c in sample.cells(0))
    clock = named_column(table, vocabulary.HOUR)
    clocks = [] if clock is None else [clock_seconds(cell) for cell in table.cells(clock)]
    seconds = np.array(clocks if clocks and None not in clocks else [0] * len(table.rows))
    taken = [c for c in (year, month, day, clock) if c is not None and not table.units.get(c)]

    if dated:
        column = next(
            (c for c in dated if vocabulary.is_word(vocabulary.DATE, table.names[c])), dated[0]
        )
        stamps, whole_months = parse_dates(table.cells(column), table.place, date_order)
        shift = (seconds - int((seconds == 86_400).any())).astype("timedelta64[s]")
        taken = [c for c in taken if not vocabulary.is_word("mm", table.names[c])]
        return Time(stamps + shift, whole_months, [*dated, *taken])
    if year is None or month is None:
        raise NoDatesError(
            f"no dates were found in the columns {listing(map(repr, table.names))}. A series needs "
            "a column of dates, or columns of year and month, or a row a year with twelve months."
        )
    years = whole_numbers(table, year, "year")
    months = whole_numbers(table, month, "month", vocabulary.month_named)
    if not vocabulary.is_word(r"(?!w|hydro).*", table.names[year]):
        years = _from_water_years(years, months, year_label)
    days = np.zeros_like(years) if day is None else whole_numbers(table, day, "day")
    return Time(stamps_from(years, months, days, seconds, table.place), day is None, taken)


def named_column(table: Table, pattern: str) -> int | None:
    """The first column whose name is one of the words of `pattern`."""
    found = [c for c, name in enumerate(table.names) if vocabulary.is_word(pattern, name)]
    return min(
        found, key=lambda c: vocabulary.is_word("(w|hydro).*|mm", table.names[c]), default=None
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


def _from_water_years(years: Ints, months: Ints, label: str | None) -> Ints:
    """Calendar years, for rows that give the water year and the month."""
    changes = np.flatnonzero(np.diff(years) == 1) + 1
    if not changes.size or np.ptp(months[changes]):
        raise InputError("the rows do not show in which month the water year starts. Give dates.")
    first = int(months[changes[0]])
    return _starting_years(years, first, label, "water year") + (months < first)


def _starting_years(years: Ints, first_month: int, label: str | None, heading: str) -> Ints:
    """The calendar year in which each labelled year starts."""
    if first_month == 1:
        return years
    if label is None and vocabulary.is_word(r".*\b(start|from|begin\w*)\b.*", heading):
        label = "start"
    elif label is None and vocabulary.is_word(r".*\b(end\w*|to)\b.*", heading):
        label = "end"
    elif label is None and vocabulary.is_word(r"wy|(water|hydro\w*) ?year", heading):
        warn("water years were taken as named for the year of their end. If not, set year_label.")
        label = "end"
    if label is None:
        raise InputError(
            f"its years start in month {first_month}, so '{years[0]}' could be the year in which "
            'a row starts or ends. Set year_label to "start" or "end".'
        )
    return years - (label == "end")


def _month_columns(table: Table) -> dict[int, int]:
    """Column to month, for a table with a row a year; otherwise empty."""
    stems = [split_name(name)[0] for name in table.names[:40]]
    initials = "".join(stem.upper() if len(stem) == 1 else " " for stem in stems)
    for first in range(12):
        if (at := initials.find(("JFMAMJJASOND" * 2)[first : first + 12])) >= 0:
            return {at + k: (first + k) % 12 + 1 for k in range(12)}
    months = {}
    for column, stem in enumerate(stems):
        number = re.fullmatch(r"(?:m|month)? ?(0?[1-9]|1[0-2])", vocabulary.plain(stem))
        if month := int(number[1]) if number else vocabulary.month_named(stem):
            months[column] = month
    dated = named_column(table, f"{vocabulary.MONTH}|{vocabulary.DAY}|date") is not None
    return months if sorted(months.values()) == list(range(1, 13)) and not dated else {}


def _year_rows(table: Table, months: dict[int, int], source: SeriesSource, kind: Kind) -> Record:
    order = np.array(list(months.values()))
    steps = set(np.diff(order) % 12)
    first_month = int(order[-1] if steps == {11} else order[0] if steps == {1} else 1)
    spans = {}
    for column in (c for c in range(len(table.names)) if c not in months):
        found = [re.fullmatch(r"([12]\d{3})( ?[-–/] ?\d{2,4})?", c) for c in table.cells(column)]
        if 2 * sum(map(bool, found)) > len(found) and not vocabulary.is_word(
            vocabulary.SUMMARY, table.names[column]
        ):
            if None in found:
                row = found.index(None)
                raise InputError(f"{table.place(row)}: '{table.cells(column)[row]}' is not a year.")
            spans[column] = (
                np.array([int(m[1]) for m in found if m]),
                any(m and m[2] for m in found),
            )
    if not spans:
        raise InputError("the table has a column for each month, but none of four-digit years.")
    column = next(
        (c for c in spans if vocabulary.is_word(vocabulary.YEAR, table.names[c])), min(spans)
    )
    years, is_span = spans[column]
    earlier = any((other == years - 1).all() for other, _ in spans.values())
    later = any((other == years + 1).all() for other, _ in spans.values())
    label = "start" if is_span or later else "end" if earlier else source.year_label
    years = _starting_years(years, first_month, label, table.names[column])

    numbers = table.parse([cell for c in months for cell in table.cells(c)], source.missing)
    month = np.repeat(order, years.size)
    zeros = np.zeros_like(month)
    year = np.tile(years, 12) + (month < first_month)
    stamps = stamps_from(year, month, zeros, zeros, lambda i: table.place(i % years.size))
    unit = unit_of(table, min(months), numbers.suffix, kind, alone=True)
    return Record.at(stamps, "the monthly values", numbers.values, unit, whole_months=True)


def unit_of(table: Table, column: int, suffix: str, kind: Kind, alone: bool) -> Unit | None:
    """From the column's name, from beside its numbers, or from the lines above the table."""
    return _unit(table.unit(column), suffix) or _unit_in_preamble(table, kind, alone)


def _unit(of_column: Unit | None, suffix: str) -> Unit | None:
    beside = find_unit(suffix)
    if suffix and (not beside or (of_column and of_column.factor != beside.factor)):
        raise InputError(f"the values carry '{suffix}', which is not the unit of their column.")
    return of_column or beside


def _unit_in_preamble(table: Table, kind: Kind, alone: bool) -> Unit | None:
    """The unit on a line such as "Unit: mm" or, above a single series, "Monthly rain (mm)"."""
    units = []
    for line in table.preamble:
        stated = re.fullmatch(r"(?:units?|einheit|unit[eé]|unidad)\b\W*(.+)", line.strip(), re.I)
        stem, in_title = split_name(line.strip())
        about = any(re.fullmatch(kind.words, word) for word in vocabulary.plain(stem).split())
        if stated:
            units.append(find_unit(stated[1].strip("()[] ")))
        elif alone and about and not re.search(r"[:=]", line):
            units.append(in_title)
    fitting = {unit for unit in units if unit and unit_for(kind, unit)}
    return fitting.pop() if len(fitting) == 1 else None
