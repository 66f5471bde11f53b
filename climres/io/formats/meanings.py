"""What the agencies' conventions share: one station, the column of a kind, gap marks and tenths."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from climres.core.errors import InputError, counted, listing, warn
from climres.core.messages import Count
from climres.core.units import find_unit, parse_unit
from climres.core.vocabulary import is_word
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

Interpreted = tuple[Table, SeriesSource]
"""A table of one station with its codes applied, and a source that names the columns to take."""


class SeveralSeriesError(InputError):
    """The rows hold several series, which `where` can tell apart."""


class NoSingleColumnError(InputError):
    """No column is known to hold the series, or several do."""

    @property
    def fitting(self) -> list[str]:
        """The names of the columns that hold it."""
        return list(self.message.values["fitting"])


class SeriesMeaning(NamedTuple):
    """What an agency keeps under a code or a column's name."""

    kind: str
    unit: str = ""
    statistic: Literal["usual", "min", "max"] = "usual"

    def is_of(self, kind: Kind) -> bool:
        if is_word(kind.words, "evaporation"):  # a lake's loss has the name and units of a flow
            return self.kind == "evaporation"
        return self.kind == kind.name or (self.kind, kind.name) == ("flow", "runoff")


def has_columns(table: Table, *names: str) -> bool:
    return set(names) <= set(table.names)


def cells_of(table: Table, name: str) -> list[str]:
    """The cells of a column, which are empty if the table lacks it."""
    if name not in table.names:
        return [""] * len(table.rows)
    return table.cells(table.names.index(name))


def with_cells(table: Table, name: str, cells: Sequence[str]) -> Table:
    return table.with_cells(table.names.index(name), cells)


def with_unit(table: Table, name: str, unit: str) -> Table:
    """The table with the unit of one column, if climres knows that unit."""
    if known := find_unit(unit):
        return replace(table, units=table.units | {table.names.index(name): known})
    return table


def without_values(table: Table, name: str, is_gap: Sequence[bool]) -> Table:
    cells = zip(cells_of(table, name), is_gap, strict=True)
    return with_cells(table, name, ["" if gap else cell for cell, gap in cells])


def without_marks(table: Table, name: str, marks: Collection[float]) -> Table:
    """The table with gaps in place of the numbers by which the agency marks them."""
    marked = [plain_number(cell) in marks for cell in cells_of(table, name)]
    if not any(marked):
        return table
    note = f"{counted(sum(marked), 'value')} of {name} marked as missing"
    return without_values(table, name, marked).noting(note)


def plain_number(cell: str) -> float:
    """The number in a cell without a thousands mark, or NaN."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def warn_of_flag(agency: str, flagged: Sequence[bool], meaning: str, *, kept: bool) -> None:
    if count := sum(flagged):
        warn(
            "flagged_values_used" if kept else "flagged_values_dropped",
            "{agency} flags {values} as {meaning}: {fate}. Check them against the source.",
            agency=agency,
            values=Count(count, "value"),
            meaning=meaning,
            fate="used" if kept else "counted as missing",
        )


def warn_of_mean_storage(kind: Kind) -> None:
    """Warn, for a file of monthly means, that a storage is wanted at each month's end."""
    if kind.name == "storage":
        warn(
            "mean_storage",
            "it holds the mean storage of each month, which was taken for the storage at the "
            "month's end. The record is thus half a month late. Download the daily values instead.",
        )


def only_value(table: Table, name: str) -> str:
    """What all rows have in a column that tells one series from another."""
    values = list(dict.fromkeys(cells_of(table, name)))
    if len(values) > 1:
        choices = listing((f"'{value}'" for value in values), "or")
        raise SeveralSeriesError(
            "several_series",
            "it holds several series. Set where to choose one {name}: {choices}.",
            name=name,
            choices=choices,
            to_set=("where",),
        )
    return values[0] if values else ""


def one_station(table: Table, name: str, agency: str) -> Table:
    """The table, which must be of a single station, with a note of which."""
    return table.noting(f"{agency} {only_value(table, name)}".strip())


def one_parameter(
    table: Table, source: SeriesSource, kind: Kind, name: str, fits: Callable[[str], bool]
) -> Table:
    """The rows whose code in the column `name` stands for `kind`, or those that `where` chose."""
    codes = cells_of(table, name)
    if name not in table.names or table.names.index(name) in map(table.find, source.where):
        return table
    fitting = {code for code in set(codes) if fits(code)}
    if not fitting:
        raise InputError(
            "series_not_found",
            "no {name} is known to be the {kind}: the file has {codes}. If one of them is, set "
            "where to that {name}.",
            name=name,
            kind=kind.name,
            codes=listing(map(repr, dict.fromkeys(codes))),
            to_set=("where",),
        )
    table = table.only([row for row, code in enumerate(codes) if code in fitting])
    only_value(table, name)
    return table


