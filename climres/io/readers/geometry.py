"""Reading a survey table of elevation, area and volume."""

from climres.errors import InputError, listing, located, warn
from climres.io.formats.catalogue import read_table
from climres.io.source import TableSource
from climres.io.text.table import Table
from climres.reservoir.geometry import Geometry
from climres.spoken import LENGTH
from climres.units import find_unit
from climres.vocabulary import is_word

_DEPTH_RANGE_M = (0.2, 800.0)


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
        depth_m = max(volume) / max(area) if max(area) > 0 else _DEPTH_RANGE_M[0]
        if not _DEPTH_RANGE_M[0] <= depth_m <= _DEPTH_RANGE_M[1]:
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
    found = [column for column, unit in units.items() if unit and unit.dimension == dimension]
    if len(found) > 1:
        found = [column for column in found if is_word(words, table.names[column])] or found
    if len(found) > 1:
        names = listing(repr(table.names[column]) for column in found)
        raise InputError(f"{names} could each be the {example.split('_')[0]}. Keep one of them.")
    if not found:
        if not needed:
            return None
        raise InputError(
            f"a geometry needs a column of {dimension} with its unit, such as {example}. "
            f"The file has {listing(map(repr, table.names))}."
        )
    unit = units[found[0]]
    assert unit is not None
    return tuple((table.complete_numbers(found[0]) * unit.factor).tolist())
