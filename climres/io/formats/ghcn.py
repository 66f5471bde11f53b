"""NOAA's GHCN-Daily: .dly files, the CSV of a row for each value, and CSV with named columns.

The archive holds tenths of mm and of °C. Climate Data Online converts them, to metric or to US
units, under the same names, and does not say which.
"""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from climres.core.errors import InputError
from climres.io.formats import meanings
from climres.io.formats.ghcn_totals import MULTIDAY, with_multiday_totals
from climres.io.formats.meanings import Interpreted, SeriesMeaning, cells_of
from climres.io.formats.rows import agency_table, split_lines
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_STATION = r"[A-Z]{2}[0-9A-Z]{9}"
DLY = rf"\A{_STATION}\d{{6}}[A-Z0-9*]{{4}}[ \d-]{{4}}\d"
BY_VALUE = rf"\A(ID[,;\t]DATE.*\n)?{_STATION}([,;\t])\d{{8}}\2[A-Z0-9*]{{4}}\2-?\d+\2"

_ELEMENTS = {
    "PRCP": SeriesMeaning("precipitation", "mm"),
    "EVAP": SeriesMeaning("evaporation", "mm"),
    "TAVG": SeriesMeaning("temperature", "degC"),
    "TMIN": SeriesMeaning("temperature", "degC", "min"),
    "TMAX": SeriesMeaning("temperature", "degC", "max"),
}
_KEPT = {*_ELEMENTS, *(element for pair in MULTIDAY.values() for element in pair)}
_IN_TENTHS = "in the archive's tenths"
_FIRST_DAY, _DAY_WIDTH = 21, 8


class _Value(NamedTuple):
    line: int
    station: str
    date: str
    element: str
    value: str
    measurement: str
    quality: str


def read_dly(text: str) -> Table:
    """A line for each month and element, with a value and three flags for each of 31 days."""
    return _by_day(_dly_values(text))


def read_by_value(text: str) -> Table:
    """Station, date, element, value, and the flags of measurement, quality and source."""
    values = []
    separator = max(",;\t", key=text[:1000].count)  # a spreadsheet may have saved it
    for line, row in split_lines(text, separator):
        if len(row) < 6:
            raise InputError("unreadable_row", f"line {line} lacks the value or its flags.")
        values.append(_Value(line, *row[:6]))
    return _by_day(values)


def _dly_values(text: str) -> Iterator[_Value]:
    for line, card in enumerate(text.split("\n"), start=1):
        if not card.strip():
            continue
        head = re.match(rf"({_STATION})([12]\d{{3}})(0[1-9]|1[0-2])(.{{4}})", card)
        if not head:
            raise InputError(
                "unreadable_row", f"line {line} does not start with a station, a year and a month."
            )
        station, year, month, element = head.groups()
        _, days = monthrange(int(year), int(month))
        for day in range(days):
            field = card[_FIRST_DAY + _DAY_WIDTH * day :][:_DAY_WIDTH]
            value, flags = field[:5].strip(), (field[5:6].strip(), field[6:7].strip())
            yield _Value(line, station, f"{year}-{month}-{day + 1:02d}", element, value, *flags)


def _by_day(values: Iterable[_Value]) -> Table:
    """A row for each day, under the names of the archive's CSV."""
    days: dict[tuple[str, str], tuple[int, dict[str, str]]] = {}
    for line, station, date, element, value, measurement, quality in values:
        if element in _KEPT:
            _, cells = days.setdefault((station, date), (line, {"STATION": station, "DATE": date}))
            cells[element] = "" if value == "-9999" else value
            cells[f"{element}_ATTRIBUTES"] = f"{measurement},{quality},"
    names = list(dict.fromkeys(name for _, cells in days.values() for name in cells))
    rows = [(line, [cells.get(name, "") for name in names]) for line, cells in days.values()]
    return agency_table(names, rows, {}, _IN_TENTHS)


def is_ghcn(table: Table) -> bool:
    if not meanings.has_columns(table, "STATION", "DATE") or not set(_ELEMENTS) & set(table.names):
        return False
    first = table.only([0])
    (station,), (date,) = cells_of(first, "STATION"), cells_of(first, "DATE")
    is_summary = re.fullmatch(r"\d{4}(-\d\d)?", date)
    return not is_summary and re.fullmatch(rf"(GHCND:)?{_STATION}", station) is not None


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    table = meanings.one_station(table, "STATION", "GHCN-Daily station")
    names = meanings.chosen_names(table, source, kind, _without_short_mean(table))
    in_tenths = _IN_TENTHS in table.notes or _looks_like_tenths(table)
    for name in [name for name in names if name in _ELEMENTS]:
        table = _without_rejected(table, name)
        total, _ = MULTIDAY.get(name, ("", ""))
        if total and any(cells_of(table, total)):
            table = with_multiday_totals(_without_rejected(table, total), source, name, in_tenths)
        unit = _ELEMENTS[name].unit
        if in_tenths and f"{name}_ATTRIBUTES" in table.names:
            table = meanings.in_tenths(table, source, name, unit)
        elif in_tenths:  # less sure without the archive's flags, so a stated unit wins
            table = meanings.with_unit(table, name, f"0.1 {unit}")
    return table, meanings.taking(source, names)


def _without_rejected(table: Table, name: str) -> Table:
    """The table with gaps where a value of the column is missing or failed a check."""
    flags = cells_of(table, f"{name}_ATTRIBUTES")  # measurement, quality, source
    failed = [re.match(r"[^,]*, ?[A-Z]", cell) is not None for cell in flags]
    presumed = [cell.startswith("P,") for cell in flags]
    meanings.warn_of_flag("GHCN", failed, "having failed a check of quality", kept=False)
    meanings.warn_of_flag("GHCN", presumed, "missing, but presumed to be zero", kept=True)
    return meanings.without_marks(meanings.without_values(table, name, failed), name, [-9999])


def _looks_like_tenths(table: Table) -> bool:
    """Converted values have a decimal mark. Without rain, whole numbers may be °F."""
    if not all(meanings.is_whole(table, name) for name in _KEPT):
        return False
    rain = {cell for cell in cells_of(table, "PRCP") if cell and cell != "-9999"}
    return all(cell.isdecimal() for cell in rain) and len(rain - {"0"}) > 0


def _without_short_mean(table: Table) -> dict[str, SeriesMeaning]:
    """Many stations report TAVG for a few of their years, and the extremes for all."""
    mean, lowest, highest = (
        sum(map(bool, cells_of(table, name))) for name in ("TAVG", "TMIN", "TMAX")
    )
    if mean < min(lowest, highest):
        return {name: quantity for name, quantity in _ELEMENTS.items() if name != "TAVG"}
    return _ELEMENTS
