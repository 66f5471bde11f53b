"""NOAA's Global Surface Summary of the Day, in CSV: °F and inches, with nines for gaps."""

from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_COLUMNS = {
    "PRCP": SeriesMeaning("precipitation", "in"),
    "TEMP": SeriesMeaning("temperature", "degF"),
    "MIN": SeriesMeaning("temperature", "degF", "min"),
    "MAX": SeriesMeaning("temperature", "degF", "max"),
}
_RAIN_FLAGS = {
    "the rain of a part of the day only": ("A", "B", "C", "E", "H"),
    "zero for want of a report, though it may have rained": ("I",),
}


def is_gsod(table: Table) -> bool:
    has_gsod_names = bool({"TEMP_ATTRIBUTES", "PRCP_ATTRIBUTES", "FRSHTT"} & set(table.names))
    return has_gsod_names and meanings.has_columns(table, "STATION", "DATE", "TEMP")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    table = meanings.one_station(table, "STATION", "GSOD station")
    names = meanings.chosen_names(table, source, kind, _COLUMNS)
    for name in [name for name in names if name in _COLUMNS]:
        table = meanings.without_marks(table, name, [99.99 if name == "PRCP" else 9999.9])
        table = meanings.with_unit(table, name, _COLUMNS[name].unit)
    if "PRCP" in names:
        flags = meanings.cells_of(table, "PRCP_ATTRIBUTES")
        for meaning, codes in _RAIN_FLAGS.items():
            meanings.warn_of_flag("GSOD", [flag in codes for flag in flags], meaning, kept=True)
    return table, meanings.taking(source, names)
