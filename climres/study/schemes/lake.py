"""From the keys of a lake, alone or in a system, to the values that describe a reservoir."""

from dataclasses import fields
from typing import Any

import numpy as np

from climres.core.calendar import Seasonal, month_label
from climres.core.display_units import LENGTH
from climres.core.errors import InputError, listing, located, warn
from climres.core.messages import Key
from climres.io.validation.typed import is_likely_depth
from climres.model.reservoir.curve import Curve
from climres.model.reservoir.dated import Dated, latest, timeline
from climres.model.reservoir.description import Hydropower
from climres.model.reservoir.geometry import Geometry, assumed_shape
from climres.study.keys import given
from climres.study.keys.reservoir import STORAGE_OF_LEVEL, HydropowerSection, LakeSection
from climres.study.sources.files import Files
from climres.study.sources.seasonal_series import evaporation_series, flood_curve_series

_BY_EACH_SURVEY = ("capacity_hm3", "min_storage_hm3")
_ALTERNATIVES = (
    ("geometry", "full_area_km2"),
    ("evaporation_mm", "evaporation"),
    ("flood_reserve_hm3", "flood_curve_hm3", "flood_level_m", "flood_curve"),
)


def lake_values(
    section: LakeSection, geometry: "Dated[Geometry] | None", files: Files, place: str
) -> dict[str, Any]:
    """The stated keys, with storages for levels, and with the series read. `place` names them."""
    values = {
        key: value for key, value in given(section).items() if key in section.model_fields_set
    }
    for keys in _ALTERNATIVES:
        require_one_at_most(values, keys)
    values = with_storages(values, geometry)
    if "capacity_hm3" not in values:
        raise InputError(
            "missing_key", "the key 'capacity_hm3' is missing. With a survey, full_level_m will do."
        )
    if geometry is not None:
        values["geometry"] = geometry
    elif section.full_area_km2 is not None:
        values["geometry"] = _assumed_shapes(values["capacity_hm3"], section.full_area_km2)
    if section.evaporation:
        values |= evaporation_series(place, section.evaporation, files)
    if section.flood_curve:
        values["flood_curve_hm3"] = flood_curve_series(place, section.flood_curve, files)
    if section.seepage_pct is not None and section.seepage_pct > 5:
        warn(
            "doubtful_unit",
            "seepage_pct is lost each month. If it is a year's loss, divide it by 12.",
            key="seepage_pct",
        )
    return values


def fields_of(kind: type[Any], values: dict[str, Any]) -> dict[str, Any]:
    """Those of `values` that the dataclass `kind` takes."""
    return {field.name: values[field.name] for field in fields(kind) if field.name in values}


def require_one_at_most(values: dict[str, Any], keys: tuple[str, ...]) -> None:
    if len(stated := [key for key in keys if key in values]) > 1:
        raise InputError(
            "conflicting_keys", f"{listing(stated)} say the same thing. Keep one of them."
        )


def with_storages(values: dict[str, Any], geometry: "Dated[Geometry] | None") -> dict[str, Any]:
    """`values` with the storage in place of each level.

    Where surveys are dated, the full and the minimum level follow them, the start takes the first,
    and the rest take the latest.
    """
    values = dict(values)
    for level_key, storage_key in STORAGE_OF_LEVEL.items():
        if level_key not in values:
            continue
        require_one_at_most(values, (storage_key, level_key))
        if geometry is None:
            raise InputError(
                "needs_survey",
                f"{level_key} needs a geometry with levels. Give one, or {storage_key} instead.",
            )
        level, surveys = values.pop(level_key), timeline("geometry", geometry)
        with located(Key(level_key)):
            if any(survey.elevation_m is None for survey in surveys.values()):
                raise InputError(
                    "survey_without_levels",
                    "a level needs a geometry with a column of levels, as elevation_m. If it has "
                    "one, set level_column and level_unit in geometry.",
                )
            if storage_key in _BY_EACH_SURVEY and len(surveys) > 1:
                by_date = {month_label(m): _storages(s, level) for m, s in surveys.items()}
                values[storage_key] = by_date
            elif storage_key == "initial_storage_hm3":
                values[storage_key] = _storages(surveys[min(surveys)], level)
            else:
                values[storage_key] = _storages(latest(geometry), level)
    return values


def _storages(survey: Geometry, level_m: float | list[float]) -> Seasonal:
    if isinstance(level_m, list):
        return [survey.storage_hm3(level) for level in level_m]
    return survey.storage_hm3(level_m)


def _assumed_shapes(capacity_hm3: Dated[float], full_area_km2: float) -> Dated[Geometry]:
    """Silt leaves the full lake its area, so each dated capacity has a shape of its own."""
    capacities = timeline("capacity_hm3", capacity_hm3)
    shapes = {month_label(m): assumed_shape(hm3, full_area_km2) for m, hm3 in capacities.items()}
    depth_m = latest(capacity_hm3) / full_area_km2
    if not is_likely_depth(depth_m):
        warn(
            "doubtful_unit",
            "the capacity over full_area_km2 is a mean depth of {depth}, which no reservoir has. "
            "Check the units of both.",
            key="full_area_km2",
            depth=LENGTH(depth_m),
        )
    return shapes if len(shapes) > 1 else next(iter(shapes.values()))


def read_plant(section: HydropowerSection) -> Hydropower:
    values = given(section)
    require_one_at_most(values, ("efficiency", "efficiency_curve"))
    if tailwater := section.tailwater_curve:
        with located(Key("tailwater_curve")):
            values["tailwater_curve"] = Curve("flow_m3s", tailwater.flow_m3s, tailwater.level_m)
            if np.any(np.diff(tailwater.level_m) < 0):
                raise InputError(
                    "points_out_of_order",
                    "level_m falls while the flow rises. Check the order of both.",
                )
    if curve := section.efficiency_curve:
        with located(Key("efficiency_curve")):
            if curve.flow_m3s is not None and curve.head_m is None:
                values["efficiency_curve"] = Curve("flow_m3s", curve.flow_m3s, curve.efficiency)
            elif curve.head_m is not None and curve.flow_m3s is None:
                values["efficiency_curve"] = Curve("head_m", curve.head_m, curve.efficiency)
            else:
                raise InputError(
                    "conflicting_keys",
                    "give one of flow_m3s and head_m, which the efficiency goes by.",
                )
    return Hydropower(**values)
