"""From a record at its own step to monthly values, by one rule for gaps.

A month with more than `max_missing_days` of its time unrecorded is a gap. With fewer, the
recorded part stands for the whole month, at its mean rate.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Bools, Floats, Ints
from climres.core.errors import InputError, note
from climres.core.messages import Count
from climres.core.units import SECONDS_PER_DAY, Unit
from climres.io.validation.advice import Advice, as_written
from climres.io.validation.clock import date_of
from climres.io.validation.kinds import Kind
from climres.io.validation.record import Record
from climres.io.validation.sample import SeriesSample


class Months(NamedTuple):
    """Consecutive months, in the base unit of the record's dimension."""

    month: Ints
    values: Floats
    days: Floats
    """The length of each month in the record's calendar."""
    partial: Bools
    """Months that have values, but not for all of their time."""
    step: str


def step_seconds(record: Record) -> int | None:
    """The record's usual step, or None for months."""
    if record.whole_months:
        return None
    spacing = np.diff(np.unique(record.seconds))
    if not spacing.size:
        raise InputError(
            "unknown_time_step",
            "it has a single date, so its time step is unknown. Write months as 1980-10.",
        )
    if np.median(spacing) >= 27 * SECONDS_PER_DAY:
        return None
    steps, counts = np.unique(spacing, return_counts=True)
    step = int(steps[np.argmax(counts)])
    if step > SECONDS_PER_DAY and SECONDS_PER_DAY not in steps:
        raise InputError(
            "unsupported_time_step",
            "its dates are mostly {days:g} days apart. climres reads monthly, daily and shorter "
            "steps. If they are not, the dates were misread: write them as 1980-10-31.",
            days=step / SECONDS_PER_DAY,
        )
    return min(step, SECONDS_PER_DAY)


def without_repeats(record: Record, step: int | None) -> Record:
    """The record in order of time. A repeated date must repeat its value, or be empty."""
    if step is None:
        key = record.month
    elif step == SECONDS_PER_DAY:
        key = record.seconds // SECONDS_PER_DAY
    else:
        key = record.seconds
    order = np.lexsort((np.isnan(record.values), key))
    record, key = record.only(order), key[order]
    repeated = np.append(False, np.diff(key) == 0)
    values = record.values
    clash = repeated & np.isfinite(values) & (values != np.roll(values, 1))
    if repeated.any():
        row = int(np.argmax(clash if clash.any() else repeated))
        date = date_of(record, row, step)
        if clash.any():
            raise InputError(
                "repeated_date",
                "duplicate date: {date} appears with the different values {one} and {other}. "
                "{remedy}",
                date=date,
                one=as_written(values[row - 1]),
                other=as_written(values[row]),
                remedy="Remove one or, if the file holds several stations, set where.",
                to_set=("where",),
            )
        note(
            "duplicate_dates",
            "{dates}, first {first}: counted once.",
            dates=Count(int(repeated.sum()), "duplicate date"),
            first=date,
        )
    return record.only(~repeated)


def is_total(kind: Kind, unit: Unit) -> bool:
    """Whether each value is the amount of its own step, and neither a rate nor a state."""
    return not (kind.is_state or unit.is_rate)


def sample_of(record: Record, unit: Unit, kind: Kind, advice: Advice) -> SeriesSample:
    """A record as the checks of plausibility take it."""
    step = step_seconds(record)
    days = record.month_days if step is None else np.full(record.month.size, step / SECONDS_PER_DAY)
    date = partial(date_of, record, step_seconds=step)
    return SeriesSample(
        record.label,
        record.values,
        unit,
        kind,
        record.month,
        days,
        not step,
        advice,
        date,
        record.titles,
    )


def to_months(record: Record, unit: Unit, kind: Kind, max_missing_days: float) -> Months:
    """Totals of a flux, the mean of temperature, or the storage at the end of each month."""
    step = step_seconds(record)
    record = without_repeats(record, step)
    first, slot = record.month[0], record.month - record.month[0]
    if step is None and slot.size > 3 and np.diff(slot).min() > 2:
        raise InputError(
            "unsupported_time_step",
            "its values are several months apart, as annual peaks or totals are. "
            "A series needs a value for each month or day. For peaks, use climres flood.",
        )
    size = int(slot[-1]) + 1
    days = np.full(size, np.nan)
    days[slot] = record.month_days
    values = record.values * unit.factor + unit.offset
    present = np.isfinite(values)

    # Each value stands for one step, or for less where the next one comes sooner.
    span = record.month_days if step is None else np.full(slot.size, step / SECONDS_PER_DAY)
    if step and step < SECONDS_PER_DAY:
        until_next = np.diff(record.seconds, append=record.seconds[-1] + step)
        span = np.minimum(span, until_next / SECONDS_PER_DAY)
    covered = np.bincount(slot[present], span[present], size)
    weighted = values if is_total(kind, unit) else values * span
    summed = np.bincount(slot[present], weighted[present], size)
    scale = 1.0 if kind.is_state or unit.per_month else days / (unit.per_days or 1)
    # The scale is divided first, so that a complete month's total stays exact.
    monthly = summed * (scale / np.where(covered > 0, covered, np.nan))
    if step is None and (kind.is_state or unit.per_month):
        monthly[slot] = values
    unrecorded = days - covered
    if kind.name == "storage" and step:
        monthly[slot[present]] = values[present]  # the last of each month remains
        days_gone = (record.seconds - record.month_start) / SECONDS_PER_DAY
        unrecorded[slot[present]] = (record.month_days - days_gone - 1)[present]
    monthly[unrecorded > max_missing_days + 1e-6] = np.nan
    is_partial = (covered > 0) & (unrecorded > 1e-6)
    return Months(first + np.arange(size), monthly, days, is_partial, _step_name(step))


def _step_name(step: int | None) -> str:
    if step is None:
        return "monthly"
    return "daily" if step == SECONDS_PER_DAY else f"every {step / 60:g} minutes"
