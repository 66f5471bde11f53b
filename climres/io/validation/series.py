"""From a record at its own step and in its own unit, to monthly values in mm, °C or hm³."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from climres.core.calendar import (
    describe_months,
    describe_span,
    month_numbers,
    month_starts,
    months_within,
)
from climres.core.compiled import Ints
from climres.core.errors import InputError, require_positive, require_range, warn
from climres.core.units import Unit, depth_to_volume, volume_to_depth
from climres.core.vocabulary import mentions, plain
from climres.io.validation.advice import FOR_FILES
from climres.io.validation.clock import at_local_midnight
from climres.io.validation.kinds import Kind
from climres.io.validation.months import Months, is_total, sample_of, to_months
from climres.io.validation.names import warn_of_statistic
from climres.io.validation.plausible import check_sample
from climres.io.validation.record import Record, settled_unit
from climres.io.validation.sample import SeriesSample
from climres.model.climate.stations import fill_gaps

_USUAL_FILL_MONTHS = 3


@dataclass(frozen=True)
class SeriesRules:
    """The settings of a series that do not depend on where it comes from."""

    unit: str | None = None
    area_km2: float | None = None
    max_missing_days: float = 0
    fill_gaps: bool | int = False
    period: Sequence[str] | None = None


@dataclass(frozen=True)
class Reading:
    """A monthly series, and what the file held."""

    series: "pd.Series[float]"
    filled: "pd.Series[bool]"
    """The months whose value was filled in."""
    column: str
    unit: str
    step: str
    written: SeriesSample
    """The values as the file has them."""
    by_day: bool = False
    """The series itself is daily, not monthly."""
    notes: tuple[str, ...] = ()

    @property
    def account(self) -> str:
        """What was taken, for the user to check."""
        return "; ".join([f"'{self.column}', read as {self.unit}, {self.step}", *self.notes])

    def refuse_negative(self, months: ArrayLike) -> None:
        """Refuse a series that is negative in any of `months`, by the file's own values."""
        below_zero = month_numbers(self.series.index[self.series < 0])
        sample = self.written
        where = np.isin(sample.month, np.intersect1d(below_zero, month_numbers(months)))
        if (where := where & (sample.converted < 0)).any():
            raise InputError(sample.negatives(where, sample.as_gaps(where)))


def checked_record(record: Record, kind: Kind, rules: SeriesRules) -> tuple[Record, SeriesSample]:
    """The record on local dates, and its values in the period, once those are found possible."""
    record = at_local_midnight(record)
    unit = settled_unit(record, rules.unit, kind)
    used = record.only(np.argsort(record.seconds, kind="stable"))
    if rules.period:
        inside = months_within(rules.period, month_starts(used.month))
        used = replace(used, values=np.where(inside, used.values, np.nan))
    sample = sample_of(used, unit, kind, FOR_FILES)
    check_sample(sample)
    warn_of_statistic([record.label, *record.titles], kind)
    are_monthly_totals = sample.is_monthly and is_total(kind, unit)
    is_named_daily = mentions("(mean|average) daily|daily (mean|average)", plain(record.label))
    if are_monthly_totals and is_named_daily and not rules.unit:
        warn(
            "named_daily",
            "'{label}' was read as monthly totals, but its name speaks of days. {remedy}",
            label=record.label,
            **FOR_FILES.unit("If the values are those of a mean day", f"{unit.text}/day"),
        )
    return record, sample


def monthly_reading(record: Record, kind: Kind, rules: SeriesRules) -> Reading:
    """The months of `record`, or those in the period."""
    record, sample = checked_record(record, kind, rules)
    unit = sample.unit
    months = to_months(record, unit, kind, rules.max_missing_days)
    if rules.period:
        months = _within(months, rules.period, record.label)
    series = _labelled(months, record.label, kind, rules.max_missing_days)
    warn_of_gaps_at_the_ends(record, months.month[~months.partial], series.index)
    series *= _per_area(record.label, unit, kind, rules.area_km2)
    if kind.name == "precipitation":
        series = series.clip(lower=0)

    gaps = series.isna()
    longest = longest_fill(rules.fill_gaps)
    if longest and gaps.any():
        series[:] = fill_gaps(series.to_numpy(), series.index, longest)
        warn(
            "gap_filled",
            "'{label}': {which} filled with the mean of that calendar month. Supply the values if "
            "you can.",
            **_months_of(record.label, series.index, gaps),
        )
    elif gaps.any():
        warn(
            "gap_in_record",
            "'{label}' has a gap of {which}. Supply the values if you can.",
            **_months_of(record.label, series.index, gaps),
        )
    filled_in = gaps & series.notna()
    return Reading(
        series, filled_in, record.label, unit.text, months.step, sample, notes=record.notes
    )


