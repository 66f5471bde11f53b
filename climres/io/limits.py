"""Sizes beyond which a file is refused at once.

For scale, 200 years of days at 100 stations are 73,000 rows, 7.4 million cells, about 50 MB of
text, and about 300 MB in an unpacked workbook.
"""

from climres.core.errors import InputError

FILE_BYTES = 500_000_000
"""The limit for a text file or a workbook. A netCDF file is read in slices, at any size."""
UNPACKED_BYTES = 2_000_000_000
SETTINGS_BYTES = 5_000_000
ROWS = 5_000_000
CELLS = 100_000_000


def require_within(amount: float, limit: float, unit: str) -> None:
    if amount > limit:
        raise InputError(
            "too_large",
            "it holds {amount:,.0f} {unit} or more, beyond the limit of {limit:,.0f}. Cut it down "
            "to the stations and the period that you need.",
            amount=amount,
            unit=unit,
            limit=limit,
        )


def require_small_sheet(name: str, rows: int, columns: int) -> None:
    """calamine sets memory aside for every cell up to the farthest that holds anything."""
    if rows * columns > CELLS:
        raise InputError(
            "too_large",
            "the sheet '{name}' reaches row {rows:,} and column {columns:,}, beyond the limit of "
            "{limit:,} cells. Delete any stray cells far from the table.",
            name=name,
            rows=rows,
            columns=columns,
            limit=CELLS,
        )
