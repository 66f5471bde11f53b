"""The stress test: every index over a grid of changes, and where each target breaks.

It runs the record itself with the parameters in use, so without a horizon its point of no change
is the baseline. The grid is warming against precipitation, or else demand against flow.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import annual_mean
from climres.core.compiled import Floats
from climres.core.errors import InputError, collect_warnings, listing, require_range
from climres.model.analyses.analysis import Answer, Row
from climres.model.analyses.targets import Target, all_met, scaled_together
from climres.model.climate.change import Change, annual_change
from climres.model.ensembles.ensemble import Ensemble, Indices
from climres.model.ensembles.futures import Future
from climres.model.reservoir.dated import latest
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.yields import last_true

Scores = dict[str, Indices]
"""The indices of one run, by purpose."""


class StressAxis(NamedTuple):
    """A change that is tried. By default it runs from `low` to `high`, and over every future."""

    name: str
    low: float
    high: float
    step: float

    def covering(self, futures: Sequence[float]) -> list[float]:
        first = np.floor(min([self.low, *futures]) / self.step + 1e-9)
        last = np.ceil(max([self.high, *futures]) / self.step - 1e-9)
        return list(self.step * np.arange(first, last + 1))


class Axes(NamedTuple):
    stress: StressAxis
    water: StressAxis
    """The axis along which the breaking points lie."""


CLIMATE = Axes(StressAxis("temp_change_c", 0, 4, 1), StressAxis("precip_change_pct", -30, 20, 10))
FLOW = Axes(
    StressAxis("demand_change_pct", -20, 20, 10), StressAxis("flow_change_pct", -40, 10, 10)
)


class BreakingPoint(NamedTuple):
    """Where a target turns, nearest to no change in the water, and on which side it fails."""

    stress: float
    purpose: str
    index_name: str
    target: float | None
    change_pct: float
    """The change at which the target turns. NaN where it never does."""
    fails: Literal["never", "always", "below", "above"]
    turns: int
    """The number of turns along the row. With several, `fails` holds only near this one."""

    @property
    def margin_pct(self) -> float:
        """How far the water can change for the worse. Below 0, it must change for the better."""
        if not self.turns:
            return np.inf if self.fails == "never" else -np.inf
        return self.change_pct if self.fails == "above" else -self.change_pct


@dataclass(frozen=True)
class StressAnalysis:
    targets: Sequence[Target]
    axes: Axes
    stresses: Sequence[float] | None = None
    waters: Sequence[float] | None = None
    horizon: int | None = None
    """The year whose stated capacity and demands apply. Without it, today's do."""

    @classmethod
    def over(
        cls,
        targets: Sequence[Target],
        stated: dict[str, Sequence[float] | None],
        has_climate: bool,
        horizon: int | None = None,
    ) -> "StressAnalysis":
        """The test on the axes that are `stated`, or else on the climate if the inflow has one."""
        climate = [axis.name for axis in CLIMATE if stated.get(axis.name)]
        flow = [axis.name for axis in FLOW if stated.get(axis.name)]
        if climate and flow:
            raise InputError(
                "conflicting_keys",
                f"{listing(climate)} cannot go with {listing(flow)}. The grid is temp_change_c "
                "against precip_change_pct, or else demand_change_pct against flow_change_pct.",
            )
        if climate and not has_climate:
            raise InputError(
                "needs_a_catchment",
                f"{listing(climate)} can change an inflow only through a catchment. Give "
                "flow_change_pct and demand_change_pct instead.",
            )
        axes = CLIMATE if has_climate and not flow else FLOW
        for axis in axes:
            low, high = (-30, 30) if axis.name == "temp_change_c" else (-100, 9900)
            for value in stated.get(axis.name) or ():
                require_range(axis.name, value, low, high)
        return cls(
            targets, axes, stated.get(axes.stress.name), stated.get(axes.water.name), horizon
        )

    def run(self, ensemble: Ensemble) -> Answer:
        futures = self.futures_on_the_grid(ensemble)
        stress, water = self.axes
        stresses = sorted(set(self.stresses or stress.covering(list(futures[stress.name]))))
        waters = sorted(set(self.waters or water.covering(list(futures[water.name]))))
        baseline = baseline_scores(ensemble)
        settled = replace(self, targets=[target.settled(baseline) for target in self.targets])
        if not self.horizon:
            ensemble = ensemble.without_stated_changes()

        tasks = [(settled, ensemble, value, waters) for value in stresses]
        surface, breaks = [], []
        for rows, points in ensemble.workers.in_turn("Stress testing", _stress_row, tasks):
            surface += rows
            breaks += points
        columns = {"stress": stress.name, "index_name": "index", "change_pct": water.name}
        tables = {
            "stress_test": pd.DataFrame(surface),
            "breaking_points": pd.DataFrame(breaks).rename(columns=columns),
        }
        return Answer(list(settled.targets), tables)

    def futures_on_the_grid(self, ensemble: Ensemble) -> pd.DataFrame:
        """Each future's yearly change along both axes."""
        rows = []
        with collect_warnings():  # the deterministic run gives them
            for future in (future for future in ensemble.futures if not future.is_baseline):
                if self.axes == CLIMATE:
                    catchment = ensemble.basin.catchments[0]
                    place = annual_change(catchment.forcing, catchment.climate(future))
                else:
                    place = _demand_and_flow_change(ensemble, future)
                rows.append((future.change.name, *place))
        return pd.DataFrame(rows, columns=["scenario", *(axis.name for axis in self.axes)])

    def scores(self, ensemble: Ensemble, stress: float, water: float) -> Scores:
        if self.axes == CLIMATE:
            change, policy = Change("", stress, water, horizon=self.horizon), Policy()
        else:
            change = Change("", flow_change_pct=water, horizon=self.horizon)
            policy = Policy(scale=dict.fromkeys(scaled_together(ensemble.scheme), 1 + stress / 100))
        futures = [replace(baseline, change=change) for baseline in ensemble.baselines]
        with collect_warnings():  # those of the deterministic run, again at every point of the grid
            return _scores(ensemble, futures, policy)


