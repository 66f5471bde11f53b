"""What the agencies' text formats share: numbered rows, and a table made of them."""

from climres.errors import InputError
from climres.io.text.table import Table
from climres.units import parse_unit

Rows = list[tuple[int, list[str]]]
"""Each row's line, and its cells."""


def agency_table(names: list[str], rows: Rows, units: dict[int, str]) -> Table:
    if not rows:
        raise InputError("the file has no rows of data.")
    return Table(
        names,
        [row for _, row in rows],
        [line for line, _ in rows],
        "\t",
        {column: parse_unit(unit) for column, unit in units.items()},
        decimal=".",
    )


def split_lines(text: str, separator: str | None) -> Rows:
    return [
        (number, [cell.strip() for cell in line.split(separator)])
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip() and not line.startswith("#")
    ]
