"""Every plain run's inflow through the reservoir, under every policy, and its scores."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np
import xarray as xr

from climres.core.progress import tracked
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.one_reservoir import OneReservoir, scored
from climres.model.ensembles.runs import BASELINE, OBSERVED, RECORDED, Run, joined_along, stacked
from climres.model.ensembles.scheme import Scheme, Scoring
from climres.model.reservoir.operate import recorded_operation
from climres.model.reservoir.score import default_flood_threshold, reliability_curves
from climres.study.inputs import Inputs


def operate_runs(
    inputs: Inputs, ensemble: Ensemble, inflows: Mapping[Run, xr.Dataset]
) -> xr.Dataset:
    """Monthly series over `run`, `policy`, `purpose` and `time`."""
    schemes: dict[Run, Scheme | None] = {Run(OBSERVED): inputs.recorded_scheme}
    schemes |= {future.run: ensemble.scheme_in(future) for future in ensemble.futures}
    operations = {}
    by_climate = groupby(inflows, key=lambda run: run._replace(model=""))
    climates = [(climate, list(runs)) for climate, runs in by_climate]
    for climate, runs in tracked("Operating the reservoir", climates):
        scheme = schemes[climate]
        assert isinstance(scheme, OneReservoir)
        inflow = joined_along("model", [inflows[run][["inflow_hm3"]] for run in runs])["inflow_hm3"]
        by_policy = {
            name: scheme.series(policy, inflow, ensemble.scoring)
            for name, policy in inputs.policies.items()
        }
        for position, run in enumerate(runs):
            series = {name: operation.isel(model=position) for name, operation in by_policy.items()}
            if run.scenario == OBSERVED and inputs.recorded:
                series[RECORDED] = recorded_operation(
                    inflow[0], inputs.recorded, scheme.reservoir, scheme.demands
                )
            joined = joined_along("policy", list(series.values()))
            operations[run] = joined.assign_coords(policy=np.array(list(series), object))
    return stacked(operations)


def flood_threshold_hm3(inputs: Inputs, operations: xr.Dataset) -> float:
    """One for every run: as stated, or else from the baseline, or else from the record."""
    if (stated := inputs.study.indices.flood_threshold_hm3) is not None:
        return stated
    scenario = operations["scenario"].values
    reference = scenario == (BASELINE if BASELINE in scenario else OBSERVED)
    return default_flood_threshold(operations["inflow_hm3"].values[reference, 0])


def score_runs(operations: xr.Dataset, scoring: Scoring) -> xr.Dataset:
    """The indices, with the reliability curves."""
    indices = scored(operations, scoring)
    indices.attrs["flood_threshold_hm3"] = scoring.flood_threshold_hm3
    return indices.assign(reliability_curve=reliability_curves(operations))
