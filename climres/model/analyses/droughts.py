"""Droughts: those of the traces beside the record's, and the yield at a return period.

The T-year yield is the largest draft that fails in at most one water year in T. Each long trace is
one law that the river could have, given its short record. The yield is found on each; their median
is given, with limits that hold nine in ten.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.core.errors import collect_warnings
from climres.core.progress import tracked
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import Future
from climres.model.ensembles.inflows import Chunk
from climres.model.ensembles.runs import BASELINE
from climres.model.ensembles.scheme import DraftTest
from climres.model.network.steps import Steps
from climres.model.reservoir.yields import last_true

DURATIONS_YEARS = (1, 2, 5, 10)
RETURN_PERIODS = (10, 20, 50, 100, 200, 500)
FEWEST_LAWS, MOST_LAWS = 20, 64
LONG_YEARS, _RUN_IN_YEARS = 2000, 20
_MOST_TRACES = 300
_CLOSE_ENOUGH = 0.03
"""A yield is interpolated between two drafts that differ by less than this share."""
_MOST_INTERPOLATED_YEARS = LONG_YEARS // 4
"""If so many more years fail between those two, the curve has a step, and is bisected further."""
_MOST_HALVINGS = 20
_LAWS_TOGETHER = 32
_LIMITS = (0.05, 0.5, 0.95)


class Drought(NamedTuple):
    """A row of droughts.csv: the lowest mean inflow over so many years, in hm³ a year."""

    years: int
    recorded_hm3: float
    p05: float
    p50: float
    p95: float
    share_of_traces_drier: float


class DroughtYieldRow(NamedTuple):
    """A row of drought_yield.csv."""

    scenario: str
    return_period_years: int
    yield_hm3: float
    lower: float
    upper: float
    limited_by: str = "drought"
    """It is "licence" where the yield is all that the licences allow."""


class WorstDrought(NamedTuple):
    """The row of worst_drought.csv. A return period beyond the traces' length is infinite."""

    firm_yield_hm3: float
    """The firm yield of the record. Where each climate model has a baseline, their median."""
    return_period_years: float
    lower: float
    upper: float


def drought_tables(ensemble: Ensemble, with_yields: bool = True) -> dict[str, pd.DataFrame]:
    """The drought tables. Yields need droughts beyond the record, and enough traces for limits."""
    sampling = ensemble.sampling
    with collect_warnings():  # of the same futures once more
        tables = {"droughts": drought_table(ensemble)}
        if with_yields and sampling.generator == "long_memory" and sampling.traces >= FEWEST_LAWS:
            tables |= yield_tables(ensemble)
    return tables


def drought_table(ensemble: Ensemble) -> pd.DataFrame:
    """The record's droughts, beside those of baseline traces that are as long as the record."""
    basin, baseline = ensemble.basin.by_month(), ensemble.futures[0]
    count = min(ensemble.sampling.traces, _MOST_TRACES)
    inflows = basin.inflows(baseline, replace(ensemble.sampling, traces=count, years=None))
    traces, recorded = inflows.all().sum(axis=1), basin.recorded_hm3(baseline).sum(axis=0)
    rows = []
    for years in DURATIONS_YEARS:
        if np.isfinite(on_record := _lowest_mean(recorded[None], years)[0]):
            lowest = _lowest_mean(traces, years)
            drier = float(np.mean(lowest < on_record * (1 - 1e-9)))
            low, central, high = np.quantile(lowest, _LIMITS)
            rows.append(Drought(years, on_record, low, central, high, drier))
    return pd.DataFrame(rows, columns=Drought._fields)


def _lowest_mean(monthly: Floats, years: int) -> Floats:
    """Each row's lowest yearly mean over `years` without a gap. Infinite if all have a gap."""
    months = 12 * years
    start = np.zeros((len(monthly), 1))
    water, gaps = (
        np.hstack([start, v.cumsum(axis=1)]) for v in (np.nan_to_num(monthly), np.isnan(monthly))
    )
    totals = water[:, months:] - water[:, :-months]
    is_whole = gaps[:, months:] == gaps[:, :-months]
    return np.asarray(totals.min(axis=1, where=is_whole, initial=np.inf) / years)


def yield_tables(ensemble: Ensemble) -> dict[str, pd.DataFrame]:
    """The yields at return periods. The laws take the climate models and parameter sets in turn."""
    laws = min(ensemble.sampling.traces, MOST_LAWS)
    sampling = replace(ensemble.sampling, years=_RUN_IN_YEARS + LONG_YEARS, long_run=True)
    ensemble = replace(ensemble, basin=ensemble.basin.by_month(), sampling=sampling)
    last_month = int(month_numbers(ensemble.basin.record.time)[-1])
    baselines = ensemble.baselines[:laws]
    firm_hm3 = [_recorded_firm_yield(ensemble, baseline, last_month) for baseline in baselines]
    # Even and odd traces differ in wetness, so they must not go with one model each.
    shuffled = np.random.default_rng(sampling.seed).permutation(laws)
    yields, tables, licensed_hm3 = [], {}, dict[str, float]()

    def tasks() -> Iterator[tuple[list[Chunk], DraftTest, float | None]]:
        for scenario, futures in ensemble.scenarios.items():
            for number, future in enumerate(futures[:laws]):
                inflows = ensemble.inflows(future)
                test = ensemble.scheme_in(future).draft_test(inflows.traces.steps, last_month)
                licensed_hm3[scenario] = min(test.licensed_hm3, licensed_hm3.get(scenario, np.inf))
                chunks = []
                for law in range(number, laws, len(futures)):
                    sites = inflows.runoff_models[law % len(inflows.runoff_models)]
                    trace = int(shuffled[law])
                    chunks.append(Chunk(sites, inflows.traces, trace, trace + 1))
                firm = firm_hm3[number] if scenario == BASELINE else None
                for first in range(0, len(chunks), _LAWS_TOGETHER):
                    yield chunks[first : first + _LAWS_TOGETHER], test, firm

    results = chain.from_iterable(ensemble.workers.in_order(_yields_of_laws, tasks()))
    for scenario in tracked("Finding drought yields", list(ensemble.scenarios)):
        by_law, failing_years = zip(*islice(results, laws), strict=True)
        for period, values in zip(RETURN_PERIODS, np.transpose(by_law), strict=True):
            lower, central, upper = np.quantile(values, _LIMITS, method="hazen")
            limit = "licence" if central >= licensed_hm3[scenario] else "drought"
            yields.append(DroughtYieldRow(scenario, period, central, lower, upper, limit))
        if scenario == BASELINE:
            rarest, central, commonest = np.quantile(failing_years, _LIMITS, method="hazen")
            periods = (LONG_YEARS / n if n >= 1 else np.inf for n in (central, commonest, rarest))
            worst = WorstDrought(float(np.median(firm_hm3)), *periods)
            tables["worst_drought"] = pd.DataFrame([worst])
    return {"drought_yield": pd.DataFrame(yields), **tables}


