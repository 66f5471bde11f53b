"""From a study's keys to the engine's ensembles and targets."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from climres.analyses.search import MOST_MEMBERS
from climres.analyses.targets import Target, usual_targets, with_levels_of_service
from climres.calendar import complete_years
from climres.engine.catchment import Catchment
from climres.engine.ensemble import Ensemble
from climres.engine.one_reservoir import LONE
from climres.engine.river_network import RESERVOIR_STEPS_A_NODE_STEP
from climres.engine.scheme import Scheme, Scoring
from climres.engine.traces import USUAL_TRACES, Sampling, Traces
from climres.errors import InputError, counted, located, warn
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.schema.adaptation import TargetSection, UncertaintySection

MOST_MONTHS = 20_000_000_000
"""Of all members under all policies: about a quarter of an hour on two cores."""
MOST_SCORES = 12_000_000
"""Members × policies × purposes of one scenario, which are held at once: about 2 GB."""
MOST_HELD_MONTHS = 150_000_000
"""Of the inflows on which policies are tried, in one scenario."""
MOST_PACKAGES = 50_000
MOST_SEARCHED_MONTHS = 50_000_000_000
"""If every package had to be tried: about a quarter of an hour."""
_BY_LENGTH = (
    *("failure_months", "events", "shortfall_hm3", "delivered_hm3", "merit", "present_value"),
)


def calibrated(outcome: Outcome, sets: int = 1) -> dict[str, Catchment]:
    """The catchments by site, each with so many parameter sets of each model, the best first."""
    assert outcome.inputs.sites
    catchments = {}
    for site, record in outcome.inputs.sites.catchments.items():
        fits = outcome.calibrations if site == LONE else outcome.node_calibrations[site]
        chosen = list(record.given.values())
        for fit in () if record.given else fits.values():
            spaced = np.linspace(0, len(fit.parameter_sets) - 1, sets - 1).astype(int)
            chosen += [fit.parameters, *(fit.parameter_sets[i] for i in spaced)]
        catchments[site] = Catchment(record.forcing, chosen, record.area_km2, record.measured_mm)
    return catchments


def plain_ensemble(outcome: Outcome) -> Ensemble:
    inputs, study = outcome.inputs, outcome.study
    assert inputs.sites
    assert inputs.scheme
    return Ensemble(
        inputs.sites.basin(calibrated(outcome), study.water_year_start),
        inputs.scheme,
        [*inputs.baselines, *inputs.futures],
        inputs.stated,
        scoring_of(inputs),
    )


def scoring_of(inputs: Inputs) -> Scoring:
    study = inputs.study
    return Scoring(
        study.water_year_start, weights=study.indices.weights, economics=inputs.economics
    )


def operated_scheme(inputs: Inputs) -> Scheme:
    if inputs.scheme is None or not inputs.policies:
        raise InputError(
            "it needs a [reservoir] with an inflow and a [[demand]] or a flood reserve, or else a "
            "[system] with a demand."
        )
    return inputs.scheme


def read_targets(inputs: Inputs) -> list[Target]:
    scheme, targets = operated_scheme(inputs), []
    for number, section in enumerate(inputs.study.target, start=1):
        with located(f"target[{number}]"):
            targets.append(_target(section, inputs))
            targets[-1].require_scored(scheme, scoring_of(inputs))
    return with_levels_of_service(targets or usual_targets(scheme), scheme)


def _target(section: TargetSection, inputs: Inputs) -> Target:
    target = Target(section.purpose, section.index, chance=section.chance)
    more_is_better = target.sign > 0
    if (section.at_most if more_is_better else section.at_least) is not None:
        way, key = ("more", "at_least") if more_is_better else ("less", "at_most")
        raise InputError(f"{way} {section.index} is better, so its target takes {key}.")
    target = replace(target, level=section.at_least if more_is_better else section.at_most)

    assert inputs.sites
    months, start = inputs.sites.steps.months, inputs.study.water_year_start
    has_a_whole_year = complete_years(months, np.ones(months.size, bool), start).size > 0
    if section.index == "annual_reliability" and not has_a_whole_year:
        raise InputError("annual_reliability needs a complete water year, and the record has none.")
    is_resized = inputs.study.uncertainty and inputs.study.uncertainty.years
    if is_resized and target.level is not None and section.index.endswith(_BY_LENGTH):
        warn(
            f"{section.index} depends on a run's length, and the traces are not as long as the "
            "record."
        )
    return target


def sampling_of(inputs: Inputs) -> Sampling:
    section = inputs.study.uncertainty or UncertaintySection()
    traces = section.traces or (USUAL_TRACES if section.resample else 1)
    generator = section.generator if section.resample else None
    return Sampling(traces, generator, section.years, section.block_years, inputs.study.seed)


def ensemble_sizes(inputs: Inputs) -> list[int]:
    """The members of each scenario."""
    models = len(inputs.all_catchments[0].models) if inputs.all_catchments else 1
    a_future = models * _parameter_sets(inputs) * sampling_of(inputs).traces
    names = [future.change.name for future in (*inputs.baselines, *inputs.futures)]
    return [a_future * names.count(name) for name in dict.fromkeys(names)]


def _parameter_sets(inputs: Inputs) -> int:
    """Of each model."""
    if not inputs.all_catchments or inputs.all_catchments[0].given:
        return 1
    wanted = (inputs.study.uncertainty or UncertaintySection()).parameter_sets
    return min(wanted, 1 + inputs.all_catchments[0].settings.ensemble_size)


def plan_ensemble(
    inputs: Inputs, most_held_months: float = np.inf
) -> Callable[[Outcome], Ensemble]:
    """Check the ensemble's size now. Its parameter sets come later, from the outcome."""
    study, scheme, sites = inputs.study, operated_scheme(inputs), inputs.sites
    assert sites
    section, sampling = study.uncertainty or UncertaintySection(), sampling_of(inputs)
    if section.years and (study.future.system == "as_recorded" or not section.resample):
        raise InputError(
            "years cannot be set: as_recorded, or resample = false, keeps the record's length."
        )
    if not section.resample and sampling.traces > 1:
        raise InputError("without resampling there is one trace, the record. Remove traces.")
    flow = sum(sites.records_hm3.values(), np.ones(sites.steps.time.size))  # for its gaps
    monthly = sites.steps.monthly_totals(flow)
    try:
        traces = Traces.of(sites.steps, monthly, monthly, sampling, study.water_year_start)
    except InputError as too_short:
        remedy = "Raise generate.years" if sites.generated else "Give more years"
        raise InputError(f"{too_short} {remedy}, or set [uncertainty] resample = false.") from None

    sizes, policies = ensemble_sizes(inputs), len(inputs.policies)
    values = traces.steps.time.size * len(sites.names)
    work = values * (RESERVOIR_STEPS_A_NODE_STEP if study.system else 1)
    searched = min(max(sizes), max(MOST_MEMBERS, sampling.traces))
    limits = {
        "months to run": (sum(sizes) * policies * work, MOST_MONTHS),
        "scores in one scenario": (max(sizes) * policies * len(scheme.purposes), MOST_SCORES),
        "months of inflow to search in one scenario": (searched * values, most_held_months),
    }
    length = f"{traces.steps.time.size:,} {'days' if traces.steps.daily else 'months'}"
    for what, (size, limit) in limits.items():
        if size > limit:
            raise InputError(
                f"the ensemble is too large: {sum(sizes):,} members of {length} make {size:,} "
                f"{what}, beyond the limit of {limit:,.0f}. Lower traces or parameter_sets."
            )

    def build(outcome: Outcome) -> Ensemble:
        assert outcome.ensemble
        basin = sites.basin(calibrated(outcome, _parameter_sets(inputs)), study.water_year_start)
        return replace(
            outcome.ensemble, basin=basin, sampling=sampling, chunk_size=section.chunk_size
        )

    return build


