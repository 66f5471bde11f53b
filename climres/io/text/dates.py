"""Dates as people type them. The order of day and month is decided from the whole column."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from climres.core.calendar import days_in_months, month_numbers, month_starts
from climres.core.compiled import Bools, Ints
from climres.core.errors import InputError, warn
from climres.core.units import SECONDS_PER_DAY
from climres.core.vocabulary import month_named, roman_month
from climres.io.text.numbers import require_calculated
from climres.io.text.swapped_dates import unswapped
from climres.io.validation.record import Stamps

_CLOCK = re.compile(
    r"(?:^|[ T,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(z|utc|gmt)? ?(?:([-+]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th|er|m)(?![a-z])|\b(de|of|(mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b|[年月日]",
    re.IGNORECASE,
)
DAY_ZERO = datetime.date(1899, 12, 30)
"""A spreadsheet counts its days from here, unless it says otherwise."""
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_MOST_TITLE_ROWS = 30
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}


class _Date(NamedTuple):
    first: int
    second: int
    third: int
    """Year, month and day, unless `open_order`. A day of 0 stands for the whole month."""
    open_order: bool = False
    short_year: bool = False
    seconds: int = 0
    offset_s: int = 0
    zoned: bool = False


class Dates(NamedTuple):
    stamps: Stamps
    whole_months: bool
    """The cells name months, not days."""
    in_utc: bool = False
    notes: tuple[str, ...] = ()


def is_date(cell: str) -> bool:
    """Whether `cell` is a date that could not be taken for a number."""
    return not re.fullmatch(r"\d+([.,]\d+)?", cell) and _split(cell) is not None


def months_and_days(cells: Iterable[str]) -> dict[str, tuple[int, int]]:
    """The month and day of each date among `cells`, if they go through all twelve months."""
    dates = {cell: date for cell in set(cells) if is_date(cell) and (date := _split(cell))}
    for _, month, day in (_ORDERS["dmy"], _ORDERS["mdy"]):
        reading = {
            cell: (date[month], date[day]) if date.open_order else (date.second, date.third)
            for cell, date in dates.items()
        }
        if {number for number, _ in reading.values()} == set(range(1, 13)):
            return reading
    return {}


def clock_seconds(cell: str) -> int | None:
    """The seconds since midnight of "13:45" or of an hour's number."""
    if cell.isdecimal() and int(cell) <= 24:
        return 3600 * int(cell)
    match = _CLOCK.fullmatch(cell)
    return _clock(match)[0] if match else None


def parse_dates(
    cells: Sequence[str],
    place: Callable[[int], str],
    order: str | None,
    date_format: str | None = None,
    day_zero: datetime.date = DAY_ZERO,
) -> Dates:
    """The dates of a column. `place` names a row."""
    require_calculated(cells, place)
    notes = []
    since = f"a spreadsheet's count of days since {max(day_zero.year, 1900)}"
    if date_format:
        dates = [_formatted(cell, date_format) for cell in cells]
    elif _are_early_serials(cells):
        dates = [_serial(cell, day_zero) for cell in cells]
        warn(
            "serial_dates",
            f"dates such as '{cells[0]}' were read as {since}. Check the first and the last date.",
        )
    else:
        dates = [_serial(c, day_zero) if _SERIAL.fullmatch(c) else _split(c) for c in cells]
        if serial := next(filter(_SERIAL.fullmatch, cells), None):
            notes.append(f"dates such as {serial} as {since}")
    if None in dates:
        row = dates.index(None)
        message = f"{place(row)}: {_not_a_date(cells[row], date_format)}"
        if row < _MOST_TITLE_ROWS and dates[-1] is not None and re.search(r"[^\W0]", cells[row]):
            message += " If the table starts lower down, set header_row to the line above its rows."
        raise InputError("unreadable_date", message)
    table = np.array(dates, dtype=np.int64)
    numbers = table[:, :3]
    open_order, short_year, seconds, offset_s, zoned = table[:, 3:].T
    open_order, short_year = open_order > 0, short_year > 0

    orders = [order] if order else ["dmy", "mdy"]
    if not order and all("." in cell for cell in compress(cells, open_order)):
        orders = ["dmy"]  # dotted dates never put the month first
    if not order and (open_order & short_year).any():
        orders.append("ymd")
    readings = {}
    for name in orders:
        year, month, day = np.where(open_order, numbers[:, _ORDERS[name]].T, numbers.T)
        readings[name] = _with_century(year, short_year), month, day
    year, month, day = readings[_chosen_order(readings, cells, place)]
    if short_year.any():
        warn(
            "two_digit_years",
            f"its two-digit years were read as {year.min()} to {year.max()}. "
            "If that is wrong, write them in full.",
        )
    # A stated order is all there is to go by, where no day is above 12.
    is_as_stated = (date_format or (order and open_order.all())) and day.max() <= 12
    if exist(year, month, day).all() and not is_as_stated:
        month, day = unswapped(year, month, day, open_order, place)

    stamps = stamps_from(year, month, day, seconds, place)
    if np.ptp(offset_s) and _is_sub_daily(stamps):
        # Hours go to standard time. A day or a month is the one that its local date names.
        stamps = stamps - (offset_s - offset_s.min()).astype("timedelta64[s]")
    return Dates(stamps, not day.any(), bool(zoned.all() and not offset_s.any()), tuple(notes))


