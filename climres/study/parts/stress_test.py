"""`[stress_test]`: every index over a grid of changes, and where a target breaks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from climres.analyses.stress import CLIMATE, FLOW, Axes, StressAnalysis
from climres.analyses.targets import Target
from climres.errors import listing, warn
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.schema.adaptation import StressTestSection
from climres.study.sizes import require_stress_test_size
from climres.study.targets import read_targets


@dataclass
class StressTest(Part):
    targets: list[Target]
    axes: Axes
    scenarios: pd.DataFrame
    """Each future's yearly change along both axes."""


def prepare(inputs: Inputs, section: StressTestSection) -> Callable[[Outcome], Part]:
    targets, sites = read_targets(inputs), inputs.sites
    assert sites
    stated = {axis.name: getattr(section, axis.name) for axis in (*CLIMATE, *FLOW)}
    asks_for_climate = any(stated[axis.name] for axis in CLIMATE)
    has_climate = bool(sites.catchments) and (asks_for_climate or not sites.without_climate)
    analysis = StressAnalysis.over(targets, stated, has_climate, section.horizon)
    if analysis.axes == CLIMATE and sites.without_climate:
        warn(f"no catchment gives the change at {listing(sites.without_climate)}, so it is none.")

    grid = {}
    for axis in analysis.axes:
        # A default axis must hold the futures, whose yearly changes are not yet known exactly.
        futures = [] if axis.name == "demand_change_pct" else inputs.futures
        yearly = [float(np.mean(future.change.monthly(axis.name))) for future in futures]
        grid[axis.name] = len(set(stated[axis.name] or axis.covering(yearly)))
    require_stress_test_size(inputs.study, grid, sites.steps.time.size * len(sites.names))
    return partial(_run, analysis)


def _run(analysis: StressAnalysis, outcome: Outcome) -> StressTest:
    assert outcome.ensemble
    answer = analysis.run(outcome.ensemble)
    scenarios = analysis.futures_on_the_grid(outcome.ensemble)
    return StressTest(answer.targets, analysis.axes, scenarios, tables=answer.tables)
