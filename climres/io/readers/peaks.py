"""Annual peaks: from a list of them, or from daily or shorter flows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core import vocabulary
from climres.core.calendar import (
    MONTH_NAMES,
    month_numbers,
    month_starts,
    months_within,
    parse_month,
    water_years,
)
from climres.core.compiled import Bools, Floats
from climres.core.errors import InputError, collect_warnings, listing, located, pass_on, warn
from climres.core.messages import Count
from climres.core.units import SECONDS_PER_DAY, Unit
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.readers.columns import one_series, table_record, value_columns
from climres.io.readers.labels import holds_spans, named_column
from climres.io.readers.series import read_record
from climres.io.readers.times import NoDatesError, row_times
from climres.io.readers.titles import require_unscaled
from climres.io.readers.values import unit_of
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.clock import at_local_midnight
from climres.io.validation.kinds import KINDS
from climres.io.validation.months import step_seconds, without_repeats
from climres.io.validation.plausible import check_peaks
from climres.io.validation.record import Record, Stamps, settled_unit, stated_unit

_MOST_MISSING = 0.1
_NOT_FOR_PEAKS = ("fill_gaps", "max_missing_days", "area_km2")
_YEARS = range(1000, 3000)
_TWO_YEARS = re.compile(r"([12]\d{3}) ?[-–/] ?\d{2,4}")
_ROW_NUMBER = "n|no|nr|number|rank|index|id"
_YEARBOOK_COLUMNS = 12
"""A table this wide with a row a year may have a column for each month."""
_FLOW = KINDS["flow"]


class Peaks(NamedTuple):
    values: "pd.Series[float]"
    """In the file's unit: by water year, or by number where the file has no years."""
    unit: Unit | None
    column: str
    notes: tuple[str, ...]
    """What was taken, for the user to check."""


def read_peaks(
    source: SeriesSource, water_year_start: int, period: Sequence[str] | None = None
) -> Peaks:
    """The largest flow of each year, or of each year whose peak is known to lie in `period`."""
    with located(source.file):
        for key in _NOT_FOR_PEAKS:
            if getattr(source, key):
                warn("unused_key", "{key} has no effect on flood peaks. Remove it.", key=key)
        if netcdf.is_netcdf(source.file):
            peaks = _of_record(read_record(source, _FLOW), source, water_year_start, period)
        else:
            peaks = _of_table(read_table(source), source, water_year_start, period)
        check_peaks(peaks.values, peaks.column)
        return peaks


def _of_table(
    table: Table, source: SeriesSource, start: int, period: Sequence[str] | None
) -> Peaks:
    with collect_warnings() as warnings:
        rows, rows_source = one_series(table, source, _FLOW)
    year = _year_column(rows)
    if year is None or len(rows.names) >= _YEARBOOK_COLUMNS or not _is_annual(rows.cells(year)):
        with suppress(NoDatesError):
            return _of_record(table_record(table, source, _FLOW), source, start, period)
    pass_on(warnings)
    return _listed(rows, year, rows_source, start, period)


def _of_record(
    record: Record, source: SeriesSource, start: int, period: Sequence[str] | None
) -> Peaks:
    record = at_local_midnight(record)
    unit = settled_unit(record, source.unit, _FLOW) if source.unit else record.unit
    note = f"the largest of each year from {MONTH_NAMES[start - 1]}"
    return Peaks(_annual_maxima(record, start, period), unit, record.label, (*record.notes, note))


def _year_column(table: Table) -> int | None:
    """The column named as the year, or else one of labels such as 1990/91 under any name."""
    named = named_column(table, vocabulary.YEAR)
    if named is not None:
        return named
    return next((column for column in range(len(table.names)) if holds_spans(table, column)), None)


def _is_annual(years: list[str]) -> bool:
    """A file that names each peak's year decides the years itself, whatever their dates."""
    return len(set(years)) > 0.8 * len(years)