def _demand_and_flow_change(ensemble: Ensemble, future: Future) -> tuple[float, float]:
    """The future's change in demand and in flow, in per cent of its baseline's."""

    def demand_and_flow(case: Future) -> Floats:
        stressed, demands = scaled_together(ensemble.scheme), ensemble.scheme_in(case).demands
        inflow_hm3, steps = ensemble.basin.inflow_hm3(case)
        demand = sum(latest(d.annual_hm3) for d in demands if d.name in stressed)
        flow = annual_mean(steps.monthly_totals(inflow_hm3.sum(axis=0)), steps.months)
        return np.array([demand, flow])

    before, after = demand_and_flow(ensemble.baseline_of(future)), demand_and_flow(future)
    demand_pct, flow_pct = 100 * (np.divide(after, before, out=np.ones(2), where=before > 0) - 1)
    return demand_pct, flow_pct


def baseline_scores(ensemble: Ensemble) -> Scores:
    return _scores(ensemble, ensemble.baselines, Policy())


def _scores(ensemble: Ensemble, futures: Sequence[Future], policy: Policy) -> Scores:
    """The indices on the record. Where each climate model has its own baseline, their median."""
    runs = [ensemble.plain_indices(future, policy) for future in futures]
    medians = {
        str(name): pd.DataFrame([run[name].values for run in runs]).median().to_numpy()
        for name in runs[0].data_vars
    }
    return {
        str(purpose): {name: values[position] for name, values in medians.items()}
        for position, purpose in enumerate(runs[0]["purpose"].values)
    }


def _stress_row(
    analysis: StressAnalysis, ensemble: Ensemble, stress: float, waters: list[float]
) -> tuple[list[Row], list[BreakingPoint]]:
    """The indices along one row of the grid, and each target's breaking point on it."""
    scores = [analysis.scores(ensemble, stress, water) for water in waters]
    stress_name, water_name = (axis.name for axis in analysis.axes)
    rows: list[Row] = [
        {stress_name: stress, water_name: water, "purpose": purpose, **indices}
        for water, by_purpose in zip(waters, scores, strict=True)
        for purpose, indices in by_purpose.items()
    ]

    def breaking_point(target: Target) -> BreakingPoint:
        def holds(water: float) -> bool:
            return all_met([target], analysis.scores(ensemble, stress, water))

        labels = (stress, target.purpose, target.index, target.level)
        met = np.array([target.met_by(target.value(point)) for point in scores])
        if not (turns := np.flatnonzero(np.diff(met))).size:
            return BreakingPoint(*labels, np.nan, "never" if met[0] else "always", 0)
        turn = min(turns, key=lambda at: abs(waters[at] + waters[at + 1]))
        lower, upper = waters[turn], waters[turn + 1]
        good, bad = (lower, upper) if met[turn] else (upper, lower)
        change_pct = round(last_true(holds, good, bad, halvings=8), 1) + 0.0
        return BreakingPoint(*labels, change_pct, "above" if met[turn] else "below", turns.size)

    return rows, [breaking_point(target) for target in analysis.targets]
