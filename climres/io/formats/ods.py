"""What calamine does not tell of an OpenDocument spreadsheet, and its size before it is loaded."""

import datetime
import zipfile
from itertools import product
from xml.etree import ElementTree

from climres.io import limits
from climres.io.formats.markup import Markup
from climres.io.text.dates import DAY_ZERO

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def markup_by_sheet(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """The markup of every sheet. calamine loads them all, so none may be too large."""
    sheets = {}
    day_zero, marked, name = DAY_ZERO, Markup(), ""
    row = width = 0
    with archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            tag = element.tag.removeprefix(_TABLE)
            if (event, tag) == ("end", "null-date"):
                stated = element.get(f"{_TABLE}date-value", str(DAY_ZERO))
                day_zero = datetime.date.fromisoformat(stated[:10])
            elif (event, tag) == ("start", "table"):
                name, row, width = element.get(f"{_TABLE}name", ""), 0, 0
                marked = sheets[name] = Markup(day_zero)
            elif (event, tag) == ("end", "table-row"):
                rows = range(row, row + _count(element, "rows-repeated"))
                for cell, columns in _filled_cells(element):
                    width = max(width, columns.stop)
                    limits.require_small_sheet(name, rows.stop, width)
                    _mark(marked, cell, rows, columns)
                row = rows.stop
                element.clear()
    return sheets


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _filled_cells(row: ElementTree.Element) -> list[tuple[ElementTree.Element, range]]:
    """Each cell that holds anything, and the columns over which it is repeated."""
    cells, column = [], 0
    for cell in row:
        columns = range(column, column + _count(cell, "columns-repeated"))
        if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
            cells.append((cell, columns))
        column = columns.stop
    return cells


def _mark(marked: Markup, cell: ElementTree.Element, rows: range, columns: range) -> None:
    if cell.get(_VALUE_TYPE) == "percentage":
        marked.per_cent += product(rows, columns)
    elif not cell.get(_VALUE_TYPE) and not len(cell):  # an empty result has an empty paragraph
        marked.uncalculated += product(rows, columns)
    down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
    if down or across:
        marked.merged.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
