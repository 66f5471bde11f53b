"""A table with named columns, as every reader of text and workbooks returns it."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, counted, listing, located, suggestion
from climres.core.units import Unit, split_name
from climres.core.vocabulary import squeezed
from climres.io.text.dates import DAY_ZERO
from climres.io.text.numbers import Marks, Numbers, decimal_mark, is_number, parse_numbers
from climres.io.text.remarks import Remark


@dataclass(frozen=True)
class Table:
    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    separator: str
    units: dict[int, Unit] = field(default_factory=dict)
    """The unit of each column that has one from a row of units or from the file's format."""
    preamble: list[str] = field(default_factory=list)
    """The lines above the column names."""
    remarks: list[Remark] = field(default_factory=list)
    """All the titles and notes: above, among and below the rows."""
    decimal: str | None = None
    notes: tuple[str, ...] = ()
    """What was taken, for the user to check: the format, the sheet, the station."""
    marks: Marks | None = None
    """What may stand in place of a number in the series that is read from the table."""
    summaries: list[tuple[int, list[str]]] = field(default_factory=list)
    """The rows of totals and means that are not among `rows`, each with its line."""
    headings: list[list[str]] = field(default_factory=list)
    """The headings of which each name is made, where they stand in several rows."""
    day_zero: datetime.date = DAY_ZERO

    def place(self, row: int) -> str:
        return f"{'line' if self.separator else 'row'} {self.lines[row]}"

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> Numbers:
        with located(f"column '{self.names[column]}'"):
            return self.parse(self.cells(column))

    def complete_numbers(self, column: int) -> Floats:
        """The numbers of a column that may have no gap."""
        values = self.numbers(column).values
        if (gaps := np.flatnonzero(np.isnan(values))).size:
            raise InputError(
                "missing_value", f"{self.place(int(gaps[0]))}: '{self.names[column]}' has no value."
            )
        return values

    def parse(self, cells: list[str], rows: Sequence[int] | None = None) -> Numbers:
        """The numbers of one column's cells, or of any cells with the row of each."""
        return parse_numbers(
            cells,
            lambda position: self.place(position if rows is None else rows[position]),
            decimal=self.decimal,
            fallback=lambda: decimal_mark({cell for row in self.rows[:2000] for cell in row}),
            separator=self.separator,
            marks=self.marks,
        )

    def unit(self, column: int) -> Unit | None:
        return self.units.get(column) or split_name(self.names[column])[1]

    def find(self, name: str | int) -> int:
        """A column by its name, with or without its unit and in any case; or by number from 1."""
        if not _positions(self.names, str(name)):
            # One of a column's headings is enough, if no other column of numbers has it.
            under = [c for c, parts in enumerate(self.headings) if _positions(parts, str(name))]
            under = [c for c in under if any(map(is_number, self.cells(c)))] or under
            if len(under) > 1:
                choices = listing((repr(self.names[column]) for column in under), "or")
                raise InputError(
                    "repeated_name", f"several columns are headed '{name}'. Choose from {choices}."
                )
            if under:
                return under[0]
        return find_name(self.names, name)

    def sample(self, size: int) -> "Table":
        """About `size` rows, spread evenly."""
        return self.only(range(0, len(self.rows), max(len(self.rows) // size, 1)))

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def noting_totals(self, lines: Sequence[int]) -> "Table":
        """The table with a note that the totals or means on these lines are not among its rows."""
        first = f"{'line' if self.separator else 'row'} {min(lines, default=0)}"
        note = f"without {counted(len(lines), 'row')} of totals or means, first {first}"
        return self.noting(note) if lines else self

    def with_summaries(self) -> "Table":
        """The table with its rows of totals and means, at the end."""
        rows = [*self.rows, *(row for _, row in self.summaries)]
        lines = [*self.lines, *(line for line, _ in self.summaries)]
        return replace(self, rows=rows, lines=lines, summaries=[])

    def with_cells(self, column: int, cells: Iterable[str]) -> "Table":
        """The table with other cells in one column."""
        rows = []
        for row, cell in zip(self.rows, cells, strict=True):
            padded = row + [""] * (column + 1 - len(row))
            padded[column] = cell
            rows.append(padded)
        return replace(self, rows=rows)

    def only(self, rows: Sequence[int]) -> "Table":
        return replace(self, rows=[self.rows[i] for i in rows], lines=[self.lines[i] for i in rows])


def find_name(names: Sequence[str], name: str | int, what: str = "column") -> int:
    """The position of `name` among `names`."""
    wanted = str(name)
    positions = _positions(names, wanted)
    if len(positions) > 1:
        raise InputError(
            "repeated_name",
            f"more than one {what} is named '{name}'. Give its number, such as {positions[0] + 1}.",
        )
    if positions:
        return positions[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(
        "unknown_name", f"there is no {what} '{name}'. {suggestion(wanted, filter(None, names))}"
    )


def _positions(names: Sequence[str], wanted: str) -> list[int]:
    """Where `wanted` stands: exactly, or else in any case, or else without its unit."""
    for form in (str.strip, squeezed, lambda text: squeezed(split_name(text)[0])):
        target = wanted.strip() if form is str.strip else squeezed(wanted)
        if positions := [i for i, name in enumerate(names) if target and form(name) == target]:
            return positions
    return []