def fits_format(cell: str, date_format: str) -> bool:
    return _formatted(cell, date_format) is not None


def require_usable_format(date_format: str) -> None:
    """Refuse a format that cannot tell the month."""
    if not (re.search("%[Yy]", date_format) and re.search("%[mbBj]", date_format)):
        raise InputError(
            "incomplete_date_format",
            f"date_format is '{date_format}', but needs a year (%Y or %y), and a month (%m or %b) "
            'or a day of the year (%j), as in "%d.%m.%Y".',
        )


def _formatted(cell: str, date_format: str) -> _Date | None:
    try:
        stamp = datetime.datetime.strptime(cell, date_format)
    except (ValueError, re.error):
        return None
    if "%j" in date_format and stamp.strftime("%j") == "001" and "366" in cell:
        return None  # day 366 of an ordinary year
    offset = stamp.utcoffset()
    return _Date(
        stamp.year % 100 if "%y" in date_format else stamp.year,
        stamp.month,
        stamp.day if re.search("%[dj]", date_format) else 0,
        short_year="%y" in date_format,
        seconds=3600 * stamp.hour + 60 * stamp.minute + stamp.second,
        offset_s=int(offset.total_seconds()) if offset else 0,
        zoned=offset is not None,
    )


def _not_a_date(cell: str, date_format: str | None) -> str:
    if not cell.strip():
        return "the date is missing. Write it as 1980-10 or 1980-10-31."
    if not cell.strip("#"):
        return (
            f"'{cell[:40]}' is not a date, but what a spreadsheet shows for one that does not fit "
            "its column or lies before 1900. Widen the column, or write it as text: 1897-10-31."
        )
    if cell == "00:00:00":
        return "the cell holds no day, as with a date before 1900. Write it as text: 1897-10-31."
    if date_format:
        return f"'{cell[:40]}' is not a date of the form '{date_format}'."
    return (
        f"'{cell[:40]}' is not a date. Write it as 1980-10 or 1980-10-31. If all the dates have "
        'another form, set date_format, such as "%Y%j" for a year and its day.'
    )


def _are_early_serials(cells: Sequence[str]) -> bool:
    """Before May 1927 a spreadsheet's count of days has four digits, as 1980 and 8001 have."""
    if not all(re.fullmatch(r"\d{3,5}", cell) for cell in cells):
        return False
    numbers = np.array([int(cell) for cell in cells])
    could_be_years = numbers.max() < 3000 and (np.abs(np.diff(numbers)) < 28).any()
    could_end_in_months = ((numbers % 100 >= 1) & (numbers % 100 <= 12)).all()
    return bool(366 < numbers.min() < 10_000 and not could_be_years and not could_end_in_months)


