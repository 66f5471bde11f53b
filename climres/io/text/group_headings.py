"""Column names in several rows, where a quantity or a station heads a group of columns."""

from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple

from climres.core.units import Unit, split_name
from climres.io.text.headings import day_headings, month_headings, names_a_time, year_headings

_MOST_ROWS = 4


class HeadingRow(NamedTuple):
    cells: list[str]
    merged: dict[int, int]
    """The last column of each merged cell, by its first. Empty in a text file."""


class Headings(NamedTuple):
    names: list[str]
    parts: list[list[str]]
    """The headings above each column, from the top down."""
    rows: range

    def units(self) -> dict[int, Unit]:
        """The unit in each column's lowest heading that has one, if no other may be its scale."""
        units = {}
        for column, parts in enumerate(self.parts):
            stated = [unit for part in parts if (unit := _unit_in(part))]
            rest = " ".join(part for part in parts if not _unit_in(part))
            if stated and len(parts) > 1 and split_name(f"{rest} ({stated[-1].text})")[1]:
                units[column] = stated[-1]
        return units


def column_headings(
    rows: Sequence[HeadingRow], header: int, columns: Sequence[int], with_unit: Collection[int]
) -> Headings:
    """The names in row `header`, joined with the rows beside it where they are not enough.

    `columns` hold the dates and numbers. Those of `with_unit` have their unit in a row below.
    """

    def faults(headings: Headings) -> tuple[int, int]:
        names = list(filter(None, headings.names))
        named = {column for column, name in enumerate(headings.names) if name}
        return len(names) - len(set(names)), len(set(columns) - named)

    best = _stacked(rows, range(header, header + 1))
    has_twins = faults(best)[0] > 0
    if any(faults(best)):
        tops = range(header, max(header - _MOST_ROWS, -1), -1)
        stops = range(header + 1, min(header + _MOST_ROWS, len(rows)) + 1)
        stacks = [
            _stacked(rows, range(top, stop))
            for top, stop in product(tops, stops)
            if stop - top <= _MOST_ROWS and (top == header or has_twins or _could_be_top(rows[top]))
        ]
        best = min(stacks, key=lambda stack: (faults(stack), len(stack.rows), stack.rows.start))

    # The names may be complete, and still leave the quantity and its unit to a row above.
    while best.rows.start and len(best.rows) < _MOST_ROWS:
        lacks_a_unit = any(
            not (column in with_unit or names_a_time(name) or any(map(_unit_in, parts)))
            for column, (name, parts) in enumerate(zip(best.names, best.parts, strict=True))
            if column in columns[1:]
        )
        if not lacks_a_unit or not _heads_groups(rows[best.rows.start - 1], columns):
            break
        best = _stacked(rows, range(best.rows.start - 1, best.rows.stop))
    return best


def _unit_in(heading: str) -> Unit | None:
    return split_name(heading)[1]


def _is_quantity(heading: str) -> bool:
    """Whether `heading` has a name as well as a unit."""
    return all(split_name(heading))


def _could_be_top(row: HeadingRow) -> bool:
    """Whether `row` is of headings, and no title or line such as "Station, 17"."""
    filled = list(filter(None, row.cells))
    has_groups = bool(row.merged) or any(map(_is_quantity, filled))
    return any(map(names_a_time, filled)) or (len(filled) > 1 and has_groups)


def _heads_groups(row: HeadingRow, columns: Sequence[int]) -> bool:
    """Whether `row` has a unit or heads several groups, and is no title in the first column."""
    filled = [column for column, cell in enumerate(row.cells) if cell]
    if not filled or any(cell.endswith(":") for cell in row.cells):
        return False
    if filled[0] <= columns[0]:  # as "Date" stands over "Year" and "Month"
        return names_a_time(row.cells[filled[0]]) and any(map(_is_quantity, row.cells))
    is_spread = len(filled) > 1 and (bool(row.merged) or filled[-1] - filled[0] >= len(filled))
    return is_spread or any(map(_unit_in, row.cells))


def _stacked(rows: Sequence[HeadingRow], taken: range) -> Headings:
    """A group's heading holds over its merged cells, or else until the next heading."""
    stack = [rows[i] for i in taken]
    knows_merges = any(row.merged for row in stack)
    parts: list[list[str]] = []
    groups, ends = [""] * len(stack), [0] * len(stack)
    for column in range(max(len(row.cells) for row in stack)):
        cells = [" ".join("".join(row.cells[column : column + 1]).split()) for row in stack]
        for level, cell in enumerate(cells):
            if cell:
                groups[level], ends[level] = cell, stack[level].merged.get(column, column)
            elif knows_merges:
                groups[level] = groups[level] if column <= ends[level] else ""
            elif not _continues(groups[level], cells[:level], cells[level + 1 :], parts):
                groups[level] = ""
        parts.append(list(dict.fromkeys(filter(None, groups))))

    # Months, days and years across keep their bare names, by which a yearbook is known.
    lowest = [headings[-1] if headings else "" for headings in parts]
    years = year_headings(lowest)
    across = month_headings(lowest) or day_headings(lowest)
    if len(set(years.values())) == len(years) > 2:
        across = dict.fromkeys(years, 0)
    names = [
        name if column in across or names_a_time(name) else " ".join(headings)
        for column, (name, headings) in enumerate(zip(lowest, parts, strict=True))
    ]
    return Headings(names, parts, taken)


def _continues(group: str, above: list[str], below: list[str], parts: list[list[str]]) -> bool:
    """Whether `group` also heads this column, which has the headings `above` and `below` it."""
    if not group or names_a_time(group) or not any(below):
        return False
    if any(cell and cell not in parts[-1] for cell in above):
        return False
    return not (_unit_in(group) and any(map(_unit_in, below)))
