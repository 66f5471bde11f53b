"""From the years that label a table's rows to calendar years."""

import numpy as np

from climres.core import vocabulary
from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Ints
from climres.core.errors import InputError, warn

_MOST_OUT_OF_ORDER = 0.1


def calendar_years(
    years: Ints, months: Ints, heading: str, are_spans: bool, label: str | None
) -> Ints:
    """The calendar year of each row. Rows that run from October to September are a water year."""
    if vocabulary.is_word("calendar ?year", heading):
        return years
    first = first_month(years, months)
    if first is None or first == 1:
        is_water_year = vocabulary.is_word(vocabulary.WATER_YEAR, heading)
        if are_spans or (is_water_year and first is None):
            raise InputError(
                "ambiguous_water_year",
                "the rows do not show in which month the water year starts. Give dates.",
            )
        if is_water_year:
            warn(
                "assumed_water_year",
                "its water years run from January to December, so they were read as calendar "
                "years. Check the order of the months.",
            )
        return years
    label = "start" if are_spans else label or _label_in(heading)
    return starting_years(years, first, label or _assumed_label(first), heading) + (months < first)


def first_month(years: Ints, months: Ints) -> int | None:
    """The month that the rows of each year start from, or None if they are in no order."""
    steps = (np.diff(years) == 0) & (np.diff(months) != 0)
    before, after = months[:-1][steps], months[1:][steps]
    if not before.size:
        return None
    if np.median((after - before) % 12) > 6:  # the latest month comes first
        before, after = after, before
    out_of_order = [
        int(((after - first) % 12 < (before - first) % 12).sum()) for first in range(1, 13)
    ]
    if min(out_of_order) > _MOST_OUT_OF_ORDER * before.size:
        return None
    if out_of_order[0] <= 2 * min(out_of_order):  # as when sorted like text: 1, 10, 11, 12, 2
        return 1
    return int(np.argmin(out_of_order)) + 1


def starting_years(years: Ints, first: int, label: str | None, heading: str) -> Ints:
    """The calendar year in which each labelled year starts. `first` is its first month."""
    if first == 1:
        return years
    label = label or _label_in(heading)
    if label is None and vocabulary.is_word(vocabulary.WATER_YEAR, heading):
        label = _assumed_label(first)
    if label is None:
        raise InputError(
            "ambiguous_water_year",
            "its years start in month {month}, so '{year}' could be the year in which "
            'they start or end. Set year_label to "start" or "end".',
            month=first,
            year=str(years[0]),
            to_set=("year_label",),
        )
    return years - (label == "end")


def _label_in(heading: str) -> str | None:
    if vocabulary.is_word(r".*\b(start|from|begin\w*)\b.*", heading):
        return "start"
    if vocabulary.is_word(r".*\b(end\w*|to)\b.*", heading):
        return "end"
    return None


def _assumed_label(first: int) -> str:
    warn(
        "assumed_water_year",
        f"its years start in {MONTH_NAMES[first - 1]}. These water years were taken as named for "
        'the year of their end. If not, set year_label to "start".',
    )
    return "end"