def _serial(cell: str, day_zero: datetime.date) -> _Date:
    """The date of 29525.25, a spreadsheet's count of days."""
    days, minutes = divmod(round(1440 * float(cell.replace(",", "."))), 1440)
    date = day_zero + datetime.timedelta(days)
    return _Date(date.year, date.month, date.day, seconds=60 * minutes)


def _is_sub_daily(stamps: Stamps) -> bool:
    return np.unique(stamps).size > 1.5 * np.unique(stamps.astype("datetime64[D]")).size


def stamps_from(
    year: Ints, month: Ints, day: Ints, seconds: Ints, place: Callable[[int], str]
) -> Stamps:
    """Stamps from their parts. A day of 0 stands for the whole month."""
    if (wrong := np.flatnonzero(~exist(year, month, day))).size:
        row = int(wrong[0])
        date = f"{year[row]}-{month[row]:02d}" + (f"-{day[row]:02d}" if day[row] else "")
        raise InputError(
            "impossible_date", f"{place(row)}: there is no date {date} (year-month-day)."
        )
    # A clock that reaches 24:00 stamps the end of each step, which belongs to the day before.
    seconds = seconds - int((seconds == SECONDS_PER_DAY).any())
    offset = (np.maximum(day - 1, 0) * SECONDS_PER_DAY + seconds).astype("timedelta64[s]")
    return np.asarray(month_starts(12 * year + month - 1).to_numpy() + offset)


def exist(year: Ints, month: Ints, day: Ints) -> Bools:
    """Which of these dates the calendar has."""
    sound = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 0)
    length = days_in_months(month_starts(np.where(sound, 12 * year + month - 1, 24_000)))
    return np.asarray(sound & (day <= length))


def _chosen_order(
    readings: dict[str, tuple[Ints, Ints, Ints]], cells: Sequence[str], place: Callable[[int], str]
) -> str:
    faults = {name: int((~exist(*parts)).sum()) for name, parts in readings.items()}
    possible = [name for name, count in faults.items() if count == 0]
    if "ymd" in possible and len(possible) > 1:
        # 05-01-31 is a date either way round. Only the right way do the rows follow each other.
        steps = {name: _regular_steps(*readings[name]) for name in possible}
        possible.remove("ymd")
        if steps["ymd"] > max(steps[name] for name in possible):
            return "ymd"
    if len(possible) < 2:
        return min(faults, key=lambda name: faults[name])
    (year, month, day), other = readings["dmy"], readings["mdy"]
    differing = np.flatnonzero(month != other[1])
    if not differing.size:
        return "dmy"
    # The 1st of every month, or the first twelve days of every January? Only one is a series.
    if np.ptp(year) > 0 and (np.ptp(day) == 0) != (np.ptp(month) == 0):
        return "dmy" if np.ptp(day) == 0 else "mdy"
    row = int(differing[0])
    raise InputError(
        "ambiguous_date",
        "{place}: '{cell}' is ambiguous: it could have the day or the month first, and no other "
        'date decides it. Set date_order to "dmy" or "mdy".',
        place=place(row),
        cell=cells[row],
        to_set=("date_order",),
    )


def _regular_steps(year: Ints, month: Ints, day: Ints) -> int:
    """How many rows are a day or a month from the row before."""
    stamps = stamps_from(year, month, day, np.zeros_like(day), str)
    days = np.abs(np.diff(stamps)) / np.timedelta64(1, "D")
    return int(np.isin(days, (1, 28, 29, 30, 31)).sum())


