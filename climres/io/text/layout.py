"""Finding the table among the titles, comments, units and totals that surround it."""

import re
from itertools import islice, pairwise

from climres.core import vocabulary
from climres.core.errors import InputError, warn
from climres.core.messages import Count
from climres.core.units import Unit
from climres.io.text.alignment import require_aligned
from climres.io.text.cells import SPACES, Cells
from climres.io.text.continuity import require_continued, warn_of_footnote
from climres.io.text.dates import is_date
from climres.io.text.group_headings import HeadingRow, Headings, column_headings
from climres.io.text.headings import date_headings, names_a_summary, names_a_time
from climres.io.text.numbers import is_gap, is_number, require_calculated
from climres.io.text.remarks import Remark
from climres.io.text.shape import (
    HEAD_ROWS,
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    Shape,
    has_fractions,
    is_across,
    is_comment,
    is_value,
    uncommented,
    units_in,
)
from climres.io.text.table import Table


def find_table(cells: Cells, header_row: int | None = None) -> Table:
    """The table in `cells`. No row that holds a value is dropped in silence.

    `header_row` is the line of the column names, or 0 if there are none.
    """
    rows = cells.rows
    if not cells.separator and not any(is_number(cell) for row in rows for cell in row):
        lines = [line for row, line in zip(rows, cells.lines, strict=True) for _ in row]
        require_calculated([cell for row in rows for cell in row], lambda i: f"row {lines[i]}")
    if header_row is None:
        header_row = _line_of_dates(cells)
    if header_row is None:
        shape = Shape(rows)
        start = _first_data_row(rows, shape)
        above = [uncommented(row, cells.separator) for row in rows[:start]]
        header, unit_row = _header(above, shape)
    else:
        header = _stated_header(cells, header_row)
        below = 0 if header is None else header + 1
        shape = Shape(rows[below:])
        start = next((i for i in range(below, len(rows)) if shape.holds_data(rows[i])), below)
        above = [uncommented(row, cells.separator) for row in rows[:start]]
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
                "misaligned_header",
                "line {line} has {names} column names, but the rows below have {values} values. "
                "Set header_row to the line of the names, or to {line} to go by the columns' "
                "numbers.",
                line=line,
                names=len(names),
                values=shape.width,
                to_set=("header_row",),
            )
        names = []
    if not (names and cells.separator == ","):  # there, a further cell may be half of a number
        names += [""] * (shape.width - len(names))

    kept, summaries = _data_rows(cells, shape, header, start)
    outside = sorted(set(range(len(rows))) - {*kept, *summaries})
    table = Table(
        [name or f"column {number}" for number, name in enumerate(names, start=1)],
        [rows[i] for i in kept],
        [cells.lines[i] for i in kept],
        cells.separator,
        headings.units() | _units(unit_cells, names, cells.separator),
        preamble=[" ".join(row) for row in above[:header]],
        remarks=[Remark(cells.lines[i], rows[i]) for i in outside if i not in headings.rows],
        summaries=[(cells.lines[i], rows[i]) for i in summaries],
        headings=headings.parts if len(headings.rows) > 1 else [],
        day_zero=cells.day_zero,
    )
    if kept:
        _require_same_series(cells, table, kept, summaries, headings.rows, unit_row)
    # Above a stated header, the user has chosen to leave everything out.
    first = header if header_row and header is not None else 0
    others = [i for i in outside if i >= first and i != unit_row]
    _warn_of_lost_rows(cells, shape, headings.rows, others)
    if kept and _ends_undated(table, shape):
        warn(
            "rows_left_out",
            f"the last row (line {table.lines[-1]}) has no date, and was left out. "
            "If it belongs to the series, date it.",
        )
        table = table.only(range(len(kept) - 1))
    require_aligned(table)
    return table.noting_totals([line for line, _ in table.summaries])


