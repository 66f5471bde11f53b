"""Writing sheets as an Excel workbook, in which numbers are numbers and users' text stays text."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd
import xlsxwriter

from climres.core.compiled import Floats
from climres.io.writers.xml_text import xml_safe

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384
"""What an Excel sheet can hold below its headings."""
INFINITE = "infinite"

_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile("[\\[\\]:*?/\\\\'\"!#\\s\U00010000-\U0010ffff]+")
_DAY_ZERO = np.datetime64("1899-12-30")
_FIRST_DAY, _LAST_DAY = np.datetime64("1900-03-01"), np.datetime64("9999-12-31")
"""Excel has no dates beyond these, or not the same ones as LibreOffice."""
_NO_DATE = datetime.datetime(1980, 1, 1)
"""Stands for the day of writing, so that the same results give the same file."""
_ACCENT = "#0b4f7c"
_WIDEST, _WIDTH_OF_A_DESCRIPTION = 48, 110
_ALWAYS_FITS = 25
_WIDTH_OF_A_PAGE = 190
"""The letters across a page. A wider sheet is printed on several pages, and not made smaller."""
_LINE = 15
"""The height of a line, in points."""
_TALLEST = 409
_PAPERS = {"Letter": 1, "A4": 9}

Kind = Literal["text", "truth", "amount", "ratio", "whole", "month", "day"]


@dataclass(frozen=True)
class Column:
    heading: str
    values: Sequence[Any] | np.ndarray
    """Months and days are ISO text, such as 2001-10."""
    kind: Kind = "text"
    scale: float | Floats | None = None
    """A number of this size shows four digits: by default, the largest. It may differ by row."""
    width: int | None = None


@dataclass(frozen=True)
class Sheet:
    """A sheet without columns is only listed in the contents, where its description says why."""

    name: str
    description: str
    columns: Sequence[Column] = ()
    labels: int = 1
    """So many columns stay in view."""


def workbook_bytes(title: str, notes: Sequence[str], sheets: Sequence[Sheet], paper: str) -> bytes:
    """A sheet of contents under the `title` and the `notes`, and then the `sheets`."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": xml_safe(title), "created": _NO_DATE})
        writer = _Writer(book, paper)
        names = sheet_names([sheet.name for sheet in sheets])
        writer.contents(title, notes, dict(zip(names, sheets, strict=True)))
        for name, sheet in zip(names, sheets, strict=True):
            if sheet.columns:
                writer.table(name, sheet)
    return file.getvalue()


def sheet_names(wanted: Sequence[str]) -> list[str]:
    """Distinct names for the sheets, as near to those wanted as Excel allows."""
    names, taken = [], {"contents", "history"}  # Excel keeps the second for itself
    for text in wanted:
        plain = _NOT_IN_A_NAME.sub(" ", xml_safe(text)).strip() or "Sheet"
        name, number = plain[:_LONGEST_NAME].rstrip(), 1
        while name.upper().casefold() in taken:
            number += 1
            ending = f" ({number})"
            name = plain[: _LONGEST_NAME - len(ending)].rstrip() + ending
        names.append(name)
        taken.add(name.upper().casefold())
    return names


