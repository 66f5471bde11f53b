"""A stated flood curve, held against the capacity and the minimum storage."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, cast

import numpy as np

from climres.core.calendar import MONTH_NAMES, Seasonal, describe_months, month_starts, twelve
from climres.core.compiled import Bools, Floats, Ints
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, listing, warn
from climres.model.reservoir.dated import Dated, by_month, largest, latest, timeline
from climres.model.reservoir.replay import Replayed, highest
from climres.study.keys.reservoir import STORAGE_OF_LEVEL, LakeSection

_MOST_ABOVE_CAPACITY = 1.05
"""A curve that was drawn for an older survey may lie a little above the capacity."""
_ROUNDING = 1 + 1e-9


def check_flood_curve(section: LakeSection, values: dict[str, Any], in_a_system: bool) -> None:
    """Hold the curve among the `lake_values` between the minimum storage and the capacity.

    A node's own rules check a curve that is no series.
    """
    curve = values.get("flood_curve_hm3")
    if curve is None or (in_a_system and not isinstance(curve, Replayed)):
        return
    keys = ("flood_curve_hm3", "flood_level_m", "flood_curve")
    key = next(key for key in keys if getattr(section, key) is not None)
    capacity, minimum = values["capacity_hm3"], values.get("min_storage_hm3", 0.0)
    top = highest("flood_curve_hm3", curve)
    if top > _MOST_ABOVE_CAPACITY * largest(capacity) and not in_a_system:
        raise InputError(
            "flood_curve_above_capacity",
            "the flood curve reaches {top}, above the capacity of {capacity}. It is a gross "
            "storage: check its unit.",
            top=VOLUME(top),
            capacity=VOLUME.number(largest(capacity)),
        )
    storages = np.array(curve.recorded) if isinstance(curve, Replayed) else twelve(key, curve)
    capacities, minima = _by_month(capacity, curve), _by_month(minimum, curve)
    if (above := storages > _ROUNDING * capacities).any():
        worst = np.argmax(storages - capacities)
        warn(
            "flood_curve_above_capacity",
            "{key} lies above the capacity in {months}: it reaches {storage:,.6g}, against "
            "{capacity}. The capacity was used there. Check whether the curve is that of an older "
            "survey, or the capacity is wrong.",
            key=key,
            months=_months(curve, above),
            storage=VOLUME(storages[worst]),
            capacity=VOLUME.number(capacities[worst], ",.6g"),
        )
    if (below := _ROUNDING * storages < minima).any():
        worst = np.argmax(minima - storages)
        fault = (
            "{key} lies below min_storage_hm3 in {months}: it falls to {storage:,.6g}, against "
            "{minimum}. "
        )
        stated = {
            "key": key,
            "months": _months(curve, below),
            "storage": VOLUME(storages[worst]),
            "minimum": VOLUME.number(minima[worst], ",.6g"),
        }
        if not in_a_system:
            raise InputError(
                "flood_curve_below_minimum",
                fault + "The curve is the most water to keep, and counts the dead storage. For the "
                "space to keep empty, give flood_reserve_hm3 instead.",
                **stated,
            )
        remedy = "The minimum was used there. Check the curve, which counts the dead storage."
        warn("flood_curve_below_minimum", fault + remedy, **stated)


@contextmanager
def naming_levels(section: LakeSection) -> Iterator[None]:
    """An error of the block may name a storage that the study gave as a level. Say so."""
    try:
        yield
    except InputError as error:
        meanings = [
            f"{storage} is the storage at {level}"
            for level, storage in STORAGE_OF_LEVEL.items()
            if getattr(section, level, None) is not None
        ]
        if not meanings:
            raise
        template = f"{error.message.template} Here {listing(meanings)}."
        raise InputError(replace(error.message, template=template)) from None


def reserve_above(curve_hm3: Seasonal, capacity_hm3: Dated[float]) -> Seasonal:
    """The space above a flood curve. It stays the same where the capacity changes."""
    reserve = np.maximum(latest(capacity_hm3) - twelve("flood_curve_hm3", curve_hm3), 0).tolist()
    if isinstance(curve_hm3, Replayed):
        recorded = np.maximum(_by_month(capacity_hm3, curve_hm3) - curve_hm3.recorded, 0).tolist()
        reserve = Replayed(tuple(reserve), curve_hm3.first_month, tuple(recorded))
    if not highest("flood_reserve_hm3", reserve):
        raise InputError(
            "flood_curve_above_capacity",
            "the flood curve never lies below the capacity. Lower it, or remove it.",
        )
    return cast(Seasonal, reserve)


def _by_month(value: Dated[float], curve: Seasonal) -> Floats:
    """A dated storage in each month of a curve that is a series; or else twelve of its latest."""
    if not isinstance(curve, Replayed):
        return np.full(12, latest(value))
    first_dated = min(timeline("storage", value))
    return by_month("storage", value, _month_numbers(curve).clip(min=first_dated))


def _month_numbers(curve: Replayed) -> Ints:
    return curve.first_month + np.arange(len(curve.recorded))


def _months(curve: Seasonal, chosen: Bools) -> str:
    if isinstance(curve, Replayed):
        return describe_months(month_starts(_month_numbers(curve)), chosen)
    return "every month" if chosen.all() else listing(np.array(MONTH_NAMES)[chosen])
