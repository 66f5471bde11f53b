"""The values of a series as its file has them, and how a message points to some of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from climres.core.calendar import month_starts, monthly_means
from climres.core.compiled import Bools, Floats, Ints
from climres.core.messages import Message
from climres.core.units import DAYS_PER_YEAR, Unit
from climres.io.validation.advice import Advice, Remedy, as_written, in_words
from climres.io.validation.kinds import Kind

_MOST_MARKS = 5
_MOST_DECIMALS = 9


@dataclass(frozen=True)
class SeriesSample:
    """The values of a series as they were written, with `time` along the last axis."""

    label: str
    values: Floats
    unit: Unit
    kind: Kind
    month: Ints
    days: Floats
    """The length of each step."""
    is_monthly: bool
    advice: Advice
    date: Callable[[int], str]
    """The date at a position along `time`, as fine as the record's step."""
    titles: tuple[str, ...] = ()

    @cached_property
    def converted(self) -> Floats:
        """A total for each step, or a state, in mm, °C or hm³."""
        values = self.values * self.unit.factor + self.unit.offset
        if self.unit.per_days:
            return values * self.days / self.unit.per_days
        if self.unit.per_month and not self.is_monthly:
            return values * self.days / 30.4
        return values

    @cached_property
    def yearly(self) -> Floats:
        """The mean total of a year, for each member. NaN where a calendar month is lacking."""
        daily = monthly_means(self.converted / self.days, month_starts(self.month))
        return np.asarray(DAYS_PER_YEAR * daily.mean(axis=-1))

    @property
    def rounding(self) -> Floats:
        """The most that rounding can have moved each of the `converted` totals or storages.

        That is half a unit of the last digit. A file is rounded to so many decimals, or else to so
        many significant digits, and its finest values show how many.
        """
        size = np.nan_to_num(np.abs(self.values))
        magnitude = 10 ** np.floor(np.log10(np.where(size > 0, size, 1)))

        def last_digit(numbers: Floats, coarsest: int) -> float:
            for decimals in range(coarsest, _MOST_DECIMALS):
                if np.allclose(numbers, numbers.round(decimals), rtol=1e-12, atol=0):
                    return 10.0**-decimals
            return 0.0

        by_digits = last_digit(size / magnitude, coarsest=2) * magnitude
        half = np.maximum(last_digit(size, coarsest=0), by_digits) / 2
        return replace(self, values=half).converted

    @property
    def opening(self) -> str:
        return f"'{self.label}', read as {self.unit.text},"

    def first(self, where: Bools) -> tuple[float, float, str]:
        """The first such value as written and as converted, and its date."""
        place = tuple(np.argwhere(where)[0])
        return self.values[place], self.converted[place], self.date(place[-1])

    def when(self, where: Bools) -> str:
        """Write "in 1980-10" or "on 1980-10-31", for the first such value."""
        return f"{self._preposition} {self.first(where)[2]}"

    def cited(self, where: Bools) -> str:
        """Write "12.5 on 1980-10-31", for the first such value."""
        return f"{as_written(self.first(where)[0])} {self.when(where)}"

    def negatives(self, where: Bools, remedy: Remedy) -> Message:
        """A message on these negative values: how many there are, the first and the lowest."""
        lowest, count = self.values[where].min(), int(where.sum())
        template = "'{label}' is negative ({lowest}) {first}. {remedy}"
        values = {"label": self.label, "count": count, "first": self.when(where), **remedy}
        values["lowest"] = as_written(lowest)
        if count > 1:
            steps = "months" if self.days[0] > 1 else "days" if self.days[0] == 1 else "readings"
            template = (
                f"'{{label}}' is negative {self._preposition} {{count:,}} {steps}, first "
                "{first}; the lowest is {lowest}. {remedy}"
            )
            values["lowest"] = self.cited(where & (self.values == lowest))
        return Message.make("negative_values", template, values)

    def as_gaps(self, where: Bools) -> Remedy:
        """How to make gaps of these values, if they are few enough to list."""
        marks = np.unique(self.values[where])
        if marks.size > _MOST_MARKS:
            return in_words("Correct them, or leave their cells empty.")
        return self.advice.gap(*marks)

    @property
    def _preposition(self) -> str:
        return "in" if self.days[0] > 1 else "on"
