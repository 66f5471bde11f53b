"""`[system]`: a river system under the present climate and each future."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.engine.catchment import ModelledFlow
from climres.engine.river_network import RiverNetwork
from climres.engine.runs import (
    MEAN,
    OBSERVED,
    STANDARD,
    SYNTHETIC,
    Run,
    joined_along,
    labelled,
    stacked,
    unstacked,
)
from climres.errors import warn
from climres.glossary import described
from climres.progress import tracked
from climres.reservoir.policy import Policy
from climres.study.inflows import check_start_snow
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.system_reliability import reliability_tables
from climres.study.record_check import RecordCheck, record_check
from climres.study.schema.system import SystemSection
from climres.study.sites import Sites
from climres.system.comparison import compare_system_inflows
from climres.system.simulation import ALLOWED_RISKS, Simulation
from climres.system.tables import series_of, tables_of
from climres.units import depth_to_volume

_MOST_STORED_VALUES = 5_000_000
"""Of each series over all runs. Beyond it, only the present's series are kept."""
_MOST_CSV_ROWS = 500_000


@dataclass
class RiverSystem(Part):
    present: Simulation
    """The first of the runs, under the standard policy."""
    runs: list[Run]
    generated: bool
    inflows: xr.Dataset
    """`inflow_hm3` by run, node and month. A month that is run only in part is a gap."""


def prepare(inputs: Inputs, section: SystemSection) -> Callable[[Outcome], Part]:
    assert inputs.sites
    if not inputs.sites.steps.daily and any(node.travel_days for node in section.node):
        warn("travel_days is not used: travel times are left out at monthly steps.")
    if not inputs.sites.steps.daily and any(node.river_capacity_m3s for node in section.node):
        warn("monthly means hide floods, so the flood risk is understated. Use daily steps for it.")
    return partial(_run, section, inputs.sites)


def _run(section: SystemSection, sites: Sites, outcome: Outcome) -> RiverSystem:
    study, ensemble = outcome.study, outcome.ensemble
    assert ensemble
    allowed = ALLOWED_RISKS | section.allowed_risk
    tables: dict[str, dict[Run, pd.DataFrame]] = {}
    indices: dict[Run, xr.Dataset] = {}
    series: dict[Run, xr.Dataset] = {}
    inflows: dict[Run, xr.Dataset] = {}
    present, as_stated = None, replace(ensemble.scoring, service="own")
    for future in tracked("Running the river system", ensemble.futures):
        run = future.run
        if not outcome.inputs.has_baseline:
            run = Run(SYNTHETIC if sites.generated else OBSERVED)
        scheme = ensemble.scheme_in(future)
        assert isinstance(scheme, RiverNetwork)
        inflow_hm3, steps = ensemble.basin.inflow_hm3(future)
        by_month = {"inflow_hm3": (("node", "time"), steps.whole_months(inflow_hm3))}
        nodes = np.array(sites.names, object)
        inflows[run] = xr.Dataset(by_month, {"node": nodes, "time": steps.months})
        for source in ensemble.basin.sources.values():
            if isinstance(source, ModelledFlow):
                check_start_snow(source, future, source.series(future))
        operator = scheme.operator(Policy(), steps, ensemble.scoring)
        simulation = operator.simulation(inflow_hm3)
        for name, table in tables_of(simulation, allowed, study.water_year_start).items():
            tables.setdefault(name, {})[run] = table
        if scheme.demands:
            by_policy = {STANDARD: operator.indices(simulation)}
            for name, policy in list(outcome.inputs.policies.items())[1:]:
                by_policy[name] = scheme.indices(policy, inflow_hm3, steps, as_stated)
            joined = joined_along("policy", list(by_policy.values()))
            indices[run] = joined.assign_coords(policy=np.array(list(by_policy), object))
        values = len(ensemble.futures) * (inflow_hm3.size + simulation.demand.size)
        if present is None or values <= _MOST_STORED_VALUES:
            series[run] = series_of(simulation)
        present = present or simulation
    assert present
    if len(series) < len(ensemble.futures):
        warn("the futures' series are too large to keep. results.nc has those of the present.")
    if indices:
        outcome.indices = described(stacked(indices))
    if check := _record_check(present, sites):
        outcome.parts.append(check)

    part = RiverSystem(
        present, list(tables["system_balance"]), sites.generated, described(stacked(inflows))
    )
    part.tables = {name: labelled(by_run) for name, by_run in tables.items()}
    skills = {
        (node, model): fit.skill
        for node, fits in outcome.node_calibrations.items()
        for model, fit in fits.items()
    }
    if skills:
        part.tables["system_skill"] = pd.concat(skills, names=["node", "model"]).reset_index()
    if section.reliability:
        part.tables |= reliability_tables(present, section.reliability, allowed, study.seed)
    part.series = unstacked(stacked(series))
    if present.inflow.size <= _MOST_CSV_ROWS:
        part.files["system_series.csv"] = _by_node(next(iter(series.values())), sites.steps.daily)
    return part


def _by_node(series: xr.Dataset, daily: bool) -> pd.DataFrame:
    table = series.drop_dims("demand").to_dataframe().reset_index()
    table = table.rename(columns=lambda name: name.removeprefix("node_"))
    if daily:
        table.insert(0, "day", table.pop("day").dt.strftime("%Y-%m-%d"))
    else:
        table.insert(0, "month", table.pop("time").dt.strftime("%Y-%m"))
    return table


def _record_check(baseline: Simulation, sites: Sites) -> RecordCheck | None:
    """The recorded flows beside the baseline, where a node's inflow is modelled."""
    recorded, models = baseline.inflow.copy(), []
    for name in sites.modelled:
        catchment = sites.catchments[name]
        if catchment.measured_mm is not None:
            monthly_mm = np.asarray(catchment.measured_mm.reindex(sites.steps.months), np.float64)
            volume = sites.steps.spread(depth_to_volume(monthly_mm, catchment.area_km2))
            recorded[:, baseline.network.position[name]] = volume
            models = catchment.models
    if not models or not baseline.demand.any():
        return None
    if not np.isfinite(recorded).all(axis=1).any():
        warn("its recorded flows have no month in common, so the baseline is not checked on them.")
        return None
    model = MEAN if len(models) > 1 else models[0]
    return record_check({model: [compare_system_inflows(baseline, recorded)]})
