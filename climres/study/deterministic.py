"""The deterministic runs: the record itself, by the parameters in use, in each future.

A lone reservoir and a river system share the calibration, the ensemble and the labels of their
runs. They part where the scheme is operated. A lone reservoir keeps every series of every catchment
model and policy, beside its record. A system runs on the models' mean, and keeps tables.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import as_monthly
from climres.core.errors import collect_warnings, located, note, warn
from climres.core.glossary import described
from climres.core.messages import Key
from climres.core.progress import tracked
from climres.core.units import volume_to_depth
from climres.core.workers import Workers
from climres.model.catchment.simulate import drivers_for, settled_stores
from climres.model.ensembles.basin import Basin, InflowSource
from climres.model.ensembles.catchment import ModelledFlow
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.futures import Future
from climres.model.ensembles.one_reservoir import LONE, OneReservoir, scored
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.runs import (
    BASELINE,
    OBSERVED,
    RECORDED,
    STANDARD,
    SYNTHETIC,
    Run,
    joined_along,
    labelled,
    stacked,
    unstacked,
)
from climres.model.network.simulation import ALLOWED_RISKS, Simulation
from climres.model.network.tables import series_of, tables_of
from climres.model.reservoir.operate import recorded_operation
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.score import default_flood_threshold, reliability_curves
from climres.study.inputs import Inputs
from climres.study.keys.system import SystemSection
from climres.study.outcome import Outcome, SystemRun
from climres.study.planning.ensembles import calibrated, scoring_of
from climres.study.river.catchment import fit_models
from climres.study.river.sites import Sites

_NOTABLE_SHARE_OF_FLOW = 0.01
_MOST_STORED_VALUES = 5_000_000
"""The most values of each series over all runs. Beyond it, only the present's series are kept."""
_MOST_CSV_ROWS = 500_000


def run_deterministically(outcome: Outcome, workers: Workers) -> None:
    """Calibrate each catchment, and run the study's river and its scheme in each future."""
    inputs, study = outcome.inputs, outcome.study
    if inputs.recorded_scheme:
        outcome.reservoirs[Run(OBSERVED)] = inputs.recorded_scheme
    if (sites := inputs.sites) is None:
        return
    for site, catchment in sites.catchments.items():
        if site == LONE:
            outcome.calibrations_by_site[site] = fit_models(study, catchment)
        else:
            with located(Key("system")), located(Key(f"node '{site}'")):
                outcome.calibrations_by_site[site] = fit_models(study, catchment)
    catchments = calibrated(sites, outcome)
    if inputs.scheme:
        basin = sites.basin(catchments, study.water_year_start)
        futures = [*inputs.baselines, *inputs.futures]
        outcome.ensemble = ensemble = Ensemble(
            basin, inputs.scheme, futures, inputs.stated, scoring_of(inputs), workers=workers
        )
        if isinstance(inputs.scheme, OneReservoir):
            outcome.reservoirs |= {f.run: ensemble.changed_by(f, inputs.scheme) for f in futures}
        elif study.system:
            with located(Key("system")):
                outcome.results.append(_run_system(study.system, inputs.scheme, sites, outcome))
    if inputs.river:
        inflows = _inflow_runs(inputs, inputs.river.basin(catchments, study.water_year_start))
        outcome.inflows = described(stacked(inflows))
        if study.reservoir and outcome.ensemble and inputs.policies:
            _run_reservoir(inflows, outcome.ensemble, outcome)


def _along_policy(by_policy: Mapping[str, xr.Dataset]) -> xr.Dataset:
    joined = joined_along("policy", list(by_policy.values()))
    return joined.assign_coords(policy=np.array(list(by_policy), object))


def _inflow_runs(inputs: Inputs, river: Basin) -> dict[Run, xr.Dataset]:
    """The recorded flow, then each model under the baseline and under each future."""
    runs = {}
    catchment, source = inputs.catchment, river.sources[LONE]
    if inputs.observed_hm3 is not None:
        series = {"inflow_hm3": as_monthly(inputs.observed_hm3)}
        if catchment:
            series["flow_mm"] = volume_to_depth(series["inflow_hm3"], catchment.area_km2)
        runs[Run(OBSERVED)] = xr.Dataset(series)
    if source and (catchment or inputs.has_baseline):
        for future in tracked("Generating inflows", [*inputs.baselines, *inputs.futures]):
            by_model = source.series(future)
            _check_start_snow(source, future, by_model)
            runs |= {future.run._replace(model=model): run for model, run in by_model.items()}
    return runs


def _check_start_snow(
    source: InflowSource, future: Future, by_model: dict[str, xr.Dataset]
) -> None:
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
                "initial_snow_in_futures",
                "The futures start with the snow pack of the record's first month, which flatters "
                "a warmer one by over 1% of all its inflow. Let the record start when the snow "
                "has melted, with period, and calibrate again.",
            )


def _run_reservoir(inflows: Mapping[Run, xr.Dataset], ensemble: Ensemble, outcome: Outcome) -> None:
    """Operate and score a lone reservoir. The ensemble gets the flood threshold of these runs."""
    with located(Key("reservoir")):
        outcome.operations = operations = described(_operate(outcome, inflows))
    threshold = _flood_threshold_hm3(outcome.inputs, operations)
    scoring = replace(ensemble.scoring, flood_threshold_hm3=threshold)
    outcome.ensemble = replace(ensemble, scoring=scoring)
    indices = scored(operations, scoring).assign_attrs(flood_threshold_hm3=threshold)
    outcome.indices = described(indices.assign(reliability_curve=reliability_curves(operations)))


