"""Finding the table among the titles, comments, units and totals that surround it."""

import re
from collections import Counter
from itertools import islice, pairwise, zip_longest

from climres import vocabulary
from climres.errors import InputError, warn
from climres.io.text.alignment import require_aligned
from climres.io.text.cells import SPACES, Cells
from climres.io.text.dates import is_date
from climres.io.text.headings import month_headings
from climres.io.text.numbers import is_gap, is_number, is_trace
from climres.io.text.table import Table
from climres.units import Unit, find_unit

_COMMENT = ("#", "//", "%", "!", "```")
_SAMPLE_ROWS = 60
_SAMPLE_COLUMNS = 40
_HEAD_ROWS = 2000
_YEARS = re.compile(r"(\d{4}) ?[-–/] ?(\d{4}|\d\d)")


def find_table(cells: Cells, header_row: int | None = None) -> Table:
    """The table in `cells`. No row that holds a value is dropped in silence.

    `header_row` is the line of the column names, or 0 if there are none.
    """
    rows = cells.rows
    if header_row is None:
        shape = _Shape(rows)
        start = _first_data_row(rows, shape)
        above = [_uncommented(row, cells.separator) for row in rows[:start]]
        header, unit_row = _header(above, shape)
    else:
        header = _stated_header(cells, header_row)
        below = 0 if header is None else header + 1
        shape = _Shape(rows[below:])
        start = next((i for i in range(below, len(rows)) if shape.holds_data(rows[i])), below)
        above = [_uncommented(row, cells.separator) for row in rows[:start]]
        _, unit_row = _header(above[below:], shape)

    names = [] if header is None else _names(above, header, shape.width)
    if header is not None and cells.separator == SPACES and len(names) != shape.width:
        line = cells.lines[header]
        if header_row is None:
            raise InputError(
                f"line {line} has {len(names)} column names, but the rows below have {shape.width} "
                f"values. Set header_row to the line of the names, or to {line} to go by the "
                "columns' numbers."
            )
        names = []
    if not (names and cells.separator == ","):  # there, a further cell may be half of a number
        names += [""] * (shape.width - len(names))

    kept, summaries = _data_rows(cells, shape, header, start)
    table = Table(
        [name or f"column {number}" for number, name in enumerate(names, start=1)],
        [rows[i] for i in kept],
        [cells.lines[i] for i in kept],
        cells.separator,
        _units(unit_row, names, cells.separator),
        preamble=[" ".join(row) for row in above[:header]],
        summaries=summaries,
    )
    require_aligned(table)
    return table


def _data_rows(
    cells: Cells, shape: "_Shape", header: int | None, start: int
) -> tuple[list[int], list[tuple[int, list[str]]]]:
    """The positions of the rows of data, and the rows of totals with their lines."""
    rows = cells.rows
    kept, summaries = [], []
    for i in range(start, len(rows)):
        row = rows[i]
        if shape.is_plainly_data(row) or (row != rows[header or 0] and shape.holds_data(row)):
            kept.append(i)
        elif vocabulary.is_word(vocabulary.SUMMARY, row[0]):
            summaries.append((cells.lines[i], row))
    if kept and header is not None:
        between = sorted(set(range(kept[0], kept[-1])) - set(kept))
        _require_one_table(cells, header, between)
    if kept and shape.dates and not shape.has_date(rows[kept[-1]], blank_only=True):
        warn(f"the last row (line {cells.lines[kept.pop()]}) has no date, and was left out.")
    if header is None and start not in kept:
        kept.insert(0, start)
    return kept, summaries


def _require_one_table(cells: Cells, header: int, between: list[int]) -> None:
    """Names and titles may be repeated among the rows, as on each page, but may not change."""
    names = [vocabulary.plain(name) for name in cells.rows[header]]
    titles = {" ".join(row) for row in cells.rows[:header]}
    stations = {_station_in(title) for title in titles}
    starts_anew = any(cells.rows[i] == cells.rows[header] for i in between)
    for i in between:
        row, line = cells.rows[i], cells.lines[i]
        words = [vocabulary.plain(cell) for cell in row]
        is_heading = len(row) > 1 and words[0] == names[0] and not _is_comment(row)
        if is_heading and words != names and _names_a_time(row[0]):
            raise InputError(
                f"line {line} names the columns anew, and otherwise than line "
                f"{cells.lines[header]}. Save each table in a file of its own, or give them the "
                "same columns and units."
            )
        station = _station_in(" ".join(row))
        if starts_anew and station and any(stations) and station not in stations:
            warn(f"line {line} names another station, '{station}', but its rows were joined on.")


