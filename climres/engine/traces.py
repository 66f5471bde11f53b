"""Traces: the record's whole water years in new orders.

Every series of every site takes the same years, so they all stay correlated. A year is usually
followed by its true successor, which keeps long droughts. Otherwise the trace jumps to a year whose
wetness follows from this one's, with the record's own persistence. Every year is equally likely
throughout.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from climres.calendar import complete_years, month_numbers, month_starts, stretches, water_years
from climres.compiled import Floats, Ints
from climres.errors import InputError, counted
from climres.risk.moments import serial
from climres.system.layout import Steps

USUAL_TRACES = 100
FEWEST_YEARS = 10
_TRACES_A_SEED = 250
"""Traces are drawn in blocks of this many, so that none depends on how they are split up."""


@dataclass(frozen=True)
class Sampling:
    """How the traces are drawn. By default there is one, the record itself."""

    traces: int = 1
    resample: bool = False
    years: int | None = None
    """Of each trace. By default, the record's."""
    block_years: float = 5
    """The mean run of years that stay in their recorded order."""
    seed: int = 1


class Draws(NamedTuple):
    """Which part of the record some traces are."""

    months: Ints
    """By `[trace, month]`, the position among the record's months."""
    steps: Ints
    """By `[trace, step]`, the position among its steps. For monthly steps, the same."""


@dataclass(frozen=True)
class Traces:
    record: Steps
    steps: Steps
    """Of a trace."""
    sampling: Sampling
    water_year_start: int
    year_starts: Ints
    """The position among the record's months at which each complete water year starts."""
    ranks: Ints
    """Of those years, from the driest up."""

    @classmethod
    def of(
        cls, record: Steps, wetness: Floats, sampling: Sampling, water_year_start: int
    ) -> "Traces":
        """`wetness` has a value for each month of the record, and NaN in a gap."""
        months = record.months
        has_every_day = record.monthly_totals(1 / record.per_month) > 1 - 1e-9
        whole = complete_years(months, np.isfinite(wetness) & has_every_day, water_year_start)
        starts = np.searchsorted(water_years(months, water_year_start), whole)
        ranks = wetness[starts[:, None] + np.arange(12)].sum(axis=1).argsort().argsort()
        if sampling.resample and whole.size < FEWEST_YEARS:
            raise InputError(
                "the record is too short to resample: it has "
                f"{counted(whole.size, 'complete water year')}, and needs {FEWEST_YEARS}. Set "
                "[uncertainty] resample = false."
            )
        has_gaps = np.isnan(wetness).any()  # only a monthly record can
        steps = record
        if sampling.resample and (sampling.years or has_gaps):
            count = 12 * (sampling.years or whole.size)
            steps = Steps.over(
                month_starts(month_numbers(months)[starts[0]] + np.arange(count)), record.daily
            )
        elif has_gaps:
            longest = max(stretches(np.isfinite(wetness)), key=lambda run: run.stop - run.start)
            steps = Steps(record.time[longest], daily=False)
        return cls(record, steps, sampling, water_year_start, starts, ranks)

    @property
    def years(self) -> float:
        return float(np.sum(1 / self.steps.per_month)) / 12

    @property
    def first_position(self) -> int:
        """The first month of the record that is the calendar month in which the traces start."""
        starts_with_the_year = month_numbers(self.steps.time)[0] % 12 == self.water_year_start - 1
        return int(self.year_starts[0]) if starts_with_the_year else 0

    def draws(self, first: int, stop: int, unseen: bool = False) -> Draws:
        """The traces from `first` up to `stop`. `unseen` is a second, independent set."""
        months = self.steps.months
        if self.sampling.resample:
            year = water_years(months, self.water_year_start)
            drawn = self._years(first, stop, int(year[-1] - year[0] + 1), unseen)
            positions = self.year_starts[drawn].repeat(np.bincount(year - year[0]), axis=1)
            positions += (month_numbers(months) - self.water_year_start + 1) % 12
        else:
            own = month_numbers(months) - month_numbers(self.record.time)[0]
            positions = np.tile(own, (stop - first, 1))
        return Draws(positions, self._days(positions) if self.steps.daily else positions)

    def _days(self, months: Ints) -> Ints:
        """Each day is that day of its recorded month. 29 February may have to repeat the 28th."""
        recorded = self.record.months.astype("datetime64[M]")
        first_days = (recorded - self.record.time[0].astype("datetime64[D]")).astype(np.int64)
        lengths = ((recorded + 1).astype("datetime64[D]") - recorded).astype(np.int64)
        days = self.steps.time.astype("datetime64[D]")
        day_of_month = (days - days.astype("datetime64[M]")).astype(np.int64)
        source = months[:, self.steps.month_of_step]
        return np.asarray(first_days[source] + np.minimum(day_of_month, lengths[source] - 1))

    def _years(self, first: int, stop: int, length: int, unseen: bool) -> Ints:
        """The recorded year that each `[trace, year]` is, from three uniform numbers for each."""
        blocks = range(first // _TRACES_A_SEED, (stop - 1) // _TRACES_A_SEED + 1)
        generators = (np.random.default_rng([self.sampling.seed, int(unseen), b]) for b in blocks)
        uniform = np.dstack([rng.random((length, 3, _TRACES_A_SEED)) for rng in generators])
        uniform = uniform[..., first % _TRACES_A_SEED :][..., : stop - first]

        size, by_rank = self.ranks.size, self.ranks.argsort()
        persistence = serial(special.ndtri((self.ranks + 0.5) / size))
        years = np.empty((length, stop - first), np.int64)
        years[0] = uniform[0, 0] * size
        for y in range(1, length):
            years[y] = (years[y - 1] + 1) % size
            jumping = np.flatnonzero(uniform[y, 0] < 1 / self.sampling.block_years)
            within, fresh = uniform[y, 1:, jumping].T
            last_score = special.ndtri((self.ranks[years[y - 1, jumping]] + within) / size)
            score = persistence * last_score + np.sqrt(1 - persistence**2) * special.ndtri(fresh)
            rank = (special.ndtr(score) * size).astype(np.int64).clip(0, size - 1)
            years[y, jumping] = by_rank[rank]
        return years.T
