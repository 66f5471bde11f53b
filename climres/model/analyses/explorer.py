"""The grid behind the report's sliders: the stress test's changes, with demand and capacity.

With an ensemble, each point has the chance of each target. Without one, it has the value that the
record gives, as one run is no ground for a chance. The storage is always that of the record.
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
CAPACITIES_PCT = (-20.0, 0.0, 20.0, 40.0)

MOST_POINTS = 1200
BUDGET = 18_000_000
"""The work of the whole grid, in months of a lone reservoir: about a second."""
_MOST_BUDGETS = 4
"""If the coarsest grid and the fewest runs take more than this, the record is used."""
_NODE_STEP = 3
_NETWORK_RUN = 6000
"""The work of one step at one node, and that of setting up one run of a network."""
_WANTED_RUNS = 100
"""The grid is made coarser before a point gets fewer runs than this."""
_FEWEST_RUNS = 20
_MOST_RUNS = 1000
_MOST_RUNOFF_MODELS = 10
_FEWEST_POSITIONS = 3
_FEWEST_OF_THE_WATER = 4
"""The slider for precipitation or flow matters most, and keeps one more."""

Sliders = dict[str, list[float]]
"""The changes along each axis of the grid. Each has 0. Demand and capacity come last."""


@dataclass(frozen=True)
class Explored:
    """The results at the grid's points, in an order in which the last slider changes fastest."""

    sliders: Sliders
    runs: int
    """The number of runs at each point."""
    has_chances: bool
    values: Floats
    """Each chance, or else the index on the record, by `[point, target]`."""
    errors: Floats
    """The standard error of each chance. NaN where nothing was sampled."""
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
    """The inflow of the record, by `[site, step]`."""


def explore(
    record: Ensemble,
    ensemble: Ensemble | None,
    targets: Sequence[Target],
    stated: Sliders,
    horizon: int | None = None,
) -> Explored:
    """The grid over the `stated` changes, made as coarse as its budget needs.

    `record` is the deterministic run. The targets keep their levels at every point.
    """
    explorer = _Explorer(record, ensemble, targets, horizon)
    with collect_warnings():  # those of the deterministic run, again at every point
        return explorer.run(stated)


def is_affordable(ensemble: Ensemble, axes: int) -> bool:
    """Whether enough of its members can be run on the coarsest grid with so many axes."""
    runs = min(_FEWEST_RUNS, baseline_members(ensemble))
    points: int = _FEWEST_OF_THE_WATER * _FEWEST_POSITIONS ** (axes - 1)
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
    """Drop every other position of the longest slider until the grid fits. Its ends and 0 stay."""
    sliders = dict(sliders)
    while _points(sliders) > most_points:
        spare = {name: len(changes) - _fewest(name) for name, changes in sliders.items()}
        name = max(reversed(spare), key=lambda name: spare[name])
        if spare[name] <= 0:
            break
        changes = sliders[name]
        zero = changes.index(0)
        kept = {changes[0], *changes[zero % 2 :: 2], changes[-1]}
        sliders[name] = sorted(kept)
    return sliders


def _fewest(slider: str) -> int:
    return _FEWEST_OF_THE_WATER if slider in (PRECIPITATION, FLOW) else _FEWEST_POSITIONS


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
        self,
        record: Ensemble,
        ensemble: Ensemble | None,
        targets: Sequence[Target],
        horizon: int | None,
    ):
        if not horizon:
            record = record.without_stated_changes()
        self.record, self.ensemble = record, ensemble
        self.targets, self.horizon = targets, horizon
        self.baselines = record.baselines
        self.record_steps = record.traces.steps
        self.steps = (ensemble or record).traces.steps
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
        runs = sum(batch.traces.size for batch in batches) or len(self.baselines)
        shape = (len(climates), len(sliders[DEMAND]), len(sliders[CAPACITY]))
        months = self.record_steps.months
        values = np.empty((*shape, len(self.targets)))
        errors = np.empty(values.shape)
        storage = np.empty((*shape, months.size))

        for scheme, alike in tracked("Preparing the explorer", self._by_scheme(climates, batches)):
            rows = [climate.position for climate in alike]
            members_hm3 = np.concatenate([climate.members_hm3 for climate in alike])
            record_hm3 = np.array([climate.record_hm3 for climate in alike])
            for c, capacity_pct in enumerate(sliders[CAPACITY]):
                for d, demand_pct in enumerate(sliders[DEMAND]):
                    operator = self._operator(scheme, demand_pct, capacity_pct, self.steps)
                    judged = self._judged(operator, members_hm3, runs, batches)
                    values[rows, d, c], errors[rows, d, c] = judged
                    if not np.array_equal(self.steps.time, self.record_steps.time):
                        steps = self.record_steps
                        operator = self._operator(scheme, demand_pct, capacity_pct, steps)
                    storage[rows, d, c] = operator.storage_hm3(record_hm3)

        steps = self.record_steps
        resized = [_with_capacity(unchanged, pct, steps) for pct in sliders[CAPACITY]]
        return Explored(
            sliders=sliders,
            runs=runs,
            has_chances=self.ensemble is not None,
            values=values.reshape(-1, len(self.targets)),
            errors=errors.reshape(-1, len(self.targets)),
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
        for_the_storage = _work_of_a_run(self.record)
        if self.ensemble is None:
            work = (len(self.baselines) + 1) * for_the_storage
            return _coarsened(sliders, min(BUDGET / work, MOST_POINTS)), []
        a_run = _work_of_a_run(self.ensemble)
        work = min(_WANTED_RUNS, baseline_members(self.ensemble)) * a_run + for_the_storage
        sliders = _coarsened(sliders, min(BUDGET / work, MOST_POINTS))
        runs = int(np.clip(BUDGET // (_points(sliders) * a_run), _FEWEST_RUNS, _MOST_RUNS))
        return sliders, _batches(self.ensemble, runs)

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
            if self.ensemble is None:
                members = np.array([self.record.basin.inflow_hm3(f)[0] for f in futures])
                record_hm3 = members[0]
            else:
                members = _sampled_hm3(self.ensemble, futures, batches)
                record_hm3, _ = self.record.basin.inflow_hm3(futures[0])
            groups[-1][1].append(_Climate(position, members, record_hm3))
        return groups

    def _operator(
        self, scheme: Scheme, demand_pct: float, capacity_pct: float, steps: Steps
    ) -> Operator:
        policy = Policy(scale=dict.fromkeys(scaled_together(scheme), 1 + demand_pct / 100))
        return _with_capacity(scheme, capacity_pct, steps).operator(policy, steps, self.scoring)

    def _judged(
        self, operator: Operator, inflow_hm3: Floats, runs: int, batches: list[_Batch]
    ) -> tuple[Floats, Floats]:
        """The values and their errors by `[climate, target]`, from `runs` members a climate."""
        measured = Measured(operator.purposes, operator.names, operator.measure(inflow_hm3))
        indices = dict(replace(self.record, scoring=self.scoring).indices(measured))
        values = np.empty((len(inflow_hm3) // runs, len(self.targets)))
        errors = np.full(values.shape, np.nan)
        for column, target in enumerate(self.targets):
            by_climate = indices[target.purpose][target.index].reshape(-1, runs)
            if self.ensemble is None:  # over the climate models, as in the stress test
                values[:, column] = pd.DataFrame(by_climate).median(axis=1)
            else:
                met = target.met_by(by_climate)
                values[:, column] = met.mean(axis=1)
                errors[:, column] = [_error(self.ensemble, row, batches) for row in met]
        return values, errors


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
