"""Splitting text into rows of cells, whatever separates them."""

import csv
import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from climres.core.errors import InputError
from climres.io import limits
from climres.io.text.dates import DAY_ZERO, is_date
from climres.io.text.numbers import is_gap, is_number

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_LINES = 60
_BETWEEN_SPACES = re.compile(
    r'"[^"]*"'
    r"|[(\[][^\d)\]][^)\]]*[)\]](?!\S)|\(\)"  # a unit in a row of units
    r"|\S+(?: \d\d?:\d\d\S*| [(\[][^\d)\]][^)\]]*[)\]])?"  # with its clock, or its unit
)


class Cells(NamedTuple):
    """The rows that are not empty, and the line of each."""

    rows: list[list[str]]
    lines: list[int]
    separator: str
    """What stands between the cells. It is empty for a workbook."""
    merged: Mapping[int, dict[int, int]] = {}
    """By line, the first and last column of the cells that a workbook merges across."""
    day_zero: datetime.date = DAY_ZERO


def split_text(text: str) -> Cells:
    limits.require_within(text.count("\n"), limits.ROWS, "rows")
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?[,;]*', lines[0].strip(" "), re.IGNORECASE):
        separator, lines[0] = stated[1], ""
    else:
        separator = _separator(lines)
    if separator != SPACES:
        limits.require_within(text.count(separator), limits.CELLS, "cells")
    return gather(_rows(lines, separator), separator)


def gather(numbered_rows: Iterable[tuple[int, list[str]]], separator: str) -> Cells:
    """Trim the cells, and drop empty rows. Equal cells share one string, which saves memory."""
    rows, lines, total = [], [], 0
    shared: dict[str, str] = {}
    for line, raw in numbered_rows:
        total += len(raw)
        limits.require_within(total, limits.CELLS, "cells")
        row = list(map(str.strip, raw))
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(list(map(shared.setdefault, row, row)))
            lines.append(line)
    return Cells(rows, lines, separator)


def _rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == SPACES:
        for number, line in enumerate(lines, start=1):
            yield number, [cell.strip('"') for cell in _BETWEEN_SPACES.findall(line)]
        return
    # An unmatched quote in a comment would swallow the lines below it.
    fed = (f"{line.replace(chr(34), '') if line[:1] == '#' else line}\n" for line in lines)
    reader = csv.reader(fed, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start and sum(cell.count(separator) for cell in row) > 2:
                spanned = max(row, key=lambda cell: cell.count("\n")).split("\n")[1:]
                if any(re.match(r"\s*\d", line) and separator in line for line in spanned):
                    raise csv.Error("a quote is not closed")
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            "unreadable_row", f"line {start}: the row cannot be split ({error})."
        ) from None


def _separator(lines: list[str]) -> str:
    """The separator that leaves the largest share of cells that are numbers, dates or gaps."""
    data = [line for line in lines[-5000:] if re.search(r"\d", line) and line[:1] != "#"]
    sample = [line[:2000] for line in data[:: max(len(data) // _SAMPLE_LINES, 1)]]

    def quality(separator: str) -> float:
        shares = [0.0]
        for line in sample:
            for _, row in _rows([line], separator):
                cells = [cell.strip() for cell in row[:30]]
                good = [is_number(cell) or is_date(cell) for cell in cells]
                if len(cells) > 1 and any(good):
                    shares.append((sum(good) + sum(map(is_gap, cells))) / len(cells))
        return sum(shares)

    scores = {separator: quality(separator) for separator in _SEPARATORS}
    # The commas in a cell of flags, such as ",,0", leave empty cells, which count as gaps.
    for separator in ("\t", ";"):
        counts = {line.count(separator) for line in sample[len(sample) // 4 :]}
        if scores[separator] and len(counts) == 1 and min(counts) > 1:
            scores[","] = 0
    # Spaces split dates and names into more numbers than they hold, so they must win clearly.
    scores[SPACES] *= 0.7
    return max(scores, key=lambda separator: scores[separator])
