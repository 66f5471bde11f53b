"""Reading a survey table of elevation, area and volume."""

import re
from typing import NamedTuple

from climres.core.display_units import LENGTH
from climres.core.errors import InputError, listing, located, warn
from climres.core.units import Unit, find_unit, parse_unit
from climres.core.vocabulary import mentions, plain
from climres.io.formats.catalogue import read_table
from climres.io.readers.titles import require_unscaled
from climres.io.source import TableSource
from climres.io.text.table import Table
from climres.io.validation.kinds import KINDS
from climres.io.validation.names import DEAD, LIVE, quantities_named, words_of
from climres.io.validation.typed import is_likely_depth
from climres.model.reservoir.geometry import Geometry

_SLICE = (
    r"incr?|incr[ea]\w*|slices?|layer|interval|step|between|par[tcz]ial\w*|partiel|teil\w*|delta"
    r"|δ\w*|dv|diff\w*|change"
)
_PART = (
    rf"{LIVE}|{DEAD}|net|effective|available|conservation|flood|surcharge|sediment|silt|remaining"
)
_DATUM = (
    r"a?msl|a ?s ?l|ahd|a?od|navd ?\d*|ngvd ?\d*|s ?n ?m|s ?l ?m|u ?(nh?n|m|a)|nh?n|ngf|nap|taw"
    r"|npm|oh|rl|pd|above .*"
)


class _Role(NamedTuple):
    """What one column of a survey is for, and the words by which it is found."""

    name: str
    dimension: str
    example: str
    words: str
    preferred: tuple[str, ...]
    """Words that put a column before the others, the strongest first."""
    avoided: str


_VOLUME = _Role(
    "volume",
    "volume",
    "hm3",
    r"vol\w*|storage|capaci\w*|contents?|\w*inhalt|hacim",
    (r"gross|brut\w*|lordo", r"(a?c|ac|k)umul\w*|cum|total\w*|gesamt\w*|toplam"),
    f"{_SLICE}|{_PART}",
)
_AREA = _Role(
    "area",
    "area",
    "km2",
    r"area|surface|superficie|\w*flache|alani?",
    (),
    rf"{_SLICE}|mean|average|avg|catchment|drainage|bed|wetted",
)
_LEVEL = _Role(
    "level",
    "length",
    "m",
    r"ele?v?|elev\w*|levels?|r ?l|wl|wse|stage|height|contour|cot[ae]|kote?|quota|nivel|niveau"
    r"|livello|altitude?|\w*hohe|wasserstand|\w*spiegel|seviye",
    (r"elev\w*|levels?|r ?l",),
    rf"{_SLICE}|depth|tiefe|profond\w*|profund\w*|derinlik|head|tail ?water",
)
_NO_LEVEL = r"length|width|perimeter|shoreline|fetch"


class _Column(NamedTuple):
    name: str
    unit: Unit
    values: tuple[float, ...]


def read_geometry(source: TableSource) -> Geometry:
    """The survey in a table."""
    return read_survey(source)[0]


def read_survey(source: TableSource) -> tuple[Geometry, dict[str, str]]:
    """The survey, and what each column that was taken was read as.

    Columns are told apart by their units, so their names may be in any language.
    """
    with located(source.file):
        table = read_table(source)
        volume, area = (_needed_column(table, source, role) for role in (_VOLUME, _AREA))
        level = _column(table, source, _LEVEL)
        if _says(volume.name, _VOLUME.avoided) and not _says(volume.name, "gross"):
            warn(
                "partial_storage",
                f"'{volume.name}' is named as a part of the storage, but was read as the gross "
                "volume. Give all that lies below each level, unless the capacity and the minimum "
                "storage leave out the same.",
            )
        survey = Geometry(volume.values, area.values, level.values if level else None)
        largest_km2 = max(area.values)
        if largest_km2 > 0 and not is_likely_depth(depth_m := max(volume.values) / largest_km2):
            warn(
                "doubtful_unit",
                "its largest volume over its largest area is a mean depth of {depth:,.3g}, which "
                "no reservoir has. Check the units in the names of both columns.",
                depth=LENGTH(depth_m),
            )
    taken = {"volume": volume, "area": area, "level": level}
    return survey, {c.name: f"the {role} in {c.unit.text}" for role, c in taken.items() if c}


def _needed_column(table: Table, source: TableSource, role: _Role) -> _Column:
    if column := _column(table, source, role):
        return column
    raise InputError(
        "missing_column",
        f"a geometry needs a column of {role.name} with its unit, such as "
        f"{role.name}_{role.example}. The file has {listing(map(repr, table.names))}. If one of "
        f"them is that, set {role.name}_column and {role.name}_unit.",
    )


