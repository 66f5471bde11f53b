"""Column names that are themselves times: the twelve months, the 31 days, years or dates."""

import re
from collections import defaultdict

from climres.core import vocabulary
from climres.core.units import split_name
from climres.io.text.dates import is_date, months_and_days

_INITIALS = "JFMAMJJASOND"
_MOST_COLUMNS = 140
"""Room for 31 days with three flags each."""
_FEWEST_DATES = 6
_SUMMARY = (
    r"((long ?term|period|overall|yearly) )?(\d{4} )?(sub ?)?"
    rf"({vocabulary.SUMMARY}|med|mlt|promedio|suma|soma|somme|m(ax|in)im[oa]"
    r"|(st|std|standard) ?dev(iation)?)"
    r"(( for| of)? \d{4}( \d{2,4})?)?"
)


def names_a_time(cell: str) -> bool:
    return vocabulary.is_word(vocabulary.ANY_TIME, cell)


def names_a_summary(cell: str) -> bool:
    """Whether `cell` labels a total or a statistic, as "Mean" and "max(1971-2000)" do."""
    return vocabulary.is_word(_SUMMARY, cell)


def date_headings(names: list[str]) -> list[int]:
    """The columns that dates head, if most are so headed. 1980/81 and its like are years."""
    if sum(map(is_date, names[:40])) < _FEWEST_DATES:
        return []
    columns = [column for column, name in enumerate(names) if is_date(name)]
    dates = {names[column] for column in columns}
    are_years = all(map(vocabulary.year_label, dates))
    return columns if 2 * len(dates) > len(list(filter(None, names))) and not are_years else []


def month_headings(names: list[str]) -> dict[int, int]:
    """Column to month, if there is one column for each month; otherwise empty."""
    if len(names) < 12:
        return {}
    stems = [split_name(name)[0] for name in names[:40]]
    if {"13", "14"} <= set(stems) or day_headings(names):
        return {}  # numbered days or stations
    initials = "".join(stem.upper() if len(stem) == 1 else " " for stem in stems)
    for first in range(12):
        if (at := initials.find(_INITIALS[first:] + _INITIALS[:first])) >= 0:
            return {at + k: (first + k) % 12 + 1 for k in range(12)}
    months = {}
    for column, stem in enumerate(stems):
        if month := vocabulary.month_number(re.sub(r"(?i)^m(onth)?[ _]?(?=\d)", "", stem)):
            months[column] = month
    if not months and date_headings(names):  # a spreadsheet may show dates as Jan to Dec
        dates = months_and_days(names)
        months = {column: dates[name][0] for column, name in enumerate(names) if name in dates}
    return months if sorted(months.values()) == list(range(1, 13)) else {}


def day_headings(names: list[str]) -> dict[int, int]:
    """Column to day, for names such as "1" to "31" or "Day01" to "Day31"; otherwise empty."""
    if not 31 <= len(names) <= _MOST_COLUMNS:
        return {}
    by_prefix: dict[str, dict[int, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        stem = vocabulary.plain(split_name(name)[0].removesuffix(".0"))
        if match := re.fullmatch(rf"(|d|value|{vocabulary.DAY}) ?(?P<day>\d+)", stem):
            by_prefix[match[1]][column] = int(match["day"])
    complete = [days for days in by_prefix.values() if list(days.values()) == list(range(1, 32))]
    return complete[0] if len(complete) == 1 else {}


def year_headings(names: list[str]) -> dict[int, tuple[int, bool]]:
    """Column to year, and whether its name spans two years."""
    labels = [vocabulary.year_label(split_name(name)[0]) for name in names if name[:1].isdecimal()]
    columns = [column for column, name in enumerate(names) if name[:1].isdecimal()]
    return {column: label for column, label in zip(columns, labels, strict=True) if label}
