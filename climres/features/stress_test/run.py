"""`[stress_test]`: every index over a grid of changes, and where a target breaks.

The grid's axes are a `stress` and the `water`: warming and precipitation (`CLIMATE`), or else
demand and inflow (`FLOW`). The method itself is in `model/analyses/stress.py`.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from climres.core.errors import collect_warnings, listing, warn
from climres.features.stress_test.keys import StressTestSection
from climres.model.analyses.stress import (
    CLIMATE,
    FLOW,
    Axes,
    BreakingPoint,
    StressAnalysis,
    baseline_scores,
)
from climres.model.analyses.targets import Target, all_met
from climres.model.ensembles.ensemble import Ensemble
from climres.study.checks.sizes import count_purposes, require_product
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, Job, Outcome
from climres.study.planning.targets import read_targets

MOST_STRESS_POINTS = 10_000
MOST_STRESSED_MONTHS = 500_000_000


@dataclass
class StressResult(FeatureResult):
    ensemble: Ensemble
    """The ensemble of the deterministic runs, to which the changes were applied."""
    targets: list[Target]
    axes: Axes
    futures: pd.DataFrame
    """Each future's yearly change along both axes."""
    horizon: int | None
    missed_in_the_baseline: list[Target]

    def breaking_points(self, target: Target) -> list[BreakingPoint]:
        """One for each warming, or for each demand."""
        rows = self.tables["breaking_points"].iloc[self.targets.index(target) :: len(self.targets)]
        return [BreakingPoint(*row) for row in rows.itertuples(index=False)]


def prepare(inputs: Inputs, section: StressTestSection) -> Job:
    targets, (_, sites) = read_targets(inputs), inputs.operated()
    stated = {axis.name: getattr(section, axis.name) for axis in (*CLIMATE, *FLOW)}
    asks_for_climate = any(stated[axis.name] for axis in CLIMATE)
    has_climate = bool(sites.catchments) and (asks_for_climate or not sites.without_climate)
    analysis = StressAnalysis.over(targets, stated, has_climate, section.horizon)
    if analysis.axes == CLIMATE and sites.without_climate:
        warn(
            "no_catchment",
            f"no catchment gives the change at {listing(sites.without_climate)}, so it is none. "
            "Give each such node a catchment, or test changes in flow instead.",
        )

    grid = {}
    for axis in analysis.axes:
        # A default axis must hold the futures, whose yearly changes are not yet known exactly.
        futures = [] if axis.name == "demand_change_pct" else inputs.futures
        yearly = [float(np.mean(future.change.monthly(axis.name))) for future in futures]
        grid[axis.name] = len(set(stated[axis.name] or axis.covering(yearly)))
    points = {f"values of {key}": count for key, count in grid.items()}
    remedy = f"Give shorter lists for {listing(grid)}."
    require_product(points, MOST_STRESS_POINTS, remedy)
    months = sites.steps.time.size * len(sites.names)
    scored = points | {"purposes": count_purposes(inputs.study), "months": months}
    require_product(scored, MOST_STRESSED_MONTHS, remedy)
    return partial(_run, analysis)


def _run(analysis: StressAnalysis, outcome: Outcome) -> StressResult:
    answer = analysis.run(outcome.deterministic)
    futures = analysis.futures_on_the_grid(outcome.deterministic)
    with collect_warnings():  # the analysis has given them
        baseline = baseline_scores(outcome.deterministic)
    return StressResult(
        outcome.deterministic,
        answer.targets,
        analysis.axes,
        futures,
        analysis.horizon,
        [target for target in answer.targets if not all_met([target], baseline)],
        tables=answer.tables,
    )
