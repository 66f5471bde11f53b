"""Checks for studies that can be run, yet are unlikely to be meant."""

import numpy as np
import xarray as xr

from climres.core.calendar import annual_mean, monthly_means
from climres.core.errors import located, warn
from climres.core.messages import Count, Key
from climres.io.validation.typed import check_change, check_lake
from climres.model.climate.change import Change
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.dated import latest
from climres.model.reservoir.policy import Policy
from climres.study.checks.unused import warn_of_unused_keys
from climres.study.inputs import Inputs

_MOST_YEARS_STORED = 30
_MOST_TIMES_THE_INFLOW = 3
_LARGEST_SCALE = 3
_FEWEST_MONTHS = 60
_TROPICS = 23


def check_inputs(inputs: Inputs) -> None:
    study = inputs.study
    warn_of_unused_keys(inputs)
    for what_if in study.climate.what_if:
        with located(Key(f"climate.what_if '{what_if.name}'")):
            check_change(Change("", **what_if.model_dump(exclude={"name"})))
    for node in study.system.node if study.system else ():
        with located(Key("system")), located(Key(f"node '{node.name}'")):
            check_lake(node.evaporation_mm or 0, node.rain_mm or 0)
    if study.economics and 0 < (study.economics.discount_rate_pct or 0) < 0.2:
        warn(
            "not_per_cent",
            "economics: discount_rate_pct is in per cent: 3 is three hundredths. If you gave a "
            "share, multiply it by 100.",
            key="economics.discount_rate_pct",
        )
    forcing = inputs.catchment.forcing if inputs.catchment else xr.Dataset()
    if "temp_c" in forcing and abs(latitude := forcing.attrs.get("latitude", 0)) > _TROPICS:
        normals = monthly_means(forcing["temp_c"], forcing["time"])
        june_to_august, december_to_february = normals[5:8].mean(), normals[[11, 0, 1]].mean()
        if np.sign(latitude) * (june_to_august - december_to_february) < -2:
            warn(
                "wrong_hemisphere",
                "catchment: at latitude {latitude:g}, its summer is colder than its winter. "
                "Check the sign.",
                key="catchment.latitude",
                latitude=latitude,
            )
    if inputs.recorded_scheme:
        _check_scheme(inputs, inputs.recorded_scheme)
    if scheme := inputs.scheme:
        for name, policy in inputs.policies.items():
            with located(Key(f"policy '{name}'")):
                _check_policy(policy, scheme)


def _check_policy(policy: Policy, scheme: Scheme) -> None:
    if max(policy.scale.values(), default=0) > _LARGEST_SCALE:
        warn(
            "per_cent_for_share",
            "scale multiplies a demand, so 0.9 is nine tenths of it. If it is in per cent, divide "
            "it by 100.",
            key="scale",
        )
    lakes = scheme.reservoirs.values()
    minimum = latest(policy.min_storage_hm3 or sum(latest(lake.min_storage_hm3) for lake in lakes))
    if any(np.max(rule.trigger_hm3) <= minimum for rule in policy.hedging.values()):
        warn(
            "trigger_too_low",
            "trigger_hm3 is a storage. At or below the minimum, it rations nothing. Raise it.",
            key="hedging",
        )


def _check_scheme(inputs: Inputs, scheme: OneReservoir) -> None:
    reservoir, demands, _ = scheme
    with located(Key("reservoir")):
        check_lake(reservoir.evaporation_mm, reservoir.rain_mm)
    if (record := inputs.record_hm3) is None:
        return
    if inputs.catchment is None and record.size < _FEWEST_MONTHS:
        warn(
            "short_inflow_record",
            "The inflow covers only {months}, too few to hold a drought. Give a longer record.",
            key="reservoir.inflow",
            months=Count(record.size, "month"),
        )
    mean = annual_mean(record, record.index)
    capacity = latest(reservoir.capacity_hm3)
    demand = sum(latest(d.annual_hm3) for d in demands if not d.pass_through)
    if capacity > _MOST_YEARS_STORED * mean > 0:
        question = "Is it in hm³ (million m³)?"
        if inputs.study.converted_keys("reservoir"):
            question = "Is it in the unit that capacity_hm3 ends in?"
        warn(
            "capacity_far_above_inflow",
            "The capacity holds {years:,.0f} years of inflow. {question}",
            key="reservoir.capacity_hm3",
            years=capacity / mean,
            question=question,
        )
    if demand > _MOST_TIMES_THE_INFLOW * mean > 0:
        question = "Are they in hm³ a year?"
        if inputs.study.converted_keys("demand"):
            question = "Are they a year's, in the unit that annual_hm3 ends in?"
        warn(
            "demand_far_above_inflow",
            "The demands are {ratio:,.0f} times the mean inflow. {question}",
            key="demand",
            ratio=demand / mean,
            question=question,
        )