def _operate(outcome: Outcome, inflows: Mapping[Run, xr.Dataset]) -> xr.Dataset:
    """Monthly series over `run`, `policy`, `purpose` and `time`."""
    inputs, scoring = outcome.inputs, outcome.deterministic.scoring
    operations = {}
    by_climate = groupby(inflows, key=lambda run: run._replace(model=""))
    climates = [(climate, list(runs)) for climate, runs in by_climate]
    for climate, runs in tracked("Operating the reservoir", climates):
        scheme = outcome.reservoirs[climate]
        inflow = joined_along("model", [inflows[run][["inflow_hm3"]] for run in runs])["inflow_hm3"]
        by_policy = {
            name: scheme.series(policy, inflow, scoring) for name, policy in inputs.policies.items()
        }
        for position, run in enumerate(runs):
            series = {name: operation.isel(model=position) for name, operation in by_policy.items()}
            if run.scenario == OBSERVED and inputs.recorded:
                series[RECORDED] = recorded_operation(
                    inflow[0], inputs.recorded[LONE], scheme.reservoir, scheme.demands
                )
            operations[run] = _along_policy(series)
    return stacked(operations)


def _flood_threshold_hm3(inputs: Inputs, operations: xr.Dataset) -> float:
    """The threshold of every run: as stated, from the baseline, or else from the record."""
    if (stated := inputs.study.indices.flood_threshold_hm3) is not None:
        return stated
    scenario = operations["scenario"].values
    reference = scenario == (BASELINE if BASELINE in scenario else OBSERVED)
    return default_flood_threshold(operations["inflow_hm3"].values[reference, 0])


def _run_system(
    section: SystemSection, network: RiverNetwork, sites: Sites, outcome: Outcome
) -> SystemRun:
    study, allowed = outcome.study, ALLOWED_RISKS | section.allowed_risk
    tables: dict[str, dict[Run, pd.DataFrame]] = {}
    indices: dict[Run, xr.Dataset] = {}
    series: dict[Run, xr.Dataset] = {}
    inflows: dict[Run, xr.Dataset] = {}
    ensemble = outcome.deterministic
    as_stated = replace(ensemble.scoring, service="own")
    futures = {future.run: future for future in ensemble.futures}
    if not outcome.inputs.has_baseline:
        futures = {Run(SYNTHETIC if sites.generated else OBSERVED): ensemble.futures[0]}
    for run, future in tracked("Running the river system", list(futures.items())):
        scheme = ensemble.changed_by(future, network)
        inflow_hm3, steps = ensemble.basin.inflow_hm3(future)
        by_month = {"inflow_hm3": (("node", "time"), steps.whole_months(inflow_hm3))}
        nodes = np.array(sites.names, object)
        inflows[run] = xr.Dataset(by_month, {"node": nodes, "time": steps.months})
        for source in ensemble.basin.sources.values():
            if isinstance(source, ModelledFlow):
                _check_start_snow(source, future, source.series(future))
        operator = scheme.operator(Policy(), steps, ensemble.scoring)
        simulation = operator.simulation(inflow_hm3)
        for name, table in tables_of(simulation, allowed, study.water_year_start).items():
            tables.setdefault(name, {})[run] = table
        if scheme.demands:
            by_policy = {STANDARD: operator.indices(simulation)}
            for name, policy in list(outcome.inputs.policies.items())[1:]:
                by_policy[name] = scheme.indices(policy, inflow_hm3, steps, as_stated)
            indices[run] = _along_policy(by_policy)
        values = len(ensemble.futures) * (inflow_hm3.size + simulation.demand.size)
        if not series or values <= _MOST_STORED_VALUES:
            series[run] = series_of(simulation)
        if len(inflows) == 1:
            present = simulation
    if len(series) < len(ensemble.futures):
        note(
            "series_not_kept",
            "the futures' series are too large to keep. results.nc has those of the present.",
        )
    if indices:
        outcome.indices = described(stacked(indices))

    again = partial(_simulated_again, ensemble, network, futures)
    result = SystemRun(present, list(futures), again, sites.generated, described(stacked(inflows)))
    result.tables = {name: labelled(by_run) for name, by_run in tables.items()}
    skills = {
        (node, model): fit.skill
        for node, fits in outcome.calibrations_by_site.items()
        for model, fit in fits.items()
        if node != LONE
    }
    if skills:
        result.tables["system_skill"] = pd.concat(skills, names=["node", "model"]).reset_index()
    result.series = unstacked(stacked(series))
    if present.inflow.size <= _MOST_CSV_ROWS:
        result.files["system_series.csv"] = _by_node(next(iter(series.values())), sites.steps.daily)
    return result


def _simulated_again(
    ensemble: Ensemble, network: RiverNetwork, futures: Mapping[Run, Future], run: Run
) -> Simulation:
    with collect_warnings():  # the first time gave them
        scheme = ensemble.changed_by(futures[run], network)
        inflow_hm3, steps = ensemble.basin.inflow_hm3(futures[run])
        return scheme.operator(Policy(), steps, ensemble.scoring).simulation(inflow_hm3)


def _by_node(series: xr.Dataset, daily: bool) -> pd.DataFrame:
    table = series.drop_dims("demand").to_dataframe().reset_index()
    table = table.rename(columns=lambda name: name.removeprefix("node_"))
    if daily:
        table.insert(0, "day", table.pop("day").dt.strftime("%Y-%m-%d"))
    else:
        table.insert(0, "month", table.pop("time").dt.strftime("%Y-%m"))
    return table
