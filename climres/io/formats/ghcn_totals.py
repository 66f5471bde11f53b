"""GHCN-Daily's totals of several days, from a gauge that was not read each day.

The archive leaves those days empty. On the last of them it gives the total and the number of days.
"""

import datetime
import math
from dataclasses import replace

from climres.core.errors import counted, listing, note, warn
from climres.core.messages import Count
from climres.io.formats.meanings import cells_of, plain_number, with_cells
from climres.io.source import SeriesSource
from climres.io.text.dates import parse_dates
from climres.io.text.table import Table

MULTIDAY = {"PRCP": ("MDPR", "DAPR"), "EVAP": ("MDEV", "DAEV")}
"""For each daily element, that of its totals and that of their numbers of days."""
_MOST_DAYS = 31
"""A longer total says too little of any one month."""


def with_multiday_totals(table: Table, source: SeriesSource, name: str, in_tenths: bool) -> Table:
    """The table with each total shared evenly among those of its days that have no value."""
    total_name, days_name = MULTIDAY[name]
    dates = parse_dates(cells_of(table, "DATE"), table.place, source.date_order, source.date_format)
    days: list[datetime.date] = dates.stamps.astype("datetime64[D]").tolist()
    cells = cells_of(table, name)
    recorded = dict(zip(days, map(plain_number, cells), strict=True))
    totals = map(plain_number, cells_of(table, total_name))
    lengths = map(plain_number, cells_of(table, days_name))

    shares: dict[datetime.date, float] = {}
    used, across_months, unused = 0, [], []
    for last, total, length in zip(days, totals, lengths, strict=True):
        if math.isnan(total):
            continue
        count = int(length) if 1 <= length <= _MOST_DAYS else 0
        span = [last - datetime.timedelta(days=back) for back in range(count)]
        empty = [day for day in span if math.isnan(recorded.get(day, math.nan))]
        rest = round(total - sum(recorded[day] for day in span if day not in empty), 6)
        if empty and rest >= 0:
            shares |= zip(empty, _shared(rest, len(empty), in_tenths), strict=True)
            used += 1
            if rest and empty[0].month != empty[-1].month:
                across_months.append(last)
        elif rest or not span:
            unused.append(last)

    if across_months:
        note(
            "multiday_total_shared",
            "GHCN has {totals} across a month's end, read on {dates}: shared between the months "
            "by their days.",
            totals=Count(len(across_months), "multiday total"),
            dates=listing(across_months, most=4),
        )
    if unused:
        warn(
            "multiday_total_unused",
            "{totals} of {element} could not be used, read on {dates}: {days_element} is missing "
            "or over {most_days} days, or {name} has other values for those days. Check those "
            "days against the source.",
            totals=Count(len(unused), "multiday total"),
            element=total_name,
            dates=listing(unused, most=4),
            days_element=days_name,
            most_days=_MOST_DAYS,
            name=name,
        )
    if used:
        table = table.noting(f"with {counted(used, 'multiday total')} of {total_name}")
    return _with_shares(table, source, name, days, shares)


def _shared(amount: float, count: int, in_tenths: bool) -> list[float]:
    """Equal shares. Tenths stay whole numbers, as that is how they are known for tenths."""
    if not in_tenths:
        return [amount / count] * count
    share, left_over = divmod(round(amount), count)
    return [share + (position < left_over) for position in range(count)]


def _with_shares(
    table: Table,
    source: SeriesSource,
    name: str,
    days: list[datetime.date],
    shares: dict[datetime.date, float],
) -> Table:
    """The table with `shares` in the column `name`. A day that has no row gets one."""
    added = sorted(shares.keys() - set(days))
    if added:
        days = days + added
        rows, lines = table.rows + [[]] * len(added), table.lines + table.lines[-1:] * len(added)
        dates = [day.strftime(source.date_format or "%Y-%m-%d") for day in days]
        table = with_cells(replace(table, rows=rows, lines=lines), "DATE", dates)
    cells = cells_of(table, name)
    has_comma = any("," in cell for cell in cells + cells_of(table, MULTIDAY[name][0]))
    for row, day in enumerate(days):
        if day in shares:
            text = f"{shares[day]:.8f}".removesuffix(".00000000")
            cells[row] = text.replace(".", ",") if has_comma else text
    return with_cells(table, name, cells)
