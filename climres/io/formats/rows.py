"""What the agencies' text formats share: numbered rows, and a table made of them."""

import csv

from climres.core.errors import InputError
from climres.core.units import parse_unit
from climres.io.text.table import Table

Rows = list[tuple[int, list[str]]]
"""Each row's line, and its cells."""


def agency_table(
    names: list[str],
    rows: Rows,
    units: dict[int, str],
    note: str | None = None,
    decimal: str | None = ".",
) -> Table:
    if not rows:
        raise InputError("no_rows", "the file has no rows of data.")
    return Table(
        names,
        [row for _, row in rows],
        [line for line, _ in rows],
        "\t",
        {column: parse_unit(unit) for column, unit in units.items()},
        decimal=decimal,
        notes=(note,) if note else (),
    )


def split_lines(text: str, separator: str | None) -> Rows:
    """The lines that are neither empty nor comments. None separates at spaces."""
    rows = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.lstrip('" ').startswith("#"):
            continue
        cells = [cell.strip() for cell in _split(line, separator, number)]
        if any(cells):
            rows.append((number, cells))
    return rows


def _split(line: str, separator: str | None, number: int) -> list[str]:
    if separator is None or '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(
            "unreadable_row", f"line {number}: the row cannot be split ({error})."
        ) from None
