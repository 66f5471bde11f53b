"""A scheme: one reservoir with the demands on it."""

from dataclasses import replace
from typing import NamedTuple

from climres.reservoir.dated import standing
from climres.reservoir.description import Demand, Reservoir


class ReservoirScheme(NamedTuple):
    reservoir: Reservoir
    demands: tuple[Demand, ...]

    def standing(self, month: int) -> "ReservoirScheme":
        """The scheme of one numbered month, for all time."""
        old = self.reservoir
        capacity = standing("capacity_hm3", old.capacity_hm3, month)
        reservoir = replace(
            old,
            capacity_hm3=capacity,
            min_storage_hm3=standing("min_storage_hm3", old.min_storage_hm3, month),
            initial_storage_hm3=old.initial_storage_hm3 and min(old.initial_storage_hm3, capacity),
            geometry=None if old.geometry is None else standing("geometry", old.geometry, month),
        )
        demands = (
            replace(d, annual_hm3=standing("annual_hm3", d.annual_hm3, month)) for d in self.demands
        )
        return ReservoirScheme(reservoir, tuple(demands))
