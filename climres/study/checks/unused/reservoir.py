"""Unused keys of the reservoir, its demands and policies, and the way in which they are scored."""

from collections.abc import Mapping

import numpy as np

from climres.core.calendar import month_label, month_numbers, parse_month
from climres.core.compiled import Ints
from climres.core.errors import located
from climres.core.messages import Key
from climres.io.settings import Settings
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD, Reservoir
from climres.model.reservoir.lake import has_levels
from climres.study.checks.unused.warning import keys_of_section, name_unused, not_used
from climres.study.inputs import Inputs
from climres.study.keys.reservoir import (
    STORAGE_OF_LEVEL,
    HydropowerSection,
    LakeSection,
    ReservoirSection,
)
from climres.study.keys.system import NodeSection


def check(inputs: Inputs) -> None:
    section, recorded = inputs.study.reservoir, inputs.recorded_scheme
    if inputs.scheme and inputs.policies:
        _check_scoring(inputs, inputs.scheme)
    if section is None or recorded is None:
        if inputs.study.system and not inputs.policies:
            _name_the_scoring(inputs, "the system has no demand to score.")
        return
    check_assumed_shape("reservoir", section, recorded.reservoir)
    is_drawn = inputs.policies and has_levels(recorded.reservoir)
    if section.geometry is None:
        not_used("reservoir", section, "area", because="there is no geometry to take it from.")
    elif not inputs.study.tries_options and not is_drawn:  # the survey bounds a raise of the dam
        check_geometry("reservoir", section)
    if not inputs.policies:
        _check_without_operation(inputs, section)
    elif section.hydropower:
        check_efficiency("reservoir.hydropower", section.hydropower)
    _check_dated_values(inputs, section)


def check_assumed_shape(place: str, section: LakeSection, lake: Reservoir) -> None:
    if not (np.any(lake.evaporation_mm) or np.any(lake.rain_mm)):
        reason = "it serves evaporation and rain that are given as depths, and there is none."
        not_used(place, section, "full_area_km2", because=reason)


def check_geometry(place: str, lake: ReservoirSection | NodeSection) -> None:
    has_surface_flux = (
        lake.evaporation or np.any(lake.evaporation_mm or 0) or np.any(lake.rain_mm or 0)
    )
    plant = lake.hydropower
    has_varying_head = plant and (plant.tailwater_m is not None or plant.tailwater_curve)
    has_a_level = any(key in STORAGE_OF_LEVEL for key in lake.model_fields_set)
    if not (has_surface_flux or has_varying_head or has_a_level):
        reason = "it serves evaporation_mm, rain_mm and hydropower.tailwater_m, and none is given."
        not_used(place, lake, "geometry", "area", because=reason)


def _check_without_operation(inputs: Inputs, section: ReservoirSection) -> None:
    """Check a reservoir that is not operated, and only meets the drafts of an analysis."""
    study = inputs.study
    if study.catchment or section.inflow:
        reason = "the reservoir is not operated: it has no [[demand]] and no flood reserve."
    else:
        reason = "the reservoir is not operated: it has no inflow of its own and no [catchment]."
    keys = [
        "initial_storage_hm3",
        "initial_level_m",
        "hydropower",
        "recorded_release",
        "recorded_storage",
    ]
    if not section.draw_down:
        keys.append("flood_reserve_hm3")
    not_used("reservoir", section, *keys, because=reason)
    _name_the_scoring(inputs, reason)
    meets_the_demands = any(s.analyses_the_inflow and not s.stands_alone for s in study.sections)
    if study.demand and not meets_the_demands:
        name_unused("", ["[[demand]]"], because=reason, key="demand")


def _name_the_scoring(inputs: Inputs, reason: str) -> None:
    study = inputs.study
    not_used("indices", study.indices, *keys_of_section(study.indices), because=reason)
    if study.economics:
        not_used("economics", study.economics, *keys_of_section(study.economics), because=reason)


def check_efficiency(place: str, plant: HydropowerSection) -> None:
    if plant.m3_per_kwh is not None:
        not_used(place, plant, "efficiency", because="m3_per_kwh already includes the losses.")


