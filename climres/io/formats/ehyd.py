"""Austria's eHYD: the station's particulars, then "Werte:" and rows of a time and a value."""

import re

from climres.core.errors import warn
from climres.io.formats import meanings
from climres.io.formats.meanings import Interpreted, SeriesMeaning
from climres.io.formats.rows import agency_table, split_lines
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

SIGNATURE = r'^"?Messstelle: *"? *([;,\t])[\s\S]*^"?Werte:[" ;,\t]*$'

_NAMES = ["date", "value", "Exportzeitreihe"]
_SERIES = re.compile(r"(?P<parameter>[^\W\d]+),[A-Z],(?P<statistic>[A-Za-z]*),")
"""As in "(1234567,Abfluss,I,Mit,T,1,F,Z,0,,,)", the daily mean flow."""
_PARAMETERS = {
    "Abfluss": SeriesMeaning("flow"),
    "Durchfluss": SeriesMeaning("flow"),
    "Niederschlag": SeriesMeaning("precipitation"),
}


def read(text: str) -> Table:
    signature = next(re.finditer(SIGNATURE, text, re.MULTILINE))
    rows = split_lines(text, signature[1])
    start = next(i for i, (_, row) in enumerate(rows) if row[0] == "Werte:")
    about = {row[0].rstrip(":"): row[1] for _, row in rows[:start] if len(row) > 1}
    series = _SERIES.search(signature[0].partition("Exportzeitreihe")[2])
    parameter = series["parameter"] if series else ""
    if series and series["statistic"] in ("Max", "Min"):
        warn(
            "extremes_not_means",
            f"eHYD marks this series '{series['statistic']}': it holds extremes, not means. "
            "Download the means instead.",
        )

    values = []
    for line, (time, *cells) in rows[start + 1 :]:
        value = cells[0] if cells else ""
        is_gap = re.fullmatch(r"L.{1,2}cke", value)  # "Lücke", in any encoding
        values.append((line, [time, "" if is_gap else value, parameter]))
    if values and not values[-1][1][1]:
        values.pop()  # a last "Lücke" only closes the step before it
    has_comma = any("," in value for _, (_, value, _) in values)
    decimal = "," if has_comma and signature[1] == ";" else None
    table = agency_table(_NAMES, values, {}, f"eHYD station {about['Messstelle']}", decimal)
    return meanings.with_unit(table, "value", about.get("Einheit", "").strip("[]"))


def is_ehyd(table: Table) -> bool:
    return table.names == _NAMES


def interpret(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """Water levels and new snow come in cm, which could pass for a depth of runoff or of rain."""

    def fits(parameter: str) -> bool:
        return not parameter or (parameter in _PARAMETERS and _PARAMETERS[parameter].is_of(kind))

    table = meanings.one_parameter(table, source, kind, "Exportzeitreihe", fits)
    if parameter := meanings.only_value(table, "Exportzeitreihe"):
        table = table.noting(f"parameter {parameter}")
    return table, meanings.taking_by_default(source, "value")
