"""A scheme: one reservoir with the demands on it, and its drought stages."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from climres.core.calendar import month_starts
from climres.model.reservoir.dated import standing
from climres.model.reservoir.description import Demand, Reservoir
from climres.model.reservoir.plan import schedule_of
from climres.model.reservoir.replay import Replayed, typical
from climres.model.reservoir.stages import Stage


class ReservoirScheme(NamedTuple):
    reservoir: Reservoir
    demands: tuple[Demand, ...]
    stages: tuple[Stage, ...] = ()

    def standing(self, month: int) -> Self:
        """The scheme of one numbered month, for all time."""
        demands = tuple(standing_demand(demand, month) for demand in self.demands)
        return self._replace(reservoir=standing_reservoir(self.reservoir, month), demands=demands)

    def seasons(self) -> list[float] | None:
        """Each calendar month's share of what a standing scheme's demands need, if it has any."""
        any_year = month_starts(12 * 2001 + np.arange(12))  # a standing scheme has no dates
        release = schedule_of(self.demands, any_year).full_target()
        return (release / release.sum()).tolist() if release.any() else None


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
