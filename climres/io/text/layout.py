"""Finding the table among the titles, comments, units and totals that surround it."""

import re
from collections import Counter
from itertools import pairwise

from climres import vocabulary
from climres.errors import InputError, warn
from climres.io.text.cells import SPACES, Cells
from climres.io.text.dates import is_date
from climres.io.text.numbers import is_gap, is_number
from climres.io.text.table import Table
from climres.units import Unit, find_unit

_COMMENT = ("#", "//", "%", "!", "```")
_TIME_WORDS = "|".join((vocabulary.YEAR, vocabulary.MONTH, vocabulary.DATE))
_SAMPLE_ROWS = 60
_HEAD_ROWS = 2000


def find_table(cells: Cells) -> Table:
    """The table in `cells`. No row that holds a value is dropped in silence."""
    rows = cells.rows
    shape = _Shape(rows)
    start = _first_data_row(rows, shape)
    above = [_uncommented(row) for row in rows[:start]]
    header, units = _header(above, shape)
    names = [" ".join(name.split()) for name in above[header]] if header is not None else []
    preamble = [" ".join(row) for row in above[:header]]

    kept = []
    for i in range(start, len(rows)):
        row = rows[i]
        if shape.is_plainly_data(row) or (row != rows[header or 0] and shape.holds_data(row)):
            kept.append(i)
    if kept and shape.dates and not shape.has_date(rows[kept[-1]], blank_only=True):
        warn(f"the last row (line {cells.lines[kept.pop()]}) has no date, and was left out.")
    if header is None and start not in kept:
        kept.insert(0, start)
    width = max(len(names), shape.width)
    if header is not None and cells.separator == SPACES and len(names) != shape.width:
        raise InputError(
            f"line {cells.lines[header]} has {len(names)} column names, but the rows below have "
            f"{shape.width} values. Separate the columns by commas, semicolons or tabs."
        )
    if names and cells.separator == "," and shape.width > len(names):
        width = len(names)
    names += [""] * (width - len(names))
    table = Table(
        [name or f"column {number}" for number, name in enumerate(names, start=1)],
        [rows[i] for i in kept],
        [cells.lines[i] for i in kept],
        cells.separator,
        units,
        preamble,
    )
    _require_aligned(table)
    return table


