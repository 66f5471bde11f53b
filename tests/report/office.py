"""Reading the Word file and the workbook back, with other libraries than those that wrote them."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pandas as pd
from python_calamine import CalamineWorkbook

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def sheets_of(data):
    """Each sheet's rows, by its name."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def numbers_and_units(rows):
    """Each column that has a number, with the unit that the sheet shows for each of its cells."""
    headings, *body = rows
    for place, heading in enumerate(headings):
        cells = [row[place] for row in body]
        if not any(type(cell) is float for cell in cells):
            continue
        numbers = pd.Series([c if type(c) is float else None for c in cells], dtype=float)
        stated = re.search(r"\((.*)\)$", heading)
        units = [stated[1] if stated else ""] * len(body)
        if not stated and "Unit" in headings[place:] and heading in BEFORE_A_UNIT:
            units = [row[headings.index("Unit", place)] for row in body]
        yield heading, numbers, pd.Series(units)


BEFORE_A_UNIT = {
    *("5% point", "Median", "95% point", "Target", "Lowest", "Highest", "Loss", "Amount"),
    *("Value", "Regret", "Source", "Generated", "c0", "c1", "c2", "c3"),
}


def word_xml(path, part="document"):
    with zipfile.ZipFile(path) as file:
        return ElementTree.fromstring(file.read(f"word/{part}.xml"))


def text_of(element):
    return "".join(text.text or "" for text in element.iter(f"{W}t"))


def paragraphs(body, *styles):
    return [
        text_of(paragraph)
        for paragraph in body.iter(f"{W}p")
        if paragraph.find(f"{W}pPr/{W}pStyle").get(f"{W}val") in styles
    ]


def word_tables(body):
    return [
        [[text_of(cell) for cell in row.iter(f"{W}tc")] for row in table.iter(f"{W}tr")]
        for table in body.iter(f"{W}tbl")
    ]
