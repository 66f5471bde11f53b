"""The time steps of a run: days or months."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.core.calendar import calendar_months, days_in_months, year_weights
from climres.core.compiled import Floats, Ints
from climres.model.network.network import LEAP_YEAR

MONTH_OF_DAY = calendar_months(LEAP_YEAR)


class Steps(NamedTuple):
    time: np.ndarray
    daily: bool

    @classmethod
    def over(cls, months: ArrayLike, daily: bool) -> "Steps":
        """The steps of some consecutive, whole months."""
        first, last = np.asarray(months)[[0, -1]].astype("datetime64[M]")
        time = np.arange(first, last + 1, dtype="datetime64[D]" if daily else "datetime64[M]")
        return cls(time.astype("datetime64[s]"), daily)

    @property
    def months(self) -> np.ndarray:
        """The first day of each month that has a step."""
        return self._months()[0]

    @property
    def month_of_step(self) -> Ints:
        """Each step's position among the `months`."""
        return self._months()[1]

    @property
    def first_steps(self) -> Ints:
        """The position of each month's first step."""
        return np.flatnonzero(np.diff(self.month_of_step, prepend=-1))

    @property
    def last_steps(self) -> Ints:
        """The position of each month's last step."""
        return np.flatnonzero(np.diff(self.month_of_step, append=-1))

    def monthly_totals(self, values: Floats) -> Floats:
        """The sums along the last axis, for each of the `months`."""
        return np.add.reduceat(values, self.first_steps, axis=-1) if self.daily else values

    def whole_months(self, values: Floats) -> Floats:
        """As `monthly_totals`, with NaN for a month that lacks some of its days."""
        has_every_day = self.monthly_totals(1 / self.per_month) > 1 - 1e-9
        return np.where(has_every_day, self.monthly_totals(values), np.nan)

    @property
    def month_weights(self) -> Floats:
        """The `year_weights` of the `months`, of which the first and the last may be parts."""
        return year_weights(self.months, self.monthly_totals(1 / self.per_month))

    def annual_mean(self, volumes: Floats) -> Floats:
        """The mean total of a year, from the volume of each step along the first axis."""
        return np.asarray(self.month_weights[self.month_of_step] @ volumes)

    def spread(self, monthly: Floats) -> Floats:
        """The volumes of the `months`, along the last axis, shared evenly among their steps."""
        return monthly[..., self.month_of_step] / self.per_month if self.daily else monthly

    @property
    def days(self) -> Floats:
        return np.ones(self.time.size) if self.daily else days_in_months(self.time)

    @property
    def per_month(self) -> Floats:
        """The steps in each step's month."""
        months, own = self._months()
        return days_in_months(months)[own] if self.daily else np.ones(self.time.size)

    @property
    def day(self) -> Ints:
        """The place in the LEAP_YEAR of the step's last day."""
        months, own = self._months()
        first = np.searchsorted(MONTH_OF_DAY, calendar_months(months))
        into = (self.time - months[own]) // np.timedelta64(1, "D")
        return np.asarray(first[own] + into + self.days.astype(np.int64) - 1)

    def _months(self) -> tuple[np.ndarray, Ints]:
        """The months' starts, and which is each step's: quicker than converting every date."""
        first, last = self.time[[0, -1]].astype("datetime64[M]")
        months = np.arange(first, last + 1).astype(self.time.dtype)
        return months, np.searchsorted(months.view(np.int64), self.time.view(np.int64), "right") - 1
