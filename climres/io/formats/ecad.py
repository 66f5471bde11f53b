"""The station files of the European Climate Assessment & Dataset: tenths, and a quality code."""

from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_ELEMENTS = {
    "RR": SeriesMeaning("precipitation", "mm"),
    "TG": SeriesMeaning("temperature", "degC"),
    "TN": SeriesMeaning("temperature", "degC", "min"),
    "TX": SeriesMeaning("temperature", "degC", "max"),
}
_SUSPECT, _MISSING = "1", "9"


def is_ecad(table: Table) -> bool:
    has_element = any(meanings.has_columns(table, name, f"Q_{name}") for name in table.names[:5])
    return has_element and meanings.has_columns(table, "SOUID", "DATE")


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    table = meanings.one_station(table, "STAID", "ECA&D station")
    names = meanings.chosen_names(table, source, kind, _ELEMENTS)
    for name in [name for name in names if name in _ELEMENTS]:
        codes = meanings.cells_of(table, f"Q_{name}")
        meanings.warn_of_flag("ECA&D", [code == _SUSPECT for code in codes], "suspect", kept=True)
        table = meanings.without_marks(table, name, [-9999])
        table = meanings.without_values(table, name, [code == _MISSING for code in codes])
        table = meanings.in_tenths(table, source, name, _ELEMENTS[name].unit)
    return table, meanings.taking(source, names)
