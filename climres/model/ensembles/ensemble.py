"""An ensemble: futures × runoff models × traces, through a scheme.

The deterministic run is the ensemble of the parameters in use on the record itself.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

import numpy as np
import xarray as xr

from climres.core.compiled import Floats, Ints
from climres.core.errors import collect_warnings
from climres.core.workers import EVERY_CORE, Workers
from climres.model.ensembles.basin import Basin
from climres.model.ensembles.futures import (
    UNCHANGED,
    Future,
    SchemeChange,
    StatedChanges,
    StatedFuture,
)
from climres.model.ensembles.inflows import Chunk, Inflows, inflows_at
from climres.model.ensembles.runs import BASELINE
from climres.model.ensembles.scheme import Operator, Scheme, Scoring
from climres.model.ensembles.traces import Sampling, Traces
from climres.model.reservoir.indices import in_table_order, indices_from_tallies
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.score import purpose_weights

Indices = dict[str, Floats]
"""One purpose's indices, each with a value for each member."""

S = TypeVar("S", bound=Scheme)

_BLOCK_VALUES = 80_000
"""Inflows are made so many at a time. Larger blocks spend their time on getting fresh memory from
the system, and smaller ones in Python."""
_SMALL_BYTES = 10e6


class Measured(NamedTuple):
    """What the members gave under one policy."""

    purposes: list[str]
    names: tuple[str, ...]
    values: Floats
    """The measures by `[member, purpose, name]`."""


class Sample(NamedTuple):
    """Some members of one future."""

    inflow_hm3: Floats
    """The inflows by `[member, site, step]`."""
    trace: Ints
    """The number of each member's trace."""