def _check_scoring(inputs: Inputs, scheme: Scheme) -> None:
    study = inputs.study
    for policy in study.policy:
        if not inputs.policies[policy.name].changes_a_reservoir:
            reason = "the policy changes no reservoir. A trigger counts all of them together."
            not_used(f"policy '{policy.name}'", policy, "node", because=reason)
        for demand, rule in policy.hedging.items():
            if rule.ration == 1:
                reason = "a ration of 1 is the whole demand."
                with located(Key(f"policy '{policy.name}'")):
                    not_used(f"hedging.{demand}", rule, "trigger_hm3", because=reason)

    purposes = [p for p in scheme.purposes if p not in (FLOOD, *scheme.totals)]
    reserves = [policy.flood_reserve_hm3 for policy in study.policy]
    if FLOOD in scheme.purposes or any(np.any(reserve or 0) for reserve in reserves):
        purposes.append(FLOOD)
    else:
        reason = "there is no flood_reserve_hm3, so flood control is not scored."
        not_used("indices", study.indices, "flood_threshold_hm3", because=reason)
    if len(purposes) == 1:
        not_used("indices", study.indices, "weights", because="there is only one purpose.")

    if prices := study.economics:
        has_loss = any((prices.loss_per_hm3 or {}).values())
        has_benefit = any((prices.benefit_per_hm3 or {}).values())
        if not has_loss:
            not_used("economics", prices, "loss_exponent", because="there is no loss_per_hm3.")
        if not (has_loss or has_benefit or study.option):
            reason = "there is no benefit_per_hm3 or loss_per_hm3 to discount."
            not_used("economics", prices, "discount_rate_pct", because=reason)


def _check_dated_values(inputs: Inputs, section: ReservoirSection) -> None:
    study, replayed = inputs.study, _replayed_months(inputs)
    reached = np.append(replayed, inputs.last_month)
    if replayed.size:
        reason = (
            f"no run takes that value: the dated values are replayed from "
            f"{month_label(replayed[0])} to {month_label(replayed[-1])}."
        )
    elif inputs.time is None:
        reason = "generated flows meet only the latest value."
    else:
        reason = f"every run takes the value that stands in {month_label(inputs.last_month)}."
    if inputs.has_baseline and inputs.policies:
        reason += " A later value belongs under [future]."

    for key in ("capacity_hm3", "min_storage_hm3", "geometry"):
        _name_unreached("reservoir", section, key, reached, reason)
    for demand in study.demand:
        for key in ("annual_hm3", "area_ha", "annual_gwh"):
            _name_unreached(f"demand '{demand.name}'", demand, key, reached, reason)
    if inputs.time is not None:  # a policy's own values are replayed in every run
        months = month_numbers(inputs.time)
        reason = f"the runs last from {month_label(months[0])} to {month_label(months[-1])}."
        for policy in study.policy:
            _name_unreached(f"policy '{policy.name}'", policy, "min_storage_hm3", months, reason)


def _replayed_months(inputs: Inputs) -> Ints:
    """The months over which some run follows the dated values."""
    if inputs.time is None or not inputs.policies:
        return np.zeros(0, np.int64)
    observed = inputs.observed_hm3
    months = np.zeros(0, np.int64) if observed is None else month_numbers(observed.dropna().index)
    if inputs.has_baseline and inputs.study.future.system == "as_recorded":
        return np.union1d(months, month_numbers(inputs.time))
    return months


def _name_unreached(place: str, section: Settings, key: str, months: Ints, reason: str) -> None:
    """Warn of the entries of a dated value that hold in none of `months`."""
    if not isinstance(dated := getattr(section, key), Mapping):
        return
    dates = sorted(dated, key=parse_month)
    starts = [parse_month(date) for date in dates]
    holding = set(np.searchsorted(starts, months, side="right") - 1)
    unreached = [f"{key} from {date}" for n, date in enumerate(dates) if n not in holding]
    name_unused(place, unreached, because=reason, key=key)