def require_search_size(inputs: Inputs, packages: int) -> None:
    """Refuse a search over so many packages, if that is beyond the limits."""
    assert inputs.sites
    sampling, sizes, steps = sampling_of(inputs), ensemble_sizes(inputs), inputs.sites.steps
    length = steps.time.size * (12 * sampling.years / steps.months.size if sampling.years else 1)
    work = (
        length
        * len(inputs.sites.names)
        * (RESERVOIR_STEPS_A_NODE_STEP if inputs.study.system else 1)
    )
    runs = packages * sum(min(size, max(MOST_MEMBERS, sampling.traces)) for size in sizes)
    size = f"{packages:,} packages in {counted(len(sizes), 'scenario')}"
    if packages * len(sizes) > MOST_PACKAGES:
        size += f" make {packages * len(sizes):,} trials, beyond the limit of {MOST_PACKAGES:,}"
    elif runs * work > MOST_SEARCHED_MONTHS:
        size += (
            f" make {runs * work:,.0f} months to run, beyond the limit of {MOST_SEARCHED_MONTHS:,}"
        )
    else:
        return
    raise InputError(
        f"the search is too large: {size}. Each further [[option]] doubles it. Give fewer of them "
        "or of cost_per_dose, or set [adaptation] combine = false."
    )