def _column(table: Table, source: TableSource, role: _Role) -> _Column | None:
    """The column that the settings name, or else the one that fits `role` best."""
    wanted, stated = (getattr(source, f"{role.name}_{key}", None) for key in ("column", "unit"))
    units = [_labelled_unit(table, column) for column in range(len(table.names))]
    column = _best(table, units, role, bool(stated)) if wanted is None else table.find(wanted)
    if column is None:
        if stated:
            raise InputError(
                "missing_column", f"no column is named as the {role.name}. Set {role.name}_column."
            )
        return None
    name, labelled = table.names[column], units[column]
    unit = (_unit_in(stated, is_level=role is _LEVEL) or parse_unit(stated)) if stated else labelled
    if unit is None or not _fits(unit, role):
        raise InputError(
            "missing_unit",
            f"'{name}' has no unit of {role.dimension}. Choose another {role.name}_column, or set "
            f'{role.name}_unit, such as "{role.example}".',
        )
    if labelled and labelled.factor != unit.factor:
        warn(
            "unit_overridden",
            f"'{name}' is labelled {labelled.text}, but was read as {stated}, as set. "
            "Check which is right.",
        )
    if role is not _LEVEL:
        require_unscaled(table, KINDS["storage"], labelled, stated, f"{role.name}_unit")
    return _Column(name, unit, tuple((table.complete_numbers(column) * unit.factor).tolist()))


def _best(table: Table, units: list[Unit | None], role: _Role, unit_is_set: bool) -> int | None:
    """Gross goes before live, a running total before slices, and a level before a depth."""
    names = table.names
    with_values = [c for c in range(len(names)) if any(table.cells(c))]
    without_unit = [c for c in with_values if not units[c] and _says(names[c], role.words)]
    columns = [c for c in with_values if (unit := units[c]) and _fits(unit, role)]
    if role is _LEVEL:
        columns = [c for c in columns if not _says(names[c], _NO_LEVEL)]
        without_unit = [c for c in without_unit if not _says(names[c], _VOLUME.words)]
    if unit_is_set:
        columns += without_unit
    elif role is _LEVEL and without_unit and all(_says(names[c], role.avoided) for c in columns):
        warn(
            "missing_unit",
            f"'{names[without_unit[0]]}' has no unit, so it was not taken as the level. To take "
            'it, set level_unit, such as "m" or "ft".',
        )

    flows = {"inflow", "outflow", "spill", "evaporation", "seepage"}
    columns = [c for c in columns if not flows & set(quantities_named(names[c]))] or columns
    columns = [c for c in columns if not _says(names[c], role.avoided)] or columns
    for words in (*role.preferred, role.words):
        columns = [c for c in columns if _says(names[c], words)] or columns
    if len(columns) > 1 and role is _LEVEL:  # on several datums, or in several units
        columns = [c for c in columns if table.unit(c)] or columns
    if len(columns) > 1:
        doubt = f"{listing(repr(names[c]) for c in columns)} could each be the {role.name}"
        if role is not _LEVEL or table.unit(columns[0]):
            raise InputError("several_columns", f"{doubt}. Set {role.name}_column to one of them.")
        warn("several_columns", f"{doubt}, so none was taken. Set level_column to one of them.")
        return None
    return columns[0] if columns else None


def _fits(unit: Unit, role: _Role) -> bool:
    return unit.dimension == role.dimension and not unit.is_rate


def _says(name: str, words: str) -> bool:
    """Whether `name` has one of `words`, but not as in "storage including dead"."""
    return mentions(words, re.sub(r"\bincl.*", "", words_of(name)))


def _labelled_unit(table: Table, column: int) -> Unit | None:
    """The unit in the column's name, or beside its first number."""
    name = table.names[column]
    is_level = _says(name, _LEVEL.words) and not _says(name, f"{_VOLUME.words}|{_AREA.words}")
    beside = find_unit(table.cells(column)[0].partition(" ")[2])
    return table.unit(column) or beside or _unit_in(name, is_level)


def _unit_in(text: str, is_level: bool) -> Unit | None:
    """The unit in `text`. Only a survey has "ac" for acres, or a length with its datum."""
    if unit := find_unit(text):
        return unit
    words = re.sub(r"\b(a )?m s l\b", "msl", plain(text))
    if re.fullmatch(r"(\D* )?ac", words):
        return parse_unit("acres")
    datum = rf"( ?({_DATUM})){'?' if is_level else ''}"
    if length := re.search(rf"\b(m|met(re|er)s?|ft|feet){datum}\b", words):
        return parse_unit(length[1])
    return None
