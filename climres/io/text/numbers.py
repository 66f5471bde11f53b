"""Numbers as people type them. The decimal mark is decided from a whole column, never one cell."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from climres.compiled import Floats
from climres.errors import InputError, warn
from climres.gate.marks import without_markers
from climres.units import find_unit

_GAP_WORDS = re.compile(
    r"[-–—.?*_/x ]*|m|na|n[./ ]?[ad]\.?|nan|nat|null|none|missing|no ?data|k\.a\.|s/d"
    r"|#.+[!?]|#n/?[av]",
    re.IGNORECASE,
)

_CELL = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?P<power>[eE][-+]?\d+)?"
    r"(?P<tail>[-)]?) ?(?P<suffix>.*)"
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    ".": re.compile(r"\d*\.?\d*|[1-9]\d{0,2}([, '’]\d{2,3})*[, '’]\d{3}(\.\d*)?"),
    ",": re.compile(r"\d*,?\d*|[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}


class _Typed(NamedTuple):
    negative: bool
    digits: str
    power: str
    suffix: str


class Numbers(NamedTuple):
    values: Floats
    suffix: str
    """A unit or a per cent sign that stood beside the numbers."""


def is_gap(cell: str) -> bool:
    return _GAP_WORDS.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return _split(cell) is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of `cells` can only be read with, if any cell decides it."""
    votes = dict.fromkeys(_GROUPED, 0)
    for typed in filter(None, map(_split, cells)):
        fitting = [mark for mark, form in _GROUPED.items() if form.fullmatch(typed.digits)]
        if typed.power and len(fitting) == 2:
            fitting = [mark for mark in fitting if mark in typed.digits]
        if len(fitting) == 1:
            votes[fitting[0]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def parse_numbers(
    cells: Sequence[str],
    place: Callable[[int], str],
    *,
    decimal: str | None,
    fallback: Callable[[], str | None],
    separator: str,
    missing: Collection[str | float] = (),
) -> Numbers:
    """The values of a column, with NaN for gaps. `place` names the row at a position.

    `fallback` gives the decimal mark of the table's other columns.
    """
    markers = {str(marker).casefold() for marker in missing}
    distinct = [c for c in dict.fromkeys(cells) if not is_gap(c) and c.casefold() not in markers]
    mark = decimal or decimal_mark(distinct)
    if mark is None:
        doubtful = [c for c in distinct if (t := _split(c)) and _EITHER.fullmatch(t.digits)]
        mark = "."
        if doubtful:
            where = place(cells.index(doubtful[0]))
            mark = fallback() or _assumed_mark(distinct, doubtful[0], separator, where)
    known, suffixes = {}, set()
    for cell in distinct:
        typed = _split(cell)
        if typed is None or not _GROUPED[mark].fullmatch(typed.digits):
            remedy = f"The decimal mark of this column is '{mark}'." if typed else ""
            remedy = remedy or "Correct it or, if it marks a gap, list it in the setting missing."
            raise InputError(f"{place(cells.index(cell))}: '{cell[:40]}' is not a number. {remedy}")
        digits = re.sub(rf"[^\d{mark}]", "", typed.digits).replace(",", ".")
        known[cell] = float(digits + typed.power) * (-1 if typed.negative else 1)
        suffixes.add(typed.suffix)
    if len(suffixes := suffixes - {""}) > 1:
        raise InputError(f"its cells carry different units: {' and '.join(sorted(suffixes))}.")
    values = np.array([known.get(cell, math.nan) for cell in cells], dtype=float)
    return Numbers(without_markers(values, missing), "".join(suffixes))


def _assumed_mark(cells: list[str], example: str, separator: str, where: str) -> str:
    """The mark of a column in which every mark could be a decimal or a thousands mark."""
    mark = "," if "," in example else "."
    # With a thousands mark, the smaller values have none. With three decimals, all have one.
    bare = any(re.fullmatch(r"[1-9]\d{1,2}", cell) for cell in cells)
    if mark == "." and (separator in (",", "") or (separator != ";" and not bare)):
        return "."
    if separator == "," and bare:
        return "."
    if separator == ";" and not bare:
        warn(f"'{example}' was read with '{mark}' as its decimal mark. If not, set decimal.")
        return mark
    raise InputError(
        f"{where}: '{example}' could have a decimal mark or a thousands mark, and no other value "
        'decides it. Set decimal to "." or ",".'
    )


def _split(cell: str) -> _Typed | None:
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell.replace("º", "°")))
    match = _CELL.fullmatch(cell.removeprefix("'")) if len(cell) < 60 else None
    if not match:
        return None
    signs, suffix = match["sign"] + match["tail"], match["suffix"]
    if signs not in ("", "+", "-", "()") or (suffix not in ("", "%") and not _is_unit(suffix)):
        return None
    return _Typed(signs in ("-", "()"), match["digits"], match["power"] or "", suffix)


def _is_unit(suffix: str) -> bool:
    """In "5 10 mm", the 10 is no scale."""
    return not suffix[0].isdecimal() and find_unit(suffix) is not None
