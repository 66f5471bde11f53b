"""The time of each row of a table: from a column of dates, or from columns of its parts."""

import re
from typing import NamedTuple

import numpy as np

from climres.core import vocabulary
from climres.core.compiled import Ints
from climres.core.errors import InputError, collect_warnings, listing, pass_on
from climres.core.messages import Message
from climres.io.readers.labels import (
    holds_spans,
    month_labels,
    named_column,
    whole_numbers,
    year_labels,
)
from climres.io.readers.water_years import calendar_years
from climres.io.source import SeriesSource
from climres.io.text import dates
from climres.io.text.numbers import require_calculated
from climres.io.text.table import Table
from climres.io.validation.record import Stamps

_DAY = np.timedelta64(1, "D")
_MOST_COLUMNS = 200
_NAMES_OF_THE_DATE = (
    r"date|datum|fecha|tarih|data|time|date ?time|timestamp|month|day",
    r".*\b(start|from|begin\w*|von|beginn)\b.*",
    rf"(?!.*(updat|modif|export|issue|creat|\bend\b))({vocabulary.DATE})",
)
"""Which of several columns of dates is that of the values: the clearest names first."""


class NoDatesError(InputError):
    """No column of the table tells the time."""


class Time(NamedTuple):
    stamps: Stamps
    whole_months: bool
    columns: list[int]
    """The columns that tell the time, and so hold no values."""
    notes: tuple[str, ...] = ()
    in_utc: bool = False


class _Parts(NamedTuple):
    """The columns of a date. A day without a month is the day of the year."""

    year: int
    month: int | None = None
    day: int | None = None

    @property
    def columns(self) -> list[int]:
        return [column for column in self if column is not None]


def row_times(table: Table, source: SeriesSource) -> Time:
    """The time of each row."""
    if source.date_format:
        dates.require_usable_format(source.date_format)
    if columns := stated_date_columns(table, source):
        time = _stated_time(table, columns, source)
        if len(columns) > 3 or np.ptp(time.stamps - time.stamps.astype("datetime64[D]")):
            return time
        return _with_clock(table, time)
    parts = _named_parts(table)
    if dated := _date_columns(table, parts, source.date_format):
        return _with_clock(table, _chosen_time(table, dated, parts, source))
    if parts and not source.date_format:
        return _with_clock(table, _from_parts(table, parts, source))
    if not source.date_format and (unnamed := _time_by_content(table, source)):
        return unnamed
    require_calculated(table.names, lambda column: f"the heading of column {column + 1}")
    for column in range(min(len(table.names), 3)):
        require_calculated(table.cells(column), table.place)
    form = f" of the form '{source.date_format}'" if source.date_format else ""
    raise NoDatesError(
        "no_dates",
        f"no dates{form} were found in the columns {listing(map(repr, table.names))}. Set "
        "date_columns to the column of dates or years, or to those of year, month and day, by name "
        'or number; and, for unusual dates, date_format, such as "%d.%m.%Y".',
    )


def stated_date_columns(table: Table, source: SeriesSource) -> list[int]:
    stated = source.date_columns
    if stated is None:
        return []
    return [table.find(name) for name in (stated if isinstance(stated, list) else [stated])]


def _stated_time(table: Table, columns: list[int], source: SeriesSource) -> Time:
    """With a format, the cells are joined by spaces. Without, their order tells what they are."""
    first = table.cells(columns[0])[0]
    if source.date_format or len(columns) == 1:
        return _from_cells(table, columns, source)
    if len(columns) == 2 and dates.is_date(first) and not holds_spans(table, columns[0]):
        time = _from_cells(table, columns[:1], source)
        return _shifted(time, _clock(table, columns[1]), columns)
    if len(columns) > 5:
        raise InputError(
            "wrong_length", "date_columns takes at most a year, month, day, hour and minute."
        )
    if len(columns) == 2 and _is_day_of_year(table, columns[1]):
        return _from_parts(table, _Parts(columns[0], day=columns[1]), source)
    time = _from_parts(table, _Parts(*columns[:3]), source)
    if len(columns) <= 3:
        return time
    seconds = _clock(table, columns[3])
    if len(columns) == 5:
        seconds = seconds + 60 * whole_numbers(table, columns[4], "minute")
    return _shifted(time, seconds, columns)


def _named_parts(table: Table) -> _Parts | None:
    year = named_column(table, vocabulary.YEAR)
    month = named_column(table, vocabulary.MONTH)
    day = named_column(table, vocabulary.DAY)
    day_of_year = named_column(table, vocabulary.DAY_OF_YEAR)
    if year is None and month is not None and month > 0 and holds_spans(table, month - 1):
        year = month - 1
    if year is None:
        return None
    if day is None and day_of_year is not None:
        return _Parts(year, day=day_of_year)
    if day is not None and _is_day_of_year(table, day):
        return _Parts(year, day=day)
    return None if month is None else _Parts(year, month, day)


