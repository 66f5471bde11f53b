"""The station files of the Dutch KNMI: tenths, with -1 for a trace of rain."""

from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.formats.rows import agency_table, split_lines
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

SIGNATURE = r"^#? *STN, *YYYYMMDD,"

_COLUMNS = {
    "RH": SeriesMeaning("precipitation", "mm"),
    "RD": SeriesMeaning("precipitation", "mm"),
    "EV24": SeriesMeaning("evaporation", "mm"),
    "T": SeriesMeaning("temperature", "degC"),
    "TG": SeriesMeaning("temperature", "degC"),
    "TN": SeriesMeaning("temperature", "degC", "min"),
    "TX": SeriesMeaning("temperature", "degC", "max"),
}


def read(text: str) -> Table:
    """The names may be a comment, below a long legend that need not be one."""
    rows = split_lines(text.replace("#", " "), ",")
    header = next(i for i, (_, row) in enumerate(rows) if row[:2] == ["STN", "YYYYMMDD"])
    _, names = rows[header]
    data = [(line, row) for line, row in rows[header + 1 :] if row[0].isdecimal()]
    return agency_table([name for name in names if name], data, {})


def is_knmi(table: Table) -> bool:
    return meanings.has_columns(table, "STN", "YYYYMMDD")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    table = meanings.one_station(table, "STN", "KNMI station")
    names = meanings.chosen_names(table, source, kind, _COLUMNS)
    for name in [name for name in names if name in _COLUMNS]:
        table = meanings.without_marks(table, name, [-9999])
        cells = meanings.cells_of(table, name)
        if _COLUMNS[name].kind == "precipitation" and "-1" in cells:
            table = meanings.with_cells(table, name, ["0" if c == "-1" else c for c in cells])
            table = table.noting("-1, for under 0.05 mm, read as 0")
        table = meanings.in_tenths(table, source, name, _COLUMNS[name].unit)
    return table, meanings.taking(source, names)
