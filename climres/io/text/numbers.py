"""Numbers as people type them. The decimal mark is decided from a whole column, never one cell."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import InputError, note, warn
from climres.core.messages import Count
from climres.core.units import find_unit
from climres.io.validation.marks import without_markers

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula without a result. It passes for a gap until its column is used."""

_GAP_WORDS = re.compile(
    r"[-–—.?*_/x ]*|m|na|n[./ ]?[ad]\.?|nan|nat|null|none|missing|no ?data|k\.a\.|s/d"
    r"|#.+[!?]|#n/?[av]",
    re.IGNORECASE,
)

_CELL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)(?P<power>[eE][-+]?\d+)?"
    r"(?P<tail>-?) ?(?P<suffix>.*)"
)
_ESTIMATE = re.compile(
    r"\((.+)\)|\[(.+)\]|[e*~] ?(.+)|E (.+)|E(\d+[.,]\d+)|(.+?) ?(?:\*+|[eE#?]|est\.?|\([eE]\))"
)
_TRACE = re.compile(r"t|tr\.?|traces?|nil|dry|< ?(0?[.,]\d+|1([.,]0+)?)( ?mm)?", re.IGNORECASE)
_NINES = re.compile(r"9{3,}|99+\.9+")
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
    bracketed: bool = False
    estimated: bool = False


class Marks(NamedTuple):
    """What a series' cells may hold in place of a number, and what the series allows."""

    missing: Collection[str | float] = ()
    zero: Collection[str | float] = ()
    has_traces: bool = False
    """Whether "T", "nil" and "<0.1" stand for 0, as they do for rain."""
    may_be_negative: bool = False


class Numbers(NamedTuple):
    values: Floats
    suffix: str
    """A unit or a per cent sign that stood beside the numbers."""


def is_gap(cell: str) -> bool:
    return _GAP_WORDS.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return _split(cell) is not None


def is_trace(cell: str) -> bool:
    return _TRACE.fullmatch(cell) is not None


def require_calculated(cells: Sequence[str], place: Callable[[int], str]) -> None:
    if UNCALCULATED in cells:
        raise InputError(
            "uncalculated_formula",
            f"{place(cells.index(UNCALCULATED))} has a formula that was never calculated, as "
            "happens when a program writes a workbook. Open the file in Excel and save it. In "
            "LibreOffice, press Ctrl+Shift+F9 before you save.",
        )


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
    marks: Marks | None,
) -> Numbers:
    """The values of a column, with NaN for gaps. `place` names the row at a position.

    `fallback` gives the decimal mark of the table's other columns. Only a series has `marks`.
    """

    def tally(some: Collection[str]) -> dict[str, object]:
        """For a message: how many of the cells are among `some`, and where the first is."""
        rows = [row for row, cell in enumerate(cells) if cell in some]
        first = f"first '{cells[rows[0]]}' in {place(rows[0])}"
        return {"values": Count(len(rows), "value"), "first": first}

    require_calculated(cells, place)
    missing = {str(marker).casefold() for marker in marks.missing} if marks else set()
    zeros = {str(marker).casefold() for marker in marks.zero} if marks else set()
    distinct = [cell for cell in dict.fromkeys(cells) if cell.casefold() not in missing]
    known = {cell: 0.0 for cell in distinct if cell.casefold() in zeros}
    distinct = [cell for cell in distinct if cell not in known and not is_gap(cell)]
    if marks and marks.has_traces and (traces := set(filter(is_trace, distinct))):
        note("trace_as_zero", "a trace or nil was read as 0: {values}, {first}.", **tally(traces))
        known |= dict.fromkeys(traces, 0.0)
        distinct = [cell for cell in distinct if cell not in traces]

    mark = decimal or decimal_mark(distinct)
    if mark is None and (doubtful := next(filter(_fits_either_mark, distinct), None)):
        where = place(cells.index(doubtful))
        mark = fallback() or _assumed_mark(distinct, doubtful, separator, where)
    mark = mark or "."

    suffixes, estimates, bracketed = set(), set(), set()
    for cell in distinct:
        typed = _split(cell)
        if typed is None or not _GROUPED[mark].fullmatch(typed.digits):
            raise _not_a_number(cell, place(cells.index(cell)), mark, in_a_series=marks is not None)
        digits = re.sub(rf"[^\d{mark}]", "", typed.digits).replace(",", ".")
        known[cell] = float(digits + typed.power) * (-1 if typed.negative else 1)
        suffixes.add(typed.suffix)
        if typed.bracketed and _NINES.fullmatch(f"{known[cell]:g}"):
            known[cell] *= -1  # the gap mark -999, as accountants print it
        elif typed.bracketed and not typed.negative:
            bracketed.add(cell)
        elif typed.estimated:
            estimates.add(cell)
    if len(suffixes := suffixes - {""}) > 1:
        raise InputError(
            "mixed_units", f"its cells carry different units: {' and '.join(sorted(suffixes))}."
        )

    # Brackets mark an estimate in a yearbook, but a negative number in a spreadsheet.
    has_minus = any(-99 < value < 0 for value in known.values())
    if bracketed and not has_minus and marks is None:
        warn(
            "brackets_as_negative",
            "numbers in brackets were read as negative: {values}, {first}. If they are not, "
            "remove the brackets.",
            **tally(bracketed),
        )
        known |= {cell: -known[cell] for cell in bracketed}
    elif bracketed and not has_minus and marks and marks.may_be_negative:
        raise InputError(
            "ambiguous_brackets",
            "brackets could mark an estimate or a negative number ({values}, {first}). "
            "Take them away, and give negative numbers a minus sign.",
            **tally(bracketed),
        )
    else:
        estimates |= bracketed
    if estimates:
        note(
            "estimated_values",
            "numbers marked as estimates were used as they stand: {values}, {first}.",
            **tally(estimates),
        )

    values = np.array([known.get(cell, math.nan) for cell in cells], dtype=float)
    if marks is None:
        return Numbers(without_markers(values), "".join(suffixes))
    as_numbers = [float(zero) for zero in zeros if re.fullmatch(r"-?\d+\.?\d*", zero)]
    values[np.isin(values, as_numbers)] = 0
    return Numbers(without_markers(values, marks.missing), "".join(suffixes))