def _is_day_of_year(table: Table, column: int) -> bool:
    """Weeks and pentads are numbered through the year too, so the name or the count must tell."""
    name = table.names[column]
    if vocabulary.is_word(vocabulary.DAY_OF_YEAR, name):
        return True
    numbers = {vocabulary.whole_number(cell) or 0 for cell in set(table.cells(column))}
    most_otherwise = 31 if vocabulary.is_word(vocabulary.DAY, name) else 73
    return sum(number > most_otherwise for number in numbers) > 1 and max(numbers) <= 366


def _date_columns(table: Table, parts: _Parts | None, date_format: str | None) -> list[int]:
    sample = table.sample(20)

    def holds_dates(column: int) -> bool:
        cells = sample.cells(column)
        if date_format:
            return 2 * sum(dates.fits_format(cell, date_format) for cell in cells) > len(cells)
        if parts and column == parts.year and holds_spans(table, column):
            return False
        if parts and column == parts.month and _recurs_each_year(table, column, parts.year):
            return False
        return 2 * sum(map(dates.is_date, cells)) > len(cells)

    dated = list(filter(holds_dates, range(min(len(table.names), _MOST_COLUMNS))))
    if dated or parts or date_format:
        return dated
    # Dates that look like numbers, such as 198010, are known by their column's name or place.
    for pattern in (vocabulary.DATE, vocabulary.MONTH, vocabulary.DAY):
        column = named_column(table, pattern)
        if column is not None and any(len(cell) > 2 for cell in sample.cells(column)):
            dated.append(column)
    if all(re.fullmatch(r"(1[89]|20)\d{4}(\d\d){0,3}", cell) for cell in sample.cells(0)):
        dated.append(0)
    return list(dict.fromkeys(dated))


def _recurs_each_year(table: Table, column: int, year: int) -> bool:
    """Whether the same twelve dates recur each year, as where a sheet shows them as Jan to Dec."""
    cells = table.cells(column)
    return len(set(cells)) == 12 < len(set(zip(cells, table.cells(year), strict=True)))


def _chosen_time(
    table: Table, dated: list[int], parts: _Parts | None, source: SeriesSource
) -> Time:
    """The time that the columns of dates agree on, or that of the one named as the date."""
    named = _named_as_the_date(table, dated)
    if named is not None:
        time = _from_cells(table, [named], source)
        if len(dated) > 1:
            time = time._replace(notes=(f"the dates in '{table.names[named]}'", *time.notes))
        return time._replace(columns=list(dated))

    time = _from_cells(table, dated[:1], source)
    alternatives = [[column] for column in dated[1:]]
    if parts:
        alternatives.append(parts.columns)
    for alternative in alternatives:
        try:
            with collect_warnings():
                if parts and alternative == parts.columns:
                    other = _from_parts(table, parts, source)
                else:
                    other = _from_cells(table, alternative, source)
        except InputError:
            continue  # not a complete column of dates
        if _disagree(time, other):
            names = listing(repr(table.names[column]) for column in alternative)
            raise InputError(
                "conflicting_dates",
                f"the dates in '{table.names[dated[0]]}' differ from those in {names}. "
                "Set date_columns to those that the values belong to.",
            )
    return time._replace(columns=list(dated))


def _named_as_the_date(table: Table, dated: list[int]) -> int | None:
    for pattern in _NAMES_OF_THE_DATE:
        named = [column for column in dated if vocabulary.is_word(pattern, table.names[column])]
        if named:
            return named[0] if len(named) == 1 else None
    return None


def _disagree(time: Time, other: Time) -> bool:
    """Whether another row, or another month, would get a value."""
    months, other_months = (reading.stamps.astype("datetime64[M]") for reading in (time, other))
    if (months != other_months).any():
        return True
    return np.unique(other.stamps).size > np.unique(time.stamps).size


def _from_cells(table: Table, columns: list[int], source: SeriesSource) -> Time:
    cells = [" ".join(parts) for parts in zip(*map(table.cells, columns), strict=True)]
    parsed = dates.parse_dates(
        cells, table.place, source.date_order, source.date_format, table.day_zero
    )
    return Time(parsed.stamps, parsed.whole_months, list(columns), parsed.notes, parsed.in_utc)


