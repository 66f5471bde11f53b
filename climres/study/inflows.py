"""The inflow of every run."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from climres.calendar import as_monthly
from climres.catchment.parameters import Parameters
from climres.catchment.simulate import drivers_for, settled_stores, simulate
from climres.errors import warn
from climres.progress import tracked
from climres.study.catchment import Catchment
from climres.study.climate import Futures
from climres.study.runs import BASELINE, MEAN, OBSERVED, Run, joined_along
from climres.units import depth_to_volume

_NOTABLE_SHARE_OF_FLOW = 0.01


def observed_inflow(inflow_hm3: "pd.Series[float]") -> dict[Run, xr.Dataset]:
    return {Run(OBSERVED): xr.Dataset({"inflow_hm3": as_monthly(inflow_hm3)})}


def catchment_inflows(
    catchment: Catchment, parameters: Mapping[str, Parameters], futures: Futures
) -> dict[Run, xr.Dataset]:
    """The recorded flow over the months of the climate, then each model under each climate."""
    runs = {}
    if catchment.flow_mm is not None:
        flow = as_monthly(catchment.flow_mm).reindex(time=catchment.forcing["time"])
        runs[Run(OBSERVED)] = xr.Dataset({"flow_mm": flow})
    climates = [(Run(BASELINE), catchment.forcing)]
    climates += [(Run(change.name, change.climate_model), future) for change, future in futures]
    for run, forcing in tracked("Generating inflows", climates):
        flows = {model: simulate(forcing, values) for model, values in parameters.items()}
        if run.scenario != BASELINE:
            _check_start_snow(forcing, parameters, flows)
        if len(flows) > 1:
            flows[MEAN] = joined_along("model", [*flows.values()]).mean("model", keep_attrs=True)
        runs |= {run._replace(model=model): flow for model, flow in flows.items()}
    return {
        run: series.assign(inflow_hm3=depth_to_volume(series["flow_mm"], catchment.area_km2))
        for run, series in runs.items()
    }


def _check_start_snow(
    future: xr.Dataset, parameters: Mapping[str, Parameters], flows: Mapping[str, xr.Dataset]
) -> None:
    """Every climate starts with the stated snow pack, which a warmer one may never have."""
    for model, values in parameters.items():
        if "initial_snow_mm" not in values.values:
            continue
        _, _, settled_mm = settled_stores(values, drivers_for(future, values))
        excess_mm = values.number("initial_snow_mm") - settled_mm
        if excess_mm > _NOTABLE_SHARE_OF_FLOW * flows[model]["flow_mm"].values.sum():
            warn(
                "The futures start with the snow pack of the record's first month, which flatters "
                "a warmer one by over 1% of all its inflow. Let the record start when the snow "
                "has melted, with period, and calibrate again."
            )
