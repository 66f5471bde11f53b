"""Annual peaks: from a list of them, or from daily or shorter flows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.calendar import month_starts, water_years
from climres.errors import InputError, counted, listing, located, warn
from climres.io import netcdf, words
from climres.io.aggregate import step_seconds, without_repeats
from climres.io.kinds import KINDS
from climres.io.record import Record, settled_unit
from climres.io.series import read_record
from climres.io.source import SeriesSource
from climres.io.table import Table
from climres.io.tables import read_table
from climres.io.tabular import (
    NoDatesError,
    named_column,
    selected_rows,
    table_record,
    unit_of,
    value_columns,
)
from climres.units import SECONDS_PER_DAY, Unit, parse_unit

_MOST_MISSING = 0.1


class Peaks(NamedTuple):
    values: "pd.Series[float]"
    """In the file's unit: by water year, or by number where the file has no years."""
    unit: Unit | None


def read_peaks(source: SeriesSource, water_year_start: int) -> Peaks:
    with located(source.file):
        if netcdf.is_netcdf(source.file):
            record = read_record(source, KINDS["flow"])
        else:
            table = selected_rows(read_table(source), source)
            year = named_column(table, words.YEAR)
            if year is not None and len(table.names) < 12 and _is_annual(table.cells(year)):
                return _listed(table, source)
            try:
                record = table_record(table, source, KINDS["flow"])
            except NoDatesError:
                return _listed(table, source)
        unit = settled_unit(record, source.unit, KINDS["flow"]) if source.unit else record.unit
        return Peaks(_annual_maxima(record, water_year_start), unit)


def _is_annual(years: list[str]) -> bool:
    """A file that names each peak's year decides the years itself, whatever their dates."""
    return len(set(years)) > 0.8 * len(years)


def _listed(table: Table, source: SeriesSource) -> Peaks:
    """A column of peaks, perhaps beside one of years."""
    year = named_column(table, words.YEAR)
    others = (words.YEAR, words.MONTH, words.DAY, words.DATE, "n|no|nr|number|rank|index|id")
    taken = [c for c, name in enumerate(table.names) if words.is_word("|".join(others), name)]
    (column,) = value_columns(table, taken, source, KINDS["flow"])
    numbers = table.numbers(column, source.missing)
    values = pd.Series(numbers.values, range(1, len(table.rows) + 1))
    if year is not None:
        values.index = pd.Index([words.whole_number(c, year=True) or c for c in table.cells(year)])
    if (gaps := values.isna()).any():
        warn(f"{counted(int(gaps.sum()), 'peak')} without a value left out.")
    unit = (
        parse_unit(source.unit)
        if source.unit
        else unit_of(table, column, numbers.suffix, KINDS["flow"], True)
    )
    return Peaks(_one_a_year(values.dropna()), unit)


def _annual_maxima(record: Record, start: int) -> "pd.Series[float]":
    spacing = np.diff(np.unique(record.seconds)) / SECONDS_PER_DAY
    years = water_years(month_starts(record.month), start)
    if spacing.size > 12 and 27 < np.median(spacing) < 32:
        raise InputError("it holds monthly flows, which say nothing of floods. Give peaks or days.")
    if spacing.size < 30 or np.median(spacing) > 1:
        return _one_a_year(pd.Series(record.values, years).dropna().sort_index())

    step = step_seconds(record)
    record = without_repeats(record, step)
    flows = pd.Series(record.values, water_years(month_starts(record.month), start))
    present = flows.notna().to_numpy()
    days = (
        pd.Series(record.seconds[present] // int(SECONDS_PER_DAY))
        .groupby(flows.index[present])
        .nunique()
    )
    complete = days >= (1 - _MOST_MISSING) * 365
    maxima = flows.groupby(level=0).max()[days.index]
    if not complete.all():
        warn(f"left out for lacking over a tenth of their days: {listing(days.index[~complete])}.")
    for year, peak in maxima[~complete & (maxima > maxima[complete].median())].items():
        warn(
            f"{year} is left out although it holds a large flood, {peak:,.6g}. Add its peak by "
            "hand, in a list of peaks."
        )
    if step == SECONDS_PER_DAY:
        warn(
            "these are the largest daily means. The true peaks are higher, the more so in a "
            "small basin."
        )
    return maxima[complete]


def _one_a_year(peaks: "pd.Series[float]") -> "pd.Series[float]":
    if (repeated := peaks.index[peaks.index.duplicated()].unique()).size:
        warn(f"there are several peaks in {listing(repeated)}. The largest of each year was taken.")
    return peaks.groupby(level=0, sort=False).max()
