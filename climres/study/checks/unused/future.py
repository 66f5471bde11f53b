"""Values of `[future]` that apply to no future and no stress test, or not to every future."""

from collections.abc import Iterable, Mapping

import numpy as np

from climres.core.errors import listing, warn
from climres.model.ensembles.futures import ByHorizon
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.dated import largest
from climres.model.reservoir.description import Reservoir
from climres.study.checks.unused.warning import keys_of_section, name_unused, not_used
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys


def check(inputs: Inputs) -> None:
    study, scheme = inputs.study, inputs.scheme
    if study.system:
        if not (_has_series(study) and inputs.has_baseline):
            reason = "a system has no dated values, and no baseline here has a series to replay."
            not_used("future", study.future, "system", because=reason)
    elif inputs.recorded_scheme:
        _check_system(inputs, inputs.recorded_scheme)
    else:
        return
    keys = keys_of_section(study.future, but=["system"])
    if not inputs.futures and not inputs.features_futures:
        reason = "the study has no climate scenario and no [stress_test], so no run is a future."
        not_used("future", study.future, *keys, because=reason)
    elif not (inputs.policies or study.analyses_the_inflow or study.system):
        reason = "no future meets the reservoir. Add a [[demand]] or [storage_yield]."
        not_used("future", study.future, *keys, because=reason)
    elif scheme:
        _check_warming(inputs, scheme)
        _check_silting(inputs, scheme)
        for key, value in values_by_horizon(inputs).items():
            _check_horizons(key, value, inputs)


def values_by_horizon(inputs: Inputs) -> dict[str, ByHorizon]:
    values: dict[str, ByHorizon] = {}
    for node, capacity in inputs.stated.capacity_hm3.items():
        values[f"capacity_hm3.{node}".removesuffix(".")] = capacity
    for demand, volume in inputs.stated.annual_hm3.items():
        key = "annual_gwh" if demand in inputs.study.future.annual_gwh else "annual_hm3"
        values[f"{key}.{demand}"] = volume
    return values


def year_in_force(years: Iterable[int], horizon: int | None) -> int | None:
    return max((year for year in years if horizon is not None and year <= horizon), default=None)


def _check_system(inputs: Inputs, recorded: OneReservoir) -> None:
    study, lake = inputs.study, recorded.reservoir
    values = [lake.capacity_hm3, lake.min_storage_hm3, lake.geometry]
    values += [demand.annual_hm3 for demand in recorded.demands]
    if not inputs.has_baseline or not inputs.policies:
        reason = "no baseline is operated. That needs a demand, and a [catchment] or a future."
        not_used("future", study.future, "system", because=reason)
    elif not _has_series(study) and not any(
        isinstance(value, Mapping) and len(value) > 1 for value in values
    ):
        reason = "neither the reservoir nor a demand has dated values."
        not_used("future", study.future, "system", because=reason)


def _has_series(study: StudyKeys) -> bool:
    lakes = [study.reservoir] if study.reservoir else []
    nodes = study.system.node if study.system else []
    has_lake_series = any(lake.evaporation or lake.flood_curve for lake in (*lakes, *nodes))
    return has_lake_series or any(demand.series for demand in study.demands)


def _check_warming(inputs: Inputs, scheme: Scheme) -> None:
    study = inputs.study
    changes = [*(future.change for future in inputs.futures), *inputs.features_futures]
    warms = any(change.monthly("temp_change_c").any() for change in changes)
    varies = any(change.monthly("temp_variability_change_pct").any() for change in changes)
    no_warming = "no future changes the temperature."
    if not warms:
        not_used("future", study.future, "demand_change_pct_per_c", because=no_warming)
    if not any(_loses_water(lake) for lake in scheme.reservoirs.values()):
        not_used("future", study.future, "warm_lake", because="there is no evaporation_mm.")
    elif not warms and not varies:
        not_used("future", study.future, "warm_lake", because=no_warming)


def _loses_water(lake: Reservoir) -> bool:
    return bool(np.max(lake.evaporation_mm) > 0 or np.max(lake.evaporation_hm3) > 0)


def _check_silting(inputs: Inputs, scheme: Scheme) -> None:
    section, resized = inputs.study.future, inputs.stated.capacity_hm3
    lakes, dead_share = [scheme.reservoirs[node] for node in resized], "silt_in_dead_storage"
    if not lakes:
        reason = "there is no future capacity_hm3."
        not_used("future", section, "silting", dead_share, because=reason)
    elif not section.silting:
        not_used("future", section, dead_share, because="silting is false.")
    elif not any(largest(lake.min_storage_hm3) for lake in lakes):
        not_used("future", section, dead_share, because="there is no min_storage_hm3 to fill.")
    has_a_survey = any(lake.geometry is not None for lake in lakes)
    if lakes and not has_a_survey and not section.silt_in_dead_storage:
        not_used("future", section, "silting", because="there is no geometry to silt up.")


def _check_horizons(key: str, value: ByHorizon, inputs: Inputs) -> None:
    horizons = [future.change.horizon for future in inputs.futures]
    horizons += [change.horizon for change in inputs.features_futures if change.horizon]
    if not horizons:
        reason = "there is no climate scenario, and the stress test has no horizon. Give it one."
        name_unused("future", [key], because=reason)
        return
    if not isinstance(value, Mapping):
        return

    known = sorted({horizon for horizon in horizons if horizon is not None})
    taken = {year_in_force(value, horizon) for horizon in known}
    if known:
        reason = (
            "each future takes the latest year up to its horizon, and the horizons are "
            f"{listing(known)}."
        )
    else:
        reason = "no future has a horizon. Give each what-if one, or give one number for all."
    unused = [f"{key} for {year}" for year in sorted(value) if year not in taken]
    name_unused("future", unused, because=reason, key=key)

    changes = [future.change for future in inputs.futures]
    names = [c.name for c in changes if year_in_force(value, c.horizon) is None]
    if names and len(unused) < len(value):
        warn(
            "no_value_for_horizon",
            "future: {name} has no value at or before the horizon of {futures}, where the "
            "baseline's stands. If that is not meant, give a value for an earlier year.",
            key=f"future.{key}",
            name=key,
            futures=listing(dict.fromkeys(names)),
        )
