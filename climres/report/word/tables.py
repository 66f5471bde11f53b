"""Fitting a table to the page: the widths of its columns, in points.

A table that is too wide gets smaller letters. If that is not enough, its columns are shared out
among several tables, each with the same labels.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from climres.report.blocks import Grid
from climres.report.wide_tables import column_groups
from climres.report.word import styles, text
from climres.report.word.parts import WordTable
from climres.report.word.styles import CELL_MARGIN

_SPARE = 1.5
_LONGEST_WORD = 130
"""A longer one, such as a path, is broken."""
_A_FEW_WORDS = 90
_NARROW_SHARE = 0.6
"""Of the page, for a table of a few numbers."""


class Needs(NamedTuple):
    """The widths that a column could have, from the least up."""

    unbroken_words: float
    readable: float
    """A few words to a line, a number on one, and the heading on about three."""
    unbroken_cells: float
    unbroken_heading: float


def tables(grid: Grid, number: int, room: float) -> list[WordTable]:
    every_column = range(len(grid.head))
    for cells in (styles.CELLS, styles.SMALL_CELLS):
        needs = [_needs(grid, column, cells.words.size) for column in every_column]
        if sum(column.readable for column in needs) <= room:
            break
    made: list[WordTable] = []
    # One table does, if it is nearer to readable than to squeezed.
    least = [(column.unbroken_words + column.readable) / 2 for column in needs]
    for columns in column_groups(least, grid.labels, room):
        table = WordTable(
            head=[grid.head[column] for column in columns],
            rows=[[_cell(row, column) for column in columns] for row in grid.rows],
            labels=grid.labels,
            widths=_widths([needs[column] for column in columns], grid.labels, room),
            cells=cells,
            number=number,
            caption="Continued." if made else grid.caption,
            is_continued=bool(made),
        )
        made.append(table)
    return made


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _needs(grid: Grid, column: int, size: float) -> Needs:
    def widest(texts: Sequence[str], bold: bool = False) -> float:
        return max((text.width(each, size, bold) for each in texts), default=0)

    heading, cells = grid.head[column], list({_cell(row, column) for row in grid.rows})
    words = max(widest(" ".join(cells).split()), widest(heading.split(), bold=True))
    unbroken_words = min(words, _LONGEST_WORD)
    whole_heading, whole_cells = widest([heading], bold=True), widest(cells)
    readable = max(unbroken_words, min(max(whole_cells, whole_heading / 2.5), _A_FEW_WORDS))
    unbroken_cells = max(readable, whole_cells)
    widths = (unbroken_words, readable, unbroken_cells, max(unbroken_cells, whole_heading))
    return Needs(*(width + 2 * CELL_MARGIN + _SPARE for width in widths))


def _widths(needs: Sequence[Needs], labels: int, room: float) -> list[float]:
    """Every column gets one need before any gets the next."""
    stages = [[0.0] * len(needs), *zip(*needs, strict=True)]
    for less, more in pairwise(stages):
        if sum(more) > room:
            share = (room - sum(less)) / (sum(more) - sum(less))
            return [low + share * (high - low) for low, high in zip(less, more, strict=True)]
    unbroken = [column.unbroken_heading for column in needs]
    if len(needs) < 4 and labels == 1:
        room = max(_NARROW_SHARE * room, sum(unbroken))
    return [width + (room - sum(unbroken)) / len(needs) for width in unbroken]
