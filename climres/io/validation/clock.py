"""A record's stamps: how they are written, and those that UTC has moved off local midnight.

Midnight on 1 January in Brussels is 23:00 on 31 December in UTC. Read as it stands, January's value
would count for December.
"""

import numpy as np

from climres.core.calendar import month_label
from climres.core.errors import warn
from climres.core.units import SECONDS_PER_DAY, SECONDS_PER_HOUR
from climres.io.validation.record import Record

_EASTERNMOST_HOURS = 14
_NEAR_MIDNIGHT_HOURS = 3
"""A daily value stamped earlier than this before midnight may well belong to its own day."""


def date_of(record: Record, row: int, step_seconds: int | None) -> str:
    """The month, the day or the minute of a value, as fine as the step. None is a month."""
    day, seconds = divmod(int(record.seconds[row] - record.month_start[row]), SECONDS_PER_DAY)
    date = month_label(record.month[row])
    if step_seconds:
        date += f"-{day + 1:02d}"
    if step_seconds and step_seconds < SECONDS_PER_DAY:
        date += f" {seconds // SECONDS_PER_HOUR:02d}:{seconds // 60 % 60:02d}"
    return date


def at_local_midnight(record: Record) -> Record:
    """A monthly or daily record, with such stamps moved to the midnight that they stand for."""
    early = -record.seconds % SECONDS_PER_DAY
    if record.whole_months or not early.any() or np.any(early % (SECONDS_PER_HOUR // 4)):
        return record
    if (
        record.seconds.size > 1
        and np.median(np.diff(np.unique(record.seconds))) < 23 * SECONDS_PER_HOUR
    ):
        return record
    midnight = record.seconds + early
    next_month = record.month_start + SECONDS_PER_DAY * record.month_days
    is_monthly = np.all((midnight == next_month) | (midnight == record.month_start))
    if early.max() > SECONDS_PER_HOUR * (
        _EASTERNMOST_HOURS if is_monthly else _NEAR_MIDNIGHT_HOURS
    ):
        return record

    hour, seconds = divmod(SECONDS_PER_DAY - early.max(), SECONDS_PER_HOUR)
    clock = f"{hour:02d}:{seconds // 60:02d}"
    follows_summer_time = np.unique(early).size == 2 and np.ptp(early) <= SECONDS_PER_HOUR
    if not (record.zoned or follows_summer_time):
        if is_monthly and early.max() != 12 * SECONDS_PER_HOUR:
            warn(
                "month_end_stamps",
                f"'{record.label}' is stamped at {clock} on each month's last day, and was read as "
                "that month. If that is the next month's first midnight in UTC, give local dates.",
            )
        return record
    warn(
        "utc_stamps",
        f"'{record.label}' has stamps at {clock}, which were read as the local midnight that "
        "follows, in UTC. If they are not, give plain dates.",
    )
    return record.redated(midnight.astype("datetime64[s]"), whole_months=False)
