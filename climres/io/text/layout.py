"""Finding the table among the titles, comments, units and totals that surround it."""

import re
from collections import Counter
from itertools import islice, pairwise

from climres import vocabulary
from climres.errors import InputError, counted, warn
from climres.io.text.alignment import require_aligned
from climres.io.text.cells import SPACES, Cells
from climres.io.text.dates import is_date
from climres.io.text.group_headings import HeadingRow, Headings, column_headings
from climres.io.text.headings import (
    date_headings,
    day_headings,
    month_headings,
    names_a_summary,
    names_a_time,
)
from climres.io.text.numbers import (
    UNCALCULATED,
    is_gap,
    is_number,
    is_trace,
    require_calculated,
)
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
    if not any(is_number(cell) for row in rows[-_HEAD_ROWS:] for cell in row):
        for row, line in zip(rows, cells.lines, strict=True):
            require_calculated(row, lambda _, line=line: f"row {line}")  # type: ignore[misc]
    if header_row is None:
        header_row = _line_of_dates(cells)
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
        _, unit_row = _header(above, shape, below)

    unit_cells = [] if unit_row is None else above[unit_row]
    headings = _headings(cells, above, shape, header, unit_row)
    names = list(headings.names)
    if header is None and names:
        header = headings.rows.start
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
        headings.units() | _units(unit_cells, names, cells.separator),
        preamble=[" ".join(row) for row in above[:header]],
        summaries=[(cells.lines[i], rows[i]) for i in summaries],
        headings=headings.parts if len(headings.rows) > 1 else [],
        day_zero=cells.day_zero,
    )
    require_aligned(table)
    # Above a stated header, the user has chosen to leave everything out.
    first = header if header_row and header is not None else 0
    others = sorted(set(range(first, len(rows))) - {*kept, *summaries, unit_row})
    _warn_of_lost_rows(cells, shape, headings.rows, others)
    if kept and _ends_undated(table, shape):
        warn(f"the last row (line {table.lines[-1]}) has no date, and was left out.")
        table = table.only(range(len(kept) - 1))
    return table.noting_totals([line for line, _ in table.summaries])


def _line_of_dates(cells: Cells) -> int | None:
    """The line of a row of dates that head the columns of numbers below them."""
    for i, row in enumerate(cells.rows[:_SAMPLE_ROWS]):
        if columns := date_headings(row):
            below = [r[c] for r in cells.rows[i + 1 : i + 4] for c in columns if c < len(r)]
            has_values = sum(map(_is_value, below)) > len(below) / 2
            return cells.lines[i] if has_values else None
    return None


def _headings(
    cells: Cells, above: list[list[str]], shape: "_Shape", header: int | None, unit_row: int | None
) -> Headings:
    """The names around `header`. Without one, the last rows may name the columns between them."""
    stop = unit_row if unit_row == len(above) - 1 and unit_row != header else len(above)
    anchor = stop - 1 if header is None else header
    no_names = Headings([], [], range(0))
    if anchor < 0 or (header is None and cells.separator == SPACES):
        return no_names
    rows = [
        HeadingRow(row, cells.merged.get(line, {}))
        for row, line in zip(above[:stop], cells.lines, strict=False)
    ]
    # Between spaces, a blank leaves no cell to tell which column it belongs to.
    columns = [] if cells.separator == SPACES else sorted(shape.dates + shape.numbers)
    with_unit = {} if unit_row is None else _units_in(above[unit_row])
    headings = column_headings(rows, anchor, columns, with_unit)
    if header is None and not (len(headings.rows) > 1 and shape.could_name(headings.names)):
        return no_names
    return headings


def _data_rows(
    cells: Cells, shape: "_Shape", header: int | None, start: int
) -> tuple[list[int], list[int]]:
    """The positions of the rows of data, and of the rows of totals."""
    rows = cells.rows
    kept, summaries = [], []
    for i in range(start, len(rows)):
        row = rows[i]
        if shape.is_plainly_data(row) or (row != rows[header or 0] and shape.holds_data(row)):
            kept.append(i)
        elif row not in rows[max(start - 4, 0) : start] and any(map(names_a_summary, row[:3])):
            summaries.append(i)
    if kept and header is not None:
        between = sorted(set(range(kept[0], kept[-1])) - set(kept))
        _require_one_table(cells, header, between)
    if header is None and start not in kept:
        kept.insert(0, start)
    return kept, summaries


