"""Climates × catchment models × parameter sets × weather traces, through the reservoir."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.analyses.weather import Weather
from climres.calendar import calendar_months, month_numbers, water_years
from climres.catchment.models import model_named
from climres.catchment.parameters import Parameters
from climres.catchment.simulate import (
    Drivers,
    drivers_for,
    run_members,
    start_state,
    trace_start_state,
)
from climres.compiled import Floats, Ints
from climres.glossary import INDICES, TALLIES
from climres.reservoir.description import Reservoir
from climres.reservoir.economics import Economics
from climres.reservoir.energy import ENERGIES, ENERGY, monthly_generation, routed_outflow
from climres.reservoir.events import COUNTED
from climres.reservoir.indices import indices_from_tallies
from climres.reservoir.measures import ScoringBasis, measures
from climres.reservoir.operate import purposes_of
from climres.reservoir.plan import DemandSchedule, Plan, flood_curve, lay_out, schedule_of
from climres.reservoir.policy import Policy
from climres.reservoir.routing import ROUTED, named_series, route_measures
from climres.reservoir.scheme import ReservoirScheme
from climres.reservoir.score import purpose_weights
from climres.units import depth_to_volume
from climres.workers import in_order

Indices = dict[str, Floats]
"""Of one purpose: each index, with a value for each member."""
_BLOCK_MONTHS = 50_000
"""Whole series are held for so many months at once. Larger blocks spend their time on getting
fresh memory from the system, and smaller ones in Python."""


class Climate(NamedTuple):
    """One climate model's future, or the baseline, and the scheme that meets it."""

    forcing: xr.Dataset
    scheme: ReservoirScheme


class Hydrology(NamedTuple):
    """One parameter set under one climate."""

    model: str
    record: Drivers
    x: Floats
    snow_x: Floats
    start: Floats
    area_km2: float

    def inflow(self, weather: Weather, positions: Ints) -> Floats:
        """`inflow_hm3[trace, month]`."""
        precip, temp, pet, _ = self.record
        temp = temp.take(positions if self.snow_x.size else positions[:1])
        traces = Drivers(
            precip.take(positions), temp, pet.take(positions), calendar_months(weather.time)
        )
        flow = run_members(
            model_named(self.model), traces, self.x[None], self.snow_x[None], self.start[None]
        )
        return np.asarray(depth_to_volume(flow[0], self.area_km2))


class Operator(NamedTuple):
    """A scheme under a policy, and what it is scored against."""

    plan: Plan
    schedule: DemandSchedule
    basis: ScoringBasis
    purposes: list[str]
    names: tuple[str, ...]
    """What is measured. The ENERGIES come last, if at all."""
    reservoir: Reservoir
    time: np.ndarray

    def measure(self, inflow: Floats) -> Floats:
        """By `[member, purpose, name]`."""
        if ENERGY not in self.names:
            return route_measures(self.plan, self.schedule, inflow, self.basis, len(self.names))
        return np.concatenate([self._with_energy(block) for block in _blocks(inflow)])

    def _with_energy(self, inflow: Floats) -> Floats:
        kept = np.empty((len(inflow), len(ROUTED), self.time.size))
        count = len(self.names) - len(ENERGIES)
        measured = route_measures(self.plan, self.schedule, inflow, self.basis, count, kept=kept)
        series = named_series(self.plan, kept.swapaxes(0, 1))
        energy = monthly_generation(self.reservoir, self.time, series, routed_outflow(series))
        yearly = [12 * monthly.mean(axis=1, keepdims=True) for monthly in energy.series().values()]
        return np.dstack([measured, *(gwh.repeat(len(self.purposes), axis=1) for gwh in yearly)])


