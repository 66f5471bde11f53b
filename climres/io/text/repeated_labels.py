"""Labels that are written once, or merged over their rows, and hold until the next."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

from climres.core import vocabulary
from climres.core.errors import InputError, warn
from climres.core.messages import Count
from climres.io.text.alignment import FLAG, REMARK
from climres.io.text.numbers import require_calculated
from climres.io.text.table import Table

DITTO = ("", '"', "''", "〃", ",,", "-do-", "ditto", "idem")
_LABELS = (
    r"scenario|horizon|experiment|member|rcm|gcm|(climate )?model|parameter|variable|units?"
    r"|(station|site) name"
)


def repeated(table: Table, column: int) -> Table:
    """`table` with each label of `column` written on the rows below it that have none."""
    labels, label = [], ""
    for cell in table.cells(column):
        label = label if cell in DITTO else cell
        labels.append(label)
    return table.with_cells(column, labels)


def with_names_repeated(table: Table, where: Mapping[str, str | int]) -> Table:
    """`table` with a label on every row, in the columns of `where` and those known as labels."""
    wanted = {}
    for name, label in where.items():
        with suppress(InputError):  # the reader that applies `where` refuses an unknown name
            wanted[table.find(name)] = str(label).casefold()
    for column, name in enumerate(table.names):
        is_label = column in wanted or vocabulary.is_word(_LABELS, name)
        is_note = is_label and vocabulary.is_word(f"{FLAG}|{REMARK}", name)
        if is_label and _is_written_once(table.cells(column), may_return=not is_note):
            table = repeated(table, column)
    _warn_of_unlabelled_rows(table, wanted)
    return table


def _is_written_once(cells: list[str], may_return: bool) -> bool:
    """A label may return on each page. A flag that does so belongs to its own row alone."""
    labels = [cell for cell in cells if cell not in DITTO]
    if cells[0] in DITTO or len(labels) == len(cells):
        return False
    if not may_return:
        return len(set(labels)) == len(labels) > 1
    return 2 * sum(a == b for a, b in pairwise(cells) if a not in DITTO) < len(labels)


def _warn_of_unlabelled_rows(table: Table, wanted: dict[int, str]) -> None:
    """A row that `where` leaves out only for a blank may belong to the series."""
    for column, label in wanted.items():
        cells = table.cells(column)
        require_calculated(cells, table.place)
        table = table.only([i for i, cell in enumerate(cells) if cell.casefold() in (label, "")])
    for column, label in wanted.items():
        cells = table.cells(column)
        if label and "" in cells:
            warn(
                "unlabelled_rows",
                "where leaves out {rows} with nothing under '{column}', first {place}. Fill in "
                "the label of any that belong to the series.",
                rows=Count(cells.count(""), "row"),
                column=table.names[column],
                place=table.place(cells.index("")),
            )
