"""One reservoir as a Scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.calendar import month_numbers, water_years
from climres.compiled import Bools, Floats
from climres.engine.futures import SchemeChange
from climres.engine.scheme import Scoring
from climres.reservoir.description import Hydropower, Reservoir
from climres.reservoir.energy import ENERGIES, ENERGY, monthly_generation, routed_outflow
from climres.reservoir.events import fails
from climres.reservoir.measures import ScoringBasis
from climres.reservoir.operate import operate, purposes_of
from climres.reservoir.plan import DemandSchedule, Plan, flood_curve, lay_out, schedule_of
from climres.reservoir.policy import Policy
from climres.reservoir.routing import ROUTED, named_series, route, route_measures
from climres.reservoir.scheme import ReservoirScheme
from climres.reservoir.score import score
from climres.reservoir.silting import resized
from climres.system.layout import Steps

LONE = ""
"""The name of the site and the node of a reservoir that stands alone."""
_BLOCK_MONTHS = 50_000
"""The energy needs whole series, which are held for so many months at once."""


class ReservoirOperator(NamedTuple):
    plan: Plan
    schedule: DemandSchedule
    basis: ScoringBasis
    purposes: list[str]
    names: tuple[str, ...]
    reservoir: Reservoir
    time: np.ndarray

    def measure(self, inflow_hm3: Floats) -> Floats:
        inflow = inflow_hm3[:, 0]
        if ENERGY not in self.names:
            return route_measures(self.plan, self.schedule, inflow, self.basis, len(self.names))
        blocks = np.array_split(inflow, min(len(inflow), 1 + inflow.size // _BLOCK_MONTHS))
        return np.concatenate([self._with_energy(block) for block in blocks])

    def _with_energy(self, inflow: Floats) -> Floats:
        kept = np.empty((len(inflow), len(ROUTED), self.time.size))
        count = len(self.names) - len(ENERGIES)
        measured = route_measures(self.plan, self.schedule, inflow, self.basis, count, kept=kept)
        series = named_series(self.plan, kept.swapaxes(0, 1))
        energy = monthly_generation(self.reservoir, self.time, series, routed_outflow(series))
        yearly = [12 * monthly.mean(axis=1, keepdims=True) for monthly in energy.series().values()]
        return np.dstack([measured, *(gwh.repeat(len(self.purposes), axis=1) for gwh in yearly)])


class ReservoirDraftTest(NamedTuple):
    plan: Plan
    draft_hm3: Floats

    @property
    def yearly_hm3(self) -> float:
        return float(self.draft_hm3[:12].sum())

    def failing_months(self, inflow_hm3: Floats, scale: float) -> Bools:
        draft = scale * self.draft_hm3
        _, shortfall = route(self.plan, DemandSchedule.single(draft), inflow_hm3)
        return np.asarray(fails(shortfall[0, 0], draft))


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

    def in_future(self, change: SchemeChange, steps: Steps) -> "OneReservoir":
        reservoir = self.reservoir
        if (capacity := change.capacity_hm3(LONE)) is not None:
            first_month = int(month_numbers(steps.time)[0])
            reservoir = resized(reservoir, capacity, first_month, change.stated.silting)
        return OneReservoir(change.lake(LONE, reservoir), tuple(map(change.demand, self.demands)))

    def operator(self, policy: Policy, steps: Steps, scoring: Scoring) -> ReservoirOperator:
        time = steps.time
        operated = policy.applied(self, time)
        judged = OneReservoir(
            operated.reservoir if scoring.reserve == "own" else self.reservoir,
            operated.demands if scoring.demands == "own" else self.demands,
        )
        curve = flood_curve(judged.reservoir, month_numbers(time))
        if scoring.reserve == "original":  # it moves up with the crest
            curve = curve + policy.extra_capacity_hm3
        basis = ScoringBasis(
            schedule_of(judged.demands, time).wanted,
            curve,
            judged.reservoir.flood_volume_hm3,
            scoring.flood_threshold_hm3,
            water_years(time, scoring.water_year_start),
            scoring.prices(judged.purposes),
        )
        return ReservoirOperator(
            lay_out(operated.reservoir, time),
            schedule_of(operated.demands, time),
            basis,
            judged.purposes,
            scoring.names(judged),
            operated.reservoir,
            time,
        )

    def draft_test(self, steps: Steps, last_month: int) -> ReservoirDraftTest:
        """It starts full. Without a demand, the draft is the same in every month."""
        reservoir, demands = self.standing(last_month)
        draft = schedule_of(demands, steps.time).full_target()
        plan = lay_out(replace(reservoir, initial_storage_hm3=None), steps.time)
        return ReservoirDraftTest(plan, draft if draft.any() else np.ones(draft.size))

    def series(self, policy: Policy, inflow_hm3: xr.DataArray) -> xr.Dataset:
        """Storage, release, spill, energy and shortfalls. Dimensions besides time are kept."""
        return operate(inflow_hm3, *policy.applied(self, inflow_hm3["time"]))

    def indices(
        self, policy: Policy, inflow_hm3: Floats, steps: Steps, scoring: Scoring
    ) -> xr.Dataset:
        series = self.series(policy, xr.DataArray(inflow_hm3[0], [("time", steps.time)]))
        return scored(series, scoring)


def scored(series: xr.Dataset, scoring: Scoring) -> xr.Dataset:
    return score(
        series,
        water_year_start=scoring.water_year_start,
        weights=scoring.weights,
        flood_threshold_hm3=scoring.flood_threshold_hm3,
        economics=scoring.economics,
    )
