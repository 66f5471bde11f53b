"""What calamine does not tell of an .xls file: its date system and its uncalculated formulas.

The file is a series of records, each a type, a length and its content ([MS-XLS], section 2.4).
"""

import struct
from collections.abc import Iterator

from climres.io.formats.markup import DAY_ZERO_1904, Markup

_START = b"\x09\x08\x10\x00\x00\x06\x05\x00"
"""The BOF record that opens a workbook of Excel 97 or later."""
_DATES_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
"""A Date1904 record that is set, and the start of CalcPrecision, which always follows it."""
_END_OF_SHEET, _FORMULA = 0x0A, 0x06
_NO_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"


def markup(content: bytes, position: int) -> Markup:
    """The markup of the sheet at `position`, counted from 0."""
    marked = Markup(DAY_ZERO_1904) if _DATES_FROM_1904 in content else Markup()
    if _NO_RESULT in content:
        formulas = list(_formulas(content))
        # A calculated formula may give an empty text too, but hardly all in a workbook do.
        if all(result == _NO_RESULT for *_, result in formulas):
            marked.uncalculated = [(r, c) for sheet, r, c, _ in formulas if sheet == position]
    return marked


def _formulas(content: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """The sheet, row, column and stored result of each formula, in a file that is in one piece."""
    at, sheet = content.find(_START), -1
    while 0 <= at < len(content) - 18:
        kind, length, row, column, _, result = struct.unpack_from("<5H8s", content, at)
        if not kind:  # the filling after the last record
            return
        if kind == _FORMULA:
            yield sheet, row, column, result
        sheet += kind == _END_OF_SHEET
        at += 4 + length
