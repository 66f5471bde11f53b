"""Reading a survey table of elevation, area and volume."""

from climres.errors import InputError, listing, located, warn
from climres.gate.typed import is_likely_depth
from climres.io.formats.catalogue import read_table
from climres.io.source import TableSource
from climres.io.text.table import Table
from climres.reservoir.geometry import Geometry
from climres.spoken import LENGTH
from climres.units import find_unit
from climres.vocabulary import is_word


def read_geometry(source: TableSource) -> Geometry:
    """Columns are told apart by their units, so their names may be in any language."""
    with located(source.file):
        table = read_table(source)
        volume = _column(table, "volume", "volume_hm3", r".*\b(vol|storage|capacity|content).*")
        area = _column(table, "area", "area_km2", r".*\b(area|surface).*")
        level = _column(table, "length", "elevation_m", r".*\b(elev|level).*", needed=False)
        assert volume is not None
        assert area is not None
        survey = Geometry(volume, area, level)
        if max(area) > 0 and not is_likely_depth(depth_m := max(volume) / max(area)):
            warn(
                "its largest volume over its largest area is a mean depth of "
                f"{LENGTH.text(depth_m, ',.3g')}, which no reservoir has. Check the units in the "
                "names of both columns."
            )
        return survey


def _column(
    table: Table, dimension: str, example: str, words: str, needed: bool = True
) -> tuple[float, ...] | None:
    units = {
        column: table.unit(column) or find_unit(table.rows[0][column].partition(" ")[2])
        for column in range(min(len(table.names), len(table.rows[0])))
    }
    columns = [column for column, unit in units.items() if unit and unit.dimension == dimension]
    if len(columns) > 1:
        columns = [column for column in columns if is_word(words, table.names[column])] or columns
    if len(columns) > 1:
        names = listing(repr(table.names[column]) for column in columns)
        raise InputError(f"{names} could each be the {example.split('_')[0]}. Keep one of them.")
    if not columns:
        if not needed:
            return None
        raise InputError(
            f"a geometry needs a column of {dimension} with its unit, such as {example}. "
            f"The file has {listing(map(repr, table.names))}."
        )
    unit = units[columns[0]]
    assert unit is not None
    return tuple((table.complete_numbers(columns[0]) * unit.factor).tolist())
