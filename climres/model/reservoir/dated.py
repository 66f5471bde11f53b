"""Values that change on given months, such as the capacity after each sediment survey."""

from collections.abc import Callable, Mapping
from typing import TypeAlias, TypeVar

import numpy as np

from climres.core.calendar import month_label, parse_month
from climres.core.compiled import Ints
from climres.core.errors import InputError, located
from climres.core.labels import units_of
from climres.core.messages import Key
from climres.core.units import in_unit_of

T = TypeVar("T")

Dated: TypeAlias = T | Mapping[str, T]
"""One value, or values that hold from given months on: {"1980-10": 442, "1989-10": 387}."""


def timeline(name: str, dated: "Dated[T]") -> dict[int, T]:
    """The values by the number of the month from which they hold, in order."""
    if not isinstance(dated, Mapping):
        if (units := units_of(dated)) and in_unit_of(name, np.ones(1), units) != 1:
            raise InputError("wrong_unit", f"{name} is given in {units}. Convert it to hm³ first.")
        return {0: dated}
    with located(Key(name)):
        steps = {parse_month(month): value for month, value in dated.items()}
        if not steps or len(steps) < len(dated):
            raise InputError(
                "repeated_date", "give one value for each month from which it changes."
            )
    return {month: steps[month] for month in sorted(steps)}


def positions(name: str, dated: "Dated[T]", months: Ints) -> tuple[list[T], Ints]:
    """The values in order, and which of them holds in each month."""
    steps = timeline(name, dated)
    position = np.searchsorted(list(steps), months, side="right") - 1
    if position.min() < 0:
        raise InputError(
            "dated_value_starts_late",
            f"{name} is first given for {month_label(min(steps))}, but the run starts in "
            f"{month_label(months.min())}. Give a value from that month on.",
        )
    return list(steps.values()), position.astype(np.int64)


def by_month(name: str, dated: "Dated[float]", months: Ints) -> np.ndarray:
    """The number that holds in each month."""
    values, position = positions(name, dated, months)
    return np.array(values, dtype=float)[position]


def standing(name: str, dated: "Dated[T]", month: int) -> T:
    """The value that holds in one month."""
    values, position = positions(name, dated, np.array([month]))
    return values[int(position[0])]


def changed(dated: "Dated[float]", change: Callable[[float], float]) -> "Dated[float]":
    """`dated` with `change` made to each of its values."""
    if isinstance(dated, Mapping):
        return {month: change(value) for month, value in dated.items()}
    return change(dated)


def latest(dated: "Dated[T]") -> T:
    """The value that holds in the end."""
    return list(timeline("", dated).values())[-1]


def largest(dated: "Dated[float]") -> float:
    return max(timeline("", dated).values())