def _ends_undated(table: Table, shape: "_Shape") -> bool:
    """As a table with an unnamed total does. A date that is written once leaves more blanks."""
    if not shape.dates or len(table.rows) < 2:
        return False
    last_dates = table.cells(shape.dates[0])[-_SAMPLE_ROWS:]
    return not last_dates[-1] and last_dates.count("") == 1


def _warn_of_lost_rows(cells: Cells, shape: "_Shape", headings: range, others: list[int]) -> None:
    """Name those of the rows outside the table that look like its data."""
    names = [cells.rows[i] for i in headings]
    lost = []
    for i in others:
        row = _uncommented(cells.rows[i], cells.separator)
        if _is_across(row) or any(map(names_a_summary, row[:3])):
            continue
        values = [cell for cell in row if is_number(cell) or is_date(cell)]
        is_whole = shape.is_whole(row)
        if cells.rows[i] in names:  # stations have whole numbers
            is_lost = is_whole or (shape.holds_data(row) and _has_fractions(row))
        elif i < headings.start or _is_comment(cells.rows[i]):
            is_lost = is_whole
        else:
            is_mostly_values = len(values) > max(len(list(filter(None, row))) / 2, 1)
            is_lost = is_mostly_values or (bool(names) and shape.holds_data(row))
        if is_lost:
            lost.append(i)
    if lost:
        place = f"{'line' if cells.separator else 'row'} {cells.lines[lost[0]]}"
        warn(
            f"{counted(len(lost), 'row')} with numbers did not count as data, first {place}: "
            f"'{' '.join(cells.rows[lost[0]]).strip()[:40]}'. Any that belong to the table must "
            "stand below its names, in the form of the other rows."
        )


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
        if is_heading and words != names and names_a_time(row[0]):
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

    def has_date(self, row: list[str]) -> bool:
        cell = row[self.dates[0]] if self.dates[0] < len(row) else ""
        return is_date(cell) or bool(_YEARS.fullmatch(cell))

    def is_plainly_data(self, row: list[str]) -> bool:
        """The quick test, which nearly every row passes."""
        key = (self.dates or self.numbers or [0])[0]
        starts_with_digit = key < len(row) and row[key][:1].isdecimal()
        return starts_with_digit and (bool(self.dates) or key == 0) and not _is_comment(row)

    def holds_data(self, row: list[str]) -> bool:
        """False for comments, notes and totals."""
        cells = [row[c] for c in (*self.dates, *self.numbers) if c < len(row)]
        if _is_comment(row):
            return False
        if any(map(names_a_summary, cells)) and not (self.dates and self.has_date(row)):
            return False
        if any(is_number(cell) or is_date(cell) or cell == UNCALCULATED for cell in cells):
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
        named = any(names_a_time(cell) for cell in text)
        return not named and 2 * len(text) < len(cells)

    def is_whole(self, row: list[str]) -> bool:
        """Whether `row` has a date and values just where the rows of data have them."""
        values = [row[column] for column in self.numbers if column < len(row)]
        if not any(map(is_number, values)) or not all(map(_is_value, values)):
            return False
        if self.dates:
            return self.has_date(row)
        return len(row) == self.width > 1 and self.numbers[0] == 0 and is_number(row[0])

    def has_faulty_time(self, row: list[str]) -> bool:
        """Whether `row` has values, and something other than a title in place of its time."""
        if not self.numbers or _is_comment(row) or _is_across(row) or _units_in(row):
            return False
        if any(map(names_a_time, row[:_SAMPLE_COLUMNS])) or len(row) == 1 < self.width:
            return False
        if not self.dates:
            return bool(vocabulary.year_label(row[0])) and len(row) == self.width
        values = [row[column] for column in self.numbers if column < len(row)]
        time = "".join(row[self.dates[0] : self.dates[0] + 1])
        is_like_a_date = re.match(r"\W*(\d|$)", time) or vocabulary.month_named(time[:3])
        return all(map(_is_value, values)) and bool(is_like_a_date or is_gap(time))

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
    # Rows whose dates cannot be read must not pass for titles or names.
    start = data[0]
    while start and shape.has_faulty_time(head[start - 1]):
        start -= 1
    while start < data[0] and not shape.holds_data(head[start]):
        start += 1
    if start == data[0] - 1 and not head[start][0] and not _has_fractions(head[start]):
        start += 1  # the stations' numbers, beside an empty corner
    while start > 1 and _is_mistyped(head[start - 1], head[start - 2], shape):
        start -= 1
    return start


