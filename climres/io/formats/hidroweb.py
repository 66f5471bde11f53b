"""Brazil's HidroWeb: a row for each month, with its total or mean and a column for each day.

A month may be listed twice: raw (NivelConsistencia 1), and checked (2).
"""

import datetime
from calendar import monthrange
from dataclasses import replace
from typing import NamedTuple

from climres.core.errors import InputError, listing, warn
from climres.core.messages import Count
from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning, cells_of
from climres.io.source import SeriesSource
from climres.io.text.dates import parse_dates
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind


class _Series(NamedTuple):
    daily: str
    """The columns of the days have this name, followed by 01 to 31."""
    monthly: str
    quantity: SeriesMeaning


_SERIES = (
    _Series("Chuva", "Total", SeriesMeaning("precipitation", "mm")),
    _Series("Vazao", "Media", SeriesMeaning("flow", "m3/s")),
    _Series("Cota", "Media", SeriesMeaning("water level", "cm")),
)
_CHECKED = "2"
_STATUS = {"2": "estimated", "3": "doubtful"}
_ACCUMULATED = "4"
"""The status of rain that fell over several days. In a file of flows, it marks a dry gauge."""


def is_hidroweb(table: Table) -> bool:
    has_days = any(f"{series.daily}01" in table.names for series in _SERIES)
    return has_days and meanings.has_columns(table, "EstacaoCodigo", "NivelConsistencia", "Data")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """The daily values, unless `source` names a monthly column or the file has only those."""
    series = next(series for series in _SERIES if f"{series.daily}01" in table.names)
    if not series.quantity.is_of(kind):
        raise InputError(
            "wrong_quantity", f"this HidroWeb file holds {series.quantity.kind}, not {kind.name}."
        )
    table = meanings.one_station(table, "EstacaoCodigo", "HidroWeb station")
    source = source.model_copy(update={"date_order": source.date_order or "dmy"})
    day_columns = [f"{series.daily}{day:02d}" for day in range(1, 32)]
    if source.column is None and not any(_has_values(table, day_columns)):
        source = meanings.taking(source, [series.monthly])

    if source.column in (None, series.daily):
        table = _best_rows(table, source, day_columns)
        _warn_of_status(table, series, day_columns)
        _warn_of_months_without_days(table, series, day_columns)
        table, name = _by_day(table, source, series, day_columns), series.daily
        source = source.model_copy(update={"date_columns": None, "date_format": None})
    else:
        name, *_ = meanings.chosen_names(table, source, kind, {})
        table = _best_rows(table, source, [name])
        _warn_of_status(table, series, [name])
    if name in (series.daily, series.monthly, "Maxima", "Minima"):
        table = meanings.with_unit(table, name, series.quantity.unit)
    return table, meanings.taking(source, [name])


def _has_values(table: Table, columns: list[str]) -> list[bool]:
    return [any(cells) for cells in zip(*(cells_of(table, name) for name in columns), strict=True)]


def _months(table: Table, source: SeriesSource) -> list[datetime.date]:
    dates = parse_dates(cells_of(table, "Data"), table.place, source.date_order, source.date_format)
    return list(dates.stamps.astype("datetime64[M]").tolist())


def _best_rows(table: Table, source: SeriesSource, columns: list[str]) -> Table:
    """Of each month's rows with values: checked before raw, and daily means before readings."""
    is_checked = [level == _CHECKED for level in cells_of(table, "NivelConsistencia")]
    is_mean = [flag == "1" for flag in cells_of(table, "MediaDiaria")]
    has_values = _has_values(table, columns)
    ranks = list(zip(has_values, is_checked, is_mean, strict=True))
    months = _months(table, source)
    best = dict(sorted(zip(months, ranks, strict=True)))  # the last of each month remains
    rows = [row for row, month in enumerate(months) if ranks[row] == best[month]]
    if raw := sorted({months[row] for row in rows if has_values[row] and not is_checked[row]}):
        warn(
            "unchecked_values",
            "HidroWeb has only raw values for {months}, from {first:%Y-%m} to {last:%Y-%m}: used. "
            "Check them, or choose a period without them.",
            months=Count(len(raw), "month"),
            first=raw[0],
            last=raw[-1],
        )
    return table.only(rows).noting("checked values before raw ones")


def _warn_of_status(table: Table, series: _Series, columns: list[str]) -> None:
    states = [cell for name in columns for cell in cells_of(table, f"{name}Status")]
    of_rain = {_ACCUMULATED: "the rain of several days"} if series.daily == "Chuva" else {}
    for code, meaning in (_STATUS | of_rain).items():
        meanings.warn_of_flag("HidroWeb", [state == code for state in states], meaning, kept=True)


def _warn_of_months_without_days(table: Table, series: _Series, day_columns: list[str]) -> None:
    rows = zip(cells_of(table, series.monthly), _has_values(table, day_columns), strict=True)
    if count := sum(bool(monthly) and not has_days for monthly, has_days in rows):
        warn(
            "months_without_days",
            "'{column}' has a value in {months} without daily values. To read the monthly values, "
            "set column to '{column}'.",
            column=series.monthly,
            months=Count(count, "month"),
            to_set=("column",),
        )


def _by_day(table: Table, source: SeriesSource, series: _Series, day_columns: list[str]) -> Table:
    rows, lines, impossible = [], [], []
    days_of_months = zip(*(cells_of(table, name) for name in day_columns), strict=True)
    for month, line, cells in zip(_months(table, source), table.lines, days_of_months, strict=True):
        _, length = monthrange(month.year, month.month)
        rows += [[f"{month:%Y-%m}-{day + 1:02d}", cells[day]] for day in range(length)]
        lines += [line] * length
        if any(meanings.plain_number(cell) > 0 for cell in cells[length:]):
            impossible.append(f"{month:%Y-%m}")
    if impossible:
        warn(
            "impossible_date",
            f"a value on a day that the month lacks was left out in {listing(impossible)}. "
            "Check those months against the source.",
        )
    return replace(table, names=["date", series.daily], rows=rows, lines=lines, units={})
