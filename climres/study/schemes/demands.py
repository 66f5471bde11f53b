"""The study's demands and drought stages, for a reservoir or a system."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from climres.core.calendar import Seasonal, twelve
from climres.core.display_units import DEPTH, VOLUME
from climres.core.errors import InputError, listing, located, note, require_range, warn
from climres.core.messages import Key
from climres.core.units import depth_to_volume
from climres.core.vocabulary import mentions, plain
from climres.model.reservoir.dated import Dated, changed, latest, timeline
from climres.model.reservoir.description import Demand, EnergyDemand, Hydropower, Reservoir
from climres.model.reservoir.energy import full_lake_rate
from climres.model.reservoir.stages import Stage, require_ordered
from climres.study.keys import given
from climres.study.keys.reservoir import DemandSection, StageSection
from climres.study.schemes.lake import with_storages
from climres.study.sources.files import Files
from climres.study.sources.seasonal_series import demand_series

_TURBINES = "energy|electricity|hydropower|power|turbines?"
_WAYS = ("annual_hm3", "series", "area_ha", "annual_gwh")
_HECTARES_IN_A_KM2 = 100
_LIKELY_DUTY_MM = (30, 4000)


def read_demand(
    section: DemandSection,
    lake: Reservoir | None,
    plant: Hydropower | None,
    files: Files,
    water_year_start: int,
) -> Demand:
    """`lake` and `plant` are those that the demand draws on."""
    ways = [key for key in _WAYS if getattr(section, key) is not None]
    if len(ways) != 1:
        fault = f"{listing(ways)} each give it" if ways else "the key 'annual_hm3' is missing"
        raise InputError(
            "conflicting_keys" if ways else "missing_key",
            f"{fault}. Give one of annual_hm3, series, area_ha with duty_mm, or annual_gwh.",
        )
    if (section.area_ha is None) != (section.duty_mm is None):
        raise InputError("missing_key", "area_ha and duty_mm go together. Give both, or neither.")
    if section.shares is not None and (section.series or isinstance(section.duty_mm, list)):
        source = "its series" if section.series else "twelve duties"
        raise InputError("conflicting_keys", f"the months follow from {source}. Remove shares.")

    if section.annual_gwh is not None:
        return _for_energy(section, section.annual_gwh, lake, plant)
    if section.area_ha is not None and section.duty_mm is not None:
        return _for_an_area(section, section.area_ha, section.duty_mm)
    total: Dated[float] = section.annual_hm3 or 0.0
    shares: Sequence[float] | None = section.shares
    if section.series:
        place = f"demand '{section.name}'"
        total, shares = demand_series(place, section.series, files, water_year_start)
    return Demand(section.name, total, shares, section.pass_through)


def _for_an_area(section: DemandSection, area_ha: Dated[float], duty_mm: Seasonal) -> Demand:
    """One duty is that of a year, and twelve are those of the months."""
    duties_mm, shares = twelve("duty_mm", duty_mm, 0), section.shares
    yearly_mm = float(duties_mm[0])
    if isinstance(duty_mm, list):
        yearly_mm = float(duties_mm.sum())
        shares = (duties_mm / yearly_mm).tolist() if yearly_mm else None
    if not _LIKELY_DUTY_MM[0] <= yearly_mm <= _LIKELY_DUTY_MM[1]:
        warn(
            "doubtful_unit",
            "its duty is {duty} a year, which is unusual. Check its unit.",
            key="duty_mm",
            duty=DEPTH(yearly_mm),
        )
    for area in timeline("area_ha", area_ha).values():
        require_range("area_ha", area, 0)
    volume = changed(area_ha, lambda ha: depth_to_volume(yearly_mm, ha / _HECTARES_IN_A_KM2))
    return Demand(section.name, volume, shares, section.pass_through)


def _for_energy(
    section: DemandSection,
    annual_gwh: Dated[float],
    lake: Reservoir | None,
    plant: Hydropower | None,
) -> Demand:
    if lake is None or plant is None:
        raise InputError(
            "missing_key", "annual_gwh needs a reservoir with hydropower. Add that, or annual_hm3."
        )
    if "pass_through" in section.model_fields_set and not section.pass_through:
        raise InputError(
            "conflicting_keys", "turbines take no water from the river. Remove pass_through."
        )
    survey = None if lake.geometry is None else latest(lake.geometry)
    rate = full_lake_rate(plant, survey, latest(lake.capacity_hm3))
    if not rate > 0:
        raise InputError(
            "no_head", "the full lake stands no higher than the tailwater. Check their datum."
        )
    for gwh in timeline("annual_gwh", annual_gwh).values():
        require_range("annual_gwh", gwh, 0)
    volume = changed(annual_gwh, lambda gwh: gwh / rate)
    return EnergyDemand(section.name, volume, section.shares, pass_through=True, gwh_per_hm3=rate)


def require_one_energy_demand(demands: Sequence[Demand]) -> None:
    """Refuse several demands for energy among those at one reservoir."""
    if len(names := [d.name for d in demands if isinstance(d, EnergyDemand)]) > 1:
        raise InputError(
            "several_energy_demands",
            f"{listing(names)} ask one plant for energy. Give their sum as one demand.",
        )


def warn_of_water_counted_twice(demands: Sequence[Demand]) -> None:
    """Warn if some of the demands at one dam are met by the water that the others take.

    That is as it should be for a demand that is named for the turbines, which only gets a note.
    """
    passing = [d.name for d in demands if d.pass_through and not isinstance(d, EnergyDemand)]
    consuming = [demand.name for demand in demands if not demand.pass_through]
    if not (passing and consuming):
        return
    if all(mentions(_TURBINES, plain(name)) for name in passing):
        note(
            "water_through_turbines",
            "The water for {consuming} passes the turbines first, so it also counts for {passing} "
            "(pass_through).",
            key=f"demand '{passing[0]}'.pass_through",
            passing=listing(passing),
            consuming=listing(consuming),
        )
        return
    warn(
        "water_counted_twice",
        "The same water serves both {passing} (pass_through) and {consuming}: it is counted twice. "
        "That is right for turbines. A flow that must stay in the river needs water of its own: "
        "give it as the reservoir's minimum_flow_m3s, or remove its pass_through and list it "
        "first.",
        key=f"demand '{passing[0]}'.pass_through",
        passing=listing(passing),
        consuming=listing(consuming),
    )


def read_stages(
    sections: Sequence[StageSection], lakes: Mapping[str, Reservoir], demands: Sequence[str]
) -> tuple[Stage, ...]:
    if sections and not (lakes and demands):
        raise InputError(
            "missing_section", "stages need a reservoir to trigger them, and a demand to ration."
        )
    stages = []
    for section in sections:
        with located(Key(f"stage '{section.name}'")):
            stages.append(_stage(section, lakes))
    require_ordered(stages, demands)
    for milder, deeper in pairwise(stages):
        eased = [
            name for name, share in milder.ration.items() if deeper.ration.get(name, 1) > share
        ]
        if eased:
            warn(
                "deeper_stage_rations_less",
                "stage '{deeper}' gives {demands} more than the milder '{milder}' does. A demand "
                "that a stage does not name gets all: name it.",
                key=f"stage '{deeper.name}'.ration",
                deeper=deeper.name,
                demands=listing(eased),
                milder=milder.name,
            )
    return tuple(stages)


def _stage(section: StageSection, lakes: Mapping[str, Reservoir]) -> Stage:
    if section.trigger_level_m is not None and len(lakes) > 1:
        raise InputError(
            "conflicting_keys", "a trigger counts all the reservoirs together, so give trigger_hm3."
        )
    values = with_storages(given(section), next(iter(lakes.values())).geometry)
    if "trigger_hm3" not in values:
        raise InputError(
            "missing_key",
            "the key 'trigger_hm3' is missing. With a survey, trigger_level_m will do.",
        )
    stage = Stage(**values)
    key = "trigger_hm3" if section.trigger_level_m is None else "trigger_level_m"
    capacity = sum(latest(lake.capacity_hm3) for lake in lakes.values())
    minimum = sum(latest(lake.min_storage_hm3) for lake in lakes.values())
    if np.max(stage.trigger_hm3) > capacity:
        warn(
            "trigger_above_capacity",
            "its trigger is above the capacity of {capacity}, so even a full lake is in it. Lower "
            "it, or check its unit.",
            key=key,
            capacity=VOLUME(capacity),
        )
    elif np.max(stage.trigger_hm3) <= max(minimum, capacity / 500):
        warn(
            "trigger_too_low",
            "its trigger is a storage, and so low that the lake is empty before it acts. It "
            "counts the water below the minimum too. Raise it.",
            key=key,
        )
    return stage
