"""Unused keys of the targets, the ensemble, the options, the yields and the generators."""

import numpy as np

from climres.analyses.options import FLOOD_OPTIONS, NEW_SUPPLY, USUAL_OPTIONS
from climres.analyses.targets import consuming
from climres.calendar import complete_years
from climres.errors import counted, warn
from climres.reservoir.dated import largest
from climres.storage.matrices import FEWEST_YEARS
from climres.study.inputs import Inputs
from climres.study.parts.adaptation import options_analysis
from climres.study.schema.adaptation import AdaptationSection, UncertaintySection
from climres.study.schema.storage import StorageYieldSection, SyntheticSection
from climres.study.unused.warning import is_stated, name_unused, not_used

_OPTIONS_ON_A_DEMAND = ("less_demand", "hedging")
_OPTIONS_ON_A_NODE = ("more_capacity", "lower_minimum")
_ANNUAL_GENERATORS = ("annual_markov", "two_tier", "modified_two_tier", "fragments")


def check(inputs: Inputs) -> None:
    study = inputs.study
    if not study.adaptation:
        _check_without_options(inputs)
    if study.uncertainty:
        _check_uncertainty(inputs, study.uncertainty)
    if study.adaptation:
        _check_adaptation(inputs, study.adaptation)
    _check_measures(inputs)
    if study.storage_yield:
        _check_storage_yield(inputs, study.storage_yield)
    if study.synthetic:
        _check_synthetic(study.synthetic)


def _check_without_options(inputs: Inputs) -> None:
    study = inputs.study
    for demand in study.demands:
        reason = "it keeps the options off a demand, and there is no [adaptation]."
        not_used(f"demand '{demand.name}'", demand, "protected", because=reason)
    if not study.has_ensemble:
        for number, target in enumerate(study.target, start=1):
            reason = "only an ensemble has chances, and there is no [uncertainty]."
            not_used(f"target[{number}]", target, "chance", because=reason)


def _check_measures(inputs: Inputs) -> None:
    study = inputs.study
    for option in study.option:
        place = f"option '{option.name}'"
        if not option.capital_cost:
            not_used(place, option, "life_years", because="there is no capital_cost to pay off.")
        if not study.timeline:
            reason = "it serves the pathway, and there is no [timeline]."
            not_used(place, option, "lead_years", because=reason)
    scheme_moves = inputs.stated.annual_hm3 or inputs.stated.capacity_hm3
    if study.timeline and not (study.option or scheme_moves):
        reason = "it is when the pathway starts, and there is no [[option]] to build."
        not_used("timeline", study.timeline, "this_year", because=reason)
    costs = len(study.option) + len(study.adaptation.cost_per_dose if study.adaptation else ())
    if study.adaptation and costs < 2:
        reason = "it takes two things with a cost to combine: give [[option]] or cost_per_dose."
        not_used("adaptation", study.adaptation, "combine", because=reason)
    if not (costs or study.economics):
        not_used("report", study.report, "currency", because="the study has no cost or price.")


def _check_uncertainty(inputs: Inputs, section: UncertaintySection) -> None:
    if not section.resample:
        reason = "resample is false, so the record runs in its own order."
        not_used("uncertainty", section, "block_years", "generator", because=reason)
    elif section.generator != "reshuffle":
        reason = 'it serves generator = "reshuffle".'
        not_used("uncertainty", section, "block_years", because=reason)
    if not inputs.all_catchments:
        not_used("uncertainty", section, "parameter_sets", because="there is no catchment model.")
        return
    drawn = inputs.all_catchments[0].settings.ensemble_size
    if inputs.all_catchments[0].given:
        if section.parameter_sets > 1:
            reason = "model.parameters gives one set, and others come only from calibration."
            not_used("uncertainty", section, "parameter_sets", because=reason)
    elif is_stated(section, "parameter_sets") and section.parameter_sets > 1 + drawn:
        warn(
            f"uncertainty: parameter_sets is not used in full, because calibration.parameter_sets "
            f"is {drawn}. The ensemble has {counted(1 + drawn, 'set')}, with the best one."
        )


