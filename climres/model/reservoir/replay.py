"""Seasonal values that come from a recorded series.

The record is replayed month by month. Everything that needs one typical year, such as the baseline
and the futures, takes twelve values in its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from climres.core.calendar import Seasonal, twelve
from climres.core.compiled import Bools, Floats, Ints


@dataclass(frozen=True)
class Replayed(Sequence[float]):
    """Twelve typical values from January on, which also know each month of their record."""

    typical: tuple[float, ...]
    first_month: int
    """The number of the record's first month."""
    recorded: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.typical)

    def __getitem__(self, position: Any) -> Any:
        return self.typical[position]

    def covers(self, months: Ints) -> Bools:
        return (self.first_month <= months) & (months < self.first_month + len(self.recorded))


def over_months(name: str, value: Seasonal, months: Ints) -> Floats:
    """The value of each numbered month: as recorded where there is a record, or else typical."""
    values = twelve(name, value)[months % 12]
    if isinstance(value, Replayed):
        is_recorded = value.covers(months)
        values[is_recorded] = np.array(value.recorded)[months[is_recorded] - value.first_month]
    return values


def typical(value: Seasonal) -> Seasonal:
    """`value` without its record."""
    return list(value.typical) if isinstance(value, Replayed) else value


def times(name: str, value: Seasonal, factors: Floats) -> Seasonal:
    """`value` times a factor for each calendar month."""
    scaled: list[float] = (twelve(name, value) * factors).tolist()
    if not isinstance(value, Replayed):
        return scaled
    months = value.first_month + np.arange(len(value.recorded))
    recorded = np.array(value.recorded) * factors[months % 12]
    return Replayed(tuple(scaled), value.first_month, tuple(recorded.tolist()))


def highest(name: str, value: Seasonal) -> float:
    """The largest value of any month, which must not be below 0."""
    recorded = value.recorded if isinstance(value, Replayed) else ()
    return float(max([twelve(name, value, 0).max(), *recorded]))
