"""The station files of the German weather service, DWD: hourly, daily and monthly."""

from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_COLUMNS = {
    **dict.fromkeys(("RSK", "RS", "R1", "MO_RR"), SeriesMeaning("precipitation", "mm")),
    **dict.fromkeys(("TMK", "TT_TU", "MO_TT"), SeriesMeaning("temperature", "degC")),
    **dict.fromkeys(("TNK", "MO_TN"), SeriesMeaning("temperature", "degC", "min")),
    **dict.fromkeys(("TXK", "MO_TX"), SeriesMeaning("temperature", "degC", "max")),
}


def is_dwd(table: Table) -> bool:
    dated = any(name.startswith("MESS_DATUM") for name in table.names)
    return dated and "STATIONS_ID" in table.names and bool(set(_COLUMNS) & set(table.names))


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    table = meanings.one_station(table, "STATIONS_ID", "DWD station")
    names = meanings.chosen_names(table, source, kind, _COLUMNS)
    for name in [name for name in names if name in _COLUMNS]:
        table = meanings.without_marks(table, name, [-999])
        table = meanings.with_unit(table, name, _COLUMNS[name].unit)
    return table, meanings.taking(source, names)