def _check_adaptation(inputs: Inputs, section: AdaptationSection) -> None:
    asked = section.options or USUAL_OPTIONS
    obstacles = _obstacles_to_options(inputs, section)
    for option in dict.fromkeys([*(section.options or ()), *section.most, *section.cost_per_dose]):
        keys = [
            f"{key}.{option}"
            for key in ("most", "cost_per_dose")
            if option in getattr(section, key)
        ]
        if option not in asked:
            name_unused("adaptation", keys, because=f"{option} is not tried. List it in options.")
        elif option in obstacles:
            if section.options:
                keys.insert(0, f"{option} in options")
            name_unused("adaptation", keys, because=obstacles[option])
    if not any(option in asked for option in _on_a_demand(inputs)):
        reason = "options lists neither less_demand nor hedging."
        if inputs.study.stage:
            reason = "options does not list less_demand, and hedging moves the stages' triggers."
        not_used("adaptation", section, "demand", because=reason)
    if not any(option in asked for option in _OPTIONS_ON_A_NODE):
        reason = "options lists neither more_capacity nor lower_minimum."
        not_used("adaptation", section, "node", because=reason)


def _on_a_demand(inputs: Inputs) -> tuple[str, ...]:
    return ("less_demand",) if inputs.study.stage else _OPTIONS_ON_A_DEMAND


def _obstacles_to_options(inputs: Inputs, section: AdaptationSection) -> dict[str, str]:
    """The options that this reservoir does not allow, each with the reason."""
    assert inputs.scheme
    aimed = options_analysis(inputs, section, []).aimed([inputs.scheme, *inputs.future_schemes])
    obstacles = dict[str, str]()
    if aimed.demand is None:
        reason = "there is no demand that may be cut or rationed."
        obstacles |= dict.fromkeys(_on_a_demand(inputs), reason)
    if not any(consuming(scheme) for scheme in (inputs.scheme, *inputs.future_schemes)):
        obstacles[NEW_SUPPLY] = "no demand takes water."
    if aimed.node is None:
        on_a_reservoir = ("hedging", *_OPTIONS_ON_A_NODE, *FLOOD_OPTIONS)
        return obstacles | dict.fromkeys(on_a_reservoir, "the system has no reservoir.")
    reservoir = inputs.scheme.reservoirs[aimed.node]
    candidates = [reservoir] if section.node else inputs.scheme.reservoirs.values()
    if not any(largest(lake.min_storage_hm3) for lake in candidates):
        obstacles["lower_minimum"] = "the reservoir has no min_storage_hm3 to lower."
    if not reservoir.flood_volume_hm3:
        reason = "the reservoir has no flood_reserve_hm3 to change."
        obstacles |= dict.fromkeys(FLOOD_OPTIONS, reason)
    return obstacles


def _check_storage_yield(inputs: Inputs, section: StorageYieldSection) -> None:
    if inputs.study.synthetic or inputs.time is None:
        return
    if inputs.inflow_hm3 is None:
        has_flow = np.ones(inputs.time.size, bool)
    else:
        has_flow = inputs.inflow_hm3.notna().to_numpy()
    if complete_years(inputs.time, has_flow, inputs.study.water_year_start).size < FEWEST_YEARS:
        reason = f"Gould's matrix needs {FEWEST_YEARS} complete water years."
        not_used("storage_yield", section, "zones", because=reason)
        not_used("storage_yield.outlook", section.outlook, "years", because=reason)


def _check_synthetic(section: SyntheticSection) -> None:
    if section.compare is None:
        return  # every generator runs
    generators = {*section.compare, section.generator}
    if "armax" not in generators:
        reason = "only armax takes one, and neither compare nor generator names that."
        not_used("synthetic", section, "driver", because=reason)
    if generators.isdisjoint(_ANNUAL_GENERATORS):
        reason = "neither compare nor generator names a generator that starts from years."
        not_used("synthetic", section, "annual", because=reason)
