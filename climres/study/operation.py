"""Every run's inflow through the reservoir, under every policy, and its scores."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np
import xarray as xr

from climres.calendar import describe_span, stretches
from climres.errors import warn
from climres.progress import tracked
from climres.reservoir.operate import operate, recorded_operation
from climres.reservoir.score import default_flood_threshold, reliability_curves, score
from climres.study.inputs import Inputs
from climres.study.runs import BASELINE, OBSERVED, RECORDED, Run, joined_along, stacked


def operate_runs(inputs: Inputs, inflows: Mapping[Run, xr.Dataset]) -> xr.Dataset:
    """Monthly series over `run`, `policy`, `purpose` and `time`."""
    operations = {}
    climates = [list(runs) for _, runs in groupby(inflows, key=lambda run: run[:2])]
    for runs in tracked("Operating the reservoir", climates):
        scheme = inputs.schemes[runs[0][:2]]
        inflow = joined_along("model", [inflows[run][["inflow_hm3"]] for run in runs])["inflow_hm3"]
        unbroken = _longest_stretch(inflow)
        by_policy = {
            name: operate(unbroken, *policy.applied(scheme, unbroken["time"]))
            for name, policy in inputs.policies.items()
        }
        for position, run in enumerate(runs):
            own = {name: operation.isel(model=position) for name, operation in by_policy.items()}
            if run.scenario == OBSERVED and inputs.recorded:
                release, storage = inputs.recorded["release"], inputs.recorded["storage"]
                own[RECORDED] = recorded_operation(inflow[0], release, storage, *scheme)
            joined = joined_along("policy", list(own.values()))
            operations[run] = joined.assign_coords(policy=np.array(list(own), object))
    return stacked(operations)


def score_runs(inputs: Inputs, operations: xr.Dataset) -> xr.Dataset:
    """The indices, with the reliability curves. Every run has the same flood threshold."""
    study = inputs.study
    threshold = study.indices.flood_threshold_hm3
    if threshold is None:
        scenario = operations["scenario"].values
        reference = scenario == (BASELINE if BASELINE in scenario else OBSERVED)
        threshold = default_flood_threshold(operations["inflow_hm3"].values[reference, 0])
    indices = score(
        operations,
        water_year_start=study.water_year_start,
        weights=study.indices.weights,
        flood_threshold_hm3=threshold,
        economics=inputs.economics,
    )
    indices.attrs["flood_threshold_hm3"] = threshold
    return indices.assign(reliability_curve=reliability_curves(operations))


def _longest_stretch(inflow: xr.DataArray) -> xr.DataArray:
    """A reservoir cannot be followed across a gap in the recorded flow."""
    longest = max(stretches(np.isfinite(inflow.values[0])), key=lambda run: run.stop - run.start)
    part = inflow.isel(time=longest)
    if part.sizes["time"] < inflow.sizes["time"]:
        warn(
            f"The scenario 'observed' is run over {describe_span(part['time'])} only, the longest "
            "stretch of recorded flow without a gap. Its indices cover other months than the rest."
        )
    return part
