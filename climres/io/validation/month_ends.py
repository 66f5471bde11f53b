"""A recorded storage is that at the end of each month. Monthly tables often hold another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from climres.core.calendar import month_starts
from climres.core.errors import warn
from climres.core.units import SECONDS_PER_DAY
from climres.core.vocabulary import mentions
from climres.io.validation.clock import at_local_midnight, date_of
from climres.io.validation.months import step_seconds
from climres.io.validation.names import words_of
from climres.io.validation.record import Record

END = r"end(ing)?|eom|final[ei]?|closing|last day|(monats)?ende|fin|fim|fine|sonu"
_START = (
    r"start(ing)?|begin(ning)?|initiale?|opening|(first|1st) (of|day)|(monats)?anfang\w*"
    r"|(monats)?beginn|debut|inici(o|al)|inizi(o|ale)|basi"
)
_PERHAPS_START = r"bom|som|1st"
"""BOM is the beginning of the month, but also Australia's Bureau of Meteorology."""
_MEAN = r"mean(?! sea)|average|avg|\w*mittel\w*|mittlere\w?|moyen(ne)?|(pro)?medi[oa]|ortalama"
_NEAR_THE_END_DAYS = 3
"""The last working day of a month will do for its end."""


def at_month_ends(
    record: Record, titles: Sequence[str], storage_at: Literal["start", "end"] | None
) -> Record:
    """A monthly storage, dated by the month at whose end it stands. `titles` describe it."""
    if storage_at == "end" or step_seconds(record) is not None:
        return record
    record = at_local_midnight(record)
    if storage_at == "start":
        return _a_month_earlier(record)
    for title in titles:
        words = words_of(title)
        if mentions(END, words):
            return record
        if mentions(_START, words):
            warn(
                "storage_at_start",
                f"'{title}' was read as the storage at the end of the month before its date. To "
                'confirm that, set storage_at = "start"; to keep its dates, "end".',
            )
            return _a_month_earlier(record)
        if mentions(_MEAN, words):
            warn(
                "mean_storage",
                f"'{record.label}' is described as a mean, but was read as the storage at the end "
                "of each month, half a month later. Give daily values, or those of the last day.",
            )
            return record
    day = (record.seconds - record.month_start) // SECONDS_PER_DAY + 1
    is_early = record.month_days - day > _NEAR_THE_END_DAYS
    if not record.whole_months and is_early.mean() > 0.5:
        doubt = f"has dates such as {date_of(record, int(is_early.argmax()), SECONDS_PER_DAY)}"
    elif mentions(_PERHAPS_START, words_of(record.label)):
        doubt = "may be named for the start of the month"
    else:
        return record
    warn(
        "doubtful_storage_date",
        f"'{record.label}' {doubt}, but was read as the storage at the end of each month. If it "
        'is that at the start, set storage_at = "start"; if at the end, "end".',
    )
    return record


def _a_month_earlier(record: Record) -> Record:
    moved = record.redated(month_starts(record.month - 1).to_numpy(), whole_months=True)
    note = "each month's start as the end of the one before"
    return replace(moved, notes=(*record.notes, note))
