"""`[stress_test]`: every index over warming and precipitation change, and where a target breaks.

It runs the record itself with the parameters in use, so without a horizon its point of no
change is the baseline.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.analyses.targets import Target
from climres.catchment.simulate import simulate
from climres.climate.change import Change, apply_change
from climres.compiled import Floats
from climres.progress import tracked
from climres.reservoir.operate import operate
from climres.reservoir.score import score
from climres.reservoir.yields import last_true
from climres.study.climate import annual_change
from climres.study.ensembles import catchment_of, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.runs import BASELINE, STANDARD, runs_of
from climres.study.schema.adaptation import StressTestSection
from climres.study.scheme import future_scheme
from climres.units import depth_to_volume

Scores = dict[str, dict[str, Floats]]


@dataclass
class StressTest(Part):
    targets: list[Target]
    scenarios: pd.DataFrame
    """Each future's yearly `temp_change_c` and `precip_change_pct`."""


def prepare(inputs: Inputs, section: StressTestSection) -> Callable[[Outcome], Part]:
    forcing = catchment_of(inputs).forcing
    rows = [(change.name, *annual_change(forcing, future)) for change, future in inputs.futures]
    scenarios = pd.DataFrame(rows, columns=["scenario", "temp_change_c", "precip_change_pct"])
    temps = section.temp_change_c or _covering(scenarios["temp_change_c"], 0, 4, 1)
    precips = section.precip_change_pct or _covering(scenarios["precip_change_pct"], -30, 20, 10)
    for extreme in (min, max):
        Change("", extreme(temps), extreme(precips))
    part = StressTest(read_targets(inputs), scenarios)
    return partial(_run, section, sorted(set(temps)), sorted(set(precips)), part)


def _covering(values: "pd.Series[float]", low: float, high: float, step: float) -> list[float]:
    first, last = (
        np.floor(min([low, *values]) / step + 1e-9),
        np.ceil(max([high, *values]) / step - 1e-9),
    )
    return list(step * np.arange(first, last + 1))


def _run(
    section: StressTestSection,
    temps: list[float],
    precips: list[float],
    part: StressTest,
    outcome: Outcome,
) -> StressTest:
    study, inputs, catchment = outcome.study, outcome.inputs, catchment_of(outcome.inputs)
    assert outcome.indices is not None
    threshold = outcome.indices.attrs["flood_threshold_hm3"]

    later: dict[str, object] = {} if section.horizon else {"capacity_hm3": None, "annual_hm3": {}}
    future = study.future.model_copy(update=later)

    @cache
    def scores(temp: float, precip: float) -> Scores:
        change = Change("", temp, precip, horizon=section.horizon)
        forcing = apply_change(catchment.forcing, change)
        flows = [
            simulate(forcing, parameters)["flow_mm"] for parameters in outcome.parameters.values()
        ]
        inflow = depth_to_volume(flows[0].copy(data=np.mean(flows, axis=0)), catchment.area_km2)
        scheme = future_scheme(inputs.schemes[BASELINE, ""], future, catchment, change, forcing)
        return _by_purpose(
            score(
                operate(inflow, *scheme),
                water_year_start=study.water_year_start,
                weights=study.indices.weights,
                flood_threshold_hm3=threshold,
                economics=inputs.economics,
            )
        )

    lead = [i for i, run in enumerate(runs_of(outcome.indices)) if run.scenario == BASELINE][-1]
    baseline = _by_purpose(
        outcome.indices.drop_dims("delivered_share").isel(run=lead).sel(policy=STANDARD)
    )
    part.targets = [target.settled(baseline) for target in part.targets]
    surface, breaks = [], []
    for temp in tracked("Stress testing", temps):
        surface += [
            {"temp_change_c": temp, "precip_change_pct": precip, "purpose": purpose}
            | {n: float(v) for n, v in own.items()}
            for precip in precips
            for purpose, own in scores(temp, precip).items()
        ]
        breaks += [
            _breaking_point(target, temp, precips, partial(scores, temp)) for target in part.targets
        ]
    part.tables = {"stress_test": pd.DataFrame(surface), "breaking_points": pd.DataFrame(breaks)}
    return part


def _by_purpose(indices: xr.Dataset) -> Scores:
    arrays = {str(name): variable.values for name, variable in indices.data_vars.items()}
    return {
        str(purpose): {name: values[p] for name, values in arrays.items()}
        for p, purpose in enumerate(indices["purpose"].values)
    }


def _breaking_point(
    target: Target, temp: float, precips: list[float], scores: Callable[[float], Scores]
) -> dict[str, object]:
    """Where the target turns, nearest to no change, and on which side of that it fails."""

    def holds(precip: Floats | float) -> np.ndarray:
        return target.met_by(target.value(scores(float(precip))))

    met = np.array([holds(precip) for precip in precips])
    row = {
        "temp_change_c": temp,
        "purpose": target.purpose,
        "index": target.index,
        "target": target.level,
    }
    if not (turns := np.flatnonzero(np.diff(met))).size:
        fails = "never" if met[0] else "always"
        return row | {"precip_change_pct": np.nan, "fails": fails, "turns": 0}
    turn = min(turns, key=lambda at: abs(precips[at] + precips[at + 1]))
    good, bad = np.array(precips[turn : turn + 2])[:: 1 if met[turn] else -1]
    found = round(float(last_true(holds, np.array(good), np.array(bad), halvings=8)), 1) + 0.0
    fails = "above" if met[turn] else "below"
    return row | {"precip_change_pct": found, "fails": fails, "turns": turns.size}
