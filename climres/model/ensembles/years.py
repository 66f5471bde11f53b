"""The two ways of drawing a trace's years from those of the record."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from climres.core.calendar import calendar_months, monthly_means, water_years
from climres.core.compiled import Floats, Ints
from climres.model.risk.moments import serial
from climres.model.synthetic import long_memory

_TRACES_A_SEED = 250
"""Traces are drawn in blocks of this many, so that none depends on how they are split up."""
_NEAREST_YEARS = 5
_LEAST_SHARE_OF_YEARS = 0.75


class DrawnYears(NamedTuple):
    """The years that were drawn. Every field but the last is by `[trace, year]`."""

    recorded: Ints
    """The recorded year that gives it its months."""
    shift: Floats
    """How much wetter than that year it is, in deviations of the record's years."""
    model_error: Floats
    """A second series with long memory, for the error of a catchment model."""
    record_error: Floats
    """See `long_memory.Scores`."""

    def rows(self, traces: slice | Ints) -> "DrawnYears":
        return DrawnYears._make(values[traces] for values in self)


@dataclass(frozen=True)
class Reshuffled:
    """The record's whole water years in new orders.

    A year is usually followed by its true successor, which keeps long droughts. Otherwise the
    trace jumps to a year whose wetness follows from this one's, with the record's own persistence.
    No year is drier than the driest on record, and every trace has about the record's mean.
    """

    first_month: int
    """The calendar month in which the years start, 1 to 12."""
    months: Ints
    """The positions in the record, by `[year, month]`."""
    totals: Floats
    block_years: float

    def block(self, seed: tuple[int, ...], length: int, rows: slice) -> DrawnYears:
        ranks, size = self.totals.argsort().argsort(), self.totals.size
        by_rank, persistence = ranks.argsort(), serial(special.ndtri((ranks + 0.5) / size))
        uniform = np.random.default_rng(seed).random((length, 3, _TRACES_A_SEED))
        years = np.empty((length, _TRACES_A_SEED), np.int64)
        years[0] = uniform[0, 0] * size
        for y in range(1, length):
            years[y] = (years[y - 1] + 1) % size
            jumping = np.flatnonzero(uniform[y, 0] < 1 / self.block_years)
            within, fresh = uniform[y, 1:, jumping].T
            last_score = special.ndtri((ranks[years[y - 1, jumping]] + within) / size)
            score = persistence * last_score + np.sqrt(1 - persistence**2) * special.ndtri(fresh)
            rank = (special.ndtr(score) * size).astype(np.int64).clip(0, size - 1)
            years[y, jumping] = by_rank[rank]
        none = np.zeros((_TRACES_A_SEED, 0))
        return DrawnYears(years.T, none, none, none).rows(rows)


@dataclass(frozen=True)
class LongMemory:
    """The square root of each year's total is drawn with long memory.

    The year takes its months from one of the five recorded years that are nearest in total, and
    is scaled to its own. So it can be drier than any on record.
    """

    first_month: int
    months: Ints
    scores: Floats
    """The recorded years' square roots, in deviations from their mean."""
    hurst_chances: tuple[float, ...]
    long_run: bool

    @classmethod
    def of(
        cls,
        time: np.ndarray,
        wetness: Floats,
        flow: Floats,
        usual_hurst: float,
        long_run: bool,
        water_year_start: int,
    ) -> "LongMemory":
        """Fit the years, starting each in the `flow`'s driest season. A cut through the wet season
        would mix two wet seasons in every total, and so understate how much years differ.

        Where gaps would leave too few such years whole, they are the water years instead.
        """
        normals = monthly_means(flow, time)
        first_month = int(np.argmin((normals + np.roll(normals, 1)).round(9))) + 1
        months = _whole_years(time, np.isfinite(wetness), first_month)
        by_water_year = _whole_years(time, np.isfinite(wetness), water_year_start)
        if len(months) < _LEAST_SHARE_OF_YEARS * len(by_water_year):
            first_month, months = water_year_start, by_water_year
        roots = np.sqrt(wetness[months].clip(min=0).sum(axis=1))
        scores = np.zeros(roots.size)
        if np.ptp(roots) > 1e-9 * roots.max():
            scores = (roots - roots.mean()) / roots.std(ddof=1)
        chances = long_memory.hurst_chances(
            scores, water_years(time, first_month)[months[:, 0]], usual_hurst
        )
        return cls(first_month, months, scores, tuple(chances.round(9).tolist()), long_run)

    def block(self, seed: tuple[int, ...], length: int, rows: slice) -> DrawnYears:
        wet, error, choice = _scores(
            seed, self.hurst_chances, self.scores.size, length, self.long_run
        )
        by_wetness = self.scores.argsort(kind="stable")
        ordered = self.scores[by_wetness]
        # The five nearest move up by one where the score passes the middle of the two outer ones.
        middles = (ordered[:-_NEAREST_YEARS] + ordered[_NEAREST_YEARS:]) / 2
        recorded = by_wetness[np.searchsorted(middles, wet.years[rows]) + choice[rows]]
        shift = wet.years[rows] - self.scores[recorded]
        return DrawnYears(recorded, shift, error.years[rows], wet.record_error[rows])


def drawn_years(
    way: Reshuffled | LongMemory, first: int, stop: int, length: int, seed: int, unseen: bool
) -> DrawnYears:
    """The traces from `first` up to `stop`. `unseen` is a second, independent set."""
    numbers = range(first // _TRACES_A_SEED, (stop - 1) // _TRACES_A_SEED + 1)
    blocks = []
    for number in numbers:
        start = number * _TRACES_A_SEED
        rows = slice(max(first - start, 0), stop - start)
        blocks.append(way.block((seed, int(unseen), number), length, rows))
    return DrawnYears._make(np.concatenate(parts) for parts in zip(*blocks, strict=True))


@lru_cache(maxsize=4)
def _scores(
    seed: tuple[int, ...],
    hurst_chances: tuple[float, ...],
    recorded: int,
    length: int,
    long_run: bool,
) -> tuple[long_memory.Scores, long_memory.Scores, Ints]:
    """The random part of one block, which every future and parameter set shares."""
    *of_the_set, number = seed
    offsets = np.random.default_rng(of_the_set).random(3)
    first, stop = number * _TRACES_A_SEED, (number + 1) * _TRACES_A_SEED
    wet_level, error_level, hurst_share = (
        long_memory.evenly_spread(first, stop, base, offset)
        for base, offset in zip((2, 3, 5), offsets, strict=True)
    )
    hurst = long_memory.HURSTS[np.searchsorted(np.cumsum(hurst_chances)[:-1], hurst_share)]
    rng = np.random.default_rng([*seed, 1])
    wet, error = (
        long_memory.scores(hurst, special.ndtri(level), recorded, length, rng, long_run)
        for level in (wet_level, error_level)
    )
    return wet, error, rng.integers(_NEAREST_YEARS, size=wet.years.shape)


def _whole_years(time: np.ndarray, present: np.ndarray, first_month: int) -> Ints:
    """The record's `positions[year, month]`. Its two part years make one more, if they can."""
    year = water_years(time, first_month)
    years = [np.flatnonzero((year == number) & present) for number in np.unique(year[present])]
    whole = [positions for positions in years if positions.size == 12]
    if years[0].size < 12 and years[-1].size < 12:
        ends = {
            int(month): at
            for part in (years[0], years[-1])
            for month, at in zip(calendar_months(time[part]), part, strict=True)
        }
        if len(ends) == 12:
            whole.append(np.array([ends[(first_month - 1 + k) % 12] for k in range(12)]))
    return np.array(whole)
