"""Yearbook pages: a block of days by months for each year, with the year in its title."""

import re
from dataclasses import dataclass, field

from climres.core import vocabulary
from climres.core.errors import InputError, listing, warn
from climres.core.units import split_name
from climres.io.text.cells import SPACES, Cells
from climres.io.text.continuity import require_continued
from climres.io.text.headings import day_headings, month_headings, names_a_summary
from climres.io.text.numbers import is_number
from climres.io.text.remarks import Remark
from climres.io.text.table import Table

_TITLE_ROWS = 60
_YEAR = r"(?<![\d.,/-])((?:1[789]|2[01])\d\d(?: ?[-–/] ?(?:\d{4}|\d\d))?)(?![.,/-]?\d)"
_LONGEST_MONTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass
class _Block:
    titles: list[Remark]
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)
    """The lines with values, but with no day, month or word such as "Total" at their side."""


def joined_blocks(cells: Cells, header_row: int | None) -> Table | None:
    """The blocks as one table with a column of years, or None for any other layout."""
    for position, row in enumerate(cells.rows[:_TITLE_ROWS]):
        if header_row in (None, cells.lines[position]) and _opens_block(cells, position):
            if header_row is None:  # the first year may be too short to be recognised
                alike = (i for i in range(position) if cells.rows[i][1:] == row[1:])
                position = next(alike, position)
            return _joined(cells, position, _with_corner(cells.rows[position]))
    return None


def _headings(row: list[str]) -> dict[int, int]:
    return month_headings(row) or day_headings(row)


def _with_corner(row: list[str]) -> list[str]:
    """Between spaces, an empty corner leaves no cell."""
    return ["", *row] if 0 in _headings(row) else row


def _opens_block(cells: Cells, position: int) -> bool:
    """Whether this row has months or days across, and only the days or months down its side."""
    row = cells.rows[position]
    if not 12 <= len(row) <= 40 or min(_headings(row), default=2) > 1:
        return False
    across_months = bool(month_headings(row))
    keys = [_key(below, across_months) for below in cells.rows[position + 1 : position + 12]]
    is_year_column = vocabulary.is_word(vocabulary.YEAR, row[0])
    return sum(key is not None for key in keys) >= 8 and not is_year_column


def _key(row: list[str], across_months: bool) -> int | None:
    """The day, or else the month, that a row is for."""
    if not across_months:
        return vocabulary.month_number(row[0])
    day = vocabulary.whole_number(row[0])
    return day if day and day <= 31 else None


def _joined(cells: Cells, header: int, names: list[str]) -> Table:
    across_months, headings = bool(month_headings(names)), _headings(names)
    preamble = [" ".join(row) for row in cells.rows[:header]]
    blocks: list[_Block] = []
    strays: list[int] = []
    titles = list(map(Remark, cells.lines, [*cells.rows[:header], names[:1]]))
    seen = set[int]()
    for row, line in zip(cells.rows[header + 1 :], cells.lines[header + 1 :], strict=True):
        key = _key(row, across_months)
        is_heading = key is None or row == cells.rows[header]
        if is_heading and (repeated := _headings(_with_corner(row))):
            if repeated != headings:
                raise InputError(
                    "columns_change",
                    f"line {line}: the columns differ from those of the first year.",
                )
            titles.append(Remark(line, _with_corner(row)[:1]))
            seen = set()
        elif key is None:
            if sum(map(is_number, row)) < 6:  # not a row of totals
                titles.append(Remark(line, row))
            elif not names_a_summary(row[0]):
                (blocks[-1].strays if seen else strays).append(line)
        else:
            if not seen or key in seen:
                blocks.append(_Block(titles, strays=strays))
                seen, strays = set(), []
            if cells.separator == SPACES and len(row) <= max(headings):
                row = _spread(row, key, headings, across_months, line)
            if any(map(is_number, row[len(names) :])):
                raise InputError(
                    "misaligned_row",
                    "line {line} has {values} values, but {columns} columns.",
                    line=line,
                    values=len(row),
                    columns=len(names),
                )
            blocks[-1].rows.append(row)
            blocks[-1].lines.append(line)
            seen.add(key)
            titles = []
    for block in blocks:
        if block.strays and len(block.rows) < (31 if across_months else 12):
            side = "day" if across_months else "month"
            warn(
                "rows_left_out",
                f"line {block.strays[0]} has values but names no {side}, and was left out. "
                "If it belongs to the series, label it.",
            )
    _require_one_unit(blocks)
    years = _years(blocks)
    table = Table(
        ["Year", "Day" if across_months else "Month", *names[1:]],
        [[year, *row] for year, block in zip(years, blocks, strict=True) for row in block.rows],
        [line for block in blocks for line in block.lines],
        cells.separator,
        preamble=[*preamble, names[0]],
        remarks=[*(title for block in blocks for title in block.titles), *titles],
        notes=(f"the years in the titles, {listing(years, most=3)}",),
    )
    for block in blocks[1:]:
        require_continued(table, block.titles, names_return=True)
    return table


def _spread(
    row: list[str], key: int, headings: dict[int, int], across_months: bool, line: int
) -> list[str]:
    """A row between spaces, with an empty cell for each day that the calendar lacks."""
    values = row[1:]
    if across_months:
        has_day = [key <= (28 if m == 2 else _LONGEST_MONTHS[m - 1]) for m in headings.values()]
        if len(values) == sum(has_day):
            return [row[0], *(values.pop(0) if has else "" for has in has_day)]
    elif len(values) == _LONGEST_MONTHS[key - 1] or (key, len(values)) == (2, 28):
        return row
    raise InputError(
        "misaligned_row",
        f"line {line} lacks some values. With spaces between the columns, mark each gap by NA.",
    )


def _require_one_unit(blocks: list[_Block]) -> None:
    def units(block: _Block) -> set[str]:
        return {unit.text for title in block.titles if (unit := split_name(title.text)[1])}

    first = units(blocks[0])
    for block in blocks[1:]:
        if first and (others := units(block)) and not first & others:
            raise InputError(
                "mixed_units",
                f"the block from line {block.lines[0]} is in {listing(sorted(others))}, but the "
                f"first is in {listing(sorted(first))}. Give all the years one unit.",
            )


def _years(blocks: list[_Block]) -> list[str]:
    by_block = [_years_in([title.text for title in block.titles]) for block in blocks]
    if len(by_block) > 1:  # a number in every title is the station's, not a year
        everywhere = set.intersection(*by_block)
        by_block = [years - everywhere or years for years in by_block]
    for block, years in zip(blocks, by_block, strict=True):
        if len(years) != 1:
            raise InputError(
                "no_year",
                f"the block from line {block.lines[0]} has days and months, but its title gives "
                f"{listing(sorted(years)) or 'no year'}. Put a line such as 'Year 1980' above it.",
            )
    return [years.pop() for years in by_block]


def _years_in(titles: list[str]) -> set[str]:
    """The years that are called so or stand alone, or else all the numbers that could be years."""
    called, others = set(), set()
    for title in titles:
        for match in re.finditer(_YEAR, title):
            if vocabulary.year_label(match[1]):
                before = vocabulary.plain(title[: match.start()])
                is_called = re.search(rf"\b({vocabulary.YEAR})$", before)
                if is_called or title.strip() == match[1]:
                    called.add(match[1])
                elif not re.search(r"\b(station|gauge|site|no|nr|id|since|area)$", before):
                    others.add(match[1])
    return called or others