class _Shape:
    """Which columns hold dates and numbers, judged from a sample of the rows."""

    def __init__(self, rows: list[list[str]]):
        candidates = [row for row in rows[-_HEAD_ROWS:] if not _is_comment(row)]
        sample = candidates[:: max(len(candidates) // _SAMPLE_ROWS, 1)]
        sample = [row for row in sample if any(is_number(c) or is_date(c) for c in row[:40])]
        sample = sample[len(sample) // 4 :]  # the first may be titles
        if not sample:
            raise InputError("the file has no rows of data.")
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
        self.dates, self.numbers = [], []
        for column in range(min(max(map(len, sample)), 40)):
            filled = [row[column] for row in sample if column < len(row) and row[column]]
            if 2 * sum(map(is_date, filled)) > len(sample):
                self.dates.append(column)
            elif filled and 2 * sum(is_number(c) or is_gap(c) for c in filled) > len(filled):
                self.numbers.append(column)

    def has_date(self, row: list[str], *, blank_only: bool = False) -> bool:
        cell = row[self.dates[0]] if self.dates[0] < len(row) else ""
        return bool(cell) if blank_only else is_date(cell) or bool(_YEARS.fullmatch(cell))

    def is_plainly_data(self, row: list[str]) -> bool:
        """The quick test, which nearly every row passes."""
        key = (self.dates or self.numbers or [0])[0]
        starts_with_digit = key < len(row) and row[key][:1].isdecimal()
        return starts_with_digit and (bool(self.dates) or key == 0) and not _is_comment(row)

    def holds_data(self, row: list[str]) -> bool:
        """False for comments, notes and totals."""
        cells = [row[c] for c in (*self.dates, *self.numbers) if c < len(row)]
        if _is_comment(row) or any(vocabulary.is_word(vocabulary.SUMMARY, cell) for cell in cells):
            return False
        return any(is_number(cell) or is_date(cell) for cell in cells)

    def starts_data(self, row: list[str]) -> bool:
        """Whether `row` could be the first row of data, and not a title or the column names."""
        if not self.holds_data(row):
            return False
        if self.dates:
            return self.has_date(row)
        cells = [row[column] for column in self.numbers if column < len(row)]
        text = [cell for cell in cells if not (is_number(cell) or is_gap(cell) or is_date(cell))]
        named = any(vocabulary.is_word(_TIME_WORDS, cell) for cell in text)
        return not named and 2 * len(text) < len(cells)

    def could_name(self, row: list[str]) -> bool:
        """Whether `row` has a cell for nearly every column."""
        filled = [cell for cell in row if not is_gap(cell)]
        return len(filled) >= max(len(self.dates) + len(self.numbers) - 1, 1) and len(row) > (
            self.width > 1
        )


_YEARS = re.compile(r"(\d{4}) ?[-–/] ?(\d{4}|\d\d)")


def _first_data_row(rows: list[list[str]], shape: _Shape) -> int:
    head = rows[:_HEAD_ROWS]
    data = [i for i, row in enumerate(head) if shape.starts_data(row)]
    if not data:
        raise InputError("the file has no rows of data that climres can recognise.")
    # A line such as "Exported, 2024-05-01" can pass for data, but then the names follow it.
    if not any(len(row) >= shape.width and not shape.holds_data(row) for row in head[: data[0]]):
        for before, after in pairwise(data[:11]):
            between = [row for row in head[before + 1 : after] if not _is_comment(row)]
            if any(shape.could_name(row) and not shape.holds_data(row) for row in between):
                return after
    # A mistyped date in the first row must not make that row the header.
    start = data[0]
    while start > 1 and _is_mistyped(head[start - 1], head[start - 2], shape):
        start -= 1
    return start


def _is_mistyped(row: list[str], above: list[str], shape: _Shape) -> bool:
    timed = any(vocabulary.is_word(_TIME_WORDS, cell) for cell in row[:40])
    under_names = any(vocabulary.is_word(_TIME_WORDS, cell) for cell in above[:40])
    return under_names and not timed and shape.holds_data(row)


def _header(above: list[list[str]], shape: _Shape) -> tuple[int | None, dict[int, Unit]]:
    """The row of column names, and the units of a row of units below it."""
    units: dict[int, Unit] = {}
    unit_row = None
    candidates: list[int] = []
    for i in reversed(range(max(len(above) - 50, 0), len(above))):
        found = {c: u for c, cell in enumerate(above[i]) if (u := find_unit(cell.strip("()[] ")))}
        rest = [c for c in shape.numbers if c < len(above[i]) and c not in found]
        wordy = [c for c in rest if not is_gap(above[i][c].strip("()[]%"))]
        if found and not units and not candidates and len(wordy) < len(found):
            units, unit_row = found, i
        elif shape.could_name(above[i]):
            candidates.append(i)
    timed = [
        i for i in candidates[:4] if any(vocabulary.is_word(_TIME_WORDS, c) for c in above[i][:40])
    ]
    full = [i for i in timed if len(above[i]) >= shape.width]
    return next(iter(full + candidates), unit_row), units


def _require_aligned(table: Table) -> None:
    """Refuse rows whose values may have slipped into other columns."""
    width = len(table.names)
    for i, row in enumerate(table.rows):
        extra = table.separator in (",", SPACES) and any(map(is_number, row[width:]))
        if extra or (table.separator == SPACES and 1 < len(row) < width):
            cause = "A number with a comma in it needs quotes, or semicolons between the columns."
            if table.separator == SPACES:
                cause = "With spaces between the columns, mark each gap by NA."
            raise InputError(
                f"{table.place(i)} has {len(row)} values, but there are {width} columns. {cause}"
            )
    if not table.rows:
        raise InputError("the file has no rows of data.")


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(_COMMENT) and not (is_gap(row[0]) and len(row) > 1)


def _uncommented(row: list[str]) -> list[str]:
    first = row[0].lstrip("#/%! ")
    return [first, *row[1:]]
