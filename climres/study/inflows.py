"""The inflow of every run."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from climres.calendar import as_monthly
from climres.catchment.parameters import Parameters
from climres.catchment.simulate import simulate
from climres.progress import tracked
from climres.study.catchment import Catchment
from climres.study.climate import Futures
from climres.study.runs import BASELINE, MEAN, OBSERVED, Run, joined_along
from climres.units import depth_to_volume


def observed_inflow(inflow_hm3: "pd.Series[float]") -> dict[Run, xr.Dataset]:
    return {Run(OBSERVED): xr.Dataset({"inflow_hm3": as_monthly(inflow_hm3, "inflow")})}


def catchment_inflows(
    catchment: Catchment, parameters: Mapping[str, Parameters], futures: Futures
) -> dict[Run, xr.Dataset]:
    """The recorded flow over the months of the climate, then each model under each climate."""
    runs = {}
    if catchment.flow_mm is not None:
        flow = as_monthly(catchment.flow_mm, "flow").reindex(time=catchment.forcing["time"])
        runs[Run(OBSERVED)] = xr.Dataset({"flow_mm": flow})
    climates = [(Run(BASELINE), catchment.forcing)]
    climates += [(Run(change.name, change.climate_model), future) for change, future in futures]
    for run, forcing in tracked("Generating inflows", climates):
        flows = {model: simulate(forcing, values) for model, values in parameters.items()}
        if len(flows) > 1:
            flows[MEAN] = joined_along("model", [*flows.values()]).mean("model", keep_attrs=True)
        runs |= {run._replace(model=model): flow for model, flow in flows.items()}
    return {
        run: series.assign(inflow_hm3=depth_to_volume(series["flow_mm"], catchment.area_km2))
        for run, series in runs.items()
    }
