"""Fitting a table to the web page, in print and on a phone. Widths are in ems.

A browser that prints a table wider than the paper shrinks every page, and then cuts the table.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from climres.report.blocks import Grid
from climres.report.wide_tables import column_groups
from climres.report.word import text

_PAPER, _PHONE = 63, 25.5
_WIDEST_FONT = 1.3
"""DejaVu Sans or Verdana, against the Calibri that `text` measures."""
_BOLD, _PADDING = 1.14, 0.9
_LONGEST_WORD = 12
"""A longer one, such as a path, may be broken."""
_A_FEW_WORDS = 9
_BRIEF = 16
"""A cell of up to so many letters stays on one line."""


class PageTable(NamedTuple):
    grid: Grid
    is_stacked: bool
    """On a phone, each row becomes a list of its cells."""
    is_squeezed: bool
    """Its labels alone are too wide for the paper, so any word may be broken."""


def page_tables(grid: Grid) -> list[PageTable]:
    """The table, or the several among which its columns are shared out."""
    widths = [_least_width(grid, column) for column in range(len(grid.head))]
    tables: list[PageTable] = []
    for columns in column_groups(widths, grid.labels, _PAPER):
        head, *rows = (_cells(row, columns) for row in (grid.head, *grid.rows))
        part = Grid("Continued." if tables else grid.caption, head, rows, grid.labels)
        width = sum(widths[column] for column in columns)
        tables.append(PageTable(part, width > _PHONE, width > _PAPER))
    return tables


def is_brief(cell: str) -> bool:
    return len(cell) <= _BRIEF


def has_a_long_word(cell: str) -> bool:
    return not is_brief(cell) and _longest_word(cell) > _LONGEST_WORD


def _cells(row: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [row[column] if column < len(row) else "" for column in columns]


def _least_width(grid: Grid, column: int) -> float:
    widths = [min(_longest_word(grid.head[column]), _LONGEST_WORD) * _BOLD]
    for cell in {_cells(row, [column])[0] for row in grid.rows}:
        whole = _WIDEST_FONT * text.width(cell, 1)
        wrapped = max(min(whole, _A_FEW_WORDS), min(_longest_word(cell), _LONGEST_WORD))
        widths.append(whole * _BOLD if is_brief(cell) else wrapped)
    return max(widths) + _PADDING


def _longest_word(cell: str) -> float:
    return _WIDEST_FONT * max(text.width(word, 1) for word in re.split("[ \n]", cell))