def _with_century(year: Ints, short: Bools) -> Ints:
    """Two-digit years as the latest that are not in the future, keeping a record in one piece."""
    if not short.any():
        return year
    this_year = int(month_numbers(np.datetime64("today")) // 12)
    years = np.unique(year[short])
    last = years[np.argmax(np.diff(years, append=years[0] + 100))]  # before the widest gap
    last = this_year - (this_year - last) % 100
    return np.where(short, last - (last - year) % 100, year)


def _clock(match: re.Match[str]) -> tuple[int, int]:
    """The seconds since midnight, and those by which the time zone is ahead of UTC."""
    hours, minutes, seconds, half_of_day = match.group(1, 2, 3, 4)
    zone_hours, zone_minutes = match.group(6, 7)
    hour = int(hours)
    if half_of_day:
        hour %= 12
        if half_of_day.lower() == "pm":
            hour += 12
    sign = (zone_hours or "+")[0]
    offset = 3600 * int(zone_hours or 0) + 60 * int(sign + (zone_minutes or "0"))
    return 3600 * hour + 60 * int(minutes) + int(seconds or 0), offset


def _split(cell: str) -> _Date | None:
    if len(cell) > 50:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    clock = _CLOCK.search(cell) if ":" in cell else None
    date = _split_day(cell[: clock.start()] if clock else cell)
    if date and clock:
        seconds, offset = _clock(clock)
        date = date._replace(seconds=seconds, offset_s=offset, zoned=bool(clock[5] or clock[6]))
        return date if seconds <= SECONDS_PER_DAY else None
    return date


@lru_cache(maxsize=4096)  # a table's cells are tried several times, while its layout is sought
def _split_day(text: str) -> _Date | None:
    # 1980-10-31, or 19801031
    if match := re.fullmatch(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)", text):
        return _Date(int(match[1]), int(match[3]), int(match[4]))
    # 19801031T0630Z
    if match := re.fullmatch(r"(\d{4})([-/]?)(\d\d)\2(\d\d)[ T_](\d\d)([0-5]\d)(\d\d)?Z?", text):
        seconds = 3600 * int(match[5]) + 60 * int(match[6])
        date = _Date(int(match[1]), int(match[3]), int(match[4]), seconds=seconds)
        return date._replace(zoned=text.endswith("Z")) if seconds <= SECONDS_PER_DAY else None
    # 198010, or 198010310630
    if match := re.fullmatch(r"(\d{4})(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?", text):
        seconds = 3600 * int(match[4] or 0) + 60 * int(match[5] or 0)
        return _Date(int(match[1]), int(match[2]), int(match[3] or 0), seconds=seconds)
    if _SERIAL.fullmatch(text):
        return _serial(text, DAY_ZERO)
    # 1980.5 is a number, and no date holds a sign such as % or =.
    if re.fullmatch(r"\d+[.,]\d", text) or re.search(r"[^\w\s./,'’–-]", text):
        return None

    tokens = re.findall(r"\d+|[^\W\d_]+", _FILLERS.sub(" ", text))
    digits = [token for token in tokens if token.isdecimal()]
    months = [month_named(token) for token in tokens if not token.isdecimal()]
    if len(tokens) == 3 and len(digits) == 2 and months == [None]:  # 31.X.1980
        months = [roman_month(tokens[1])]
    if len(months) > 1 or any(len(token) not in (1, 2, 4) for token in digits):
        return None
    if not months:
        return _from_numbers(digits)
    return _with_named_month(months[0], digits) if months[0] else None


def _with_named_month(month: int, digits: list[str]) -> _Date | None:
    """Oct 1980, or 31-Oct-80. The year has four digits, or else it comes last."""
    if len(digits) not in (1, 2):
        return None
    sizes = [len(token) for token in digits]
    year_at = sizes.index(4) if 4 in sizes else len(sizes) - 1
    if sizes[year_at] == 1:
        return None
    day = int(digits[1 - year_at]) if len(digits) == 2 else 0
    return _Date(int(digits[year_at]), month, day, short_year=sizes[year_at] == 2)


def _from_numbers(digits: list[str]) -> _Date | None:
    """10/1980; or 31/10/80, whose order is still open."""
    sizes, numbers = [len(token) for token in digits], [int(token) for token in digits]
    if sizes.count(4) > 1:
        return None
    if len(sizes) == 2 and 4 in sizes:
        year_at = sizes.index(4)
        return _Date(numbers[year_at], numbers[1 - year_at], 0)
    if len(sizes) == 3 and sizes[1] < 4 and (sizes[0] == 4 or sizes[2] > 1):
        first, second, third = numbers
        return _Date(first, second, third, open_order=sizes[0] < 4, short_year=4 not in sizes)
    return None
