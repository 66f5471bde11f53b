"""The inflow of every plain run, with the series that lie behind it."""

import xarray as xr

from climres.core.calendar import as_monthly
from climres.core.errors import warn
from climres.core.progress import tracked
from climres.core.units import volume_to_depth
from climres.model.catchment.simulate import drivers_for, settled_stores
from climres.model.ensembles.basin import InflowSource
from climres.model.ensembles.catchment import ModelledFlow
from climres.model.ensembles.futures import Future
from climres.model.ensembles.runs import OBSERVED, Run
from climres.study.inputs import Inputs

_NOTABLE_SHARE_OF_FLOW = 0.01


def inflow_runs(inputs: Inputs, source: InflowSource) -> dict[Run, xr.Dataset]:
    """The recorded flow, then each model under the baseline and under each future."""
    runs = {}
    catchment = inputs.catchment
    if inputs.observed_hm3 is not None:
        series = {"inflow_hm3": as_monthly(inputs.observed_hm3)}
        if catchment:
            series["flow_mm"] = volume_to_depth(series["inflow_hm3"], catchment.area_km2)
        runs[Run(OBSERVED)] = xr.Dataset(series)
    if catchment or inputs.has_baseline:
        for future in tracked("Generating inflows", [*inputs.baselines, *inputs.futures]):
            by_model = source.series(future)
            check_start_snow(source, future, by_model)
            runs |= {future.run._replace(model=model): run for model, run in by_model.items()}
    return runs


def check_start_snow(source: InflowSource, future: Future, by_model: dict[str, xr.Dataset]) -> None:
    """Every climate starts with the stated snow pack, which a warmer one may never have."""
    if future.is_baseline or not isinstance(source, ModelledFlow):
        return
    for model, values in source.catchment.in_use.items():
        if "initial_snow_mm" not in values.values:
            continue
        weather = drivers_for(source.catchment.climate(future), values)
        _, _, settled_mm = settled_stores(values, weather)
        excess_mm = values.number("initial_snow_mm") - settled_mm
        if excess_mm > _NOTABLE_SHARE_OF_FLOW * by_model[model]["flow_mm"].values.sum():
            warn(
                "The futures start with the snow pack of the record's first month, which flatters "
                "a warmer one by over 1% of all its inflow. Let the record start when the snow "
                "has melted, with period, and calibrate again."
            )
