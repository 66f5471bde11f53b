"""What a table tells of its gauges: which columns or rows are whose, and the area they drain."""

import re

from climres.core import vocabulary
from climres.core.units import Unit, split_name
from climres.core.vocabulary import is_word, plain
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.source import SeriesSource
from climres.io.text.encoding import read_text
from climres.io.text.numbers import is_gap, is_number
from climres.io.text.table import Table

Column = str | list[str]
"""The name of a column, or those of a minimum and a maximum temperature."""

_STATION = (
    r"(station|gauge|gage|site|estacao|estacion)( ?(name|code|codigo|id|no|nr|number))?"
    r"|monitoring location id|sanr|staid|stn"
)
_NO_SERIES = (
    rf"{vocabulary.ANY_TIME}|{vocabulary.DAY_OF_YEAR}|{vocabulary.HOUR}|{_STATION}"
    r"|(column \d+)?|(s|sl|sr|serial)? ?(no|nr)|n|id|index|lat(itude)?|lon(g|gitude)?"
)
_MOST_STATIONS = 100
_AREA = (
    r"(catchment|drainage|basin|watershed|contributing) area|area (de|da) (drenagem|drenaje|bacia)"
    r"|einzugsgebiet|bassin versant|(area|superficie) (de )?(la )?cuenca|^area\b"
)
_AREA_UNITS = {"km2": r"km ?2|(sq|square) ?(km|kilomet)", "mi2": r"mi ?2|(sq|square) ?mi"}
_MOST_HEAD_LINES = 100


def has_months_across(table: Table) -> bool:
    return sum(vocabulary.month_named(split_name(name)[0]) is not None for name in table.names) > 6


def columns_of_numbers(table: Table) -> dict[str, Unit | None]:
    """The name and unit of each column that holds numbers, other than times and labels."""
    return {
        name: table.unit(column)
        for column, name in enumerate(table.names)
        if not is_word(_NO_SERIES, name) and any(map(is_number, table.cells(column)))
    }


def paired_extremes(names: list[str]) -> list[list[str]]:
    """The minimum and the maximum of each station whose two names differ only in that word."""
    by_name = {plain(name).replace("imum", ""): name for name in names}
    pairs = []
    for words, minimum in by_name.items():
        other = re.sub(r"min\b", "max", words)
        if other != words and other in by_name:
            pairs.append([minimum, by_name[other]])
    return pairs


def stations_in_rows(table: Table) -> list[dict[str, str]]:
    """A `where` for each station, if the rows are of several."""
    for column, name in enumerate(table.names):
        if is_word(_STATION, name):
            stations = [cell for cell in dict.fromkeys(table.cells(column)) if not is_gap(cell)]
            if 1 < len(stations) <= min(_MOST_STATIONS, len(table.rows) // 12):
                return [{name: station} for station in stations]
    return []


def stated_area(source: SeriesSource) -> str:
    """The line above the table that gives the gauge's area, in its own words."""
    if netcdf.is_netcdf(source.file):
        return ""
    table = read_table(source)
    lines = table.preamble
    if table.separator:  # a text, whose comments and agency's header the table does not keep
        head = min(min(table.lines) - 1, _MOST_HEAD_LINES)
        lines = read_text(source.file, source.encoding).split("\n", head)[:head]
    for line in lines:
        has_a_number = re.search(r"(?<![\w^.-])\d", line)  # -999 is GRDC's unknown area
        if has_a_number and re.search(_AREA, plain(line)):
            return " ".join(re.sub(r"[\"#;]", " ", line).split()).strip(", ")[:120]
    return ""


def area_ending(line: str) -> str | None:
    """The ending of a key for the unit in which `line` gives an area, if it is km² or mi²."""
    return next((end for end, words in _AREA_UNITS.items() if re.search(words, plain(line))), None)
