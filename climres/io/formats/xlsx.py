"""What calamine does not tell of an .xlsx archive: its extent, formats and formulas."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree import ElementTree

from climres.io import limits
from climres.io.formats.markup import DAY_ZERO_1904, Markup, Place

_BUILT_IN_PER_CENT = {"9", "10"}
_CHUNK_BYTES = 4_000_000
_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>(?!</)')
_NEGATIVE_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*?\bs="[^>]*)><(?:\w+:)?v>(-\d[^<]*)')
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*<[^>]*>)"
    rb"\s*(?:<(?:\w+:)?v\b[^>/]*>([^<]*))?"
)
_LEAST_ZEROS = 12
"""So many formulas of a column must all be 0 to be doubted, where other columns have results."""


class Archive:
    def __init__(self, archive: zipfile.ZipFile):
        self._archive = archive
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in self._xml("xl/_rels/workbook.xml.rels")
        }
        self._book = self._xml("xl/workbook.xml")
        self._paths = {}
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            path = targets[link].removeprefix("/").removeprefix("xl/")
            self._paths[sheet.get("name")] = f"xl/{path}"

    def require_small_extent(self, sheet: str) -> None:
        with self._archive.open(self._paths[sheet]) as file:
            stated = _DIMENSION.search(file.read(4000))
        if stated and _column_number(stated[1]) * int(stated[2]) <= limits.CELLS:
            return
        rows = columns = 0
        for chunk in self._chunks(sheet):
            if addresses := _FILLED_CELL.findall(chunk):
                letters, numbers = zip(*addresses, strict=True)
                columns = max(columns, *map(_column_number, set(letters)))
                rows = max(rows, *map(int, set(numbers)))
        limits.require_small_sheet(sheet, rows, columns)

    def markup(self, sheet: str) -> Markup:
        marked = Markup(DAY_ZERO_1904) if self._is_set("workbookPr", "date1904") else Markup()
        styles = "|".join(self._per_cent_styles())
        styled = re.compile(rf'<(?:\w+:)?c [^>]*?\bs="(?:{styles})"[^>]*>'.encode())
        formulas = []
        for chunk in self._chunks(sheet):
            if styles:
                marked.per_cent += filter(None, map(_place, styled.findall(chunk)))
            if b"v>-" in chunk:
                for tag, days in _NEGATIVE_CELL.findall(chunk):
                    if b't="str"' not in tag and (place := _place(tag)):
                        marked.early_dates[place] = float(days)
            if b"</f>" in chunk or b":f>" in chunk or b"<f " in chunk:
                formulas += _FORMULA_CELL.findall(chunk)
        marked.uncalculated = self._uncalculated(formulas)
        return marked

    def _uncalculated(self, formulas: list[tuple[bytes, bytes]]) -> list[Place]:
        """A program stores no result, or stores 0 and leaves the calculation to Excel."""
        empty: list[Place] = []
        zeros, calculated = defaultdict(list), set()
        for tag, result in formulas:
            if not (place := _place(tag)):
                continue
            if result in (b"0", b"0.0"):
                zeros[place[1]].append(place)
            elif result or b't="str"' in tag:
                calculated.add(place[1])
            else:
                empty.append(place)
        is_manual = self._book.find("{*}calcPr[@calcMode='manual']") is not None
        if is_manual or self._is_set("calcPr", "fullCalcOnLoad"):
            for column, places in zeros.items():
                if not calculated or (column not in calculated and len(places) >= _LEAST_ZEROS):
                    empty += places
        return empty

    def _is_set(self, element: str, option: str) -> bool:
        return any(e.get(option) in ("1", "true") for e in self._book.iterfind(f"{{*}}{element}"))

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
        """The sheet's XML in pieces, none of which ends inside a cell."""
        rest = b""
        with self._archive.open(self._paths[sheet]) as file:
            while chunk := file.read(_CHUNK_BYTES):
                whole, end, rest = (rest[-_CHUNK_BYTES:] + chunk).rpartition(b"row>")
                yield whole + end
        yield rest


def _place(tag: bytes) -> Place | None:
    address = re.search(rb'\br="([A-Z]+)(\d+)"', tag)
    return (int(address[2]) - 1, _column_number(address[1]) - 1) if address else None


def _column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