def warn_of_gaps_at_the_ends(record: Record, months: Ints, kept: pd.Index) -> None:
    """Name those of `months` that the file marks as gaps, before or after the dates `kept`."""
    if record.marked is None:
        return
    first, last = month_numbers(kept[[0, -1]])
    lost = np.intersect1d(months, record.month[record.marked])
    if (lost := lost[(lost < first) | (lost > last)]).size:
        span = np.arange(lost[0], lost[-1] + 1)
        warn(
            "gap_at_record_end",
            "'{label}' has dates but no values in {which}, so it covers only {kept}. Supply the "
            "values or, if there are none, remove those dates or choose a period without them.",
            kept=describe_span(kept),
            **_months_of(record.label, month_starts(span), np.isin(span, lost)),
        )


def longest_fill(fill_gaps: bool | int) -> int:
    """The longest gap, in months, that the setting `fill_gaps` allows to be filled."""
    longest = _USUAL_FILL_MONTHS if fill_gaps is True else int(fill_gaps)
    require_range("fill_gaps, in months,", longest, 0, 12)
    return longest


def _per_area(label: str, unit: Unit, kind: Kind, area_km2: float | None) -> float:
    """The factor that turns a depth into a volume, or the reverse, where the kind needs that."""
    if unit.dimension == kind.dimension:
        return 1.0
    if area_km2 is None:
        raise InputError(
            "missing_key",
            "'{label}' is in {unit}. To turn it into a {dimension}, the catchment's "
            "area is needed: set area_km2.",
            label=label,
            unit=unit.text,
            dimension=kind.dimension,
            to_set=("area_km2",),
        )
    require_positive("area_km2", area_km2)
    convert = volume_to_depth if kind.dimension == "depth" else depth_to_volume
    return convert(1.0, area_km2)


def _within(months: Months, period: Sequence[str], label: str) -> Months:
    time = month_starts(months.month)
    if not (kept := months_within(period, time)).any():
        raise InputError(
            "outside_period",
            f"'{label}' covers {describe_span(time)}, outside the period {' to '.join(period)}.",
        )
    month, values, days, partial, step = months
    return Months(month[kept], values[kept], days[kept], partial[kept], step)


def _labelled(months: Months, label: str, kind: Kind, allowed: float) -> "pd.Series[float]":
    """The months from the first value to the last."""
    time, present = month_starts(months.month), np.isfinite(months.values)
    if not present.any():
        cause = "no values"
        if months.partial.any():
            cause = "no complete month. Raise max_missing_days to accept months with days missing"
        raise InputError("no_values", f"'{label}' has {cause}.")
    last_days, stand_in = "", "the mean of the other days"
    if kind.name == "storage":
        last_days, stand_in = "the last day of ", "the latest reading"
    if (estimated := months.partial & present).any():
        warn(
            "month_estimated",
            "'{label}' lacks {days}{which}, where {stand_in} stands in. Supply the days if you "
            "can.",
            days=last_days or f"up to {allowed:g} days in ",
            stand_in=stand_in,
            **_months_of(label, time, estimated),
        )
    if (dropped := months.partial & ~present).any():
        warn(
            "incomplete_month",
            "'{label}' lacks {days}{which}, counted as missing. max_missing_days sets how many "
            "a month may lack.",
            days=last_days or "days in ",
            **_months_of(label, time, dropped),
        )
    first, last = np.flatnonzero(present)[[0, -1]]
    return pd.Series(months.values, time, name=kind.variable).iloc[first : last + 1].copy()


def _months_of(label: str, time: ArrayLike, chosen: ArrayLike) -> dict[str, object]:
    """The values of a message about some months of a series."""
    months = int(np.count_nonzero(chosen))
    return {"label": label, "months": months, "which": describe_months(time, chosen)}
