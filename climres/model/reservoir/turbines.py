"""What a power plant makes of its water in one step, and what water a demand for energy takes.

That water grows as the head falls. The kernels find it by trial: release some water, see what head
the step then has, and release what the energy takes at that head, until nothing changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Bools, Floats, Ints, kernel_part
from climres.core.errors import InputError
from climres.core.units import HM3_PER_M3S_DAY
from climres.model.reservoir.balance import piece_of
from climres.model.reservoir.description import Hydropower
from climres.model.reservoir.geometry import Geometry

GWH_PER_HM3_AND_M = 9.81 / 3600
MOST_TRIALS = 200
CLOSE_ENOUGH = 1e-13
"""Of a volume, from one trial to the next."""
_UNDAMPED_TRIALS = 12
_LEVEL, _TAILWATER, _EFFICIENCY = range(3)


class Plants(NamedTuple):
    """Power plants as the kernels take them. All but the first have a row for each plant."""

    lines: Floats
    """The straight pieces of every curve, one after another, as in `Geometry.area_lines`."""
    rows: Ints
    """By `[plant, curve]`, the first and the stop row in `lines`."""
    efficiency_by_head: Bools
    turbine_m3s: Floats
    installed_mw: Floats
    takes_spill: Bools
    has_one_rate: Bools
    """Whether each hm³ makes the same energy, whatever the storage and the flow."""


def plants_of(plants: Sequence[tuple[Hydropower, Geometry | None]]) -> Plants:
    """Each plant comes with the survey of its lake."""
    curves = [lines for plant, survey in plants for lines in _curves(plant, survey)]
    edges = np.cumsum([0, *map(len, curves)], dtype=np.int64)
    by_head = [bool(p.efficiency_curve and p.efficiency_curve.by == "head_m") for p, _ in plants]
    return Plants(
        lines=np.concatenate([np.empty((0, 3)), *curves]),
        rows=np.column_stack([edges[:-1], edges[1:]]).reshape(-1, 3, 2),
        efficiency_by_head=np.array(by_head, bool),
        turbine_m3s=np.array([plant.turbine_m3s or np.inf for plant, _ in plants], float),
        installed_mw=np.array([plant.installed_mw or np.inf for plant, _ in plants], float),
        takes_spill=np.array([takes_spill(plant) for plant, _ in plants], bool),
        has_one_rate=np.array([_has_one_rate(plant) for plant, _ in plants], bool),
    )


def takes_spill(plant: Hydropower) -> bool:
    """Whether the turbines have a stated limit, up to which they take what would spill."""
    return plant.turbine_m3s is not None or plant.installed_mw is not None


def _has_one_rate(plant: Hydropower) -> bool:
    return not (plant.follows_the_lake or plant.tailwater_curve or plant.efficiency_curve)


NO_PLANTS = plants_of([])


def _curves(plant: Hydropower, survey: Geometry | None) -> list[Floats]:
    """The lake's level, the tailwater and the efficiency."""

    def constant(value: float) -> Floats:
        return np.array([[0.0, value, 0.0]])

    if plant.follows_the_lake:
        if survey is None:
            raise InputError("missing_key", "the head follows the lake, which needs a geometry.")
        level = survey.level_lines()
    elif plant.m3_per_kwh is not None:
        level = constant(1 / (plant.m3_per_kwh * GWH_PER_HM3_AND_M * plant.efficiency))
    else:
        level = constant(plant.head_m or 0.0)
    tailwater, efficiency = plant.tailwater_curve, plant.efficiency_curve
    return [
        level,
        tailwater.lines() if tailwater else constant(plant.tailwater_m or 0.0),
        efficiency.lines() if efficiency else constant(plant.efficiency),
    ]


@kernel_part
def head_m(plants: Plants, plant: int, storage: float, outflow_m3s: float) -> float:
    """The lake's level above the tailwater."""
    level = _on_curve(plants, plant, _LEVEL, storage)
    return max(level - _on_curve(plants, plant, _TAILWATER, outflow_m3s), 0.0)


@kernel_part
def gwh_per_hm3(
    plants: Plants, plant: int, mean_storage: float, outflow_hm3: float, days: float
) -> float:
    """What the turbines make of their water, in a step with that much outflow in all."""
    outflow_m3s = outflow_hm3 / (HM3_PER_M3S_DAY * days)
    head = head_m(plants, plant, mean_storage, outflow_m3s)
    turbined_m3s = min(outflow_m3s, plants.turbine_m3s[plant])
    at = head if plants.efficiency_by_head[plant] else turbined_m3s
    return GWH_PER_HM3_AND_M * _on_curve(plants, plant, _EFFICIENCY, at) * head


@kernel_part
def limits(plants: Plants, plant: int, days: float) -> tuple[float, float]:
    """The most hm³ that the turbines pass in a step, and the most GWh that they make."""
    most_hm3 = plants.turbine_m3s[plant] * HM3_PER_M3S_DAY * days
    return most_hm3, plants.installed_mw[plant] * 24 * days / 1000


@kernel_part
def water_for(gwh: float, rate: float, plants: Plants, plant: int, days: float) -> float:
    """The release that makes `gwh` at `rate` GWh for each hm³, or what the plant can of it."""
    if not rate > 0:
        return 0.0
    most_hm3, most_gwh = limits(plants, plant, days)
    return min(min(gwh, most_gwh) / rate, most_hm3)


@kernel_part
def energy_from(release_hm3: float, rate: float, most_hm3: float, most_gwh: float) -> float:
    """The GWh that a release makes, within the plant's `limits`."""
    return min(rate * min(release_hm3, most_hm3), most_gwh)


@kernel_part
def next_trial(tried: float, needed: float, trial: int) -> float:
    """A steep efficiency curve makes the trials swing about the answer, so late ones go halfway."""
    return needed if trial < _UNDAMPED_TRIALS else (tried + needed) / 2


@kernel_part
def _on_curve(plants: Plants, plant: int, curve: int, x: float) -> float:
    lines = plants.lines[plants.rows[plant, curve, 0] : plants.rows[plant, curve, 1]]
    piece = piece_of(lines, x)
    return float(lines[piece, 1] + lines[piece, 2] * x)