def _line_of_dates(cells: Cells) -> int | None:
    """The line of a row of dates that head the columns of numbers below them."""
    for i, row in enumerate(cells.rows[:SAMPLE_ROWS]):
        if columns := date_headings(row):
            below = [r[c] for r in cells.rows[i + 1 : i + 4] for c in columns if c < len(r)]
            has_values = sum(map(is_value, below)) > len(below) / 2
            return cells.lines[i] if has_values else None
    return None


def _headings(
    cells: Cells, above: list[list[str]], shape: Shape, header: int | None, unit_row: int | None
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
    with_unit = {} if unit_row is None else units_in(above[unit_row])
    headings = column_headings(rows, anchor, columns, with_unit)
    if header is None and not (len(headings.rows) > 1 and shape.could_name(headings.names)):
        return no_names
    return headings


def _data_rows(
    cells: Cells, shape: Shape, header: int | None, start: int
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


def _ends_undated(table: Table, shape: Shape) -> bool:
    """Whether only the last row lacks its date, as a row of totals without a label does."""
    if not shape.dates or len(table.rows) < 2:
        return False
    last_dates = table.cells(shape.dates[0])[-SAMPLE_ROWS:]
    return not last_dates[-1] and last_dates.count("") == 1


def _warn_of_lost_rows(cells: Cells, shape: Shape, headings: range, others: list[int]) -> None:
    """Name those of the rows outside the table that look like its data."""
    names = [cells.rows[i] for i in headings]
    lost = []
    for i in others:
        row = uncommented(cells.rows[i], cells.separator)
        if len(row) == 1 < shape.width:  # it may have been pasted in with another separator
            row = re.split(r"[;|\t]" if re.search(r"[;|\t]", row[0]) else r"[, ]+", row[0])
        if is_across(row) or any(map(names_a_summary, row[:3])):
            continue
        values = [cell for cell in row if is_number(cell) or is_date(cell)]
        is_whole = shape.is_whole(row)
        if cells.rows[i] in names:  # stations have whole numbers
            is_bound = all(re.fullmatch(r"[<>] ?[\d.,]+", cell) for cell in row)
            is_lost = is_whole or is_bound or (shape.holds_data(row) and has_fractions(row))
        elif i < headings.start or is_comment(cells.rows[i]):
            is_lost = is_whole
        else:
            is_mostly_values = len(values) > max(len(list(filter(None, row))) / 2, 1)
            is_lost = is_mostly_values or (bool(names) and shape.holds_data(cells.rows[i]))
        if is_lost:
            lost.append(i)
    if lost:
        place = f"{'line' if cells.separator else 'row'} {cells.lines[lost[0]]}"
        warn(
            "rows_left_out",
            "{rows} with numbers did not count as data, first {place}: '{row}'. Any that belong "
            "to the table must stand below its names, in the form of the other rows.",
            rows=Count(len(lost), "row"),
            place=place,
            row=" ".join(cells.rows[lost[0]]).strip()[:40],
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
        is_heading = len(row) > 1 and words[0] == names[0] and not is_comment(row)
        if is_heading and words != names and names_a_time(row[0]):
            raise InputError(
                "columns_change",
                f"line {line} names the columns anew, and otherwise than line "
                f"{cells.lines[header]}. Save each table in a file of its own, or give them the "
                "same columns and units.",
            )
        station = _station_in(" ".join(row))
        if starts_anew and station and any(stations) and station not in stations:
            warn(
                "several_stations",
                f"line {line} names another station, '{station}', but its rows were joined on. "
                "If they are of another series, save them in a file of their own.",
            )


def _require_same_series(
    cells: Cells,
    table: Table,
    kept: list[int],
    summaries: list[int],
    headings: range,
    unit_row: int | None,
) -> None:
    """Check each stretch of titles and notes between two rows of data, and the notes below."""
    names = [cells.rows[i] for i in headings]
    repeats = names if unit_row is None else [*names, cells.rows[unit_row]]
    totals = set(summaries)
    for before, after in pairwise(kept):
        between = [i for i in range(before + 1, after) if i not in totals]
        if others := [i for i in between if cells.rows[i] not in repeats]:
            remarks = [Remark(cells.lines[i], cells.rows[i]) for i in others]
            require_continued(table, remarks, any(cells.rows[i] in names for i in between))
    for i in range(kept[-1] + 1, len(cells.rows)):
        warn_of_footnote(table, Remark(cells.lines[i], cells.rows[i]))


def _station_in(title: str) -> str:
    """The "17" of "Station no. 17, page 2"."""
    match = re.match(
        r"(?:station|gauge|site) (?:(?:no|nr|id|name) )?(\w+)", vocabulary.plain(title)
    )
    return match[1] if match else ""


def _first_data_row(rows: list[list[str]], shape: Shape) -> int:
    head = rows[:HEAD_ROWS]
    data = list(islice((i for i, row in enumerate(head) if shape.starts_data(row)), 11))
    if not data:
        raise InputError("no_rows", "the file has no rows of data that climres can recognise.")
    # A line such as "Exported, 2024-05-01" can pass for data, but then the names follow it.
    if not any(len(row) >= shape.width and not shape.holds_data(row) for row in head[: data[0]]):
        for before, after in pairwise(data):
            between = [row for row in head[before + 1 : after] if not is_comment(row)]
            if any(shape.could_name(row) and not shape.holds_data(row) for row in between):
                return after
    # Rows whose dates cannot be read must not pass for titles or names.
    start = data[0]
    while start and shape.has_faulty_time(head[start - 1]):
        start -= 1
    while start < data[0] and not shape.holds_data(head[start]):
        start += 1
    if start == data[0] - 1 and not head[start][0] and not has_fractions(head[start]):
        start += 1  # the stations' numbers, beside an empty corner
    while start > 1 and _is_mistyped(head[start - 1], head[start - 2], shape):
        start -= 1
    return start


def _is_mistyped(row: list[str], above: list[str], shape: Shape) -> bool:
    timed = any(names_a_time(cell) for cell in row[:SAMPLE_COLUMNS])
    under_names = any(names_a_time(cell) for cell in above[:SAMPLE_COLUMNS])
    return under_names and not timed and not is_across(row) and shape.holds_data(row)


def _header(above: list[list[str]], shape: Shape, first: int = 0) -> tuple[int | None, int | None]:
    """The positions of the row of column names and of any row of units, from `first` on."""
    unit_row = None
    candidates: list[int] = []
    numbered: list[int] = []
    for i in reversed(range(first, len(above))):
        if not candidates and shape.holds_data(above[i]) and not units_in(above[i]):
            numbered += [i] * shape.could_name(above[i])
            continue
        if i < min(numbered, default=len(above)) - 50:
            break
        units = units_in(above[i])
        rest = [c for c in shape.numbers if c < len(above[i]) and c not in units]
        wordy = [c for c in rest if not is_gap(above[i][c].strip("()[]%"))]
        if units and unit_row is None and not candidates and len(wordy) < len(units):
            unit_row = i
        elif shape.could_name(above[i]):
            candidates.append(i)
    nearest = numbered + candidates[:4]
    timed = [i for i in nearest if any(map(names_a_time, above[i][:SAMPLE_COLUMNS]))]
    full = [i for i in timed if len(above[i]) >= shape.width]
    return next(iter(full + nearest), unit_row), unit_row


def _units(unit_row: list[str], names: list[str], separator: str) -> dict[int, Unit]:
    """The unit of each column. Between spaces, a column without a unit leaves no cell."""
    if separator != SPACES or len(unit_row) == len(names):
        return units_in(unit_row)
    untimed = [c for c, name in enumerate(names) if not names_a_time(name)]
    if len(unit_row) != len(untimed):
        return {}  # nothing tells which unit is whose
    return {untimed[position]: unit for position, unit in units_in(unit_row).items()}


def _stated_header(cells: Cells, header_row: int) -> int | None:
    """The position of the row on line `header_row`, or None for 0."""
    if header_row == 0:
        return None
    if header_row not in cells.lines[:-1]:
        raise InputError(
            "out_of_range",
            f"header_row is {header_row}, but that line is empty or has no rows below.",
        )
    return cells.lines.index(header_row)
