"""The study's reservoir and demands."""

from typing import cast

import numpy as np

from climres.calendar import Seasonal, month_label, twelve
from climres.engine.one_reservoir import LONE, OneReservoir
from climres.errors import InputError, listing, located, warn
from climres.io.readers.geometry import read_geometry
from climres.io.source import TableSource
from climres.reservoir.dated import Dated, by_month, largest, latest, timeline
from climres.reservoir.description import EnergyDemand, Reservoir
from climres.reservoir.geometry import Geometry
from climres.reservoir.replay import Replayed, highest
from climres.reservoir.silting import losses_without_a_survey
from climres.spoken import VOLUME
from climres.study.demands import read_demand, read_stages, require_one_energy_demand
from climres.study.files import Files
from climres.study.lake import fields_of, lake_values, read_plant
from climres.study.schema import Study
from climres.study.schema.reservoir import ReservoirSection

_CURVE_ABOVE_CAPACITY = 1.05
"""A curve that was drawn for an older survey may lie a little above the capacity."""


def read_scheme(
    study: Study, section: ReservoirSection, files: Files
) -> tuple[OneReservoir, list[Geometry]]:
    """The reservoir and its demands with their dated values, and its surveys as they were read."""
    surveys = []

    def survey(source: TableSource) -> Geometry:
        files.use(source.file)
        surveys.append(read_geometry(source))
        return surveys[-1].smoothed() if section.area == "equation" else surveys[-1]

    geometry: Dated[Geometry] | None = None
    with located("reservoir.geometry"):
        if isinstance(section.geometry, dict):
            geometry = {month: survey(table) for month, table in section.geometry.items()}
        elif section.geometry:
            geometry = survey(section.geometry)
    with located("reservoir.hydropower"):
        plant = read_plant(section.hydropower) if section.hydropower else None
    with located("reservoir"):
        values = lake_values(section, geometry, files, "reservoir")
        values["hydropower"] = plant
        if "flood_curve_hm3" in values:
            values["flood_reserve_hm3"] = _reserve(
                values["flood_curve_hm3"], values["capacity_hm3"]
            )
            values.setdefault("draw_down", True)
        reservoir = Reservoir(**fields_of(Reservoir, values))
    demands = []
    for demand in study.demand:
        with located(f"demand '{demand.name}'"):
            demands.append(read_demand(demand, reservoir, plant, files, study.water_year_start))
    require_one_energy_demand(demands)
    stages = read_stages(study.stage, {LONE: reservoir}, [demand.name for demand in demands])
    scheme = OneReservoir(reservoir, tuple(demands), stages)
    _warn_of_shared_water(scheme)
    if months := losses_without_a_survey(reservoir):
        warn(
            f"The capacity falls in {listing(map(month_label, months))}, but the geometry stays as "
            "it was, so the full lake is taken to stand lower from then on. If sediment took that "
            "storage, the head and the area are too small: add the later survey to a dated "
            "geometry."
        )
    return scheme, surveys


def _reserve(curve_hm3: Seasonal, capacity_hm3: Dated[float]) -> Seasonal:
    """The space above a flood curve. It stays the same where the capacity changes."""
    capacity = latest(capacity_hm3)
    top = highest("flood_curve_hm3", curve_hm3)
    if top > _CURVE_ABOVE_CAPACITY * largest(capacity_hm3):
        raise InputError(
            f"the flood curve reaches {VOLUME.text(top)}, above the capacity of "
            f"{VOLUME.number(largest(capacity_hm3))}. It is a gross storage: check its unit."
        )
    reserve = np.maximum(capacity - twelve("flood_curve_hm3", curve_hm3), 0).tolist()
    if isinstance(curve_hm3, Replayed):
        months = curve_hm3.first_month + np.arange(len(curve_hm3.recorded))
        first_dated = min(timeline("capacity_hm3", capacity_hm3))
        then = by_month("capacity_hm3", capacity_hm3, months.clip(min=first_dated))
        recorded = np.maximum(then - curve_hm3.recorded, 0).tolist()
        reserve = Replayed(tuple(reserve), curve_hm3.first_month, tuple(recorded))
    if not highest("flood_reserve_hm3", reserve):
        raise InputError("the flood curve never lies below the capacity. Lower it, or remove it.")
    return cast(Seasonal, reserve)


def _warn_of_shared_water(scheme: OneReservoir) -> None:
    passing = [d.name for d in scheme.demands if d.pass_through and not isinstance(d, EnergyDemand)]
    consuming = [demand.name for demand in scheme.demands if not demand.pass_through]
    if passing and consuming:
        warn(
            f"The same water serves both {listing(passing)} (pass_through) and "
            f"{listing(consuming)}: it is counted twice. That is right for turbines. A flow that "
            "must stay in the river needs water of its own: give it as the reservoir's "
            "minimum_flow_m3s, or remove its pass_through and list it first."
        )
