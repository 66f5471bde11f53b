"""The yield of each scenario, and the outlook from today's storage."""

from dataclasses import dataclass

import numpy as np

from climres.core.compiled import Floats
from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import MEAN, OBSERVED, PRESENT, SYNTHETIC, Run
from climres.model.storage.analysis import YieldAnalysis
from climres.report.rows import where
from climres.report.scenarios import Compared, RunsByScenario


@dataclass(frozen=True)
class Yields:
    """The yields in hm³ a year, at one reliability.

    A run that meets even its whole mean inflow has no yield, but counts with that mean. One
    that meets no draft counts with 0. So no run drops out of a median.
    """

    reliability: float
    limits: Compared
    """Of `limit_hm3`: the yield, or what stands in for it."""
    present: float
    """NaN where the present has no yield."""
    share_of_mean: float
    firm: float
    """The firm yield of the present."""
    capped: list[Run]
    unreachable: list[Run]
    """The futures' runs that meet even their mean inflow, and those that meet no draft."""
    others: dict[str, float]
    """On the recorded or generated flows, where those are not the present. May be NaN."""
    recorded_months: int | None
    """The months of the recorded flow, where it has more or fewer than the baseline."""

    @property
    def numbers(self) -> dict[str, float]:
        present = {"yield_hm3": self.present, "firm_yield_hm3": self.firm}
        return self.limits.numbers("yield_hm3") | present | {"reliability": self.reliability}


def present_analysis(storage_yield: YieldResult) -> YieldAnalysis:
    """The analysis of the present; with several catchment models, that of their mean."""
    scenarios = RunsByScenario(list(storage_yield.analyses))
    present = [run for run in scenarios.runs if run.scenario == scenarios.reference]
    return storage_yield.analyses[next((run for run in present if run.model == MEAN), present[0])]


def by_run(storage_yield: YieldResult, reliability: float, column: str) -> Floats:
    """A column of yield_for_reliability.csv."""
    table = where(storage_yield.tables["yield_for_reliability"], reliability=reliability)
    return table[column].to_numpy(float)


def curves_by_run(storage_yield: YieldResult, table: str, column: str, **labels: object) -> Floats:
    """A column as `values[run, row]`. A run with other drafts than the first is all NaN."""
    rows = [
        where(analysis.tables[table], **labels)[column].to_numpy()
        for analysis in storage_yield.analyses.values()
    ]
    size = len(rows[0])
    return np.array([row if len(row) == size else np.full(size, np.nan) for row in rows])


def yields(storage_yield: YieldResult, reliability: float) -> Yields:
    scenarios, main = RunsByScenario(list(storage_yield.analyses)), present_analysis(storage_yield)
    answers = by_run(storage_yield, reliability, "yield_hm3")
    limits = by_run(storage_yield, reliability, "limit_hm3")
    unanswered = {
        run: limit
        for run, answer, limit in zip(scenarios.runs, answers, limits, strict=True)
        if np.isnan(answer) and run.scenario not in PRESENT
    }
    others = [name for name in (OBSERVED, SYNTHETIC) if name in scenarios.names]
    recorded_months = None
    if record := storage_yield.analyses.get(Run(OBSERVED)):
        months = int(np.isfinite(record.supply.inflow).sum())
        recorded_months = months if months != np.isfinite(main.supply.inflow[0]).sum() else None
        if record is not main and np.array_equal(
            record.supply.inflow, main.supply.inflow, equal_nan=True
        ):
            others.remove(OBSERVED)  # the baseline is the record
    present = scenarios.value(answers, scenarios.reference)
    return Yields(
        reliability=reliability,
        limits=scenarios.compared(limits),
        present=present,
        share_of_mean=present / main.drafts.mean_inflow_hm3,
        firm=scenarios.value(by_run(storage_yield, 1.0, "limit_hm3"), scenarios.reference),
        capped=[run for run, limit in unanswered.items() if limit > 0],
        unreachable=[run for run, limit in unanswered.items() if limit == 0],
        others={n: scenarios.value(answers, n) for n in others if n != scenarios.reference},
        recorded_months=recorded_months,
    )


def outlook(storage_yield: YieldResult) -> dict[str, Compared]:
    """By purpose, the chance of no shortfall in all the coming months. Empty without an outlook."""
    if not all("outlook" in analysis.tables for analysis in storage_yield.analyses.values()):
        return {}
    scenarios, table = RunsByScenario(list(storage_yield.analyses)), storage_yield.tables["outlook"]
    last = where(table, months_ahead=table["months_ahead"].max())
    return {
        str(purpose): scenarios.compared(rows["chance_met_so_far"].to_numpy())
        for purpose, rows in last.groupby("purpose", sort=False)
    }
