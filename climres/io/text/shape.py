"""Telling a row of data from a title, a comment or a row of names."""

import re
from collections import Counter
from itertools import pairwise

from climres.core import vocabulary
from climres.core.errors import InputError
from climres.core.units import Unit, find_unit
from climres.io.text.cells import SPACES
from climres.io.text.dates import is_date
from climres.io.text.headings import day_headings, month_headings, names_a_summary, names_a_time
from climres.io.text.numbers import UNCALCULATED, is_gap, is_number, is_trace

_COMMENT = ("#", "//", "%", "!", "```")
SAMPLE_ROWS = 60
SAMPLE_COLUMNS = 40
HEAD_ROWS = 2000
_YEARS = re.compile(r"(\d{4}) ?[-–/] ?(\d{4}|\d\d)")


class Shape:
    """Which columns hold dates and numbers, judged from a sample of the rows."""

    def __init__(self, rows: list[list[str]]):
        candidates = [row for row in rows[-HEAD_ROWS:] if not is_comment(row)]
        sample = candidates[:: max(len(candidates) // SAMPLE_ROWS, 1)]
        sample = [
            row for row in sample if any(is_number(c) or is_date(c) for c in row[:SAMPLE_COLUMNS])
        ]
        sample = sample[len(sample) // 4 :]  # the first may be titles
        if not sample:
            raise InputError("no_rows", "the file has no rows of data.")
        self.width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
        self.dates, self.numbers = [], []
        for column in range(min(max(map(len, sample)), SAMPLE_COLUMNS)):
            filled = [row[column] for row in sample if column < len(row) and row[column]]
            if 2 * sum(map(is_date, filled)) > len(sample):
                self.dates.append(column)
            elif filled and 2 * sum(map(is_value, filled)) > len(filled):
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
        return starts_with_digit and (bool(self.dates) or key == 0) and not is_comment(row)

    def holds_data(self, row: list[str]) -> bool:
        """Whether `row` has values, and is no comment, note or total."""
        cells = [row[c] for c in (*self.dates, *self.numbers) if c < len(row)]
        if is_comment(row):
            return False
        if any(map(names_a_summary, cells)) and not (self.dates and self.has_date(row)):
            return False
        if any(is_number(cell) or is_date(cell) or _is_hidden(cell) for cell in cells):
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
        text = [cell for cell in cells if not (is_value(cell) or is_date(cell))]
        named = any(names_a_time(cell) for cell in text)
        return not named and 2 * len(text) < len(cells)

    def is_whole(self, row: list[str]) -> bool:
        """Whether `row` has a date and values just where the rows of data have them."""
        values = [row[column] for column in self.numbers if column < len(row)]
        if not any(map(is_number, values)) or not all(map(is_value, values)):
            return False
        if self.dates:
            return self.has_date(row)
        return len(row) == self.width > 1 and self.numbers[0] == 0 and is_number(row[0])

    def has_faulty_time(self, row: list[str]) -> bool:
        """Whether `row` has values, and something other than a title in place of its time."""
        if not self.numbers or is_comment(row) or is_across(row) or units_in(row):
            return False
        if any(map(names_a_time, row[:SAMPLE_COLUMNS])) or len(row) == 1 < self.width:
            return False
        if not self.dates:
            return bool(vocabulary.year_label(row[0])) and len(row) == self.width
        values = [row[column] for column in self.numbers if column < len(row)]
        time = "".join(row[self.dates[0] : self.dates[0] + 1])
        is_like_a_date = re.fullmatch(r"\W*(\d\S*( [\d:]+)*)?", time) or vocabulary.month_named(
            time[:3]
        )
        return all(map(is_value, values)) and bool(is_like_a_date or is_gap(time))

    def could_name(self, row: list[str]) -> bool:
        """Whether `row` has a cell for nearly every column."""
        if month_headings(row):  # "M" is a month here, not a gap
            return True
        filled = [cell for cell in row if not is_gap(cell)]
        has_enough_names = len(filled) >= max(len(self.dates) + len(self.numbers) - 1, 1)
        fewest_cells = 2 if self.width > 1 else 1
        return has_enough_names and len(row) >= fewest_cells


def is_across(row: list[str]) -> bool:
    """Whether `row` heads or numbers the columns: by months, days, years, or from 1 on."""
    is_numbering = len(row) > 1 and all(cell.strip("()") == str(n) for n, cell in enumerate(row, 1))
    return bool(is_numbering or month_headings(row) or day_headings(row) or _is_row_of_years(row))


def has_fractions(row: list[str]) -> bool:
    return any(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", cell) for cell in row)


def _is_row_of_years(row: list[str]) -> bool:
    """Whether `row` heads a column for each year, as "Month, 1980, 1981" does."""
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


def is_value(cell: str) -> bool:
    return is_number(cell) or is_gap(cell) or is_trace(cell) or _is_hidden(cell)


def _is_hidden(cell: str) -> bool:
    """Whether `cell` is a formula without a result, or the #### of a column that was too narrow."""
    return cell == UNCALCULATED or (len(cell) > 2 and not cell.strip("#"))


def is_comment(row: list[str]) -> bool:
    if _is_hidden(row[0]) and any(map(is_value, row[1:2])):
        return False
    return row[0].startswith(_COMMENT) and not (is_gap(row[0]) and len(row) > 1)


def uncommented(row: list[str], separator: str) -> list[str]:
    first = row[0].lstrip("#/%! ")
    if separator == SPACES and not first and len(row) > 1:
        return row[1:]
    return [first, *row[1:]]


def units_in(row: list[str]) -> dict[int, Unit]:
    return {c: unit for c, cell in enumerate(row) if (unit := find_unit(cell.strip("()[] ")))}
