"""Dates as people type them. The order of day and month is decided from the whole column."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from climres.calendar import days_in_months, month_numbers, month_starts
from climres.compiled import Bools, Ints
from climres.errors import InputError, warn
from climres.gate.record import Stamps
from climres.vocabulary import month_named

_CLOCK = re.compile(
    r"(?:^|[ T,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt)? ?(?:([-+]\d\d):?(\d\d)?)?$",
    re.IGNORECASE,
)
_FILLERS = re.compile(
    r"(?<=\d)(st|nd|rd|th|er|m)(?![a-z])|\b(de|of|(mon|tue|wed|thu|fri|sat|sun)[a-z]*)\b|[年月日]",
    re.IGNORECASE,
)
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)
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


def is_date(cell: str) -> bool:
    """Whether `cell` is a date that could not be taken for a number."""
    return not re.fullmatch(r"\d+([.,]\d+)?", cell) and _split(cell) is not None


def clock_seconds(cell: str) -> int | None:
    """The seconds since midnight of "13:45" or of an hour's number."""
    if cell.isdecimal() and int(cell) <= 24:
        return 3600 * int(cell)
    match = _CLOCK.fullmatch(cell)
    return _clock(match)[0] if match else None


def parse_dates(
    cells: Sequence[str], place: Callable[[int], str], order: str | None
) -> tuple[Stamps, bool]:
    """The stamps of a column, and whether it names whole months. `place` names a row."""
    dates = []
    for row, cell in enumerate(cells):
        if (date := _split(cell)) is None:
            found = f"'{cell[:40]}' is not a date" if cell else "the date is missing"
            raise InputError(f"{place(row)}: {found}. Write it as 1980-10 or 1980-10-31.")
        dates.append(date)
    table = np.array(dates, dtype=np.int64)
    open_order, short_year = table[:, 3] > 0, table[:, 4] > 0
    if order is None and open_order.any() and all("." in c for c in np.array(cells)[open_order]):
        order = "dmy"  # dotted dates put the day first everywhere

    readings = {}
    for name in [order] if order else ["dmy", "mdy"]:
        year, month, day = np.where(open_order, table[:, _ORDERS[name]].T, table[:, :3].T)
        readings[name] = _with_century(year, short_year), month, day
    year, month, day = readings[_chosen_order(readings, cells, place)]
    if short_year.any():
        warn(f"its two-digit years were read as {year.min()} to {year.max()}.")
    seconds = table[:, 5] - (table[:, 6] - table[:, 6].min())  # to standard time
    return stamps_from(year, month, day, seconds, place), not day.any()


def stamps_from(
    year: Ints, month: Ints, day: Ints, seconds: Ints, place: Callable[[int], str]
) -> Stamps:
    """Stamps from their parts. A day of 0 stands for the whole month."""
    if (wrong := np.flatnonzero(~exist(year, month, day))).size:
        row = int(wrong[0])
        date = f"{year[row]}-{month[row]:02d}" + (f"-{day[row]:02d}" if day[row] else "")
        raise InputError(f"{place(row)}: there is no date {date} (year-month-day).")
    # A clock that reaches 24:00 stamps the end of each step, which belongs to the day before.
    seconds = seconds - int((seconds == 86_400).any())
    offset = (np.maximum(day - 1, 0) * 86_400 + seconds).astype("timedelta64[s]")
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
        f"{place(row)}: '{cells[row]}' is ambiguous: it could have the day or the month first, and "
        'no other date decides it. Set date_order to "dmy" or "mdy".'
    )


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
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "pm")
    offset = 3600 * int(match[5] or 0) + 60 * int((match[5] or "+")[0] + (match[6] or "0"))
    return 3600 * hour + 60 * int(match[2]) + int(match[3] or 0), offset


def _split(cell: str) -> _Date | None:
    if len(cell) > 50:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    clock = _CLOCK.search(cell) if ":" in cell else None
    date = _split_day(cell[: clock.start()] if clock else cell)
    if date and clock:
        seconds, offset = _clock(clock)
        return date._replace(seconds=seconds, offset_s=offset) if seconds <= 86_400 else None
    return date


def _split_day(text: str) -> _Date | None:
    if match := re.fullmatch(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)", text):
        return _Date(int(match[1]), int(match[3]), int(match[4]))
    if match := re.fullmatch(r"(\d{4})(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?", text):
        seconds = 3600 * int(match[4] or 0) + 60 * int(match[5] or 0)
        return _Date(int(match[1]), int(match[2]), int(match[3] or 0), seconds=seconds)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a spreadsheet's count of days
        stamp = _SERIAL_ZERO + datetime.timedelta(
            minutes=round(1440 * float(text.replace(",", ".")))
        )
        return _Date(*stamp.timetuple()[:3], seconds=3600 * stamp.hour + 60 * stamp.minute)
    if re.fullmatch(r"\d+[.,]\d", text) or re.search(r"[^\w\s./,'’–-]", text):
        return None
    tokens = re.findall(r"\d+|[^\W\d_]+", _FILLERS.sub(" ", text))
    digits = [token for token in tokens if token.isdecimal()]
    names = [month_named(token) for token in tokens if not token.isdecimal()]
    sizes, numbers = [len(token) for token in digits], [int(token) for token in digits]
    if len(names) > 1 or None in names or any(size not in (1, 2, 4) for size in sizes):
        return None
    if names and names[0] and 1 <= len(digits) <= 2:
        at = sizes.index(4) if 4 in sizes else len(sizes) - 1
        day = numbers[1 - at] if len(numbers) == 2 else 0
        return _Date(numbers[at], names[0], day, False, sizes[at] == 2) if sizes[at] > 1 else None
    if names or sizes.count(4) > 1:
        return None
    if len(sizes) == 2 and 4 in sizes:
        return _Date(numbers[sizes.index(4)], numbers[1 - sizes.index(4)], 0)
    if len(sizes) == 3 and sizes[1] < 4 and (sizes[0] == 4 or sizes[2] > 1):
        return _Date(numbers[0], numbers[1], numbers[2], sizes[0] < 4, 4 not in sizes)
    return None
