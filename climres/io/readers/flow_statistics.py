"""Reading a table of published flow statistics: a row for each month, and one for the year."""

import numpy as np

from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, located, require_range, warn
from climres.core.vocabulary import YEAR, is_word, month_number
from climres.io.formats.catalogue import read_table
from climres.io.readers.labels import named_column
from climres.io.source import TableSource
from climres.io.text.table import Table
from climres.model.synthetic.statistics import Statistics

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_ANNUAL = f"annual|yearly|{YEAR}"
_COLUMNS = {
    "mean_m3s": r"(mean|average)\b.*",
    "sd_m3s": r"(sd|std|stdev|standard deviation)\b.*",
    "skewness": r"skew.*|cs",
    "correlation_with_next": r"corr.*|r",
}
_MEANINGS = ("the mean", "the standard deviation", "the skew", "the correlation with the next")


def read_statistics(
    source: TableSource, water_year_start: int
) -> tuple[Statistics, dict[str, str]]:
    """The statistics in hm³, and what each column that was taken was read as.

    Of the annual row, only what has no unit is used: its Cv, skew and correlation.
    """
    with located(source.file):
        table = read_table(source).with_summaries()
        rows = _rows(table)
        mean, sd, skew, correlation = (_values(table, name, rows) for name in _COLUMNS)
        for month, (m, s, r) in zip(
            MONTH_NAMES, zip(mean, sd, correlation, strict=True), strict=False
        ):
            require_range(f"the mean for {month}", m, 0)
            require_range(f"the deviation for {month}", s, 0, np.inf if m else 0)
            require_range(f"the correlation for {month}", r, -1, 1)
        if not sd[:12].any() or sd[12] < 0 or mean[12] <= 0 or abs(correlation[12]) > 1:
            raise InputError(
                "impossible_statistics",
                "the deviations are all 0, or the annual row is impossible.",
            )
        annual_cv = sd[12] / mean[12]
        mean[:12] *= _to_hm3(table, "mean_m3s")
        sd[:12] *= _to_hm3(table, "sd_m3s")
    mean[12], sd[12] = mean[:12].sum(), annual_cv * mean[:12].sum()
    order = np.append((np.arange(12) + water_year_start - 1) % 12, 12)
    taken = {
        table.names[column]: meaning + (f" in {unit.text}" if (unit := table.unit(column)) else "")
        for words, meaning in zip(_COLUMNS.values(), _MEANINGS, strict=True)
        if (column := named_column(table, words)) is not None
    }
    return Statistics(mean[order], sd[order], skew[order], correlation[order]), taken


def _rows(table: Table) -> list[int]:
    """The row of each month from January, then that of the year or else -1."""
    column = max(range(len(table.names)), key=lambda c: len({*_months(table, c)} & {*range(1, 13)}))
    labels, months = table.cells(column), _months(table, column)
    if wrong := [name for m, name in enumerate(MONTH_NAMES, 1) if months.count(m) != 1]:
        raise InputError(
            "missing_month",
            f"a column must name each month once, and none does for {listing(wrong)}.",
        )
    annual = [row for row, label in enumerate(labels) if is_word(_ANNUAL, label)]
    for row, label in enumerate(labels):
        if months[row] is None and row not in annual[:1]:
            warn(
                "unused_row",
                f"{table.place(row)}: the row '{label[:40]}' was not used. If it is that of the "
                "whole year, name it Annual.",
            )
    return [*(months.index(month) for month in range(1, 13)), *(annual or [-1])[:1]]


def _months(table: Table, column: int) -> list[int | None]:
    return [month_number(cell) for cell in table.cells(column)]


def _column(table: Table, name: str) -> int:
    if (column := named_column(table, _COLUMNS[name])) is None:
        raise InputError(
            "missing_column", f"it needs a column such as {name}, and has {listing(table.names)}."
        )
    return column


def _values(table: Table, name: str, rows: list[int]) -> Floats:
    if name == "skewness" and named_column(table, _COLUMNS[name]) is None:
        return np.full(13, np.nan)
    column = _column(table, name)
    values = np.append(table.numbers(column).values, np.nan)[rows]
    if name != "skewness" and (gaps := np.flatnonzero(np.isnan(values[:12]))).size:
        raise InputError(
            "missing_value",
            f"'{table.names[column]}' has no value for {listing(MONTH_NAMES[m] for m in gaps)}.",
        )
    return values


def _to_hm3(table: Table, name: str) -> Floats:
    column = _column(table, name)
    unit = table.unit(column)
    if unit is None or unit.dimension != "volume":
        raise InputError(
            "missing_unit", f"'{table.names[column]}' needs a unit of flow, as in {name}."
        )
    return unit.factor * (_DAYS / unit.per_days if unit.per_days else np.ones(12))
