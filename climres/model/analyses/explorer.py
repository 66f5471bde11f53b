"""The grid behind the report's sliders: the stress test's changes, with demand and capacity.

Each point has the storage and each target's value on the record, as in the stress test. With an
ensemble, it also has each target's chance.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import month_numbers
from climres.core.compiled import Bools, Floats, Ints
from climres.core.errors import InputError, collect_warnings
from climres.core.progress import tracked
from climres.model.analyses.spread import chance_error
from climres.model.analyses.targets import Target, need_only_tallies, scaled_together
from climres.model.climate.change import Change
from climres.model.ensembles.ensemble import Ensemble, Measured
from climres.model.ensembles.futures import Future
from climres.model.ensembles.inflows import inflows_at
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Operator, Scheme
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import by_month
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import triggers_of

WARMING, PRECIPITATION, FLOW = "temp_change_c", "precip_change_pct", "flow_change_pct"
DEMAND, CAPACITY = "demand_change_pct", "capacity_change_pct"
USUAL_DEMANDS_PCT = (-20.0, -10.0, 0.0, 10.0, 20.0)
CAPACITIES_PCT = (-20.0, 0.0, 10.0, 20.0, 30.0, 50.0, 75.0, 100.0, 150.0, 200.0, 300.0, 400.0)
"""The steps grow, as each further volume helps less. Five times the capacity is another dam."""

MOST_POINTS = 1800
MOST_VALUES = 9600
"""The values and chances of all the targets, over all the points."""
BUDGET = 36_000_000
"""The work of the whole grid, in months of a lone reservoir: under two seconds."""
_MOST_BUDGETS = 3
"""If the coarsest grid and the fewest runs take more than this, the chances are left out."""
_NODE_STEP = 3
_NETWORK_RUN = 6000
"""The work of one step at one node, and that of setting up one run of a network."""
_WANTED_RUNS = 100
"""The grid is made coarser before a point gets fewer runs than this."""
_FEWEST_RUNS = 20
_MOST_RUNS = 1000
_MOST_RUNOFF_MODELS = 10
_FEWEST_POSITIONS = {WARMING: 3, PRECIPITATION: 4, FLOW: 4, DEMAND: 3, CAPACITY: 7}

Sliders = dict[str, list[float]]
"""The changes along each axis of the grid. Each has 0. Demand and capacity come last."""


class Odds(NamedTuple):
    """An ensemble with its targets. One that follows the baseline has the ensemble's level."""

    ensemble: Ensemble
    targets: Sequence[Target]


@dataclass(frozen=True)
class Explored:
    """The results at the grid's points, in an order in which the last slider changes fastest."""

    sliders: Sliders
    values: Floats
    """Each target's index on the record, by `[point, target]`."""
    runs: int
    """The number of the ensemble's runs at each point."""
    chances: Floats
    """By `[point, target, 2]`: a chance and its standard error. Without odds, it has no target."""
    storage_hm3: Floats
    """The storage by `[point, month]`. Of several baselines, it is that of the first."""
    months: np.ndarray
    capacity_hm3: Floats
    """The capacity by `[position of its slider, month]`."""
    minimum_hm3: Floats


class _Batch(NamedTuple):
    """Members that share a baseline and a runoff model."""

    baseline: int
    runoff_model: int
    traces: Ints


class _Climate(NamedTuple):
    """The inflows of one position of the sliders that act on the water."""

    position: int
    members_hm3: Floats
    record_hm3: Floats
    """The inflow of the record, by `[baseline, site, step]`."""


def explore(
    record: Ensemble,
    targets: Sequence[Target],
    stated: Sliders,
    horizon: int | None = None,
    odds: Odds | None = None,
) -> Explored:
    """The grid over the `stated` changes, made as coarse as its budget needs.

    `record` is the deterministic run. The targets keep their levels at every point.
    """
    explorer = _Explorer(record, targets, horizon, odds)
    with collect_warnings():  # those of the deterministic run, again at every point
        return explorer.run(stated)