def _station_in(title: str) -> str:
    """The "17" of "Station no. 17, page 2"."""
    match = re.match(
        r"(?:station|gauge|site) (?:(?:no|nr|id|name) )?(\w+)", vocabulary.plain(title)
    )
    return match[1] if match else ""


class _Shape:
    """Which columns hold dates and numbers, judged from a sample of the rows."""

    def __init__(self, rows: list[list[str]]):
        candidates = [row for row in rows[-_HEAD_ROWS:] if not _is_comment(row)]
        sample = candidates[:: max(len(candidates) // _SAMPLE_ROWS, 1)]
        sample = [
            row for row in sample if any(is_number(c) or is_date(c) for c in row[:_SAMPLE_COLUMNS])
        ]
        sample = sample[len(sample) // 4 :]  # the first may be titles
        if not sample:
            raise InputError("the file has no rows of data.")
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
        self.dates, self.numbers = [], []
        for column in range(min(max(map(len, sample)), _SAMPLE_COLUMNS)):
            filled = [row[column] for row in sample if column < len(row) and row[column]]
            if 2 * sum(map(is_date, filled)) > len(sample):
                self.dates.append(column)
            elif filled and 2 * sum(map(_is_value, filled)) > len(filled):
                self.numbers.append(column)
        # Dates of a form that only date_format explains still all look alike.
        forms = {_form(row[0]) for row in sample}
        is_timed = sum(map(str.isdecimal, sample[0][0])) >= 4 and not is_number(sample[0][0])
        self.first_form = forms.pop() if len(forms) == 1 and is_timed and not self.dates else None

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
        if any(is_number(cell) or is_date(cell) for cell in cells):
            return True
        if self.first_form == _form(row[0]):
            return True
        # A dry month, under a year that is written once.
        return any(map(is_trace, cells)) and any(map(vocabulary.month_named, row[:3]))

    def starts_data(self, row: list[str]) -> bool:
        """Whether `row` could be the first row of data, and not a title or the column names."""
        if not self.holds_data(row):
            return False
        if self.dates:
            return self.has_date(row)
        if _is_row_of_years(row):
            return False
        cells = [row[column] for column in self.numbers if column < len(row)]
        text = [cell for cell in cells if not (_is_value(cell) or is_date(cell))]
        named = any(_names_a_time(cell) for cell in text)
        return not named and 2 * len(text) < len(cells)

    def could_name(self, row: list[str]) -> bool:
        """Whether `row` has a cell for nearly every column."""
        if month_headings(row):  # "M" is a month here, not a gap
            return True
        filled = [cell for cell in row if not is_gap(cell)]
        has_enough_names = len(filled) >= max(len(self.dates) + len(self.numbers) - 1, 1)
        fewest_cells = 2 if self.width > 1 else 1
        return has_enough_names and len(row) >= fewest_cells


def _first_data_row(rows: list[list[str]], shape: _Shape) -> int:
    head = rows[:_HEAD_ROWS]
    data = list(islice((i for i, row in enumerate(head) if shape.starts_data(row)), 11))
    if not data:
        raise InputError("the file has no rows of data that climres can recognise.")
    # A line such as "Exported, 2024-05-01" can pass for data, but then the names follow it.
    if not any(len(row) >= shape.width and not shape.holds_data(row) for row in head[: data[0]]):
        for before, after in pairwise(data):
            between = [row for row in head[before + 1 : after] if not _is_comment(row)]
            if any(shape.could_name(row) and not shape.holds_data(row) for row in between):
                return after
    # A mistyped date in the first row must not make that row the header.
    start = data[0]
    while start > 1 and _is_mistyped(head[start - 1], head[start - 2], shape):
        start -= 1
    return start


def _is_mistyped(row: list[str], above: list[str], shape: _Shape) -> bool:
    timed = any(_names_a_time(cell) for cell in row[:_SAMPLE_COLUMNS])
    under_names = any(_names_a_time(cell) for cell in above[:_SAMPLE_COLUMNS])
    return under_names and not timed and shape.holds_data(row)


def _header(above: list[list[str]], shape: _Shape) -> tuple[int | None, list[str]]:
    """The position of the row of column names, and the cells of any row of units below it."""
    unit_row = None
    candidates: list[int] = []
    for i in reversed(range(max(len(above) - 50, 0), len(above))):
        units = _units_in(above[i])
        rest = [c for c in shape.numbers if c < len(above[i]) and c not in units]
        wordy = [c for c in rest if not is_gap(above[i][c].strip("()[]%"))]
        if units and unit_row is None and not candidates and len(wordy) < len(units):
            unit_row = i
        elif shape.could_name(above[i]):
            candidates.append(i)
    timed = [i for i in candidates[:4] if any(_names_a_time(c) for c in above[i][:_SAMPLE_COLUMNS])]
    full = [i for i in timed if len(above[i]) >= shape.width]
    return next(iter(full + candidates), unit_row), [] if unit_row is None else above[unit_row]


def _units_in(row: list[str]) -> dict[int, Unit]:
    return {c: unit for c, cell in enumerate(row) if (unit := find_unit(cell.strip("()[] ")))}


def _units(unit_row: list[str], names: list[str], separator: str) -> dict[int, Unit]:
    """The unit of each column. Between spaces, a column without a unit leaves no cell."""
    if separator != SPACES or len(unit_row) == len(names):
        return _units_in(unit_row)
    untimed = [c for c, name in enumerate(names) if not _names_a_time(name)]
    if len(unit_row) != len(untimed):
        return {}  # nothing tells which unit is whose
    return {untimed[position]: unit for position, unit in _units_in(unit_row).items()}


def _stated_header(cells: Cells, header_row: int) -> int | None:
    """The position of the row on line `header_row`, or None for 0."""
    if header_row == 0:
        return None
    if header_row not in cells.lines[:-1]:
        raise InputError(
            f"header_row is {header_row}, but that line is empty or has no rows below."
        )
    return cells.lines.index(header_row)


def _names(above: list[list[str]], header: int, width: int) -> list[str]:
    """The column names. Where they repeat, the row above or below may tell them apart."""
    names = [" ".join(name.split()) for name in above[header]]
    filled = [name for name in names if name]
    if len(set(filled)) == len(filled):
        return names
    for upper in (header - 1, header):
        if 0 <= upper < len(above) - 1:
            joined = _joined(above[upper], above[upper + 1], width)
            if len(set(joined)) == len(joined):
                return joined
    return names


def _joined(groups: list[str], members: list[str], width: int) -> list[str]:
    """Two rows of names as one. A group's name, such as a station's, holds until the next."""
    names, group = [], ""
    for upper, lower, _ in zip_longest(groups, members, range(width), fillvalue=""):
        group = str(upper or group)
        is_time = _names_a_time(str(lower))
        names.append(str(lower) if is_time else " ".join(f"{group} {lower}".split()))
    return names


def _is_row_of_years(row: list[str]) -> bool:
    """As in "Month, 1980, 1981", above a table with a column a year."""
    corner, *others = row
    if is_number(corner) or is_date(corner) or vocabulary.month_number(corner):
        return False
    labels = [vocabulary.year_label(cell) for cell in others if is_number(cell) or is_date(cell)]
    years = [label[0] for label in labels if label]
    if not years or len(years) < len(labels):
        return False
    in_sequence = len(years) > 1 and all(abs(b - a) == 1 for a, b in pairwise(years))
    return in_sequence or _names_a_time(corner)


def _names_a_time(cell: str) -> bool:
    return vocabulary.is_word(vocabulary.ANY_TIME, cell)


def _form(cell: str) -> str:
    """The pattern of digits and letters: 9_a for 1980_Oct."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", cell))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_gap(cell) or is_trace(cell)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(_COMMENT) and not (is_gap(row[0]) and len(row) > 1)


def _uncommented(row: list[str], separator: str) -> list[str]:
    first = row[0].lstrip("#/%! ")
    if separator == SPACES and not first and len(row) > 1:
        return row[1:]
    return [first, *row[1:]]