class _Writer:
    def __init__(self, book: Any, paper: str):
        self.book, self.paper = book, paper
        left = {"valign": "top", "align": "left", "indent": 1}
        self.text = book.add_format(left)
        self.long_text = book.add_format(left | {"text_wrap": True})
        self.right = book.add_format({"valign": "top", "align": "right"})
        self.shown_as = cache(lambda code: book.add_format({"valign": "top", "num_format": code}))
        heading = {"bold": True, "font_color": "white", "bg_color": _ACCENT, "text_wrap": True}
        self.heading = book.add_format(heading | left)
        self.number_heading = book.add_format(heading | {"valign": "top", "align": "right"})

    def contents(self, title: str, notes: Sequence[str], sheets: dict[str, Sheet]) -> None:
        page = self._page("Contents")
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)
        page.set_column(0, 0, _LONGEST_NAME + 2)
        page.set_column(1, 1, _WIDTH_OF_A_DESCRIPTION)
        large = self.book.add_format({"bold": True, "font_size": 16, "font_color": _ACCENT})
        link = self.book.add_format(
            {"valign": "top", "align": "left", "indent": 1, "underline": 1, "font_color": _ACCENT}
        )
        page.write_string(0, 0, _as_text(title), large)
        for row, note in enumerate(notes, start=1):
            page.write_string(row, 0, _as_text(note))
        top = len(notes) + 2
        page.write_row(top, 0, ["Sheet", "What it holds"], self.heading)
        for row, (name, sheet) in enumerate(sheets.items(), start=top + 1):
            if sheet.columns:
                page.write_url(row, 0, f"internal:'{name}'!A1", link, _as_text(name))
            else:
                page.write_string(row, 0, _as_text(name), self.text)
            page.write_string(row, 1, _as_text(sheet.description), self.long_text)
            page.set_row(row, _height(sheet.description, _WIDTH_OF_A_DESCRIPTION))

    def table(self, name: str, sheet: Sheet) -> None:
        page, widths = self._page(name), []
        for place, column in enumerate(sheet.columns):
            heading = self.heading if column.kind == "text" else self.number_heading
            page.write_string(0, place, _as_text(column.heading), heading)
            letters = self._cells(page, place, column)
            widths.append(column.width or _width(column.heading, letters))
            page.set_column(place, place, widths[-1])
        for row, height in _row_heights(sheet.columns, widths).items():
            page.set_row(row, min(height, _TALLEST))
        page.freeze_panes(1, sheet.labels)
        page.autofilter(0, 0, len(sheet.columns[0].values), len(sheet.columns) - 1)
        page.repeat_rows(0)
        if sum(widths) <= _WIDTH_OF_A_PAGE:
            page.fit_to_pages(1, 0)
        else:
            page.set_print_scale(70)
            if sheet.labels:
                page.repeat_columns(0, sheet.labels - 1)

    def _page(self, name: str) -> Any:
        page = self.book.add_worksheet(name)
        page.set_landscape()
        page.set_paper(_PAPERS[self.paper])
        page.set_footer("&L&A&R&P / &N")
        return page

    def _cells(self, page: Any, place: int, column: Column) -> int:
        """Write a column's cells, and return the number of letters in the longest."""
        if column.kind == "text":
            return self._texts(page, place, column.values)
        if column.kind == "truth":
            look = self.shown_as('"TRUE";"TRUE";"FALSE"')  # or LibreOffice would show 1 and 0
            for row, truth in enumerate(column.values, start=1):
                if not pd.isna(truth):
                    page.write_boolean(row, place, bool(truth), look)
            return len("FALSE")
        if column.kind in ("month", "day"):
            return self._dates(page, place, column)
        return self._numbers(page, place, column)

    def _texts(self, page: Any, place: int, values: Sequence[Any] | np.ndarray) -> int:
        texts = {value: _as_text(str(value)) for value in set(values) if not pd.isna(value)}
        longest = max(map(len, texts.values()), default=0)
        look = self.long_text if any(map(_may_wrap, texts.values())) else self.text
        for row, value in enumerate(values, start=1):
            if text := texts.get(value):
                page.write_string(row, place, text, look)
        return longest

    def _dates(self, page: Any, place: int, column: Column) -> int:
        """A column with a date that Excel lacks is text throughout, so that it still sorts."""
        days = np.array(column.values, "datetime64[D]")
        if not ((days >= _FIRST_DAY) & (days <= _LAST_DAY)).all():
            return self._texts(page, place, column.values)
        code = "yyyy-mm" if column.kind == "month" else "yyyy-mm-dd"
        look = self.shown_as(code)
        for row, serial in enumerate((days - _DAY_ZERO).astype(int).tolist(), start=1):
            page.write_number(row, place, serial, look)
        return len(code)

    def _numbers(self, page: Any, place: int, column: Column) -> int:
        values = np.asarray(column.values, float) + 0.0  # which makes -0.0 plain
        codes = _number_formats(values, column)
        looks = {code: self.shown_as(code) for code in set(codes)}
        for row, (value, code) in enumerate(zip(values.tolist(), codes, strict=True), start=1):
            if math.isfinite(value):
                page.write_number(row, place, value, looks[code])
            elif math.isinf(value):
                page.write_string(row, place, INFINITE if value > 0 else f"−{INFINITE}", self.right)
        return max(len(f"-{_largest(values):,.0f}"), 9)


def _number_formats(values: Floats, column: Column) -> list[str]:
    """Each cell's format, which only rounds what is shown. The cells hold all the digits."""
    if column.kind == "whole":
        return ["0"] * values.size
    if column.kind == "ratio" and (np.isnan(values) | (values == values.round())).all():
        return ["#,##0"] * values.size
    scale = np.abs(_largest(values) if column.scale is None else column.scale)
    scale = np.where(np.isfinite(scale) & (scale > 0), scale, 10)
    decimals = np.broadcast_to(4 - np.ceil(np.log10(scale)), values.shape).clip(0, 4).astype(int)
    codes = np.array(["#,##0", "#,##0.0", "#,##0.00", "0.000", "0.0000"], object)[decimals]
    if column.kind == "ratio":  # a small risk must not show as 0, nor a rare failure as none
        size = np.where(values == 0, np.nan, np.abs(values))
        codes[size < 10.0 ** (1 - decimals)] = "0.0000"
        codes[size < 1e-3] = "0.0E+00"
        codes[(values < 1) & (values >= 1 - 0.5 * 10.0**-decimals)] = "0.000000"
    return list(codes)


def _largest(values: Floats) -> float:
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def _width(heading: str, letters: int) -> int:
    """Room for the cells, and for the heading on three lines beside its filter's button."""
    longest_word = max(map(len, heading.split()), default=0)
    return min(max(letters + 3, longest_word + 3, len(heading) // 3 + 4), _WIDEST)


def _row_heights(columns: Sequence[Column], widths: Sequence[int]) -> dict[int, int]:
    """The height of each row with several lines, which LibreOffice would not find for itself."""
    heights = {0: 0}
    for column, width in zip(columns, widths, strict=True):
        heights[0] = max(heights[0], _height(column.heading, width) + _LINE)  # and the buttons
        if column.kind == "text":
            long = {text: _height(text, width) for text in set(column.values) if _may_wrap(text)}
            for row, text in enumerate(column.values if long else (), start=1):
                heights[row] = max(heights.get(row, 0), long.get(text, _LINE))
    return heights


def _may_wrap(text: object) -> bool:
    return isinstance(text, str) and (len(text) > _ALWAYS_FITS or "\n" in text)


def _height(text: str, width: int) -> int:
    """A column's width counts digits, which are a little wider than letters."""
    return _LINE * sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


def _as_text(text: str) -> str:
    text = xml_safe(text)
    # XlsxWriter would copy such a text into the file as markup.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
