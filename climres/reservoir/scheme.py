"""A scheme: one reservoir with the demands on it, and its drought stages."""

from dataclasses import replace
from typing import NamedTuple

from climres.reservoir.dated import standing
from climres.reservoir.description import Demand, Reservoir
from climres.reservoir.replay import Replayed, typical
from climres.reservoir.stages import Stage


class ReservoirScheme(NamedTuple):
    reservoir: Reservoir
    demands: tuple[Demand, ...]
    stages: tuple[Stage, ...] = ()

    def standing(self, month: int) -> "ReservoirScheme":
        """The scheme of one numbered month, for all time."""
        demands = tuple(standing_demand(demand, month) for demand in self.demands)
        return ReservoirScheme(standing_reservoir(self.reservoir, month), demands, self.stages)


def standing_reservoir(old: Reservoir, month: int) -> Reservoir:
    """With the dated values of one numbered month, and a typical year in place of each series."""
    capacity = standing("capacity_hm3", old.capacity_hm3, month)
    return replace(
        old,
        capacity_hm3=capacity,
        min_storage_hm3=standing("min_storage_hm3", old.min_storage_hm3, month),
        initial_storage_hm3=old.initial_storage_hm3 and min(old.initial_storage_hm3, capacity),
        geometry=None if old.geometry is None else standing("geometry", old.geometry, month),
        evaporation_mm=typical(old.evaporation_mm),
        evaporation_hm3=typical(old.evaporation_hm3),
        flood_reserve_hm3=typical(old.flood_reserve_hm3),
    )


def standing_demand(old: Demand, month: int) -> Demand:
    shares = old.shares.typical if isinstance(old.shares, Replayed) else old.shares
    return replace(old, annual_hm3=standing("annual_hm3", old.annual_hm3, month), shares=shares)
