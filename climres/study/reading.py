"""Reading a study's files into its inputs, and refusing now whatever would fail later."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from climres.core.calendar import (
    annual_mean,
    as_monthly,
    month_numbers,
    months_within,
    require_unbroken,
)
from climres.core.errors import InputError, listing, located, warn
from climres.core.messages import Key
from climres.model.ensembles.futures import SchemeChange
from climres.model.ensembles.one_reservoir import LONE
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scheme, Scoring
from climres.model.network.steps import Steps
from climres.model.reservoir.economics import Economics
from climres.model.reservoir.plan import lay_out, schedule_of
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.score import purpose_weights
from climres.study.checks.sizes import require_chain_size
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys, given
from climres.study.keys.reservoir import ReservoirSection
from climres.study.keys.system import SystemSection
from climres.study.planning.measures import read_measures
from climres.study.planning.policies import read_policies
from climres.study.river.catchment import CatchmentRecord, read_catchment
from climres.study.river.climate import (
    by_scenario,
    check_extrapolation,
    read_futures,
    read_stated_future,
    require_flow_changes,
)
from climres.study.river.projected import Projected, check_bias, read_projected
from climres.study.river.sites import Sites, observed_inflow, recorded_site
from climres.study.river.system_inflows import check_steps, read_sites, supplied_sites
from climres.study.schemes.network import read_network
from climres.study.schemes.recorded import read_recorded, read_recorded_nodes
from climres.study.schemes.reservoir import read_scheme
from climres.study.schemes.series_in_use import scheme_with_series
from climres.study.sources.files import Files


def read_inputs(path: Path | None, study: StudyKeys) -> Inputs:
    inputs = Inputs(study, Files(path, study.period))
    if study.period is not None:
        with located(Key("period")):
            months_within(study.period, [])
    if study.catchment:
        inputs.catchment = read_catchment(study, study.catchment, inputs.files)
        steps = Steps(inputs.catchment.forcing["time"].values, daily=False)
        inputs.river = inputs.sites = Sites(steps, [LONE], catchments={LONE: inputs.catchment})
        _observe_the_catchment(inputs, inputs.catchment)
    inputs.futures = read_futures(study.climate, inputs.files)
    projected = read_projected(study, inputs.files)
    if projected.is_direct and (inputs.futures or study.catchment):
        raise InputError(
            "conflicting_keys",
            "climate.inflows: direct runs are compared with each model's own baseline, so they "
            'cannot go with a [catchment] or with other futures. Set use = "factors".',
        )
    runs = 1 + len(inputs.futures) + len(projected.members)
    if inputs.catchment:
        _require_size(inputs, runs, inputs.catchment.forcing.sizes["time"])
        check_extrapolation(inputs.catchment.forcing, inputs.futures, study.water_year_start)
    if study.reservoir:
        _read_reservoir(inputs, study.reservoir, projected, runs)
    if study.system:
        supplied = projected.sites if projected.is_direct else []
        network = read_network(study, study.system, inputs.files, supplied)
        inputs.scheme = RiverNetwork(network, study.seed)
        with located(Key("system")):
            _read_system_sites(inputs, study.system, projected, runs)
    if inputs.sites:
        _add_futures(inputs, inputs.sites, projected)
    if inputs.scheme and inputs.sites:
        inputs.scheme = scheme_with_series(inputs, inputs.scheme, inputs.sites)
        _read_operation(inputs, inputs.scheme, inputs.sites.steps)
        inputs.measures = read_measures(inputs, inputs.sites.steps)
    elif inputs.futures and not inputs.sites:
        raise InputError(
            "missing_key", "climate: there is no inflow to change. Give the reservoir an inflow."
        )
    return inputs


def _observe_the_catchment(inputs: Inputs, catchment: CatchmentRecord) -> None:
    takes_the_record = inputs.study.climate.apply_to == "record"
    if catchment.flow_mm is None and not takes_the_record:
        return
    inputs.observed_hm3 = observed = observed_inflow(
        inputs.study, catchment, inputs.recorded_scheme
    )
    if takes_the_record:
        inputs.river = inputs.sites = replace(recorded_site(observed), catchments={LONE: catchment})


def _require_size(inputs: Inputs, runs: int, months: int) -> None:
    if catchment := inputs.catchment:
        models = len(catchment.models)
        runs *= models + 1 if models > 1 else 1  # several models add their mean
        if catchment.flow_mm is not None:
            runs += 1
    require_chain_size(inputs.study, runs, months)
    inputs.runs = runs


def _read_reservoir(
    inputs: Inputs, section: ReservoirSection, projected: Projected, runs: int
) -> None:
    study = inputs.study
    recorded, inputs.surveys = read_scheme(study, section, inputs.files)
    inputs.recorded_scheme = recorded
    if inputs.catchment:  # once more, now that the dates of the scheme are known
        _observe_the_catchment(inputs, inputs.catchment)
    if section.inflow:
        inputs.inflow_hm3 = inputs.files.read("reservoir.inflow", section.inflow, "flow").series
        if not study.analyses_the_inflow:
            require_unbroken(as_monthly(inputs.inflow_hm3), "reservoir.inflow")
        inputs.river = inputs.sites = recorded_site(inputs.inflow_hm3)
        inputs.observed_hm3 = inputs.inflow_hm3
    if projected.is_direct:
        inputs.river = inputs.sites = Sites(projected.steps, [LONE], supplied=[LONE])
    if inputs.sites is None:
        if any(s.analyses_the_inflow for s in study.standing_alone) and not study.policy:
            return
        raise InputError(
            "missing_key",
            "reservoir: nothing flows into it. Give it an inflow, or add [catchment].",
        )

    observed = inputs.observed_hm3
    months = inputs.sites.steps.time if observed is None else observed.index.to_numpy()
    if not inputs.catchment:
        _require_size(inputs, runs, months.size)
    inputs.time = xr.DataArray(months, [("time", months)])["time"]
    inputs.last_month = int(month_numbers(months)[-1])
    with located(Key("reservoir")):
        lay_out(recorded.reservoir, months)
    schedule_of(recorded.demands, months)
    is_current = study.future.system == "current"
    inputs.scheme = recorded.standing(inputs.last_month) if is_current else recorded


def _read_system_sites(
    inputs: Inputs, section: SystemSection, projected: Projected, runs: int
) -> None:
    if projected.is_direct:
        inputs.sites = supplied_sites(section, projected)
    else:
        inputs.sites = read_sites(inputs.study, section, inputs.files, inputs.catchment, runs)
    check_steps(section, inputs.sites.steps)
    inputs.recorded = read_recorded_nodes(section, inputs.files, inputs.sites)
    study = inputs.study
    has_traces = study.ensemble_settings.resample if study.ensemble_settings else study.has_ensemble
    if inputs.sites.generated and has_traces:
        warn(
            "odds_on_generated_years",
            "the ensemble takes the generated years for the record, so its odds are too sure if "
            "fewer years were measured. Set generate.years to the number that was.",
            key="generate.years",
        )


def _add_futures(inputs: Inputs, sites: Sites, projected: Projected) -> None:
    """Check that the futures reach every site, and add those of the projected inflows."""
    if not sites.catchments:
        require_flow_changes(inputs.futures)
    elif sites.without_climate and any(f.change.changes_the_climate for f in inputs.futures):
        warn(
            "inflow_left_unchanged",
            "{key}: no catchment gives the change at {sites}, so those inflows stay as they are. "
            "If they should change, give each such node a catchment.",
            key="system",
            sites=listing(sites.without_climate),
        )
    if projected.is_direct:
        inputs.baselines, futures = projected.as_flows()
        if (record := inputs.inflow_hm3) is not None:
            check_bias(inputs.baselines, annual_mean(record, record.index))
    else:
        futures = projected.as_factors(sites.record_means)
        wet = [*sites.records_hm3, *sites.modelled]
        left = [site for site in wet if any(site not in f.flow_change_pct for f in futures)]
        if inputs.study.system and left:
            partial = (f.change.name for f in futures if set(left) - set(f.flow_change_pct))
            warn(
                "inflow_left_unchanged",
                "{key}: none changes {sites}, so those inflows stay as they are under {futures}. "
                "If they should change, give projected inflows for them.",
                key="climate.inflows",
                sites=listing(left),
                futures=listing(dict.fromkeys(partial), most=4),
            )
    inputs.futures = by_scenario([*inputs.futures, *futures])


def _read_operation(inputs: Inputs, scheme: Scheme, steps: Steps) -> None:
    study = inputs.study
    with located(Key("future")):
        inputs.stated = read_stated_future(study.future, scheme)
    same_pet = dict.fromkeys(scheme.reservoirs, np.ones(12))  # it cannot make a scheme invalid
    for future in inputs.futures:
        with located(f"future, under {future.change.name}"):
            change = SchemeChange(future, inputs.stated, same_pet)
            inputs.future_schemes.append(scheme.in_future(change, steps))
    if not _is_operated(inputs):
        return

    with located(Key("indices.weights")):
        purposes = [purpose for purpose in scheme.purposes if purpose not in scheme.totals]
        purpose_weights(purposes, study.indices.weights)
    has_prices = study.economics and (
        study.economics.benefit_per_hm3 or study.economics.loss_per_hm3
    )
    if study.economics and (has_prices or not study.option):  # measures may need only its rate
        with located(Key("economics")):
            inputs.economics = Economics(**given(study.economics))
            inputs.economics.require_purposes(purposes)
    inputs.policies = read_policies(study, scheme)
    for name, policy in inputs.policies.items():
        if study.system and policy == Policy():
            continue  # a network checks itself, and is slow to lay out
        with located(Key(f"policy '{name}'")):
            if inputs.recorded_scheme and inputs.time is not None:
                inputs.recorded_scheme.operator(policy, Steps(inputs.time.values, False), Scoring())
            for tried in (scheme, *inputs.future_schemes):
                tried.operator(policy, steps, Scoring())
    if study.reservoir and inputs.time is not None:
        record = read_recorded(study.reservoir, "reservoir", inputs.files, inputs.time.values)
        inputs.recorded = {LONE: record} if record else {}


def _is_operated(inputs: Inputs) -> bool:
    """A scheme without a purpose may serve a study of its yield, its flows or its floods."""
    study, scheme = inputs.study, inputs.recorded_scheme
    if scheme is None:  # a river system
        if study.policy and not study.demands:
            raise InputError(
                "missing_section", "policy: the system has no demand to score it on. Add one."
            )
        return bool(study.demands)
    reservoir, demands, _ = scheme
    if demands or reservoir.flood_volume_hm3 or study.policy or not study.analyses_the_inflow:
        return bool(scheme.purposes)  # it says so if there is none
    return False
