"""Weather traces: the record's whole water years in new orders.

Precipitation and temperature move together. A year is usually followed by its true successor,
which keeps long droughts. Otherwise the trace jumps to a year whose wetness follows from this
one's, with the record's own persistence. Every year is equally likely throughout.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy import special

from climres.calendar import complete_years, month_numbers, month_starts, water_years
from climres.compiled import Floats, Ints
from climres.errors import InputError, counted
from climres.risk.moments import serial

FEWEST_YEARS = 10
_TRACES_A_SEED = 250
"""Traces are drawn in blocks of this many, so that none depends on how they are split up."""


@dataclass(frozen=True)
class Weather:
    time: np.ndarray
    """The months of a trace."""
    firsts: Ints
    """The position in the record at which each complete water year starts. Empty: no resampling."""
    ranks: Ints
    """Of those years, from the driest up."""
    persistence: float
    block_years: float
    water_year_start: int
    seed: int

    @classmethod
    def of(
        cls,
        forcing: xr.Dataset,
        years: int | None,
        block_years: float | None,
        water_year_start: int,
        seed: int,
    ) -> "Weather":
        """Traces of `years`, or else on the record's months. Without `block_years`, the record."""
        time, none = forcing["time"].values, np.zeros(0, np.int64)
        if block_years is None:
            return cls(time, none, none, 0, 0, water_year_start, seed)
        whole = complete_years(time, np.ones(time.size, bool), water_year_start)
        if whole.size < FEWEST_YEARS:
            raise InputError(
                "the record is too short to resample: it has "
                f"{counted(whole.size, 'complete water year')}, and needs {FEWEST_YEARS}. Set "
                "[uncertainty] resample = false."
            )
        firsts = np.searchsorted(water_years(time, water_year_start), whole)
        ranks = (
            forcing["precip_mm"]
            .values[firsts[:, None] + np.arange(12)]
            .sum(axis=1)
            .argsort()
            .argsort()
        )
        persistence = serial(special.ndtri((ranks + 0.5) / ranks.size))
        if years:
            time = month_starts(month_numbers(time)[firsts[0]] + np.arange(12 * years)).to_numpy()
        return cls(time, firsts, ranks, persistence, block_years, water_year_start, seed)

    @property
    def first_position(self) -> int:
        """The first month of the record that is the calendar month in which the traces start."""
        starts_with_the_year = month_numbers(self.time)[0] % 12 == self.water_year_start - 1
        return int(self.firsts[0]) if starts_with_the_year else 0

    def positions(self, first: int, stop: int, unseen: bool = False) -> Ints:
        """Which month of the record each month of these traces is. `unseen` is a second set."""
        if not self.firsts.size:
            return np.tile(np.arange(self.time.size), (stop - first, 1))
        year = water_years(self.time, self.water_year_start)
        blocks = range(first // _TRACES_A_SEED, (stop - 1) // _TRACES_A_SEED + 1)
        size = (year[-1] - year[0] + 1, 3, _TRACES_A_SEED)
        draws = [np.random.default_rng([self.seed, int(unseen), b]).random(size) for b in blocks]
        uniform = np.concatenate(draws, axis=-1)[..., first % _TRACES_A_SEED :][..., : stop - first]
        positions = self.firsts[self._years(uniform)].T.repeat(np.bincount(year - year[0]), axis=1)
        positions += (month_numbers(self.time) - self.water_year_start + 1) % 12
        return np.asarray(positions)

    def _years(self, uniform: Floats) -> Ints:
        """The recorded year that each `[year, trace]` is, from three uniform numbers for each."""
        size, by_rank = self.ranks.size, self.ranks.argsort()
        years = np.empty((len(uniform), uniform.shape[-1]), np.int64)
        years[0] = uniform[0, 0] * size
        for y in range(1, len(years)):
            years[y] = (years[y - 1] + 1) % size
            jumping = np.flatnonzero(uniform[y, 0] < 1 / self.block_years)
            within, fresh = uniform[y, 1:, jumping].T
            score = self.persistence * special.ndtri(
                (self.ranks[years[y - 1, jumping]] + within) / size
            )
            rank = (
                special.ndtr(score + np.sqrt(1 - self.persistence**2) * special.ndtri(fresh)) * size
            )
            years[y, jumping] = by_rank[rank.astype(np.int64).clip(0, size - 1)]
        return years
