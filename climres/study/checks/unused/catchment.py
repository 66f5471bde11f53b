"""Unused keys of `[catchment]`, `[model]`, `[calibration]` and `[climate]`."""

import numpy as np

from climres.core.errors import collect_warnings, listing, located, warn
from climres.core.messages import Key
from climres.io.readers.atlas import holds_atlas
from climres.model.calibration import periods
from climres.model.calibration.settings import MODEL_WITH_FORMS
from climres.model.catchment.models import name_of, parameters_of
from climres.model.catchment.own_model import Model
from climres.model.climate.change import VARIABILITIES
from climres.study.checks.unused.sources import is_grid
from climres.study.checks.unused.warning import keys_of_section, not_used
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys
from climres.study.keys.catchment import SEARCH_KEYS, CatchmentSection
from climres.study.keys.forms import as_list
from climres.study.river.catchment import CatchmentRecord

_GIVEN = "model.parameters takes the place of calibration."


def check(inputs: Inputs) -> None:
    study, catchments = inputs.study, inputs.all_catchments
    _check_climate(inputs)
    if not catchments:
        reason = "there is no catchment model, so the baseline is the record anyway."
        not_used("climate", study.climate, "apply_to", because=reason)
        return
    if study.catchment:
        _check_series(study.catchment, study)
    for node in study.system.node if study.system else ():
        if node.catchment:
            with located(Key("system")), located(Key(f"node '{node.name}'")):
                _check_series(node.catchment, study)
    if study.model.parameters:
        _check_given_parameters(study, catchments)
    else:
        _check_model(study, catchments[0].definitions)
        _check_calibration(study, catchments)
    if study.system and all(
        node.inflow or node.statistics or not node.catchment for node in study.system.node
    ):
        reason = "every node has an inflow of its own, so the baseline is the record anyway."
        not_used("climate", study.climate, "apply_to", because=reason)


def _check_series(section: CatchmentSection, study: StudyKeys) -> None:
    place, keys = "catchment", ("precipitation", "temperature", "pet")
    stations = {key: as_list(getattr(section, key) or []) for key in keys}
    for key, listed in stations.items():
        if len(listed) == 1:
            not_used(f"{place}.{key}", listed[0], "weight", because="there is only one station.")
    if len(stations["precipitation"]) == 1:
        reason = "it compares three rain gauges or more, and there is only one."
        not_used(place, section, "adjust_double_mass", because=reason)
    if all(len(listed) < 2 for listed in stations.values()):
        not_used(place, section, "fill_from_neighbours", because="no series has several stations.")
    if study.model.parameters:
        not_used(place, section, "pan_evaporation", because="model.parameters sets the PET.")
    elif study.model.pet_a_mm is not None and study.model.pet_b_per_c is not None:
        reason = "model.pet_a_mm and model.pet_b_per_c leave nothing to fit to it."
        not_used(place, section, "pan_evaporation", because=reason)


def _check_given_parameters(study: StudyKeys, catchments: list[CatchmentRecord]) -> None:
    not_used("model", study.model, *SEARCH_KEYS, because=_GIVEN)
    is_scored = any(catchment.measured_mm is not None for catchment in catchments)
    keys = keys_of_section(study.calibration, but=["warmup_months"] if is_scored else [])
    not_used("calibration", study.calibration, *keys, because=_GIVEN)


def _check_model(study: StudyKeys, models: list[str | Model]) -> None:
    fixed, bounds = study.calibration.fixed or {}, study.calibration.bounds or {}
    if MODEL_WITH_FORMS not in models:
        not_used("model", study.model, "form", because=f"only {MODEL_WITH_FORMS} has forms.")
    searched = [p for model in models for p in parameters_of(model) if p.name not in fixed]
    if not any(parameter.seasonal for parameter in searched):
        reason = f"no seasonal parameter of {listing(map(name_of, models), 'or')} is calibrated."
        not_used("model", study.model, "seasonal", because=reason)
    if not any(parameter.off == 0 and parameter.name not in bounds for parameter in searched):
        reason = (
            "it switches the exponents of water_budget and two more terms, and all are absent or "
            "named under [calibration]."
        )
        not_used("model", study.model, "soil_moisture", because=reason)


