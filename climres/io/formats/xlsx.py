"""What calamine does not tell of an .xlsx archive: its sizes, and which cells are per cent."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree import ElementTree

from climres.errors import InputError
from climres.io import limits

_BUILT_IN_PER_CENT = {"9", "10"}
_CHUNK_BYTES = 4_000_000
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>(?!</)')


class Archive:
    def __init__(self, archive: zipfile.ZipFile):
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
        self._archive = archive
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in self._xml("xl/_rels/workbook.xml.rels")
        }
        self._paths = {}
        for sheet in self._xml("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            path = targets[link].removeprefix("/").removeprefix("xl/")
            self._paths[sheet.get("name")] = f"xl/{path}"

    def require_small_extent(self, sheet: str) -> None:
        """calamine sets memory aside for every cell up to the farthest that holds anything."""
        with self._archive.open(self._paths[sheet]) as file:
            stated = _DIMENSION.search(file.read(4000))
        if stated and _column_number(stated[1]) * int(stated[2]) <= limits.CELLS:
            return
        rows = columns = 0
        for chunk in self._chunks(sheet):
            if found := _FILLED_CELL.findall(chunk):
                letters, numbers = zip(*found, strict=True)
                columns = max(columns, *map(_column_number, set(letters)))
                rows = max(rows, *map(int, set(numbers)))
        if rows * columns > limits.CELLS:
            raise InputError(
                f"the sheet '{sheet}' reaches row {rows:,} and column {columns:,}, beyond the "
                f"limit of {limits.CELLS:,} cells. Delete any stray cells far from the table."
            )

    def per_cent_cells(self, sheet: str) -> dict[int, list[int]]:
        """By row, the columns whose 0.05 is shown as 5%. Both count from 0."""
        cells = defaultdict(list)
        if styles := self._per_cent_styles():
            styled = re.compile(rf'<(?:\w+:)?c [^>]*?\bs="(?:{"|".join(styles)})"[^>]*>'.encode())
            for chunk in self._chunks(sheet):
                for tag in styled.findall(chunk):
                    if place := re.search(rb'\br="([A-Z]+)(\d+)"', tag):
                        cells[int(place[2]) - 1].append(_column_number(place[1]) - 1)
        return cells

    def _per_cent_styles(self) -> list[str]:
        if "xl/styles.xml" not in self._archive.namelist():
            return []
        styles = self._xml("xl/styles.xml")
        formats = set(_BUILT_IN_PER_CENT)
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            # A sign in quotes or after a backslash is only printed. It scales nothing.
            if "%" in re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", "")):
                formats.add(custom.get("numFmtId", ""))
        used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        return [str(number) for number, style in used if style.get("numFmtId") in formats]

    def _xml(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(path))

    def _chunks(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML in pieces, none of which ends inside a tag."""
        rest = b""
        with self._archive.open(self._paths[sheet]) as file:
            while chunk := file.read(_CHUNK_BYTES):
                whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b">")
                yield whole + end


def _column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