def _is_mistyped(row: list[str], above: list[str], shape: _Shape) -> bool:
    timed = any(names_a_time(cell) for cell in row[:_SAMPLE_COLUMNS])
    under_names = any(names_a_time(cell) for cell in above[:_SAMPLE_COLUMNS])
    return under_names and not timed and not _is_across(row) and shape.holds_data(row)


def _header(above: list[list[str]], shape: _Shape, first: int = 0) -> tuple[int | None, int | None]:
    """The positions of the row of column names and of any row of units, from `first` on."""
    unit_row = None
    candidates: list[int] = []
    numbered: list[int] = []
    for i in reversed(range(first, len(above))):
        if not candidates and shape.holds_data(above[i]) and not _units_in(above[i]):
            numbered += [i] * shape.could_name(above[i])
            continue
        if i < min(numbered, default=len(above)) - 50:
            break
        units = _units_in(above[i])
        rest = [c for c in shape.numbers if c < len(above[i]) and c not in units]
        wordy = [c for c in rest if not is_gap(above[i][c].strip("()[]%"))]
        if units and unit_row is None and not candidates and len(wordy) < len(units):
            unit_row = i
        elif shape.could_name(above[i]):
            candidates.append(i)
    nearest = numbered + candidates[:4]
    timed = [i for i in nearest if any(map(names_a_time, above[i][:_SAMPLE_COLUMNS]))]
    full = [i for i in timed if len(above[i]) >= shape.width]
    return next(iter(full + nearest), unit_row), unit_row


def _units_in(row: list[str]) -> dict[int, Unit]:
    return {c: unit for c, cell in enumerate(row) if (unit := find_unit(cell.strip("()[] ")))}


def _units(unit_row: list[str], names: list[str], separator: str) -> dict[int, Unit]:
    """The unit of each column. Between spaces, a column without a unit leaves no cell."""
    if separator != SPACES or len(unit_row) == len(names):
        return _units_in(unit_row)
    untimed = [c for c, name in enumerate(names) if not names_a_time(name)]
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


def _is_across(row: list[str]) -> bool:
    """Whether `row` heads or numbers the columns: by months, days, years, or from 1 on."""
    is_numbering = len(row) > 1 and all(cell.strip("()") == str(n) for n, cell in enumerate(row, 1))
    return bool(is_numbering or month_headings(row) or day_headings(row) or _is_row_of_years(row))


def _has_fractions(row: list[str]) -> bool:
    return any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell) for cell in row)


def _is_row_of_years(row: list[str]) -> bool:
    """As in "Month, 1980, 1981", above a table with a column a year."""
    corner, *others = row
    if is_number(corner) or is_date(corner) or vocabulary.month_number(corner):
        return False
    labels = [
        vocabulary.year_label(cell.rstrip("*"))
        for cell in others
        if is_number(cell) or is_date(cell)
    ]
    years = [label[0] for label in labels if label]
    if not years or len(years) < len(labels):
        return False
    in_sequence = len(years) > 1 and all(abs(b - a) == 1 for a, b in pairwise(years))
    return in_sequence or names_a_time(corner)


def _form(cell: str) -> str:
    """The pattern of digits and letters: 9_a for 1980_Oct."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", cell))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_gap(cell) or is_trace(cell)


def _is_comment(row: list[str]) -> bool:
    if row[0].startswith("###") and not row[0].strip("#") and any(map(_is_value, row[1:2])):
        return False  # a spreadsheet shows this for a date that does not fit its column
    return row[0].startswith(_COMMENT) and not (is_gap(row[0]) and len(row) > 1)


def _uncommented(row: list[str], separator: str) -> list[str]:
    first = row[0].lstrip("#/%! ")
    if separator == SPACES and not first and len(row) > 1:
        return row[1:]
    return [first, *row[1:]]