def _fits_either_mark(cell: str) -> bool:
    """Whether the mark in `cell` could be a decimal or a thousands mark, as in 1,250."""
    typed = _split(cell)
    return typed is not None and _EITHER.fullmatch(typed.digits) is not None


def _not_a_number(cell: str, place: str, mark: str, in_a_series: bool) -> InputError:
    remedy, to_set = "Correct it.", tuple[str, ...]()
    if is_number(cell):
        remedy = f"The decimal mark of this column is '{mark}'."
    elif in_a_series:
        remedy = (
            "Correct it, or list it in the setting missing if it marks a gap, or in zero if it "
            "is 0."
        )
        to_set = ("missing", "zero")
    template = "{place}: '{cell}' is not a number. {remedy}"
    return InputError(
        "not_a_number", template, place=place, cell=cell[:40], remedy=remedy, to_set=to_set
    )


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
        warn(
            "ambiguous_decimal",
            "'{example}' was read with '{mark}' as its decimal mark. If not, set decimal.",
            example=example,
            mark=mark,
            to_set=("decimal",),
        )
        return mark
    raise InputError(
        "ambiguous_decimal",
        "{place}: '{example}' could have a decimal mark or a thousands mark, and no other value "
        'decides it. Set decimal to "." or ",".',
        place=where,
        example=example,
        to_set=("decimal",),
    )


def _split(cell: str) -> _Typed | None:
    if typed := _split_unmarked(cell):
        return typed
    marked = _ESTIMATE.fullmatch(cell) if len(cell) < 60 else None
    if marked and (typed := _split_unmarked(marked[marked.lastindex or 0])):
        return typed._replace(estimated=True, bracketed=cell.startswith("("))
    return None


def _split_unmarked(cell: str) -> _Typed | None:
    if not cell.isascii():
        cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell.replace("º", "°")))
    match = _CELL.fullmatch(cell.removeprefix("'")) if len(cell) < 60 else None
    if not match:
        return None
    signs, suffix = match["sign"] + match["tail"], match["suffix"]
    if signs not in ("", "+", "-") or (suffix not in ("", "%") and not _is_unit(suffix)):
        return None
    return _Typed(signs == "-", match["digits"], match["power"] or "", suffix)


def _is_unit(suffix: str) -> bool:
    """In "5 10 mm", the 10 is no scale."""
    return not suffix[0].isdecimal() and find_unit(suffix) is not None
