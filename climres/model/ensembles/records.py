"""Sources that need no model of their own: a recorded flow, and flows that are supplied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from climres.core.calendar import calendar_months, monthly_means
from climres.core.compiled import Floats
from climres.core.errors import warn
from climres.model.catchment.simulate import simulate
from climres.model.ensembles.catchment import Catchment
from climres.model.ensembles.futures import UNCHANGED, Future
from climres.model.ensembles.inflows import RecordedSite, Site
from climres.model.ensembles.traces import Traces
from climres.model.network.steps import Steps

_MOST_RATIO = 5.0
_CLIMATE = ("precip_mm", "temp_c", "warming_c", "pet_mm")


@dataclass(frozen=True)
class RecordedFlow:
    """A record, times each future's change in that calendar month.

    That change is the one that the future states, and that of the `catchment`'s modelled flow. A
    negative flow is a loss, which does not shrink as the river dries, so it stays as it is.
    """

    site: str
    values_hm3: Floats
    """The flow of each step of the record. Monthly flows may have gaps."""
    record: Steps
    catchment: Catchment | None = None

    def wetness(self, future: Future) -> Floats:
        return self.record.monthly_totals(self.values_hm3)

    def recorded_hm3(self, future: Future) -> Floats:
        return self.wetness(future)

    def series(self, future: Future) -> dict[str, xr.Dataset]:
        time = {"time": self.record.time}
        if self.catchment is None:
            return {"": xr.Dataset({"inflow_hm3": ("time", self._scaled(future, 1))}, time)}
        before, series = self.catchment.runs(UNCHANGED), {}
        for model, after in self.catchment.runs(future).items():
            inflow = self._scaled(future, _flow_ratio(before[model], after, future))
            climate = after[[name for name in _CLIMATE if name in after]].reindex(time)
            series[model] = climate.assign(inflow_hm3=("time", inflow))
        return series

    def inflow_hm3(self, future: Future) -> Floats:
        if self.catchment is None or future.is_baseline:
            return self._scaled(future, 1)
        *_, before = self.catchment.runs(UNCHANGED).values()
        *_, after = self.catchment.runs(future).values()
        return self._scaled(future, _flow_ratio(before, after, future))

    def sites(self, future: Future, traces: Traces, runoff_models: Sequence[int]) -> list[Site]:
        def site(ratio: Floats | float) -> Site:
            values = self._scaled(future, ratio)
            return RecordedSite(values, traces.year_scale(self.record.monthly_totals(values)))

        if self.catchment is None:
            return [site(1)] * len(runoff_models)
        recorded, changed = self.catchment.forcing, self.catchment.climate(future)
        sets = self.catchment.sets
        ratios = (
            _flow_ratio(simulate(recorded, values), simulate(changed, values), future)
            for values in (sets[number % len(sets)] for number in runoff_models)
        )
        return [site(ratio) for ratio in ratios]

    def by_month(self) -> "RecordedFlow":
        months = Steps(self.record.months, daily=False)
        return replace(self, values_hm3=self.record.whole_months(self.values_hm3), record=months)

    def _scaled(self, future: Future, ratio: Floats | float) -> Floats:
        factors = (ratio * future.flow_factors(self.site))[calendar_months(self.record.time)]
        return np.where(self.values_hm3 > 0, self.values_hm3 * factors, self.values_hm3)


@dataclass(frozen=True)
class SuppliedFlow:
    """Each climate model's own flows, which its future brings along."""

    site: str
    record: Steps
    catchment: None = None

    def wetness(self, future: Future) -> Floats:
        return future.flows_hm3[self.site]

    def recorded_hm3(self, future: Future) -> Floats:
        return self.wetness(future)

    def by_month(self) -> "SuppliedFlow":
        return self

    def series(self, future: Future) -> dict[str, xr.Dataset]:
        return self._as_record(future).series(future)

    def inflow_hm3(self, future: Future) -> Floats:
        return self._as_record(future).inflow_hm3(future)

    def sites(self, future: Future, traces: Traces, runoff_models: Sequence[int]) -> list[Site]:
        return self._as_record(future).sites(future, traces, runoff_models)

    def _as_record(self, future: Future) -> RecordedFlow:
        return RecordedFlow(self.site, future.flows_hm3[self.site], self.record)


def _flow_ratio(baseline: xr.Dataset, changed: xr.Dataset, future: Future) -> Floats:
    """A model's future over its baseline, in the mean flow of each calendar month."""
    before, after = (monthly_means(run["flow_mm"], run["time"]) for run in (baseline, changed))
    ratio = np.divide(after, before, out=np.ones(12), where=before > 0)
    if ratio.max() > _MOST_RATIO and future.change.name:
        warn(
            "flow_change_capped",
            f"under {future.change.name}, a month's flow grows over {_MOST_RATIO:g} times, and was "
            "capped. "
            "Check that future's change.",
        )
    return np.asarray(ratio.clip(max=_MOST_RATIO))