@dataclass(frozen=True)
class Ensemble:
    basin: Basin
    scheme: Scheme
    """The scheme of the baseline."""
    futures: Sequence[Future] = (UNCHANGED,)
    """Every future, with the baseline first."""
    stated: StatedFuture = field(default_factory=StatedFuture)
    scoring: Scoring = field(default_factory=Scoring)
    sampling: Sampling = field(default_factory=Sampling)
    chunk_size: int = 1000
    workers: Workers = EVERY_CORE

    @property
    def scenarios(self) -> dict[str, list[Future]]:
        """The futures of each scenario: one for each climate model."""
        scenarios: dict[str, list[Future]] = {}
        for future in self.futures:
            scenarios.setdefault(future.change.name, []).append(future)
        return scenarios

    @property
    def baselines(self) -> list[Future]:
        """The only baseline, or one for each climate model that brings its own flows."""
        return self.scenarios[BASELINE]

    def baseline_of(self, future: Future) -> Future:
        """The baseline of the future's own climate model, or else the first."""
        by_model = {baseline.change.climate_model: baseline for baseline in self.baselines}
        return by_model.get(future.change.climate_model, self.futures[0])

    def without_stated_changes(self) -> "Ensemble":
        """The same ensemble, with today's capacities and demands in every future."""
        return replace(self, stated=replace(self.stated, capacity_hm3={}, annual_hm3={}))

    @cached_property
    def traces(self) -> Traces:
        """The baseline's traces. Those of every future have the same steps."""
        return self.basin.traces(self.futures[0], self.sampling)

    @property
    def members(self) -> int:
        return self.members_of(self.futures)

    def members_of(self, futures: Sequence[Future]) -> int:
        return len(futures) * self.basin.runoff_models * self.sampling.traces

    def inflows(self, future: Future) -> Inflows:
        return self.basin.inflows(future, self.sampling)

    def sample(self, futures: Sequence[Future], most: int, unseen: bool = False) -> list[Sample]:
        """Each future's members; or, of more than `most` in all, an even sample.

        Every future, every runoff model and every trace then comes about equally often. `unseen`
        takes a second, independent set of traces.
        """
        runoff_models, traces = self.basin.runoff_models, self.sampling.traces
        per_future, length = runoff_models, traces
        if self.members_of(futures) > most:
            per_future = math.ceil(runoff_models / len(futures))
            per_future = max(per_future, min(most // (len(futures) * traces), runoff_models))
            pairs = len(futures) * per_future
            length = min(max(most // pairs, math.ceil(traces / pairs)), traces)

        samples, all_draws = [], None
        for position, future in enumerate(futures):
            turns = range(position * per_future, (position + 1) * per_future)
            inflows = self.basin.inflows(future, self.sampling, [t % runoff_models for t in turns])
            if all_draws is None or future.flows_hm3:  # supplied flows each have their own years
                all_draws = inflows.traces.draws(0, traces, unseen)
            numbers = [(turn * length + np.arange(length)) % traces for turn in turns]
            blocks = [
                inflows_at(sites, all_draws.rows(trace_numbers), inflows.traces.steps)
                for sites, trace_numbers in zip(inflows.runoff_models, numbers, strict=True)
            ]
            samples.append(Sample(np.concatenate(blocks), np.concatenate(numbers)))
        return samples

    def scheme_in(self, future: Future) -> Scheme:
        return self.changed_by(future, self.scheme)

    def changed_by(self, future: Future, scheme: S) -> S:
        """`scheme` with the silt, the growth and the lake evaporation of `future`."""
        if future.is_baseline:
            return scheme
        ratios = {node: self.basin.pet_ratio(node, future) for node in scheme.reservoirs}
        return scheme.in_future(SchemeChange(future, self.stated, ratios), self.basin.record)

    def stated_changes(self, future: Future) -> StatedChanges:
        if future.is_baseline:
            return StatedChanges((), ())
        scheme = self.scheme
        return self.stated.changes_at(future.change.horizon, scheme.reservoirs, scheme.demands)

    def plain_indices(self, future: Future, policy: Policy) -> xr.Dataset:
        """The deterministic run's indices, by purpose."""
        inflow_hm3, steps = self.basin.inflow_hm3(future)
        return self.scheme_in(future).indices(policy, inflow_hm3, steps, self.scoring)

    def run(
        self, futures: Sequence[Future], policies: Sequence[Policy], report: Callable[[float], None]
    ) -> list[Measured]:
        """The members of `futures` under each policy. `report` hears of the share that is done."""
        steps = self.traces.steps
        operators = [
            [scheme.operator(policy, steps, self.scoring) for policy in policies]
            for scheme in map(self.scheme_in, futures)
        ]
        tasks = (
            (chunk, own_operators)
            for future, own_operators in zip(futures, operators, strict=True)
            for chunk in self.inflows(future).chunks(self.chunk_size)
        )
        members, done = self.members_of(futures), 0
        results = []
        for operator in operators[0]:  # each measure's members lie together, as indices read them
            values = np.empty((members, len(operator.purposes), len(operator.names)), order="F")
            results.append(Measured(operator.purposes, operator.names, values))
        for by_policy in self.workers.in_order(run_chunk, tasks):
            for result, part in zip(results, by_policy, strict=True):
                result.values[done : done + len(part)] = part
            done += len(by_policy[0])
            report(done / members)
        return results

    def standard_indices(self, futures: Sequence[Future]) -> Iterator[tuple[str, Indices]]:
        """The `indices` of all the members of `futures` without any policy. It does not warn."""
        with collect_warnings():
            (measured,) = self.run(futures, [Policy()], lambda _: None)
        return self.indices(measured)

    def indices(self, measured: Measured) -> Iterator[tuple[str, Indices]]:
        """Each purpose's tallies and indices. One purpose at a time keeps the memory small."""

        def indices_at(position: int) -> Indices:
            values = dict(zip(measured.names, measured.values[:, position].T, strict=True))
            return values | indices_from_tallies(values)

        if measured.values.nbytes < _SMALL_BYTES:
            indices_at = cache(indices_at)
        purposes = measured.purposes
        stated = {p: weight for p, weight in self.scoring.weights.items() if p in purposes}
        weights = purpose_weights(purposes, stated | dict.fromkeys(self.scheme.totals, 0.0))
        merits = (weight * indices_at(p)["figure_of_merit"] for p, weight in enumerate(weights))
        overall = sum(merits) / weights.sum()
        for position, purpose in enumerate(purposes):
            yield (
                purpose,
                in_table_order(indices_at(position) | {"overall_figure_of_merit": overall}),
            )


def run_chunk(chunk: Chunk, operators: Sequence[Operator]) -> list[Floats]:
    """Measure some members under every policy. A worker needs nothing else."""
    by_block = [
        [operator.measure(inflow_hm3) for operator in operators]
        for inflow_hm3 in chunk.blocks(_BLOCK_VALUES)
    ]
    return [np.concatenate(blocks) for blocks in zip(*by_block, strict=True)]
