"""The UK National River Flow Archive's files."""

from climres.io.formats.rows import agency_table, split_lines
from climres.io.text.table import Table

SERIES = r'^"?dataType"?,"?id"?,[\s\S]*^"?data"?,"?first"?,'


def read_series(text: str) -> Table:
    """UK National River Flow Archive: lines of metadata, then dates and values without names."""
    rows = [(n, [cell.strip('"') for cell in row]) for n, row in split_lines(text, ",")]
    about = {row[1].lower(): row[2] for _, row in rows if row[0] == "dataType" and len(row) > 2}
    data = [(n, row[:2]) for n, row in rows if row[0][:1].isdecimal()]
    units = {1: about["units"]} if "units" in about else {}
    return agency_table(["date", about.get("parameter", "value")], data, units)
