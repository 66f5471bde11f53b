"""Noticing values that have slipped into other columns."""

import re

from climres.core import vocabulary
from climres.core.errors import InputError, warn
from climres.io.text.cells import SPACES
from climres.io.text.headings import names_a_time
from climres.io.text.numbers import is_gap, is_number
from climres.io.text.table import Table

REMARK = r"(.* )?(remarks?|notes?|comments?|bemerkung\w*|observaciones|remarques?|source|info)"
FLAG = r"(.* )?(flags?|quality|qc|codes?|status|symbol)"
_COMMA_REMEDY = "A number with a comma in it needs quotes, or semicolons between the columns."
_MOST_FLAG_CODES = 5


def require_aligned(table: Table) -> None:
    """Refuse rows with too many or too few values, and warn of numbers that a comma may split."""
    if not table.rows:
        raise InputError("no_rows", "the file has no rows of data.")
    width = len(table.names)
    for i, row in enumerate(table.rows):
        extra = table.separator in (",", SPACES) and any(map(is_number, row[width:]))
        if extra or (table.separator == SPACES and 1 < len(row) < width):
            remedy = _COMMA_REMEDY
            if table.separator == SPACES:
                remedy = "With spaces between the columns, mark each gap by NA."
            raise InputError(
                "misaligned_row",
                "{place} has {values} values, but there are {columns} columns. {remedy}",
                place=table.place(i),
                values=len(row),
                columns=width,
                remedy=remedy,
            )
    if table.separator == ",":
        _check_remarks(table)


def _check_remarks(table: Table) -> None:
    """A comma in a number pushes the last value of its row into the column of remarks."""
    timed = {column for column, name in enumerate(table.names) if names_a_time(name)}
    sample = table.sample(20)
    for column in range(1, len(table.names)):
        if column in timed or not _is_for_text(sample, column):
            continue
        cells = table.cells(column)
        numbered = [i for i, cell in enumerate(cells) if re.fullmatch(r"-?\d+(\.\d+)?", cell)]
        splits = [_split_number(table.rows[i][: column + 1], timed) for i in numbered]
        if not numbered or not all(splits):
            continue
        has_codes = len({cells[i] for i in numbered}) <= _MOST_FLAG_CODES
        is_remark = vocabulary.is_word(REMARK, table.names[column])
        if is_remark or not (has_codes and 2 * len(numbered) > len(cells)):
            warn(
                "split_number",
                f"{table.place(numbered[0])}: '{splits[0]}' was read as two values, which leaves "
                f"a number under '{table.names[column]}'. {_COMMA_REMEDY}",
            )
            return


def _is_for_text(sample: Table, column: int) -> bool:
    if vocabulary.is_word(f"{REMARK}|{FLAG}", sample.names[column]):
        return True
    filled = [cell for cell in sample.cells(column) if not is_gap(cell)]
    words = [cell for cell in filled if len(cell) > 1 and cell[0].isalpha()]
    return sample.unit(column) is None and 2 * len(words) > len(filled)


def _split_number(row: list[str], timed: set[int]) -> str | None:
    """The last two neighbours in `row` that could be the halves of one number."""
    for column in reversed(range(len(row) - 1)):
        joined = f"{row[column]},{row[column + 1]}"
        if not timed & {column, column + 1} and re.fullmatch(r"-?\d+,(\d+|\d{3}\.\d+)", joined):
            return joined
    return None