def chosen_names(
    table: Table, source: SeriesSource, kind: Kind, quantities: Mapping[str, SeriesMeaning]
) -> list[str]:
    """The columns that `source` names, or else the one that holds `kind`.

    Without a mean temperature, these are the minimum and the maximum.
    """
    if source.column is not None:
        return [table.names[table.find(name)] for name in source.column_list]

    filled = [name for name in table.names if name in quantities and any(cells_of(table, name))]
    fitting = [name for name in filled if quantities[name].is_of(kind)]
    usual, lowest, highest = (
        [name for name in fitting if quantities[name].statistic == statistic]
        for statistic in ("usual", "min", "max")
    )
    if len(usual) == 1:
        return usual
    if kind.name == "temperature" and not usual and len(lowest) == len(highest) == 1:
        return lowest + highest
    choices = listing(map(repr, usual or fitting or table.names), "or", most=40)
    raise NoSingleColumnError(
        "several_columns" if len(usual) > 1 else "series_not_found",
        "no single column is known to be the {kind}. If one is, set column to {choices}.",
        kind=kind.name,
        choices=choices,
        fitting=usual or fitting,
        to_set=("column",),
    )


def with_extremes_side_by_side(
    table: Table, time: str, value: str, is_maximum: Sequence[bool]
) -> tuple[Table, list[str]]:
    """Turn rows of minima and rows of maxima into a row for each time, and name its two columns."""
    pairs: dict[str, dict[bool, str]] = {}
    lines: dict[str, int] = {}
    rows = zip(cells_of(table, time), cells_of(table, value), is_maximum, strict=True)
    for row, (stamp, cell, maximum) in enumerate(rows):
        lines.setdefault(stamp, table.lines[row])
        if pairs.setdefault(stamp, {}).setdefault(maximum, cell) != cell:
            raise InputError(
                "repeated_date", f"{table.place(row)}: {stamp} appears again with another value."
            )
    names, unit = [f"{value} min", f"{value} max"], table.unit(table.names.index(value))
    paired = replace(
        table,
        names=[time, *names],
        rows=[[stamp, pair.get(False, ""), pair.get(True, "")] for stamp, pair in pairs.items()],
        lines=list(lines.values()),
        units={1: unit, 2: unit} if unit else {},
    )
    return paired, names


def taking(source: SeriesSource, names: Sequence[str]) -> SeriesSource:
    """`source` with the columns to take."""
    return source.model_copy(update={"column": names[0] if len(names) == 1 else list(names)})


def taking_by_default(source: SeriesSource, name: str) -> SeriesSource:
    """`source` with the column `name`, unless it names one itself."""
    return taking(source, [name]) if source.column is None else source


def is_whole(table: Table, name: str) -> bool:
    """Whether a column has no fractions, as tenths have none."""
    return not any(plain_number(cell) % 1 > 0 for cell in set(cells_of(table, name)))


def in_tenths(table: Table, source: SeriesSource, name: str, unit: str) -> Table:
    """A column that the agency keeps in whole tenths of `unit`.

    Fractions show that someone has converted the column, so its unit is then left open.
    Whoever states `unit` itself has most likely overlooked the tenths.
    """
    if not is_whole(table, name):
        return table.noting(f"{name} has fractions, so it is not the agency's tenths")
    stated, plain = find_unit(source.unit or ""), parse_unit(unit)
    if stated is None or (stated.factor, stated.offset) != (plain.factor, plain.offset):
        return with_unit(table, name, f"0.1 {unit}")
    warn(
        "values_in_tenths",
        "this format holds whole tenths, so '{name}' was divided by ten, although unit is "
        "'{stated}'. Leave unit out, or set unit = \"0.1 {unit}\". If the values were converted "
        "already, rename their column.",
        name=name,
        stated=source.unit,
        unit=unit,
        to_set=("unit",),
    )
    cells = cells_of(table, name)
    tenths = [plain_number(cell) for cell in cells]
    divided = [
        cell if math.isnan(number) else f"{number / 10:.1f}"
        for cell, number in zip(cells, tenths, strict=True)
    ]
    return replace(with_cells(table, name, divided), decimal=".")
