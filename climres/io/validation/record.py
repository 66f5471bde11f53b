"""A series as its file has it: at its own step, in its own unit and calendar."""

from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from climres.core.calendar import days_in_months, month_numbers
from climres.core.compiled import Bools, Floats, Ints
from climres.core.errors import InputError, warn
from climres.core.units import Unit, ambiguity, parse_unit, unread_unit
from climres.io.validation.kinds import Kind, unit_for

Stamps = NDArray[np.datetime64]


@dataclass(frozen=True)
class Record:
    label: str
    """The column or variable."""
    values: Floats
    unit: Unit | None
    seconds: Ints
    """Since 1970 began, in the record's calendar."""
    month: Ints
    month_start: Ints
    """The `seconds` at which each value's month begins."""
    month_days: Floats
    whole_months: bool = False
    """The file names months, not days."""
    zoned: bool = False
    """The stamps say that they are in UTC, so local midnight may lie on the day before."""
    notes: tuple[str, ...] = ()
    """What was taken, and how, beyond the column: a sheet, a station, a cell, an accumulation."""
    marked: Bools | None = None
    """The dates for which the file states a gap, as opposed to padding. None if it cannot tell."""
    titles: tuple[str, ...] = ()
    """What else the file calls the series: in its rows' labels, a title or the sheet's name."""

    @classmethod
    def at(
        cls, stamps: Stamps, label: str, values: Floats, unit: Unit | None, whole_months: bool
    ) -> "Record":
        """A record in the ordinary calendar."""
        seconds, starts = (
            stamps.astype(f"datetime64[{step}]").astype("datetime64[s]").astype(np.int64)
            for step in "sM"
        )
        months, days = month_numbers(stamps), days_in_months(stamps)
        return cls(label, values, unit, seconds, months, starts, days, whole_months)

    def redated(self, stamps: Stamps, whole_months: bool) -> "Record":
        """The same values at other times, in the ordinary calendar."""
        at = Record.at(stamps, self.label, self.values, self.unit, whole_months)
        return replace(
            at, zoned=self.zoned, notes=self.notes, marked=self.marked, titles=self.titles
        )

    def only(self, rows: np.ndarray) -> "Record":
        marked = None if self.marked is None else self.marked[rows]
        return replace(self, marked=marked, **{name: getattr(self, name)[rows] for name in _ARRAYS})

    def followed_by(self, others: "list[Record]") -> "Record":
        parts = [self, *others]
        joined: dict[str, Any] = {
            n: np.concatenate([getattr(p, n) for p in parts]) for n in _ARRAYS
        }
        return replace(self, marked=None, **joined)


_ARRAYS = ("values", "seconds", "month", "month_start", "month_days")


def stated_unit(stated: str, labelled: Unit | None, label: str) -> Unit:
    """The unit that the user has set, with a warning if the file gives another."""
    unit = parse_unit(stated)
    if labelled and not labelled.equals(unit):
        warn(
            "unit_overridden",
            f"'{label}' is labelled {labelled.text}, but was read as {stated}, as set. "
            "Check which is right.",
        )
    return unit


def settled_unit(record: Record, stated: str | None, kind: Kind) -> Unit:
    """The stated unit, or else the file's. It is never guessed from the values."""
    unit = stated_unit(stated, record.unit, record.label) if stated else record.unit
    if unit is None:
        _refuse_without_unit(record.label, kind)
    if stated and unit.dimension == "length" and kind.dimensions == ("depth",):
        # A column in feet may be a level, so feet count as a depth of water only if they are set.
        return replace(unit, dimension="depth", factor=1000 * unit.factor)
    if (fitting := unit_for(kind, unit)) is None:
        raise InputError(
            "wrong_unit",
            "'{label}' is in {unit}, which is not a unit of {kind}. {remedy}",
            label=record.label,
            unit=unit.text,
            kind=kind.name,
            remedy=f"Choose another column, or set unit, such as {kind.example_units}.",
            to_set=("unit",),
        )
    return fitting


def _refuse_without_unit(label: str, kind: Kind) -> NoReturn:
    text = unread_unit(label)
    if text and (doubt := ambiguity(text)):
        raise InputError(
            "ambiguous_unit",
            "the unit of '{label}' {doubt}",
            label=label,
            doubt=doubt,
            to_set=("unit",),
        )
    cause = f"the file gives no unit for '{label}'"
    if text:
        cause = f"'{text}' in '{label}' is not a unit that climres knows"
    remedy = f"Set unit to the one that its source states, such as {kind.example_units}."
    raise InputError(
        "missing_unit", "{cause}. {remedy}", cause=cause, remedy=remedy, to_set=("unit",)
    )
