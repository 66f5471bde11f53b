"""The study's reservoir and demands, as they stand for the record and for each future."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.calendar import month_label, month_numbers, monthly_means, twelve
from climres.catchment.forcing import reference_et
from climres.catchment.pet import PET_A_MM, PET_B_PER_C
from climres.climate.change import Change
from climres.compiled import Floats
from climres.errors import InputError, listing, located, warn
from climres.io.readers.geometry import read_geometry
from climres.io.source import TableSource
from climres.reservoir.description import Demand, Hedging, Hydropower, Reservoir
from climres.reservoir.geometry import Geometry
from climres.reservoir.policy import Policy
from climres.reservoir.scheme import ReservoirScheme
from climres.reservoir.silting import losses_without_a_survey, resized
from climres.study.catchment import Catchment
from climres.study.climate import annual_change
from climres.study.files import Files
from climres.study.runs import RECORDED, STANDARD
from climres.study.schema import Study, given
from climres.study.schema.chain import FutureSection, ReservoirSection

_MOST_LAKE_RATIO = 3.0
"""PET that is nearly zero in a cold month gives a wild ratio."""


def read_scheme(
    study: Study, section: ReservoirSection, files: Files
) -> tuple[ReservoirScheme, list[Geometry]]:
    """The reservoir and its demands with their dated values, and its surveys as they were read."""
    surveys = []

    def survey(source: TableSource) -> Geometry:
        files.use(source.file)
        surveys.append(read_geometry(source))
        return surveys[-1].smoothed() if section.area == "equation" else surveys[-1]

    keys = {k: v for k, v in given(section).items() if k in Reservoir.__dataclass_fields__}
    with located("reservoir.geometry"):
        if isinstance(section.geometry, dict):
            keys["geometry"] = {month: survey(table) for month, table in section.geometry.items()}
        elif section.geometry:
            keys["geometry"] = survey(section.geometry)
    if section.hydropower:
        with located("reservoir.hydropower"):
            keys["hydropower"] = Hydropower(**given(section.hydropower))
    with located("reservoir"):
        reservoir = Reservoir(**keys)
    demands = []
    for demand in study.demand:
        with located(f"demand '{demand.name}'"):
            demands.append(Demand(**demand.model_dump(exclude={"protected"})))
    scheme = ReservoirScheme(reservoir, tuple(demands))
    _warn_of_shared_water(scheme)
    if months := losses_without_a_survey(reservoir):
        warn(
            f"The capacity falls in {listing(map(month_label, months))}, but the geometry stays as "
            "it was, so the full lake is taken to stand lower from then on. If sediment took that "
            "storage, the head and the area are too small: add the later survey to a dated "
            "geometry."
        )
    return scheme, surveys


def _warn_of_shared_water(scheme: ReservoirScheme) -> None:
    passing = [demand.name for demand in scheme.demands if demand.pass_through]
    consuming = [demand.name for demand in scheme.demands if not demand.pass_through]
    if passing and consuming:
        warn(
            f"The same water serves both {listing(passing)} (pass_through) and "
            f"{listing(consuming)}: it is counted twice. That is right for turbines. A flow that "
            "must stay in the river needs water of its own: remove its pass_through, and list it "
            "first."
        )


def read_policies(study: Study) -> dict[str, Policy]:
    """The standard policy, then the study's own."""
    policies = {STANDARD: Policy()}
    for section in study.policy:
        keys = given(section)
        with located(f"policy '{keys.pop('name')}'"):
            if section.name in (*policies, RECORDED):
                raise InputError("that name is taken. Give the policy another.")
            keys["hedging"] = {
                name: Hedging(**given(rule)) for name, rule in section.hedging.items()
            }
            policies[section.name] = Policy(**keys)
    return policies


def shared_scheme(
    recorded: ReservoirScheme, future: FutureSection, time: xr.DataArray
) -> ReservoirScheme:
    """The one scheme that the baseline and the futures start from."""
    return recorded.standing(month_numbers(time)[-1]) if future.system == "current" else recorded


def future_scheme(
    shared: ReservoirScheme,
    section: FutureSection,
    catchment: Catchment,
    change: Change,
    future: xr.Dataset,
) -> ReservoirScheme:
    """`shared` with the sedimentation, growth and warming of one future."""
    reservoir, demands = shared
    if (capacity := _at_horizon(section.capacity_hm3, change.horizon)) is not None:
        first_month = int(month_numbers(future["time"])[0])
        reservoir = resized(reservoir, capacity, first_month, section.silting)
    if section.warm_lake:
        evaporation = twelve("evaporation_mm", reservoir.evaporation_mm)
        evaporation *= np.where(evaporation > 0, _pet_ratio(catchment, future), 1)
        reservoir = replace(reservoir, evaporation_mm=evaporation.tolist())
    rain = twelve("rain_mm", reservoir.rain_mm) * (1 + change.monthly("precip_change_pct") / 100)
    warming, _ = annual_change(catchment.forcing, future)
    grown = []
    for demand in demands:
        volume = _at_horizon(section.annual_hm3.get(demand.name), change.horizon)
        demand = demand if volume is None else replace(demand, annual_hm3=volume)
        percent = section.demand_change_pct_per_c.get(demand.name, 0.0)
        grown.append(demand.scaled(max(1 + percent * warming / 100, 0)))
    return ReservoirScheme(replace(reservoir, rain_mm=rain.tolist()), tuple(grown))


class StatedChanges(NamedTuple):
    """What `[future]` changes at one horizon, apart from the climate."""

    capacity_hm3: float | None
    annual_hm3: tuple[tuple[str, float], ...]
    """By demand."""


def stated_changes(
    section: FutureSection, baseline: ReservoirScheme, horizon: int | None
) -> StatedChanges:
    """A value that is the baseline's anyway is no change."""
    capacity = _at_horizon(section.capacity_hm3, horizon)
    if capacity == baseline.reservoir.capacity_hm3:
        capacity = None
    volumes = []
    for demand in baseline.demands:
        volume = _at_horizon(section.annual_hm3.get(demand.name), horizon)
        if volume is not None and volume != demand.annual_hm3:
            volumes.append((demand.name, volume))
    return StatedChanges(capacity, tuple(volumes))


def _at_horizon(values: float | Mapping[int, float] | None, horizon: int | None) -> float | None:
    """One number holds for every future; otherwise that of the latest year up to the horizon."""
    if not isinstance(values, Mapping):
        return values
    years = [year for year in values if horizon is not None and year <= horizon]
    return values[max(years)] if years else None


def _pet_ratio(catchment: Catchment, future: xr.Dataset) -> Floats:
    """Future over baseline PET in each calendar month."""
    values = (
        catchment.given[catchment.models[0]].values if catchment.given else catchment.pet_values
    )
    b_per_c = float(np.asarray(values.get("pet_b_per_c", PET_B_PER_C)))
    before, after = (
        monthly_means(reference_et(forcing, catchment.pet, PET_A_MM, b_per_c), forcing["time"])
        for forcing in (catchment.forcing, future)
    )
    ratio = np.divide(after, before, out=np.ones(12), where=before > 0)
    return np.asarray(np.minimum(ratio, _MOST_LAKE_RATIO))
