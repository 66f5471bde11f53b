"""The California Data Exchange Center's CSV: a row for each station, sensor and time."""

import re

from climres.errors import InputError
from climres.gate.kinds import Kind
from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, Quantity, cells_of
from climres.io.source import SeriesSource
from climres.io.text.table import Table

_SENSORS = {
    **dict.fromkeys(("8", "20", "23", "41", "65", "66", "76"), Quantity("flow")),
    **dict.fromkeys(("2", "16", "45"), Quantity("precipitation")),
    **dict.fromkeys(("4", "30"), Quantity("temperature")),
    "15": Quantity("storage"),
    "64": Quantity("evaporation"),
}
_RUNNING_TOTALS = ("2", "16")
"""Gauges that add up the season's rain. Only their monthly values are amounts."""
_OFF_THE_RATING = ("ART", "BRT", "-9997", "-9998")


def is_cdec(table: Table) -> bool:
    return meanings.has_columns(table, "STATION_ID", "SENSOR_NUMBER", "DATE TIME", "VALUE")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    def fits(sensor: str) -> bool:
        return sensor in _SENSORS and _SENSORS[sensor].is_of(kind)

    table = meanings.one_station(table, "STATION_ID", "CDEC station")
    table = meanings.one_parameter(table, source, kind, "SENSOR_NUMBER", fits)
    sensor, title, duration, unit = (
        meanings.only_value(table, name)
        for name in ("SENSOR_NUMBER", "SENSOR_TYPE", "DURATION", "UNITS")
    )
    if sensor in _RUNNING_TOTALS and duration != "M":
        raise InputError(
            f"CDEC's sensor {sensor} gives the running total of the season. Download sensor 45, "
            "the rain of each day, or the monthly values of sensor 2."
        )
    table = table.noting(f"sensor {sensor} {title}".strip())
    table = meanings.with_unit(table, "VALUE", unit)
    dates = [_date(cell, duration) for cell in cells_of(table, "DATE TIME")]
    table = meanings.with_cells(table, "DATE TIME", dates)
    if "OBS DATE" in table.names:  # when the value was read, which may be in the next step
        table = meanings.with_cells(table, "OBS DATE", dates)

    flags = cells_of(table, "DATA_FLAG")
    unrated = [cell in _OFF_THE_RATING for cell in cells_of(table, "VALUE")]
    wrong = [flag in ("N", "v") for flag in flags]
    meanings.warn_of_flag("CDEC", unrated, "above or below the rating table", kept=False)
    meanings.warn_of_flag("CDEC", wrong, "in error or out of range", kept=False)
    meanings.warn_of_flag("CDEC", [flag == "e" for flag in flags], "estimated", kept=True)
    table = meanings.without_values(table, "VALUE", unrated)
    table = meanings.without_values(table, "VALUE", wrong)
    return table, meanings.taking_by_default(source, "VALUE")


def _date(cell: str, duration: str) -> str:
    """From "20010131 0000"."""
    parts = re.fullmatch(r"(\d{4})(\d\d)(\d\d) (\d\d)(\d\d)", cell)
    if not parts:
        return cell
    year, month, day, hour, minute = parts.groups()
    if duration == "M":
        return f"{year}-{month}"
    if duration == "D":
        return f"{year}-{month}-{day}"
    return f"{year}-{month}-{day} {hour}:{minute}"
