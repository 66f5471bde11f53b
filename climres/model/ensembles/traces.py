"""Traces: which month of the record each month of a trace is, and by how much it is scaled.

Every series of every site takes the same recorded years, so they all stay correlated.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from climres.core.calendar import complete_years, month_numbers, month_starts, water_years
from climres.core.compiled import Floats, Ints, floats, kernel
from climres.core.errors import InputError
from climres.core.messages import Count
from climres.model.ensembles.years import DrawnYears, LongMemory, Reshuffled, drawn_years
from climres.model.network.steps import Steps
from climres.model.synthetic.long_memory import RIVER_HURST

USUAL_TRACES = 300
"""They keep the standard error of a chance under 3 points."""
FEWEST_YEARS = 10
_PILOT_TRACES = 250

Generator = Literal["long_memory", "reshuffle"]


@dataclass(frozen=True)
class Sampling:
    """How the traces are drawn. By default there is one, the record itself."""

    traces: int = 1
    generator: Generator | None = None
    years: int | None = None
    """Of each trace. By default, the record's."""
    block_years: float = 5
    """For reshuffling: the mean run of years that stay in their recorded order."""
    seed: int = 1
    long_run: bool = False
    """Each trace is so long that it stands for one possible law of the river."""

    @property
    def resample(self) -> bool:
        return self.generator is not None


class Draws(NamedTuple):
    """Which part of the record some traces are."""

    months: Ints
    """By `[trace, month]`, the position among the record's months."""
    steps: Ints
    """By `[trace, step]`, the position among its steps. For monthly steps, the same."""
    years: DrawnYears | None
    """None for the record itself."""
    months_a_year: Ints
    """The first and the last of a trace's years may be parts."""

    def rows(self, traces: slice | Ints) -> "Draws":
        years = self.years.rows(traces) if self.years else None
        return Draws(self.months[traces], self.steps[traces], years, self.months_a_year)

    def by_month(self, by_year: Floats) -> Floats:
        return by_year.repeat(self.months_a_year, axis=1)

    def scaled(self, recorded: Floats, by_year: Floats) -> Floats:
        """By `[trace, month]`: the value of its `recorded` month, times the factor of its year."""
        out = np.empty(self.months.shape)
        _scale(floats(recorded), self.months, floats(by_year), self.months_a_year, out)
        return out


@kernel
def _scale(
    recorded: Floats, months: Ints, by_year: Floats, months_a_year: Ints, out: Floats
) -> None:
    for trace in range(len(out)):
        first = 0
        for year in range(len(months_a_year)):
            factor, stop = by_year[trace, year], first + months_a_year[year]
            for t in range(first, stop):
                out[trace, t] = recorded[months[trace, t]] * factor
            first = stop


class YearScale(NamedTuple):
    """Scales a series' recorded years to the wetness that was drawn.

    The square root of its total moves with the basin's, by their recorded slope. So a site keeps
    the share of the basin's water that it had in that year, and its own variability.
    """

    roots: Floats
    slope: float
    level: float = 1.0
    """Makes the traces keep the recorded mean."""

    def factors(self, years: DrawnYears) -> Floats:
        roots = self.roots[years.recorded]
        drawn = np.maximum(roots + self.slope * years.shift, 0)
        ratio = np.divide(drawn, roots, out=np.ones(roots.shape), where=roots > 0)
        return np.asarray(self.level * ratio**2)


