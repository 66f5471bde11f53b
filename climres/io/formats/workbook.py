"""The cells of one sheet of a workbook: .xlsx, .xls or .ods."""

import datetime
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from climres.core.errors import InputError, listing, suggestion
from climres.core.vocabulary import plain
from climres.io import limits
from climres.io.formats import ods, xls
from climres.io.formats.markup import Markup
from climres.io.formats.xlsx import Archive
from climres.io.text.cells import Cells
from climres.io.text.encoding import first_bytes
from climres.io.text.numbers import UNCALCULATED

_ZIP_MARK, _XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MARKS = (_ZIP_MARK, _XLS_MARK)


class SeveralSheetsError(InputError):
    """Several sheets hold numbers, and none was chosen."""

    @property
    def sheets(self) -> list[str]:
        return list(self.message.values["sheets"])


def read_sheet(path: Path, sheet: str | int | None) -> tuple[str, Cells]:
    """The name and cells of a sheet, given by name or number, or else the only one with numbers."""
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes")
    try:
        if not first_bytes(path).startswith(_ZIP_MARK):
            return _read(path, sheet, None)
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
            return _read(path, sheet, archive)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise InputError(
            "unreadable_file",
            f"the file is not a readable Excel workbook or .ods file ({error}). Save it again as "
            ".xlsx, without a password, or as CSV.",
        ) from None


def _read(
    path: Path, wanted: str | int | None, archive: zipfile.ZipFile | None
) -> tuple[str, Cells]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    is_ods = archive is not None and "content.xml" in archive.namelist()
    ods_sheets = ods.markup_by_sheet(archive) if archive and is_ods else {}
    xlsx = Archive(archive) if archive and not is_ods else None
    with path.open("rb") as file:  # opened by its content, whatever its name ends in
        book = CalamineWorkbook.from_filelike(file)

    def load(name: str) -> Any:
        if xlsx:
            xlsx.require_small_extent(name)
        return book.get_sheet_by_name(name)

    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        name = _named(names, str(wanted))
    elif len(names) == 1:
        name = names[0]
    else:
        filled = [name for name in names if _holds_numbers(load(name))] or names[:1]
        if len(filled) > 1:
            raise SeveralSheetsError(
                "several_sheets",
                "the workbook has several sheets. Set sheet to {choices}.",
                choices=listing(map(repr, filled), "or"),
                sheets=filled,
                to_set=("sheet",),
            )
        name = filled[0]
    sheet = load(name)
    if is_ods:
        return name, _cells(sheet, ods_sheets[name])
    if xlsx:
        markup = xlsx.markup(name)
    else:
        markup = xls.markup(path.read_bytes(), book.sheet_names.index(name))
    markup.merged = sheet.merged_cell_ranges or []
    return name, _cells(sheet, markup)


def _named(names: list[str], wanted: str) -> str:
    if wanted in names:
        return wanted
    alike = [name for name in names if plain(name) == plain(wanted) != ""]
    if len(alike) == 1:
        return alike[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError("unknown_name", f"there is no sheet '{wanted}'. {suggestion(wanted, names)}")


def _holds_numbers(sheet: Any) -> bool:
    rows = sheet.to_python(nrows=200)
    return sum(any(isinstance(value, int | float) for value in row) for row in rows) > 1


def _cells(sheet: Any, markup: Markup) -> Cells:
    height, width = (0, 0) if sheet.start is None else (sheet.end[0] + 1, sheet.end[1] + 1)
    limits.require_within(height, limits.ROWS, "rows")
    limits.require_within(height * width, limits.CELLS, "cells")
    texts = _Texts()
    per_cent, early_dates = defaultdict(list), defaultdict(list)
    for number, column in markup.per_cent:
        per_cent[number].append(column)
    for (number, column), days in markup.early_dates.items():
        early_dates[number].append((column, days))
    day_zero = datetime.datetime.combine(markup.day_zero, datetime.time())

    rows: dict[int, list[str]] = {}
    for number, values in enumerate(sheet.iter_rows() if height else ()):
        values = [""] * (width - len(values)) + values  # empty columns on the left
        row = list(map(texts.__getitem__, values))
        for column in per_cent.get(number, ()):
            if column < width and type(values[column]) in (int, float):
                row[column] = f"{100 * values[column]:.12g}%"
        for column, days in early_dates.get(number, ()):
            if isinstance(values[column], datetime.time):
                row[column] = _text(day_zero + datetime.timedelta(days))
        while row and not row[-1]:
            row.pop()
        if row:
            rows[number + 1] = row
    for number, column in markup.uncalculated:
        row = rows.setdefault(number + 1, [])
        row += [""] * (column + 1 - len(row))
        row[column] = UNCALCULATED

    merged: dict[int, dict[int, int]] = defaultdict(dict)
    for (number, first), (_, last) in markup.merged:
        if last > first:
            merged[number + 1][first] = last
    lines = sorted(rows)
    return Cells([rows[line] for line in lines], lines, "", dict(merged), markup.day_zero)


class _Texts(dict[Any, str]):
    """The text of each value, worked out once."""

    def __missing__(self, value: Any) -> str:
        if value in (0, 1):  # not kept, since a dict takes False and True for these
            return str(value).removesuffix(".0")
        self[value] = _text(value)
        return self[value]


def _text(value: Any) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from ever being taken for a thousand and more.
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, datetime.timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02d}"
    return str(value).strip()
