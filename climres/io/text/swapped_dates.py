"""Dates that a spreadsheet took the wrong way round when it opened a text file.

Set to month first, it turns 01/02/2001 into 2 January, and leaves 13/02/2001 as text. Set to day
first, it does the same to an American file. Every day of a year still occurs once.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from climres.core.compiled import Bools, Ints
from climres.core.errors import InputError, warn
from climres.core.messages import Count

_REMEDY = "Use the file as it was before a spreadsheet opened it, or write the dates as 1980-10-31."


def unswapped(
    year: Ints, month: Ints, day: Ints, is_text: Bools, place: Callable[[int], str]
) -> tuple[Ints, Ints]:
    """The true months and days. `is_text` marks dates such as 13/02/2001, whose order was open."""
    can_swap = (day >= 1) & (day <= 12) & (day != month)
    if not can_swap.any():
        return month, day
    stated = 100 * month + day
    swapped = np.where(can_swap, 100 * day + month, stated)
    # A swap keeps the year, and a record may have been pasted together year by year.
    years = np.split(np.arange(year.size), np.flatnonzero(np.diff(year)) + 1)
    for rows in years:
        _require_no_years_as_days(month[rows], day[rows], place(int(rows[0])))
    if day.max() <= 12 and len(years) > 1:
        # A monthly record has become the first twelve days of each January.
        gains = np.array([np.unique(day[r]).size - np.unique(month[r]).size for r in years])
        is_certain = any(np.unique(day[r]).size > 5 and not np.ptp(month[r]) for r in years)
    else:
        turns = np.array([(_turns(stated[rows]), _turns(swapped[rows])) for rows in years])
        gains = turns[:, 0] - turns[:, 1]
        is_long = np.array([rows.size >= 12 for rows in years])
        is_certain = bool((is_long & (turns[:, 0] > 4 * turns[:, 1])).any())
    if not is_certain:
        in_order = not _turns(10_000 * year + stated) and _turns(10_000 * year + swapped)
        if not in_order and _is_half_converted(month, day, is_text):
            warn(
                "dates_may_be_swapped",
                "only its dates with a day above 12 are text, so a spreadsheet may have swapped "
                f"day and month in the others, first in {place(int(can_swap.argmax()))}. {_REMEDY}",
            )
        return month, day

    # A year that is as good either way goes with its neighbours.
    gains = pd.Series(gains).replace(0, np.nan).ffill().bfill().to_numpy()
    wrong = can_swap & np.repeat(gains > 0, [rows.size for rows in years])
    first = int(wrong.argmax())
    warn(
        "swapped_dates",
        "day and month are swapped in {dates}, as when a spreadsheet opens a file from another "
        "country. They were swapped back, which puts the rows in sequence: {place} was read as "
        "{year}-{month:02d}-{day:02d} (year-month-day). Check that against the source.",
        dates=Count(int(wrong.sum()), "date"),
        place=place(first),
        year=year[first],
        month=day[first],
        day=month[first],
    )
    return np.where(wrong, day, month), np.where(wrong, month, day)


def _turns(dates: Ints) -> int:
    """How many steps go against the direction of the others."""
    steps = np.diff(dates)
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _is_half_converted(month: Ints, day: Ints, is_text: Bools) -> bool:
    """Whether the dates that are text are exactly those that fit only one order."""
    if min(is_text.sum(), (~is_text).sum()) < 3 or (is_text != (day > 12)).any():
        return False
    return bool(np.ptp(day[~is_text]) and np.ptp(month[~is_text]))


def _require_no_years_as_days(month: Ints, day: Ints, place: str) -> None:
    """A spreadsheet takes Jan-05, January 2005, for 5 January of the year in which it is typed."""
    if month.size > 12 and day.max() < 28:
        steps = np.diff(12 * day + month)
        if (steps == 1).all() or (steps == -1).all():
            raise InputError(
                "years_as_days",
                f"{place}: from here the rows go month by month, but the day counts the years, as "
                "when a spreadsheet takes Jan-05 for 5 January. Write the months as 2005-01.",
            )