@dataclass(frozen=True)
class Traces:
    record: Steps
    steps: Steps
    """Of a trace."""
    sampling: Sampling
    way: Reshuffled | LongMemory | None
    first_position: int
    """A month of the record that is the calendar month in which the traces start."""

    @classmethod
    def of(
        cls,
        record: Steps,
        wetness: Floats,
        flow: Floats,
        sampling: Sampling,
        water_year_start: int,
        usual_hurst: float = RIVER_HURST,
    ) -> "Traces":
        """`wetness` tells wet years from dry ones, and `flow` the seasons.

        Both have a value for each month of the record, and NaN in a gap.
        """
        months, has_gaps = record.months, np.isnan(wetness).any()  # only a monthly record can
        if not sampling.resample:
            return cls(record, record, sampling, None, 0)

        is_part = np.isnan(record.whole_months(np.zeros(record.time.size)))
        wetness = np.where(is_part, np.nan, wetness)
        whole = complete_years(months, np.isfinite(wetness), water_year_start)
        if whole.size < FEWEST_YEARS:
            raise InputError(
                "short_record",
                "the record is too short to resample: it has {years}, and needs {fewest}.",
                years=Count(whole.size, "complete water year"),
                fewest=FEWEST_YEARS,
            )
        starts = np.searchsorted(water_years(months, water_year_start), whole)
        way: Reshuffled | LongMemory
        if sampling.generator == "reshuffle":
            years = starts[:, None] + np.arange(12)
            way = Reshuffled(
                water_year_start, years, wetness[years].sum(axis=1), sampling.block_years
            )
        else:
            way = LongMemory.of(
                months, wetness, flow, usual_hurst, sampling.long_run, water_year_start
            )
        if not (sampling.years or has_gaps):
            return cls(record, record, sampling, way, 0)
        numbers = month_numbers(months)[starts[0]] + np.arange(12 * (sampling.years or whole.size))
        steps = Steps.over(month_starts(numbers), record.daily)
        return cls(record, steps, sampling, way, int(starts[0]))

    @property
    def years(self) -> float:
        return float(np.sum(1 / self.steps.per_month)) / 12

    @cached_property
    def pilot(self) -> "tuple[Traces, Draws]":
        """Some traces as long as the record, on which a site is made to keep its mean."""
        traces = self
        if isinstance(self.way, LongMemory):
            months = month_numbers(self.steps.time[:1])[0] + np.arange(12 * len(self.way.months))
            steps = Steps.over(month_starts(months), daily=False)
            traces = replace(self, steps=steps, way=replace(self.way, long_run=False))
        return traces, traces.draws(0, _PILOT_TRACES)

    def year_scale(self, monthly: Floats) -> YearScale | None:
        """For a series on the record's months. None where the years stay as they were recorded."""
        if not isinstance(self.way, LongMemory) or not (draws := self.pilot[1]).years:
            return None
        totals, scores = monthly[self.way.months].clip(min=0).sum(axis=1), self.way.scores
        scale = YearScale(np.sqrt(totals), float(np.sqrt(totals) @ scores / (scores.size - 1)))
        drawn = draws.scaled(monthly.clip(min=0), scale.factors(draws.years))
        return scale._replace(level=totals.mean() / (12 * drawn.mean())) if drawn.any() else scale

    def draws(self, first: int, stop: int, unseen: bool = False) -> Draws:
        """The traces from `first` up to `stop`. `unseen` is a second, independent set."""
        months, years, months_a_year = self._month_numbers, None, self._months_a_year
        if self.way is None:
            positions = np.tile(months - month_numbers(self.record.time[:1]), (stop - first, 1))
        else:
            years = drawn_years(
                self.way, first, stop, months_a_year.size, self.sampling.seed, unseen
            )
            skipped = (months[0] - self.way.first_month + 1) % 12
            whole_years = self.way.months.take(years.recorded, axis=0).reshape(stop - first, -1)
            positions = np.ascontiguousarray(whole_years[:, skipped : skipped + months.size])
        steps = self._days(positions) if self.steps.daily else positions
        return Draws(positions, steps, years, months_a_year)

    @cached_property
    def _month_numbers(self) -> Ints:
        return month_numbers(self.steps.months)

    @cached_property
    def _months_a_year(self) -> Ints:
        year = water_years(self.steps.months, self.way.first_month if self.way else 1)
        return np.bincount(year - year[0])

    def _days(self, months: Ints) -> Ints:
        """Each day is that day of its recorded month. 29 February may have to repeat the 28th."""
        recorded = self.record.months.astype("datetime64[M]")
        first_days = (recorded - self.record.time[0].astype("datetime64[D]")).astype(np.int64)
        lengths = ((recorded + 1).astype("datetime64[D]") - recorded).astype(np.int64)
        days = self.steps.time.astype("datetime64[D]")
        day_of_month = (days - days.astype("datetime64[M]")).astype(np.int64)
        source = months[:, self.steps.month_of_step]
        return np.asarray(first_days[source] + np.minimum(day_of_month, lengths[source] - 1))
