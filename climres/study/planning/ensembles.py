"""From a study's keys to the engine's ensembles."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from climres.core.errors import InputError
from climres.model.analyses.search import MOST_MEMBERS
from climres.model.ensembles.catchment import Catchment
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.river_network import RESERVOIR_STEPS_A_NODE_STEP
from climres.model.ensembles.scheme import Scoring
from climres.model.ensembles.traces import USUAL_TRACES, Sampling, Traces
from climres.study.checks.sizes import EnsembleSize, require_ensemble_size
from climres.study.inputs import Inputs
from climres.study.keys.planning import EnsembleSettings
from climres.study.outcome import Outcome
from climres.study.river.sites import Sites


def calibrated(sites: Sites, outcome: Outcome, sets: int = 1) -> dict[str, Catchment]:
    """The catchments by site, each with so many parameter sets of each model, the best first."""
    catchments = {}
    for site, record in sites.catchments.items():
        fits = outcome.calibrations_by_site[site]
        chosen = list(record.given.values())
        for fit in () if record.given else fits.values():
            spaced = np.linspace(0, len(fit.parameter_sets) - 1, sets - 1).astype(int)
            chosen += [fit.parameters, *(fit.parameter_sets[i] for i in spaced)]
        catchments[site] = Catchment(record.forcing, chosen, record.area_km2, record.measured_mm)
    return catchments


def scoring_of(inputs: Inputs) -> Scoring:
    study = inputs.study
    return Scoring(
        study.water_year_start, weights=study.indices.weights, economics=inputs.economics
    )


def sampling_of(inputs: Inputs) -> Sampling:
    section = inputs.study.ensemble_settings or EnsembleSettings()
    traces = section.traces or (USUAL_TRACES if section.resample else 1)
    generator = section.generator if section.resample else None
    return Sampling(traces, generator, section.years, section.block_years, inputs.study.seed)


def ensemble_sizes(inputs: Inputs) -> list[int]:
    """How many members each scenario has."""
    models = len(inputs.all_catchments[0].models) if inputs.all_catchments else 1
    per_future = models * _parameter_sets(inputs) * sampling_of(inputs).traces
    names = [future.change.name for future in (*inputs.baselines, *inputs.futures)]
    return [per_future * names.count(name) for name in dict.fromkeys(names)]


def _parameter_sets(inputs: Inputs) -> int:
    """How many parameter sets of each model the ensemble takes."""
    if not inputs.all_catchments or inputs.all_catchments[0].given:
        return 1
    wanted = (inputs.study.ensemble_settings or EnsembleSettings()).parameter_sets
    return min(wanted, 1 + inputs.all_catchments[0].settings.ensemble_size)


def plan_ensemble(inputs: Inputs, *, for_a_search: bool = False) -> Callable[[Outcome], Ensemble]:
    """Check the ensemble's size now. Its parameter sets come later, from the outcome."""
    study, (scheme, sites) = inputs.study, inputs.operated()
    section, sampling = study.ensemble_settings or EnsembleSettings(), sampling_of(inputs)
    if section.years and (study.future.system == "as_recorded" or not section.resample):
        raise InputError(
            "conflicting_keys",
            "years cannot be set: as_recorded, or resample = false, keeps the record's length.",
        )
    if not section.resample and sampling.traces > 1:
        raise InputError(
            "conflicting_keys", "without resampling there is one trace, the record. Remove traces."
        )
    flow = sum(sites.records_hm3.values(), np.ones(sites.steps.time.size))  # for its gaps
    monthly = sites.steps.monthly_totals(flow)
    try:
        traces = Traces.of(sites.steps, monthly, monthly, sampling, study.water_year_start)
    except InputError as too_short:
        remedy = "Raise generate.years" if sites.generated else "Give more years"
        template = (
            f"{too_short.message.template} {remedy}. To run the recorded years alone, which gives "
            "no odds, set [uncertainty] resample = false."
        )
        raise InputError(replace(too_short.message, template=template)) from None

    size = _size(inputs, sites, traces.steps.time.size)
    require_ensemble_size(size, len(inputs.policies), len(scheme.purposes), for_a_search)

    def build(outcome: Outcome) -> Ensemble:
        catchments = calibrated(sites, outcome, _parameter_sets(inputs))
        basin = sites.basin(catchments, study.water_year_start)
        return replace(
            outcome.deterministic, basin=basin, sampling=sampling, chunk_size=section.chunk_size
        )

    return build


def planned_size(inputs: Inputs, sites: Sites) -> EnsembleSize:
    """The size of the study's ensemble, before its traces are drawn."""
    years, steps = sampling_of(inputs).years, sites.steps
    times_the_record = 12 * years / steps.months.size if years else 1
    return _size(inputs, sites, steps.time.size * times_the_record)


def _size(inputs: Inputs, sites: Sites, steps: float) -> EnsembleSize:
    members = ensemble_sizes(inputs)
    most_searched = max(MOST_MEMBERS, sampling_of(inputs).traces)
    return EnsembleSize(
        members=members,
        searched_members=[min(count, most_searched) for count in members],
        steps=steps,
        daily=sites.steps.daily,
        sites=len(sites.names),
        work_of_a_step=RESERVOIR_STEPS_A_NODE_STEP if inputs.study.system else 1,
    )
