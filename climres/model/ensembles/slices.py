"""Time slices: the ensemble under one year's climate, demands and capacity.

All three run in straight lines from the baseline, which stands at the record's middle year, through
the horizons of one family of scenarios. At a horizon, the slice is that future. Where the
year of today's demands and capacity is known, those two start to move only then.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from climres.core.calendar import calendar_months, month_numbers, monthly_means
from climres.core.compiled import Floats
from climres.model.climate.change import RANGES, Change
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import ByHorizon, Future, at_horizon
from climres.model.ensembles.runs import BASELINE
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import latest


def middle_year(record: Steps) -> int:
    first, last = month_numbers(record.months)[[0, -1]]
    return int((first + last) // 2 // 12)


def last_year_of(record: Steps) -> int:
    return int(month_numbers(record.months)[-1] // 12)


def families(futures: Sequence[Future]) -> dict[str, list[int]]:
    """Each scenario's name without a horizon, such as "A2", with its horizons in order."""
    horizons: dict[str, set[int]] = {}
    for change in (future.change for future in futures):
        if change.horizon is not None:
            horizons.setdefault(change.scenario, set()).add(change.horizon)
    return {name: sorted(years) for name, years in horizons.items()}


@dataclass(frozen=True)
class FutureFamily:
    ensemble: Ensemble
    name: str
    today: int | None = None
    """The year in which the baseline's demands and capacity hold."""

    @property
    def corners(self) -> list[int]:
        """The years between which everything moves in a straight line."""
        start, *horizons = self.anchors
        if self.today is not None and start < self.today < horizons[0]:
            return [start, self.today, *horizons]
        return self.anchors

    @property
    def anchors(self) -> list[int]:
        """The baseline's year, and then the horizons."""
        horizons = families(self.ensemble.futures)[self.name]
        return [middle_year(self.ensemble.basin.record), *horizons]

    @property
    def first_future_year(self) -> int:
        """The year after the record, unless a horizon comes sooner. The recorded years are the
        baseline's climate, whatever the straight line makes of them."""
        return min(last_year_of(self.ensemble.basin.record) + 1, self.anchors[1])

    def slice_at(self, year: int) -> tuple[Ensemble, list[Future]]:
        """An ensemble with that year's stated values, and a future for each climate model."""
        if year in self.anchors:
            return self.ensemble, self._futures_at(year)
        later = min(anchor for anchor in self.anchors if anchor > year)
        futures = [self._between(future, later, year) for future in self._futures_at(later)]
        scheme, stated = self.ensemble.scheme, self.ensemble.stated
        capacities = {node: latest(lake.capacity_hm3) for node, lake in scheme.reservoirs.items()}
        volumes = {demand.name: latest(demand.annual_hm3) for demand in scheme.demands}
        stated = replace(
            stated,
            capacity_hm3=self._stated_in(year, stated.capacity_hm3, capacities),
            annual_hm3=self._stated_in(year, stated.annual_hm3, volumes),
        )
        return replace(self.ensemble, stated=stated), futures

    def _futures_at(self, anchor: int) -> list[Future]:
        name = BASELINE if anchor == self.anchors[0] else f"{self.name}-{anchor}"
        return self.ensemble.scenarios[name]

    def _stated_in(
        self, year: int, stated: Mapping[str, ByHorizon], present: Mapping[str, float]
    ) -> dict[str, ByHorizon]:
        values: dict[str, ByHorizon] = {}
        horizons = self.anchors[1:]
        later = min(horizon for horizon in horizons if horizon > year)
        start = max(corner for corner in self.corners if corner < horizons[0])
        for name, by_horizon in stated.items():
            if at_horizon(by_horizon, later) is not None:
                at_horizons = (at_horizon(by_horizon, horizon) for horizon in horizons)
                line = [present[name], *(present[name] if v is None else v for v in at_horizons)]
                values[name] = float(np.interp(year, [start, *horizons], line))
        return values

    def _between(self, later: Future, horizon: int, year: int) -> Future:
        """The future of `year`, between `later` and the last future of the same climate model."""
        start, earlier = self.anchors[0], self.ensemble.futures[0]
        for anchor in (anchor for anchor in self.anchors if anchor < year):
            for future in self._futures_at(anchor):
                if future.change.climate_model == later.change.climate_model:
                    start, earlier = anchor, future
        weight = (year - start) / (horizon - start)

        def blend(before: Floats, after: Floats) -> Floats:
            return before + weight * (after - before)

        values: dict[str, Any] = {}
        for quantity in RANGES:
            if earlier.change.states(quantity) or later.change.states(quantity):
                ends = (_in_effect(future, quantity) for future in (earlier, later))
                values[quantity] = blend(*ends).tolist()
        by_site = {
            site: (100 * (blend(earlier.flow_factors(site), later.flow_factors(site)) - 1)).tolist()
            for site in {**earlier.flow_change_pct, **later.flow_change_pct}
        }
        # Two sequences cannot be blended, so the later one is given the means of the line.
        flows, time = {}, self.ensemble.basin.record.time
        for site, flow in later.flows_hm3.items():
            before, after = monthly_means(earlier.flows_hm3[site], time), monthly_means(flow, time)
            factors = np.divide(blend(before, after), after, out=np.ones(12), where=after > 0)
            flows[site] = flow * factors[calendar_months(time)]
        change = Change(self.name, horizon=year, climate_model=later.change.climate_model, **values)
        return Future(change, earlier.variability or later.variability, by_site, flows)


def _in_effect(future: Future, quantity: str) -> Floats:
    """The change that acts. Unless applied, only precipitation's deviation moves, with its mean."""
    change = future.change
    if "variability" not in quantity or (future.variability and change.states(quantity)):
        return change.monthly(quantity)
    return change.monthly("precip_change_pct") if quantity.startswith("precip") else np.zeros(12)
