"""The California Data Exchange Center's CSV: a row for each station, sensor and time."""

import re

from climres.core.errors import InputError, warn
from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning, cells_of
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_SENSORS = {
    **dict.fromkeys(("8", "20", "23", "41", "65", "66", "76"), SeriesMeaning("flow")),
    **dict.fromkeys(("2", "16", "45"), SeriesMeaning("precipitation")),
    **dict.fromkeys(("4", "30"), SeriesMeaning("temperature")),
    "15": SeriesMeaning("storage"),
    **dict.fromkeys(("64", "74"), SeriesMeaning("evaporation")),
}
_MAXIMUM, _MINIMUM = "31", "32"
"""The sensors of the day's extremes of air temperature."""
_RUNNING_TOTALS = ("2", "16")
"""Gauges that add up the season's rain. Only their monthly values are amounts."""
_OFF_THE_RATING = ("ART", "BRT", "-9997", "-9998")


def is_cdec(table: Table) -> bool:
    return meanings.has_columns(table, "STATION_ID", "SENSOR_NUMBER", "DATE TIME", "VALUE")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    def fits(sensor: str) -> bool:
        return sensor in _SENSORS and _SENSORS[sensor].is_of(kind)

    table = meanings.one_station(table, "STATION_ID", "CDEC station")
    sensors = cells_of(table, "SENSOR_NUMBER")
    has_extremes = kind.name == "temperature" and {_MINIMUM, _MAXIMUM} <= set(sensors)
    if has_extremes and not any(map(fits, set(sensors))):
        return _extremes(table, source)
    table = meanings.one_parameter(table, source, kind, "SENSOR_NUMBER", fits)
    sensor, title = (meanings.only_value(table, name) for name in ("SENSOR_NUMBER", "SENSOR_TYPE"))
    duration = meanings.only_value(table, "DURATION")
    if sensor in (_MINIMUM, _MAXIMUM):
        warn(
            "extremes_not_means",
            f"CDEC's sensor {sensor} holds an extreme of each day, not the mean. For the mean, "
            "download sensor 30, or both 31 and 32, and leave SENSOR_NUMBER out of where.",
        )
    if sensor in _RUNNING_TOTALS and duration != "M":
        raise InputError(
            "running_total",
            f"CDEC's sensor {sensor} gives the running total of the season. Download sensor 45, "
            "the rain of each day, or the monthly values of sensor 2.",
        )
    table = _decoded(table.noting(f"sensor {sensor} {title}".strip()))
    return table, meanings.taking_by_default(source, "VALUE")


def _extremes(table: Table, source: SeriesSource) -> Interpreted:
    """The day's minimum and maximum temperature, whose mean the reader takes."""
    sensors = cells_of(table, "SENSOR_NUMBER")
    rows = [row for row, sensor in enumerate(sensors) if sensor in (_MINIMUM, _MAXIMUM)]
    table = _decoded(table.only(rows).noting(f"sensors {_MINIMUM} and {_MAXIMUM}"))
    is_maximum = [sensors[row] == _MAXIMUM for row in rows]
    table, names = meanings.with_extremes_side_by_side(table, "DATE TIME", "VALUE", is_maximum)
    return table, meanings.taking(source, names)


def _decoded(table: Table) -> Table:
    """The table with its unit, plain dates, and gaps where a value is flagged as wrong."""
    duration, unit = (meanings.only_value(table, name) for name in ("DURATION", "UNITS"))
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
    return meanings.without_values(table, "VALUE", wrong)


def _date(cell: str, duration: str) -> str:
    """The ISO month, day or time of a stamp such as "20010131 0000"."""
    parts = re.fullmatch(r"(\d{4})(\d\d)(\d\d) (\d\d)(\d\d)", cell)
    if not parts:
        return cell
    year, month, day, hour, minute = parts.groups()
    if duration == "M":
        return f"{year}-{month}"
    if duration == "D":
        return f"{year}-{month}-{day}"
    return f"{year}-{month}-{day} {hour}:{minute}"