def _listed(
    table: Table, year: int | None, source: SeriesSource, start: int, period: Sequence[str] | None
) -> Peaks:
    """A column of peaks, perhaps beside the column `year`."""
    labels = f"{vocabulary.ANY_TIME}|{_ROW_NUMBER}"
    taken = [
        c for c, name in enumerate(table.names) if c == year or vocabulary.is_word(labels, name)
    ]
    (column,) = value_columns(table, taken, source, _FLOW)
    name = table.names[column]
    if column == year:
        raise InputError("wrong_column", f"the column '{name}' holds the years, not the peaks.")
    numbers = table.numbers(column)
    if np.isnan(numbers.values).all():
        raise InputError("no_values", f"the column '{name}' has no values.")
    values = pd.Series(numbers.values, range(1, len(table.rows) + 1))
    if year is not None:
        values.index = pd.Index(
            [vocabulary.whole_number(c, year=True) or c for c in table.cells(year)]
        )
    inside = np.full(values.size, True)
    if period and year is None:
        warn(
            "unused_key",
            "period cannot act on these peaks, so all are used. Add a column of their years.",
        )
    elif period and year is not None:
        inside = _rows_within(table, year, source, start, period)
    if gaps := int(values[inside].isna().sum()):
        warn(
            "missing_peaks",
            "{peaks} without a value left out. Supply the values if you can.",
            peaks=Count(gaps, "peak"),
        )

    if source.unit:
        unit: Unit | None = stated_unit(source.unit, table.unit(column), name)
    else:
        unit = unit_of(table, column, numbers.suffix, _FLOW, alone=True)
        require_unscaled(table, _FLOW, unit, None)
    note = "a list without years" if year is None else f"the years in '{table.names[year]}'"
    return Peaks(_one_a_year(values, inside), unit, name, (*table.notes, note))


def _rows_within(
    table: Table, year: int, source: SeriesSource, start: int, period: Sequence[str]
) -> Bools:
    """Which rows of a list lie in the period: by their dates, or else by their whole years."""
    if (dates := _dates(table, year, source)) is not None:
        return _require_some(months_within(period, dates), period)

    first, last = map(parse_month, period)
    begins, ends = _year_spans(table, year, source.year_label, start, period)
    undated = np.isnan(begins)
    inside = (begins >= first) & (ends <= last)
    in_part = (ends >= first) & (begins <= last) & ~inside
    labels = np.array(table.cells(year))
    if undated.any():
        warn(
            "undated_peaks",
            "period cannot act on {peaks} without a four-digit year, such as '{example}'. Those "
            "are used. Write their years in full.",
            peaks=Count(int(undated.sum()), "peak"),
            example=str(labels[undated][0]),
        )
    if in_part.any():
        warn(
            "peak_partly_in_period",
            "left out for lying only partly in the period, with no date to place the peak: "
            f"{listing(dict.fromkeys(labels[in_part]))}. "
            "To use them, widen period.",
        )
    return _require_some(inside | undated, period)