def is_affordable(ensemble: Ensemble, stated: Sliders) -> bool:
    """Whether enough of its members can be run on the coarsest grid."""
    runs = min(_FEWEST_RUNS, baseline_members(ensemble))
    points = math.prod(_FEWEST_POSITIONS[name] for name in {*stated, DEMAND, CAPACITY})
    return points * runs * _work_of_a_run(ensemble) <= _MOST_BUDGETS * BUDGET


def baseline_members(ensemble: Ensemble) -> int:
    return ensemble.members_of(ensemble.baselines)


def _work_of_a_run(ensemble: Ensemble) -> int:
    steps = ensemble.traces.steps.time.size
    if isinstance(ensemble.scheme, RiverNetwork):
        return _NETWORK_RUN + _NODE_STEP * steps * len(ensemble.basin.sources)
    return int(steps)


def _points(sliders: Sliders) -> int:
    return math.prod(map(len, sliders.values()))


def _coarsened(sliders: Sliders, most_points: float) -> Sliders:
    """Drop every other position of the longest slider until the grid fits. Its ends and 0 stay.
    The capacity gives way last."""
    sliders = dict(sliders)
    while _points(sliders) > most_points:
        spare = {name: len(changes) - _FEWEST_POSITIONS[name] for name, changes in sliders.items()}
        if not (long := [name for name in reversed(spare) if spare[name] > 0]):
            break
        name = max(long, key=lambda name: (name != CAPACITY, spare[name]))
        changes = sliders[name]
        zero = changes.index(0)
        kept = {changes[0], *changes[zero % 2 :: 2], changes[-1]}
        sliders[name] = sorted(kept)
    return sliders


