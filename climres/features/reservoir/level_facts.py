"""The lake's level through a run, with the levels that matter to its operation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.model.ensembles.runs import OBSERVED, RECORDED, STANDARD, Run, runs_of
from climres.model.network.layout import CAPACITY, MINIMUM
from climres.model.network.simulation import WHOLE, Simulation
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.lake import has_levels, level_m
from climres.model.reservoir.stages import Stage, triggers_of
from climres.report.inflow_facts import totals_by_run
from climres.report.scenarios import RunsByScenario
from climres.study.outcome import Outcome, SystemRun


@dataclass(frozen=True)
class Levels:
    """A lake's levels in metres, by step, under the standard policy. NaN is not drawn."""

    time: np.ndarray
    lake: Floats
    full_supply: Floats
    minimum: Floats
    """NaN where the lake may be emptied."""
    triggers: dict[str, Floats]
    """The level at which each drought stage begins, by its name."""
    recorded: Floats | None = None
    """The level of the recorded storage."""


def of_reservoir(outcome: Outcome, operations: xr.Dataset, scenario: str) -> Levels | None:
    """The median over the scenario's climate models, by the scenario's own surveys."""
    runs = runs_of(operations)
    scheme = outcome.reservoir_in(next(run for run in runs if run.scenario == scenario))
    if not has_levels(scheme.reservoir):
        return None

    def central(name: str, policy: str = STANDARD) -> Floats:
        return RunsByScenario(runs).central(operations[name].sel(policy=policy).values, scenario)

    has_run = np.isfinite(central("storage_hm3"))
    time = operations["time"].values[has_run]
    level = partial(level_m, scheme.reservoir, time)
    minimum = central("min_storage_hm3")[has_run]
    recorded = None
    if scenario == OBSERVED and RECORDED in operations["policy"]:
        recorded = level(central("storage_hm3", RECORDED)[has_run])
    return Levels(
        time,
        lake=level(central("storage_hm3")[has_run]),
        full_supply=level(central("capacity_hm3")[has_run]),
        minimum=level(np.where(minimum > 0, minimum, np.nan)),
        triggers=_triggers(scheme.reservoir, time, scheme.stages),
        recorded=recorded,
    )


def of_system(run: Simulation) -> dict[str, Levels]:
    """The levels of each reservoir whose survey has elevations, by its name."""
    by_node = {}
    # The triggers count all the reservoirs together, so they are levels only where there is one.
    stages = run.network.stages if run.layout.stores.sum() == 1 else ()
    for n, node in enumerate(run.network.nodes):
        if node.reservoir and has_levels(node.reservoir):
            level = partial(level_m, node.reservoir, run.steps.time)
            curves = run.layout.curves[run.layout.day, n]
            by_node[node.name] = Levels(
                run.steps.time,
                lake=level(run.storage[:, n]),
                full_supply=level(curves[:, CAPACITY]),
                minimum=level(np.where(curves[:, MINIMUM] > 0, curves[:, MINIMUM], np.nan)),
                triggers=_triggers(node.reservoir, run.steps.time, stages),
            )
    return by_node


def hardest_run(outcome: Outcome, system: SystemRun) -> tuple[Run, Simulation] | None:
    """The future's run that delivers the least share of the demand; of equals, the driest."""
    futures = RunsByScenario(system.runs).futures
    if not futures:
        return None
    delivered = np.ones(len(system.runs))
    if outcome.indices is not None:
        delivered = outcome.indices["volume_reliability"].sel(policy=STANDARD, purpose=WHOLE).values
    order = np.lexsort((totals_by_run(system, "inflow_hm3"), delivered.round(9)))
    run = next(system.runs[n] for n in order if system.runs[n].scenario in futures)
    return run, system.simulated(run)


def _triggers(reservoir: Reservoir, time: np.ndarray, stages: Sequence[Stage]) -> dict[str, Floats]:
    """A step's end storage meets the trigger of the step that follows."""
    months = month_numbers(time)
    by_step = triggers_of(stages)[np.append(months[1:], months[-1] + 1) % 12]
    return {stage.name: level_m(reservoir, time, by_step[:, n]) for n, stage in enumerate(stages)}