def _recorded_firm_yield(ensemble: Ensemble, baseline: Future, last_month: int) -> float:
    """The firm yield of the record, with all the demands scaled together."""
    recorded = ensemble.basin.recorded_hm3(baseline)
    first, last = np.flatnonzero(np.isfinite(recorded).all(axis=0))[[0, -1]]
    months = slice(first, last + 1)  # a daily record may begin and end within a month
    steps, recorded = Steps(ensemble.basin.record.time[months], daily=False), recorded[:, months]
    test = ensemble.scheme.draft_test(steps, last_month)

    def holds(draft_hm3: float) -> bool:
        scale = draft_hm3 / test.yearly_hm3
        return not test.failing_months(recorded, scale).any() and test.is_sustained(recorded, scale)

    too_much = float(12 * np.nanmean(np.abs(recorded).sum(axis=0)) + 1)
    while holds(too_much):
        too_much *= 2
    return last_true(holds, 0, too_much, halvings=20)


class _YieldSearch:
    """The search on one law. It names each draft to try, so that many laws can try at once."""

    def __init__(self, mean_inflow_hm3: float, licensed_hm3: float):
        self._first_draft = min(mean_inflow_hm3 or 1.0, licensed_hm3)
        self._licensed = licensed_hm3
        """A draft above this licensed volume fails in every year."""
        self.failing_years = {0.0: 0}
        """The number of years that fail at each draft that was tried."""
        self.yields: list[float] = []
        """The yield at each of the RETURN_PERIODS."""

    def drafts(self) -> Iterator[float]:
        """Name the drafts to try. Each must be in `failing_years` before the next is asked for."""
        failing_years, too_much = self.failing_years, self._first_draft
        yield too_much
        while (
            too_much < self._licensed and failing_years[too_much] <= LONG_YEARS / RETURN_PERIODS[0]
        ):
            too_much = min(2 * too_much, self._licensed)
            yield too_much
        for period in RETURN_PERIODS:
            allowed = LONG_YEARS / period
            if not (failing := [d for d, years in failing_years.items() if years > allowed]):
                self.yields.append(self._licensed)
                continue
            high = min(failing)
            low = max(draft for draft in failing_years if draft < high)
            for _ in range(_MOST_HALVINGS):
                is_a_step = failing_years[high] - failing_years[low] > _MOST_INTERPOLATED_YEARS
                if high - low < _CLOSE_ENOUGH * high and not is_a_step:
                    break
                middle = (low + high) / 2
                yield middle
                low, high = (middle, high) if failing_years[middle] <= allowed else (low, middle)
            counts = failing_years[low], failing_years[high]
            self.yields.append(float(np.interp(allowed + 0.5, counts, (low, high))) if low else 0.0)


def _yields_of_laws(
    laws: Sequence[Chunk], test: DraftTest, draft_hm3: float | None
) -> list[tuple[Sequence[float], float]]:
    """Each law's yield at the RETURN_PERIODS, and its years that fail at `draft_hm3`."""
    inflow_hm3 = np.concatenate([next(law.blocks(1)) for law in laws])

    def count(chosen: list[int], drafts_hm3: list[float]) -> list[int]:
        inflows = inflow_hm3 if len(chosen) == len(laws) else inflow_hm3[chosen]
        scales = np.array(drafts_hm3) / test.yearly_hm3
        return [int(years) for years in test.failing_years(inflows, scales, _RUN_IN_YEARS)]

    means_hm3 = 12 * np.abs(inflow_hm3).sum(axis=1).mean(axis=1)
    searches = [_YieldSearch(mean, test.licensed_hm3) for mean in means_hm3.tolist()]
    for drafts in zip_longest(*(search.drafts() for search in searches)):
        searching = [law for law, draft in enumerate(drafts) if draft is not None]
        counts = count(searching, [drafts[law] for law in searching])
        for law, years in zip(searching, counts, strict=True):
            searches[law].failing_years[drafts[law]] = years

    at_the_draft: Sequence[float] = [np.nan] * len(laws)
    if draft_hm3 is not None:
        at_the_draft = count(list(range(len(laws))), [draft_hm3] * len(laws))
    return [(search.yields, years) for search, years in zip(searches, at_the_draft, strict=True)]