def _batches(ensemble: Ensemble, most: int) -> list[_Batch]:
    """All the baseline's members; or an even sample, in which the batches take turns at traces."""
    baselines = range(len(ensemble.baselines))
    runoff_models, traces = ensemble.basin.runoff_models, ensemble.sampling.traces
    taken = min(runoff_models, _MOST_RUNOFF_MODELS)
    # The middles of equal parts, so that each model has its share.
    chosen = [(2 * part + 1) * runoff_models // (2 * taken) for part in range(taken)]
    pairs = list(itertools.product(baselines, chosen))
    length = min(max(most // len(pairs), 1), traces)
    return [
        _Batch(baseline, runoff_model, (turn * length + np.arange(length)) % traces)
        for turn, (baseline, runoff_model) in enumerate(pairs)
    ]


class _Explorer:
    def __init__(
        self, record: Ensemble, targets: Sequence[Target], horizon: int | None, odds: Odds | None
    ):
        if not horizon:
            record = record.without_stated_changes()
        self.record, self.targets, self.horizon, self.odds = record, targets, horizon, odds
        self.baselines = record.baselines
        self.record_steps = record.traces.steps
        self.steps = (odds.ensemble if odds else record).traces.steps
        self.scoring = replace(  # nothing is measured that no target needs
            record.scoring,
            tallies_only=need_only_tallies(targets),
            energy=any(target.index in ENERGIES for target in targets),
        )

    def run(self, stated: Sliders) -> Explored:
        unchanged = self.record.scheme_in(self._futures({})[0])
        sliders = {name: sorted({0.0, *changes}) for name, changes in stated.items()}
        sliders[DEMAND] = sliders.pop(DEMAND, list(USUAL_DEMANDS_PCT))
        if not unchanged.demands:
            sliders[DEMAND] = [0.0]
        sliders[CAPACITY] = [pct for pct in CAPACITIES_PCT if self._can_have(unchanged, pct)]
        sliders, batches = self._within_budget(sliders)

        *of_the_water, _, _ = sliders
        positions = itertools.product(*(sliders[name] for name in of_the_water))
        climates = [dict(zip(of_the_water, changes, strict=True)) for changes in positions]
        shape = (len(climates), len(sliders[DEMAND]), len(sliders[CAPACITY]))
        steps, months = self.record_steps, self.record_steps.months
        values = np.empty((*shape, len(self.targets)))
        chances = np.empty((*shape, len(self.targets) if self.odds else 0, 2))
        storage = np.empty((*shape, months.size))

        for scheme, alike in tracked("Preparing the explorer", self._by_scheme(climates, batches)):
            rows = [climate.position for climate in alike]
            members_hm3 = np.array([climate.members_hm3 for climate in alike])
            record_hm3 = np.array([climate.record_hm3 for climate in alike])
            for c, capacity_pct in enumerate(sliders[CAPACITY]):
                for d, demand_pct in enumerate(sliders[DEMAND]):
                    operator = self._operator(scheme, demand_pct, capacity_pct, steps)
                    storage[rows, d, c] = operator.storage_hm3(record_hm3[:, 0].copy())
                    values[rows, d, c] = _median(self._indices(operator, record_hm3))
                    if self.odds:
                        if not np.array_equal(self.steps.time, steps.time):
                            operator = self._operator(scheme, demand_pct, capacity_pct, self.steps)
                        indices = self._indices(operator, members_hm3)
                        chances[rows, d, c] = _chances(self.odds, indices, batches)

        resized = [_with_capacity(unchanged, pct, steps) for pct in sliders[CAPACITY]]
        return Explored(
            sliders=sliders,
            values=values.reshape(-1, len(self.targets)),
            runs=sum(batch.traces.size for batch in batches),
            chances=chances.reshape(_points(sliders), *chances.shape[-2:]),
            storage_hm3=storage.reshape(-1, months.size),
            months=months,
            capacity_hm3=np.array([_total_hm3(s, "capacity_hm3", steps) for s in resized]),
            minimum_hm3=_total_hm3(unchanged, "min_storage_hm3", steps),
        )

    def _can_have(self, scheme: Scheme, capacity_pct: float) -> bool:
        if not capacity_pct:
            return True
        try:
            for steps in (self.steps, self.record_steps):
                self._operator(scheme, 0, capacity_pct, steps)
        except InputError:  # too small for its minimum or its rules, or far beyond its survey
            return False
        return bool(scheme.reservoirs)

    def _within_budget(self, sliders: Sliders) -> tuple[Sliders, list[_Batch]]:
        on_the_record = (len(self.baselines) + 1) * _work_of_a_run(self.record)
        most_points = min(MOST_POINTS, MOST_VALUES / len(self.targets) / (2 if self.odds else 1))
        if self.odds is None:
            return _coarsened(sliders, min(BUDGET / on_the_record, most_points)), []
        ensemble = self.odds.ensemble
        a_run = _work_of_a_run(ensemble)
        work = min(_WANTED_RUNS, baseline_members(ensemble)) * a_run + on_the_record
        sliders = _coarsened(sliders, min(BUDGET / work, most_points))
        runs = int(np.clip(BUDGET // (_points(sliders) * a_run), _FEWEST_RUNS, _MOST_RUNS))
        return sliders, _batches(ensemble, runs)

    def _futures(self, changes: dict[str, float]) -> list[Future]:
        """A future with these changes for each baseline, as in the stress test."""
        change = Change(
            "",
            changes.get(WARMING, 0.0),
            changes.get(PRECIPITATION, 0.0),
            flow_change_pct=changes.get(FLOW),
            horizon=self.horizon,
        )
        return [replace(baseline, change=change) for baseline in self.baselines]

    def _by_scheme(
        self, climates: list[dict[str, float]], batches: list[_Batch]
    ) -> list[tuple[Scheme, list[_Climate]]]:
        """Group neighbouring climates that have the same scheme, to run them together. Warming
        changes a lake's evaporation, while most other changes leave the scheme alone."""
        groups: list[tuple[Scheme, list[_Climate]]] = []
        for position, changes in enumerate(climates):
            futures = self._futures(changes)
            scheme = self.record.scheme_in(futures[0])
            if not groups or groups[-1][0] != scheme:
                groups.append((scheme, []))
            record_hm3 = np.array([self.record.basin.inflow_hm3(future)[0] for future in futures])
            members = (
                _sampled_hm3(self.odds.ensemble, futures, batches) if self.odds else np.empty(0)
            )
            groups[-1][1].append(_Climate(position, members, record_hm3))
        return groups

    def _operator(
        self, scheme: Scheme, demand_pct: float, capacity_pct: float, steps: Steps
    ) -> Operator:
        policy = Policy(scale=dict.fromkeys(scaled_together(scheme), 1 + demand_pct / 100))
        return _with_capacity(scheme, capacity_pct, steps).operator(policy, steps, self.scoring)

    def _indices(self, operator: Operator, inflow_hm3: Floats) -> Floats:
        """From `inflow_hm3[climate, run, site, step]`, the indices by `[climate, target, run]`."""
        runs_hm3 = inflow_hm3.reshape(-1, *inflow_hm3.shape[2:])
        measured = Measured(operator.purposes, operator.names, operator.measure(runs_hm3))
        indices = dict(replace(self.record, scoring=self.scoring).indices(measured))
        by_target = [indices[t.purpose][t.index].reshape(len(inflow_hm3), -1) for t in self.targets]
        return np.stack(by_target, axis=1)


def _median(indices: Floats) -> Floats:
    """Over the climate models for which an index is defined, as in the stress test."""
    if indices.shape[-1] == 1:
        return indices[..., 0]
    medians = pd.DataFrame(indices.reshape(-1, indices.shape[-1])).median(axis=1)
    return medians.to_numpy(float).reshape(indices.shape[:-1])


def _chances(odds: Odds, indices: Floats, batches: list[_Batch]) -> list[list[tuple[float, float]]]:
    """Each chance with its standard error, by `[climate, target]`."""
    met = np.stack([t.met_by(indices[:, place]) for place, t in enumerate(odds.targets)], axis=1)
    return [[(runs.mean(), _error(odds.ensemble, runs, batches)) for runs in rows] for rows in met]


def _with_capacity(scheme: Scheme, change_pct: float, steps: Steps) -> Scheme:
    """Resize every reservoir. Raises InputError where what one must hold no longer fits into it."""
    if not change_pct:
        return scheme
    resized = scheme.resized(1 + change_pct / 100, steps)
    highest_trigger = triggers_of(scheme.stages).max(initial=0)
    if change_pct < 0 and highest_trigger >= _total_hm3(resized, "capacity_hm3", steps).min():
        raise InputError(
            "stage_always_in_force",
            "a drought stage would be in force even when the reservoir is full.",
        )
    return resized


def _total_hm3(scheme: Scheme, key: str, steps: Steps) -> Floats:
    """`capacity_hm3` or `min_storage_hm3` of all the reservoirs together, in each month."""
    months = month_numbers(steps.months)
    total = np.zeros(months.size)
    for lake in scheme.reservoirs.values():
        total += by_month(key, getattr(lake, key), months)
    return total


def _sampled_hm3(ensemble: Ensemble, futures: list[Future], batches: list[_Batch]) -> Floats:
    """The inflows by `[member, site, step]`, in the order of the batches."""
    blocks = []
    for number, future in enumerate(futures):
        of_baseline = [batch for batch in batches if batch.baseline == number]
        runoff_models = [batch.runoff_model for batch in of_baseline]
        inflows = ensemble.basin.inflows(future, ensemble.sampling, runoff_models)
        first = min(int(batch.traces.min()) for batch in of_baseline)
        stop = max(int(batch.traces.max()) for batch in of_baseline) + 1
        draws = inflows.traces.draws(first, stop)
        for sites, batch in zip(inflows.runoff_models, of_baseline, strict=True):
            blocks.append(inflows_at(sites, draws.rows(batch.traces - first), inflows.traces.steps))
    return np.concatenate(blocks)


def _error(ensemble: Ensemble, met: Bools, batches: list[_Batch]) -> float:
    """A chance's standard error from the traces, or from sampled runoff models if it is larger."""
    error = chance_error(met, np.concatenate([batch.traces for batch in batches]))
    if ensemble.basin.runoff_models > _MOST_RUNOFF_MODELS:
        batch_numbers = np.arange(len(batches)).repeat(batches[0].traces.size)
        return float(np.fmax(error, chance_error(met, batch_numbers)))
    return error
