"""One reservoir as a Scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import month_numbers, water_years, year_weights
from climres.core.compiled import Bools, Floats, Ints
from climres.model.ensembles.futures import SchemeChange
from climres.model.ensembles.scheme import MeasureGroups, Scoring
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import changed, latest, standing
from climres.model.reservoir.description import Demand, Hydropower, Reservoir, minimum_flow_hm3
from climres.model.reservoir.events import COUNTED, fails
from climres.model.reservoir.measures import ScoringBasis
from climres.model.reservoir.operate import operate, purposes_of
from climres.model.reservoir.plan import DemandSchedule, Plan, flood_curve, lay_out, schedule_of
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.routing import ROUTED, route, route_measures, route_tallies
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.reservoir.score import score
from climres.model.reservoir.silting import resized
from climres.model.reservoir.stages import (
    NOT_RUN,
    RESTRICTION_RATIO,
    restriction_ratio,
    shares_of_years,
)
from climres.model.reservoir.yields import is_sustained

LONE = ""
"""The name of the site and the node of a reservoir that stands alone."""


class ReservoirOperator(NamedTuple):
    plan: Plan
    schedule: DemandSchedule
    basis: ScoringBasis
    purposes: list[str]
    groups: MeasureGroups
    scheme: ReservoirScheme
    time: np.ndarray

    @property
    def names(self) -> tuple[str, ...]:
        return self.groups.names

    @property
    def above_licence(self) -> list[str]:
        return []

    def measure(self, inflow_hm3: Floats) -> Floats:
        count, with_energy = len(self.groups.of_purposes), bool(self.groups.energies)
        basis, is_present = self.basis, np.isfinite(inflow_hm3[:, 0])
        if not is_present.all():
            basis = basis._replace(year_weight=year_weights(self.time, is_present))
        routed = route_measures(
            self.plan, self.schedule, inflow_hm3[:, 0], basis, count, with_energy=with_energy
        )
        measured = [routed.measures]
        if self.groups.planned:
            measured.append(routed.planned_failures)
        if RESTRICTION_RATIO in self.groups.planned:
            ratio = restriction_ratio(routed.shares_of_years, self.scheme.stages)
            measured.append(self._for_all(ratio[:, None]))
        if with_energy:
            measured.append(self._for_all(routed.energies))
        return np.dstack(measured) if len(measured) > 1 else routed.measures

    def storage_hm3(self, inflow_hm3: Floats) -> Floats:
        series, _ = route(self.plan, self.schedule, inflow_hm3[:, 0])
        return np.asarray(series[ROUTED.index("storage_hm3")])

    def against_the_plan(self, inflow_hm3: Floats) -> tuple[Floats, Floats]:
        routed = route_measures(self.plan, self.schedule, inflow_hm3, self.basis, len(COUNTED))
        months = np.isfinite(inflow_hm3).sum()
        return 1 - routed.planned_failures[0] / months, routed.shares_of_years[0]

    def is_sustained(self, inflow_hm3: Floats) -> bool:
        return is_sustained(self.plan, self.schedule, inflow_hm3, self.time)

    def _for_all(self, by_member: Floats) -> Floats:
        """Repeat `values[member, name]` for every purpose."""
        return by_member[:, None].repeat(len(self.purposes), axis=1)


class ReservoirDraftTest(NamedTuple):
    plan: Plan
    draft_hm3: Floats
    time: np.ndarray
    licensed_hm3: float = np.inf

    @property
    def yearly_hm3(self) -> float:
        return float(self.draft_hm3[:12].sum())

    def failing_months(self, inflow_hm3: Floats, scale: float) -> Bools:
        draft = scale * self.draft_hm3
        _, shortfall = route(self.plan, DemandSchedule.single(draft), inflow_hm3)
        return np.asarray(fails(shortfall[0, 0], draft))

    def is_sustained(self, inflow_hm3: Floats, scale: float) -> bool:
        schedule = DemandSchedule.single(scale * self.draft_hm3)
        return is_sustained(self.plan, schedule, inflow_hm3, self.time)

    def failing_years(self, inflow_hm3: Floats, scale: Floats, run_in_years: int) -> Ints:
        month, run_in = np.arange(self.draft_hm3.size), 12 * run_in_years
        # Each month of the run-in is a year of its own, which is incomplete and so not counted.
        year = np.where(month < run_in, month - run_in, month // 12)
        schedule = DemandSchedule.single(self.draft_hm3)
        tallies = route_tallies(self.plan, schedule, inflow_hm3[:, 0], year, scale)
        return tallies["failure_years"][:, 0].astype(np.int64)


class OneReservoir(ReservoirScheme):
    @property
    def reservoirs(self) -> Mapping[str, Reservoir]:
        return {LONE: self.reservoir}

    @property
    def plants(self) -> Sequence[Hydropower]:
        return [self.reservoir.hydropower] if self.reservoir.hydropower else []

    @property
    def purposes(self) -> list[str]:
        return purposes_of(self.reservoir, self.demands)

    @property
    def totals(self) -> list[str]:
        return []

    @property
    def has_minimum_flow(self) -> bool:
        return self.reservoir.has_minimum_flow

    def with_demands(self, demands: Sequence[Demand]) -> "OneReservoir":
        return self._replace(demands=tuple(demands))

    def resized(self, factor: float, steps: Steps) -> "OneReservoir":
        """Each dated capacity gains or loses the same volume."""
        lake, first_month = self.reservoir, int(month_numbers(steps.months)[0])
        gain_hm3 = (factor - 1) * latest(lake.capacity_hm3)
        capacity = changed(lake.capacity_hm3, lambda hm3: hm3 + gain_hm3)
        full_hm3 = standing("capacity_hm3", capacity, first_month)
        start_hm3 = min(lake.start_storage_hm3(first_month), full_hm3)
        lake = replace(lake, capacity_hm3=capacity, initial_storage_hm3=start_hm3)
        return self._replace(reservoir=lake)

    def lowers_a_minimum_flow(self, policy: Policy) -> bool:
        return policy.lowers(self.reservoir.minimum_flow_m3s)

    def in_future(self, change: SchemeChange, steps: Steps) -> "OneReservoir":
        reservoir = self.reservoir
        if (capacity := change.capacity_hm3(LONE)) is not None:
            first_month = int(month_numbers(steps.time)[0])
            silt, dead_share = change.stated.silting, change.stated.silt_in_dead_storage
            reservoir = resized(reservoir, capacity, first_month, silt, dead_share)
        demands = tuple(map(change.demand, self.demands))
        return OneReservoir(change.lake(LONE, reservoir), demands, self.stages)

    def operator(self, policy: Policy, steps: Steps, scoring: Scoring) -> ReservoirOperator:
        time = steps.time
        operated = scoring.held(policy, self).applied(self, time)
        judged = OneReservoir(
            operated.reservoir if scoring.reserve == "own" else self.reservoir,
            operated.demands if scoring.demands == "own" else self.demands,
        )
        months = month_numbers(time)
        curve = flood_curve(judged.reservoir, months)
        if scoring.reserve == "original":  # it moves up with the crest
            curve = curve + policy.extra_capacity_hm3
        minimum_flow = minimum_flow_hm3(judged.reservoir.minimum_flow_m3s, months)
        schedule = schedule_of(operated.demands, time, operated.stages)
        basis = ScoringBasis(
            wanted=schedule.wanted
            if scoring.demands == "own"
            else schedule_of(self.demands, time).wanted,
            minimum_flow=minimum_flow if judged.reservoir.has_minimum_flow else np.empty(0),
            flood_curve=curve,
            flood_volume=judged.reservoir.flood_volume_hm3,
            flood_threshold=scoring.flood_threshold_hm3,
            year=water_years(time, scoring.water_year_start),
            year_weight=year_weights(time)[None],
            prices=scoring.prices(judged.purposes),
        )
        return ReservoirOperator(
            lay_out(operated.reservoir, time),
            schedule,
            basis,
            judged.purposes,
            scoring.groups(judged._replace(stages=self.stages), policy),
            operated,
            time,
        )

    def draft_test(self, steps: Steps, last_month: int) -> ReservoirDraftTest:
        """The test from a full lake. Without a demand, the draft is the same in every month."""
        scheme = self.standing(last_month)
        draft = schedule_of(scheme.demands, steps.time).full_target()
        plan = lay_out(replace(scheme.reservoir, initial_storage_hm3=None), steps.time)
        return ReservoirDraftTest(plan, draft if draft.any() else np.ones(draft.size), steps.time)

    def series(self, policy: Policy, inflow_hm3: xr.DataArray, scoring: Scoring) -> xr.Dataset:
        """Storage, release, spill, energy and shortfalls. Dimensions besides time are kept."""
        reservoir, demands, stages = policy.applied(self, inflow_hm3["time"])
        series = operate(inflow_hm3, reservoir, demands, stages)
        if any(stage.once_in_years for stage in stages):
            in_force, year = series["stage"], water_years(series["time"], scoring.water_year_start)
            runs = in_force.fillna(NOT_RUN).values.reshape(-1, year.size).astype(np.int64)
            shares = np.array([shares_of_years(run, year, len(stages)) for run in runs])
            ratio = restriction_ratio(shares, stages).reshape(in_force.shape[:-1])
            series[RESTRICTION_RATIO] = (in_force.dims[:-1], ratio)
        return series

    def indices(
        self, policy: Policy, inflow_hm3: Floats, steps: Steps, scoring: Scoring
    ) -> xr.Dataset:
        inflow = xr.DataArray(inflow_hm3[0], [("time", steps.time)])
        return scored(self.series(policy, inflow, scoring), scoring)


def scored(series: xr.Dataset, scoring: Scoring) -> xr.Dataset:
    return score(
        series,
        water_year_start=scoring.water_year_start,
        weights=scoring.weights,
        flood_threshold_hm3=scoring.flood_threshold_hm3,
        economics=scoring.economics,
    )