def _from_parts(table: Table, parts: _Parts, source: SeriesSource) -> Time:
    years, are_spans = year_labels(table, parts.year)
    if years.max() < 100:
        raise InputError(
            "two_digit_years",
            f"the years in '{table.names[parts.year]}' have two digits. Set date_columns to the "
            'columns of the date, and date_format to their form, such as "%y %m %d".',
        )
    heading, zeros = table.names[parts.year], np.zeros_like(years)
    days = zeros if parts.day is None else whole_numbers(table, parts.day, "day")
    if parts.day is not None and not days.all():
        raise InputError("impossible_date", f"{table.place(int(days.argmin()))}: '0' is not a day.")
    if parts.month is not None:
        months = month_labels(table, parts.month)
        years = calendar_years(years, months, heading, are_spans, source.year_label)
        stamps = dates.stamps_from(years, months, days, zeros, table.place)
        return Time(stamps, parts.day is None, parts.columns)

    if are_spans or vocabulary.is_word(vocabulary.WATER_YEAR, heading):
        raise InputError(
            "ambiguous_water_year",
            "the days of a water year do not show when it starts. Give dates.",
        )
    new_year = dates.stamps_from(years, zeros + 1, zeros + 1, zeros, table.place)
    stamps = new_year + (days - 1) * _DAY
    beyond = stamps.astype("datetime64[Y]") != new_year.astype("datetime64[Y]")
    if beyond.any():
        row = int(beyond.argmax())
        raise InputError(
            "impossible_date", f"{table.place(row)}: the year {years[row]} has no day {days[row]}."
        )
    note = f"'{table.names[parts.columns[-1]]}' as the day of the year"
    return Time(stamps, False, parts.columns, (note,))


def _time_by_content(table: Table, source: SeriesSource) -> Time | None:
    """Unnamed columns of year, month and day, if only one reading makes the rows consecutive."""
    width, sample = len(table.names), table.sample(20)
    fitting = []
    for year in range(min(width, 6)):
        # 2.500 is a year only under a heading that says so.
        if not all(vocabulary.year_label(c) and c[:4].isdecimal() for c in sample.cells(year)):
            continue
        readings = [
            _Parts(year, month=year + 1, day=year + 2),
            _Parts(year, month=year + 2, day=year + 1),
            _Parts(year, month=year - 1, day=year - 2),
            _Parts(year, month=year - 2, day=year - 1),
            _Parts(year, month=year + 1),
            _Parts(year, month=year - 1),
        ]
        if year + 1 < width and _is_day_of_year(table, year + 1):
            readings.append(_Parts(year, day=year + 1))
        for parts in readings:
            if set(parts.columns) < set(range(width)):  # with a column left for the values
                fitting += _if_consecutive(table, parts, source)
    if len(fitting) != 1:
        return None
    parts, time, warnings = fitting[0]
    pass_on(warnings)
    roles = [
        f"the {role} in '{table.names[column]}'"
        for role, column in parts._asdict().items()
        if column is not None
    ]
    return time._replace(notes=(listing(roles),))


def _if_consecutive(
    table: Table, parts: _Parts, source: SeriesSource
) -> list[tuple[_Parts, Time, list[Message]]]:
    try:
        with collect_warnings() as warnings:
            time = _from_parts(table, parts, source)
    except InputError:
        return []
    step = "M" if time.whole_months else "D"
    steps = np.abs(np.diff(time.stamps.astype(f"datetime64[{step}]").astype(np.int64)))
    # Quarters and seasons are numbered from 1 too, but never reach December.
    months = np.unique(time.stamps.astype("datetime64[M]").astype(np.int64) % 12)
    is_long_enough = months.size == 12 if time.whole_months else steps.size > 12
    if is_long_enough and np.mean(steps == 1) > 0.9:
        return [(parts, time, warnings)]
    return []


def _with_clock(table: Table, time: Time) -> Time:
    """`time` with the hours of a column named so. No column named for a time holds values."""
    patterns = (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY, vocabulary.DAY_OF_YEAR)
    clock = named_column(table, vocabulary.HOUR)
    columns = list(time.columns)
    for column in (clock, *(named_column(table, pattern) for pattern in patterns)):
        if column is not None and column not in columns and table.unit(column) is None:
            columns.append(column)
    if clock is not None and clock not in time.columns:
        seconds = [dates.clock_seconds(cell) for cell in table.cells(clock)]
        if None not in seconds:
            return _shifted(time, np.array(seconds), columns)
    return time._replace(columns=columns)


def _clock(table: Table, column: int) -> Ints:
    cells = table.cells(column)
    seconds = [dates.clock_seconds(cell) for cell in cells]
    if None in seconds:
        row = seconds.index(None)
        raise InputError(
            "unreadable_date", f"{table.place(row)}: '{cells[row][:40]}' is not a time of day."
        )
    return np.array(seconds)


def _shifted(time: Time, seconds: Ints, columns: list[int]) -> Time:
    # A clock that reaches 24:00 stamps the end of each step, which belongs to the day before.
    shift = (seconds - int((seconds == 86_400).any())).astype("timedelta64[s]")
    return time._replace(stamps=time.stamps + shift, columns=list(columns))
