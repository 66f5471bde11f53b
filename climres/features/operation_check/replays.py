"""Each reservoir's recorded months, with what the standard policy makes of the same months."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.compiled import Floats, floats
from climres.core.errors import located, warn
from climres.core.messages import Key
from climres.core.units import depth_to_volume
from climres.model.calibration.operation import OperationRecord
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.runs import BASELINE, OBSERVED, STANDARD, Run, runs_of
from climres.model.network.layout import CAPACITY
from climres.model.network.simulation import Simulation
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.lake import area_and_losses
from climres.model.reservoir.policy import Policy
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.planning.ensembles import scoring_of
from climres.study.river.sites import Sites

_MOST_TRAVEL_DAYS = 2
"""Water that travels longer arrives in another month too often for a monthly balance."""


class Replay(NamedTuple):
    """One reservoir, in hm³ a month. NaN is a gap."""

    node: str
    reservoir: Reservoir
    months: np.ndarray
    record: OperationRecord
    storage: Floats
    release: Floats
    """The simulated storage and release. The release is all outflow, as the recorded one is."""
    spill: Floats
    capacity: Floats
    is_modelled: bool
    """The simulation's inflow comes from a catchment model."""


def replays(outcome: Outcome) -> Iterator[Replay]:
    inputs = outcome.inputs
    for node in inputs.recorded:
        if outcome.system and inputs.sites:
            yield _of_node(inputs, inputs.sites, outcome.system.present, node)
        elif outcome.inflows and outcome.operations:
            yield from _of_reservoir(outcome, outcome.inflows, outcome.operations)


def _record(reservoir: Reservoir, recorded: xr.Dataset, inflow: Floats) -> OperationRecord:
    storage = recorded["storage"].values
    area_km2, losses = area_and_losses(reservoir, recorded["time"].values, storage)
    return OperationRecord(inflow, recorded["release"].values, storage, losses, area_km2)


def _of_reservoir(outcome: Outcome, runs: xr.Dataset, operations: xr.Dataset) -> Iterator[Replay]:
    """On the recorded inflow; or else on the modelled one, with the reservoir's dated values."""
    inputs, scheme = outcome.inputs, outcome.reservoir_in(Run(OBSERVED))
    recorded = inputs.recorded[LONE]
    months = recorded["time"].values
    scenarios = [run.scenario for run in runs_of(runs)]
    inflows = runs["inflow_hm3"].reindex(time=months)
    if OBSERVED in scenarios:
        inflow = inflows.isel(run=scenarios.index(OBSERVED)).values
        observed = list(operations["scenario"].values).index(OBSERVED)
        run = operations.isel(run=observed).sel(policy=STANDARD).reindex(time=months)
    elif inputs.catchment:
        inflow = np.full(months.size, np.nan)
        # Of several catchment models, the last run is their mean.
        baseline = max(n for n, scenario in enumerate(scenarios) if scenario == BASELINE)
        run = scheme.series(Policy(), inflows.isel(run=baseline, drop=True), scoring_of(inputs))
    else:
        with located(Key("reservoir")):
            warn(
                "unused_key",
                "recorded_release and recorded_storage are not used, because the climate models' "
                "own years are not the recorded ones. Give the reservoir its recorded inflow.",
            )
        return
    reservoir = scheme.reservoir
    yield Replay(
        node=LONE,
        reservoir=reservoir,
        months=months,
        record=_record(reservoir, recorded, inflow),
        storage=run["storage_hm3"].values,
        release=(run["release_hm3"] + run["drawdown_hm3"] + run["spill_hm3"]).values,
        spill=run["spill_hm3"].values,
        capacity=run["capacity_hm3"].values,
        is_modelled=OBSERVED not in scenarios,
    )


def _of_node(inputs: Inputs, sites: Sites, run: Simulation, name: str) -> Replay:
    """A month that the run covers only in part has no release, nor a storage unless it ends."""
    steps, layout, n = run.steps, run.layout, run.network.position[name]
    reservoir = run.network.reservoirs[name]
    last_steps = np.flatnonzero(np.diff(steps.month_of_step, append=steps.months.size))
    storage = run.storage[last_steps, n]
    day_after = steps.time[-1] + np.timedelta64(1, "D")
    if steps.daily and day_after != day_after.astype("datetime64[M]"):
        storage[-1] = np.nan
    taken_here = (layout.site == n) & ~layout.passing
    release = run.outflow[:, n] + run.taken[:, taken_here].sum(axis=1)
    modelled = [run.network.position[site] for site in sites.modelled]
    return Replay(
        node=name,
        reservoir=reservoir,
        months=steps.months,
        record=_record(reservoir, inputs.recorded[name], _recorded_inflow(inputs, sites, run, n)),
        storage=storage,
        release=steps.whole_months(release),
        spill=steps.whole_months(run.spill[:, n]),
        capacity=layout.curves[layout.day[last_steps], n, CAPACITY],
        is_modelled=any(n in run.network.paths[site] for site in modelled),
    )


def _recorded_inflow(inputs: Inputs, sites: Sites, run: Simulation, n: int) -> Floats:
    """All that reaches node `n` by the records alone. NaN where some of it is not recorded."""
    steps, layout, nodes = run.steps, run.layout, run.network.nodes
    unknown = np.full(steps.months.size, np.nan)
    pumped_into = {node.pump.to for node in nodes if node.pump}
    reaching = np.zeros((len(nodes), steps.months.size))
    for here in layout.order:  # each node comes before the one that it drains into
        node = nodes[here]
        if node.name in pumped_into or run.returned[:, here].any():
            local = unknown
        elif node.name not in sites.modelled:
            local = steps.whole_months(run.inflow[:, here])
        elif (catchment := sites.catchments[node.name]).measured_mm is None:
            local = unknown
        else:
            flow_mm = floats(catchment.measured_mm.reindex(steps.months).to_numpy())
            local = flow_mm * depth_to_volume(1.0, catchment.area_km2)
        reaching[here] += local

        is_drawn_on = ((layout.site == here) & ~layout.passing).any()
        if is_drawn_on or node.pump or node.travel_days > _MOST_TRAVEL_DAYS:
            leaving = unknown
        elif node.name in inputs.recorded:
            leaving = inputs.recorded[node.name]["release"].values
        else:
            leaving = unknown if node.reservoir else reaching[here]
        if layout.below[here] >= 0:
            reaching[layout.below[here]] += leaving
    return np.asarray(reaching[n])