def _check_calibration(study: StudyKeys, catchments: list[CatchmentRecord]) -> None:
    section = study.calibration
    most_terms, can_refit, can_test_dry_years = 0, False, False
    for catchment in catchments:
        forcing, settings = catchment.forcing, catchment.settings
        if (measured_mm := catchment.measured_mm) is None:
            continue
        for model in catchment.definitions:
            with collect_warnings():  # they were given when the catchment was read
                problem, flow, fitted, _ = catchment.prepared(model, measured_mm)
            most_terms = max(most_terms, len(problem.space.axes))
        usable = periods.usable_months(flow.to_numpy(), settings.warmup_months)
        can_refit |= bool((usable != fitted).any())
        can_test_dry_years |= bool(periods.wet_and_dry(forcing, usable, study.water_year_start))

    if not most_terms:
        reason = "every parameter is fixed, so nothing is searched."
        not_used("calibration", section, "objective", "search", "max_runs", because=reason)
        if section.algorithm != "dream":  # which still draws the errors
            not_used("calibration", section, "algorithm", because=reason)
    if most_terms < 2 and section.sensitivity:
        reason = "it compares parameters, and fewer than two are calibrated."
        not_used("calibration", section, "sensitivity", because=reason)
    if not can_refit:
        reason = "the first fit already takes every observed month."
        not_used("calibration", section, "refit", because=reason)
    if not can_test_dry_years and section.dry_years:
        reason = f"the test needs {periods.FEWEST_YEARS} years of observed flow."
        not_used("calibration", section, "dry_years", because=reason)


def _check_without_a_catchment(inputs: Inputs) -> None:
    """The climate then acts only on the lakes and the demands."""
    section, stated = inputs.study.climate, inputs.stated
    not_used("climate", section, "variability", because="there is no catchment to feel it.")
    lakes = inputs.scheme.reservoirs.values() if inputs.scheme else ()
    evaporates = stated.warm_lake and any(lake.evaporates for lake in lakes)
    for what_if in section.what_if:
        place = f"climate.what_if '{what_if.name}'"
        if not evaporates and not any(stated.demand_change_pct_per_c.values()):
            reason = "there is no catchment, and neither a lake nor a demand answers to warming."
            not_used(place, what_if, "temp_change_c", because=reason)
        if not any(np.any(lake.rain_mm) for lake in lakes):
            reason = "there is no catchment, and no rain_mm on a lake."
            not_used(place, what_if, "precip_change_pct", because=reason)


def _check_climate(inputs: Inputs) -> None:
    section, changes = inputs.study.climate, [future.change for future in inputs.futures]
    if not any("temp_c" in catchment.forcing for catchment in inputs.all_catchments):
        reason = "there is no catchment with a temperature."
        for what_if in section.what_if:
            keys = ["temp_variability_change_pct"]
            if not inputs.all_catchments:
                keys.append("precip_variability_change_pct")
            not_used(f"climate.what_if '{what_if.name}'", what_if, *keys, because=reason)
    if not inputs.all_catchments:
        _check_without_a_catchment(inputs)
    elif section.deltas is None and not section.projection:
        reason = "it serves change tables and projections. A what-if has its own keys for it."
        not_used("climate", section, "variability", because=reason)
    elif section.variability:
        what_ifs = {what_if.name for what_if in section.what_if}
        without = [
            change.name
            for change in changes
            if change.scenario not in what_ifs and not any(map(change.states, VARIABILITIES))
        ]
        if without:
            warn(
                "unused_key",
                "climate: variability is not used for {futures}, because the table gives no "
                "change in variability there. If it should vary, add that change to the table.",
                key="climate.variability",
                futures=listing(dict.fromkeys(without)),
            )
    in_use = {change.scenario for change in changes}
    if dropped := [name for name in section.scenarios or () if name not in in_use]:
        warn(
            "unused_key",
            "climate: scenarios names {scenarios}, which is not used, because the table does not "
            "have it for any of the horizons. Check the names and the horizons.",
            key="climate.scenarios",
            scenarios=listing(dropped),
        )
    for number, projection in enumerate(section.projection, start=1):
        place = f"climate.projection[{number}]"
        if projection.lat is None and projection.lon is None and projection.box is None:
            continue
        files = inputs.files.matching(projection.files)
        if holds_atlas(files):  # its reader refuses a place that it cannot use
            continue
        if not any(map(is_grid, files)):
            reason = "its files are not grids: they have no latitudes and longitudes."
            not_used(place, projection, "lat", "lon", "box", because=reason)
        elif projection.box is not None:
            not_used(place, projection, "lat", "lon", because="box gives the place.")
