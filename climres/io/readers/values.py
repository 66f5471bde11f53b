"""The values of a series in a table: their marks and their unit."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from climres.core.errors import InputError, pass_on
from climres.core.messages import Message
from climres.core.units import Unit, find_unit, split_name
from climres.core.vocabulary import UNIT, has_word
from climres.io.source import SeriesSource
from climres.io.text.numbers import Marks
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind, unit_for
from climres.io.validation.record import Record

_DRY_MARK = re.compile(r"[-–—.·]*")
_LEAST_DRY_SHARE = 0.05


def with_marks(table: Table, source: SeriesSource, kind: Kind) -> Table:
    """`table`, set to read its cells as values of `kind`."""
    marks = Marks(
        source.missing,
        source.zero,
        has_traces=kind.name == "precipitation",
        may_be_negative=kind.name == "temperature",
    )
    return replace(table, marks=marks)


def with_gaps_marked(record: Record, cells: list[str]) -> Record:
    """`record`, which then knows the cells that hold a mark, such as "-", in place of a value."""
    return replace(record, marked=np.isnan(record.values) & np.array(list(map(bool, cells))))


def check_dry_marks(record: Record, cells: list[str], source: SeriesSource, kind: Kind) -> None:
    """Rain that is never 0, but often a dash or a blank, may have its dry days marked so."""
    present = np.isfinite(record.values)
    if kind.name != "precipitation" or not present.any() or (record.values == 0).any():
        return
    first, last = record.seconds[present].min(), record.seconds[present].max()
    inner_gaps = np.flatnonzero(~present & (record.seconds > first) & (record.seconds < last))
    counts = Counter(cells[row] for row in inner_gaps if _DRY_MARK.fullmatch(cells[row]))
    months = np.unique(record.month)
    is_monthly = months.size == record.month.size
    for mark, count in counts.most_common(1):
        is_rare = count < max(2, _LEAST_DRY_SHARE * (present.sum() + inner_gaps.size))
        if is_rare or mark in source.missing or (is_monthly and not mark):
            return
        message = Message.make(
            "ambiguous_mark",
            "'{label}' is never 0, but is '{mark}' {count} times. If that means dry, set "
            'zero to ["{mark}"]. If it marks a gap, list it in missing.',
            {"label": record.label, "mark": mark, "count": count},
        )
        no_month_is_whole = np.unique(record.month[~present]).size == months.size
        if no_month_is_whole and not source.max_missing_days:
            raise InputError(message)
        pass_on([message])


def unit_of(table: Table, column: int, suffix: str, kind: Kind, alone: bool) -> Unit | None:
    """The unit in the column's name, beside its numbers, or in the lines above the table."""
    return column_unit(table.unit(column), suffix) or _unit_in_preamble(table, kind, alone)


def column_unit(of_column: Unit | None, suffix: str) -> Unit | None:
    """The unit of a column, which any unit beside its numbers must agree with."""
    beside = find_unit(suffix)
    if suffix and (not beside or (of_column and of_column.factor != beside.factor)):
        raise InputError(
            "mixed_units",
            f"the values carry '{suffix}', which is not the unit of their column.",
        )
    return of_column or beside


def _unit_in_preamble(table: Table, kind: Kind, alone: bool) -> Unit | None:
    """The unit on a line such as "Unit: mm" or, above a single series, "Monthly rain (mm)"."""
    units = []
    for line in table.preamble:
        stated = re.fullmatch(rf"(?:{UNIT})\b\W*(.+)", line.strip(), re.I)
        stem, in_title = split_name(line.strip())
        if stated:
            units.append(find_unit(stated[1].strip("()[] ")))
        elif alone and has_word(kind.words, stem) and not re.search(r"[:=]", line):
            units.append(in_title)
    fitting = {unit for unit in units if unit and unit_for(kind, unit)}
    return fitting.pop() if len(fitting) == 1 else None