@dataclass(frozen=True)
class Ensemble:
    """Members run by climate, then by parameter set, then by trace."""

    sets: Sequence[Parameters]
    forcing: xr.Dataset
    """The recorded climate, at whose first month the sets state their stores."""
    area_km2: float
    weather: Weather
    traces: int
    flood_threshold_hm3: float
    economics: Economics | None
    weights: Mapping[str, float]
    chunk_size: int

    def operator(
        self,
        scheme: ReservoirScheme,
        policy: Policy,
        *,
        original: bool = False,
        original_reserve: bool = False,
        tallies_only: bool = False,
        energy: bool = True,
        economics: Economics | None = None,
    ) -> Operator:
        """With `original`, the policy is scored against the unchanged demands and reserve.

        With `original_reserve`, against its own demands, but the unchanged reserve.
        """
        time = self.weather.time
        changed = policy.applied(scheme, time)
        judged = scheme if original else changed
        if original_reserve:
            judged, original = judged._replace(reservoir=scheme.reservoir), True
        purposes, curve = purposes_of(*judged), flood_curve(judged.reservoir, month_numbers(time))
        economics = economics or self.economics
        prices = economics.prices(purposes) if economics else np.empty((0, 4))
        basis = ScoringBasis(
            schedule_of(judged.demands, time).wanted,
            curve + policy.extra_capacity_hm3 * original,
            judged.reservoir.flood_volume_hm3,
            self.flood_threshold_hm3,
            water_years(time, self.weather.water_year_start),
            prices,
        )
        names = COUNTED if tallies_only else measures(prices)
        if energy and not tallies_only and changed.reservoir.hydropower:
            names = (*names, *ENERGIES)
        return Operator(
            lay_out(changed.reservoir, time),
            schedule_of(changed.demands, time),
            basis,
            purposes,
            names,
            changed.reservoir,
            time,
        )

    def inflows(self, climate: Climate, unseen: bool = False) -> Floats:
        """`inflow_hm3[member, month]` of one climate."""
        positions = self.weather.positions(0, self.traces, unseen)
        return np.concatenate(
            [each.inflow(self.weather, positions) for each in self._hydrologies(climate)]
        )

    def run(
        self,
        climates: Sequence[Climate],
        policies: Sequence[Policy],
        report: Callable[[float], None],
    ) -> list[tuple[Operator, Floats]]:
        """Each policy's `measured[member, purpose, name]`. `report` hears of the progress."""
        operators = [
            [self.operator(climate.scheme, policy) for policy in policies] for climate in climates
        ]
        tasks = (
            (hydrology, self.weather, first, min(first + self.chunk_size, self.traces), own)
            for climate, own in zip(climates, operators, strict=True)
            for hydrology in self._hydrologies(climate)
            for first in range(0, self.traces, self.chunk_size)
        )
        members, done = len(climates) * len(self.sets) * self.traces, 0
        measured = [  # each measure's members lie together, as the indices read them
            np.empty((members, len(each.purposes), len(each.names)), order="F")
            for each in operators[0]
        ]
        for chunk in in_order(run_chunk, tasks):
            for whole, part in zip(measured, chunk, strict=True):
                whole[done : done + len(part)] = part
            done += len(chunk[0])
            report(done / members)
        return list(zip(operators[0], measured, strict=True))

    def indices(self, operator: Operator, measured: Floats) -> Iterator[tuple[str, Indices]]:
        """Each purpose's tallies and indices. One purpose at a time keeps the memory small."""

        def of(position: int) -> Indices:
            values = dict(zip(operator.names, measured[:, position].T, strict=True))
            return values | indices_from_tallies(values)

        weights = purpose_weights(
            operator.purposes, {p: w for p, w in self.weights.items() if p in operator.purposes}
        )
        overall = (
            sum(weight * of(p)["figure_of_merit"] for p, weight in enumerate(weights))
            / weights.sum()
        )
        for position, purpose in enumerate(operator.purposes):
            yield purpose, _in_order(of(position) | {"overall_figure_of_merit": overall})

    def _hydrologies(self, climate: Climate) -> Iterator[Hydrology]:
        for parameters in self.sets:
            record = drivers_for(climate.forcing, parameters)
            if self.weather.firsts.size:
                baseline = drivers_for(self.forcing, parameters)
                start = trace_start_state(parameters, baseline, record, self.weather.first_position)
            else:
                start = start_state(parameters, record)
            yield Hydrology(parameters.model, record, *parameters.vectors(), start, self.area_km2)


def _in_order(values: Indices) -> Indices:
    return {name: values[name] for name in (*TALLIES, *INDICES) if name in values}


def run_chunk(
    hydrology: Hydrology, weather: Weather, first: int, stop: int, operators: Sequence[Operator]
) -> list[Floats]:
    """Some traces through one parameter set and every policy. A worker needs nothing else."""
    inflows = (hydrology.inflow(weather, each) for each in _blocks(weather.positions(first, stop)))
    measured = [[operator.measure(inflow) for operator in operators] for inflow in inflows]
    return [np.concatenate(blocks) for blocks in zip(*measured, strict=True)]


def _blocks(members: np.ndarray) -> list[np.ndarray]:
    return np.array_split(members, min(len(members), 1 + members.size // _BLOCK_MONTHS))


def variance_shares(values: Floats, plans: Ints) -> dict[str, float]:
    """Main effects in `values[climate, parameter set, trace]`, and the rest, as shares.

    `plans` numbers the stated demands and capacity that each climate meets. What differs between
    the plans is `stated_changes`; only what differs within one is put down to `climate`.
    """
    by_climate = values.mean(axis=(1, 2))
    by_plan = np.array([by_climate[plans == plan].mean() for plan in plans])
    variances = {
        "climate": (by_climate - by_plan).var(),
        "hydrology": values.mean(axis=(0, 2)).var(),
        "variability": values.mean(axis=(0, 1)).var(),
        "interaction": 0.0,
        "stated_changes": by_plan.var(),
    }
    total = values.var()
    if not total > 1e-24:
        return dict.fromkeys(variances, np.nan)
    variances["interaction"] = max(total - sum(variances.values()), 0)
    return {name: float(variance / total) for name, variance in variances.items()}


def quantiles(values: Floats, shares: Sequence[float] | float) -> Floats:
    """Over the members for which an index is defined."""
    known = values[np.isfinite(values)]
    return np.asarray(np.quantile(known, shares) if known.size else np.nan * np.asarray(shares))
