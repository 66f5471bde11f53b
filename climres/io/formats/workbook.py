"""The cells of one sheet of an Excel workbook."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from climres.errors import InputError, listing, suggestion
from climres.io import limits
from climres.io.text.cells import Cells, gather
from climres.vocabulary import plain

MARK = b"PK\x03\x04"


def read_sheet(path: Path, sheet: str | int | None) -> Cells:
    """A sheet by name or number (from 1). Without either, the only sheet that holds numbers."""
    import openpyxl

    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes")
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # on styles that openpyxl would not keep
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return gather(_rows(_chosen(book.worksheets, sheet)), "")
    except InputError:
        raise
    except Exception as error:  # a damaged archive can raise nearly anything from its parsers
        raise InputError(
            f"the file is not a readable .xlsx workbook ({error}). Save it again as .xlsx or CSV."
        ) from None


def _chosen(sheets: list[Any], wanted: str | int | None) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        filled = [sheet for sheet in sheets if _holds_numbers(sheet)] or sheets[:1]
        if len(filled) > 1:
            choices = listing((repr(sheet.title) for sheet in filled), "or")
            raise InputError(f"the workbook has several sheets. Set sheet to {choices}.")
        return filled[0]
    for sheet in sheets:
        if sheet.title == str(wanted) or plain(sheet.title) == plain(str(wanted)) != "":
            return sheet
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
        return sheets[int(wanted) - 1]
    raise InputError(f"there is no sheet '{wanted}'. {suggestion(str(wanted), names)}")


def _holds_numbers(sheet: Any) -> bool:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=200, values_only=True)
    return sum(any(isinstance(value, int | float) for value in row) for row in rows) > 1


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the stated size is often wrong, and would cut rows off
    for number, row in enumerate(sheet.iter_rows(), start=1):
        limits.require_within(number, limits.ROWS, "rows")
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, int | float) and "%" in cell.number_format.replace('"%"', ""):
        return f"{100 * value:.12g}%"
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from ever being taken for a thousand and more.
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    return str(value)