def _dates(table: Table, year: int, source: SeriesSource) -> Stamps | None:
    """The date of every peak, if the list has them and they agree with its years."""
    try:
        time = row_times(table, source)
    except InputError:
        return None
    if any(_TWO_YEARS.fullmatch(cell) for cell in table.cells(year)) and time.whole_months:
        return None  # "2000-01" is a year here, not January
    listed = np.array([_year_in(cell) for cell in table.cells(year)])
    disagree = np.abs(month_numbers(time.stamps) // 12 - listed) > 1
    return None if disagree.any() else time.stamps


def _year_in(cell: str) -> float:
    """1990 for "1990" and for "1990/91". NaN for anything else."""
    two_years = _TWO_YEARS.fullmatch(cell.strip())
    year = int(two_years[1]) if two_years else vocabulary.whole_number(cell, year=True)
    return year if year is not None and year in _YEARS else np.nan


def _year_spans(
    table: Table, column: int, label: str | None, start: int, period: Sequence[str]
) -> tuple[Floats, Floats]:
    """The numbers of the first and last month of each row's year."""
    heading, cells = table.names[column], table.cells(column)
    years = np.array([_year_in(cell) for cell in cells])
    two_years = np.array([bool(_TWO_YEARS.fullmatch(cell.strip())) for cell in cells])
    first, last = map(parse_month, period)
    says_water_years = vocabulary.is_word("(w|hydro).*", heading) or two_years.any() or bool(label)
    if vocabulary.is_word("calendar.*", heading):
        start = 1
    elif start != 1 and not says_water_years and (first % 12, last % 12) == (0, 11):
        warn(
            "assumed_calendar_years",
            "its years were taken as calendar years, like those of the period. If they are water "
            "years, name the column 'water year'.",
        )
        start = 1

    begins = 12 * years + start - 1
    if start == 1:
        # "1990/91" is then no calendar year, and may lie anywhere in the two.
        return begins, begins + np.where(two_years, 23, 11)
    if label != "start":
        begins = np.where(two_years, begins, begins - 12)
    return begins, begins + 11


def _require_some(inside: Bools, period: Sequence[str]) -> Bools:
    if not inside.any():
        raise InputError(
            "outside_period",
            f"it has no peak in the period {' to '.join(period)}. Widen the period.",
        )
    return inside


def _annual_maxima(record: Record, start: int, period: Sequence[str] | None) -> "pd.Series[float]":
    spacing = np.diff(np.unique(record.seconds)) / SECONDS_PER_DAY
    years = water_years(month_starts(record.month), start)
    if spacing.size > 12 and 27 < np.median(spacing) < 32:
        raise InputError(
            "monthly_peaks",
            "it holds monthly flows, which say nothing of floods. Give peaks or days.",
        )
    inside = np.full(years.size, True)
    if period:
        inside = _require_some(months_within(period, month_starts(record.month)), period)
    if spacing.size < 30 or np.median(spacing) > 1:
        return _one_a_year(pd.Series(record.values, years), inside).sort_index()

    step = step_seconds(record)
    record = without_repeats(record.only(inside), step)
    flows = pd.Series(record.values, water_years(month_starts(record.month), start))
    present = flows.notna().to_numpy()
    days = (
        pd.Series(record.seconds[present] // SECONDS_PER_DAY)
        .groupby(flows.index[present])
        .nunique()
    )
    complete = days >= (1 - _MOST_MISSING) * 365
    maxima = flows.groupby(level=0).max()[days.index]
    if not complete.all():
        which = "their days in the period" if period else "their days"
        warn(
            "incomplete_year",
            f"left out for lacking over a tenth of {which}: {listing(days.index[~complete])}. "
            "If you know their peaks, give a list of peaks instead.",
        )
    for year, peak in maxima[~complete & (maxima > maxima[complete].median())].items():
        warn(
            "large_flood_left_out",
            "{year} is left out although it holds a large flood, {peak:,.6g}. Add its peak by "
            "hand, in a list of peaks.",
            year=year,
            peak=peak,
        )
    if step == SECONDS_PER_DAY:
        warn(
            "daily_mean_peaks",
            "these are the largest daily means. The true peaks are higher, the more so in a small "
            "basin. Give instantaneous peaks if you have them.",
        )
    return maxima[complete]


def _one_a_year(peaks: "pd.Series[float]", inside: Bools) -> "pd.Series[float]":
    """Each year's largest, where that lies `inside` the period: a lesser one is no annual peak."""
    largest = peaks.groupby(level=0, sort=False).transform("max")
    kept = peaks[inside & (peaks == largest).to_numpy()].groupby(level=0, sort=False).max()
    years = peaks.dropna().index
    if repeated := [year for year in years[years.duplicated()].unique() if year in kept.index]:
        warn(
            "several_peaks_a_year",
            f"there are several peaks in {listing(repeated)}. The largest of each year was taken. "
            "Check that the source counts its years in the same way.",
        )
    return kept
