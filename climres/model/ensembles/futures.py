"""What a future changes: the climate and the flow, and whatever is stated of the scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from climres.core.calendar import Seasonal, twelve
from climres.core.compiled import Floats
from climres.model.climate.change import Change
from climres.model.ensembles.runs import BASELINE, Run
from climres.model.reservoir.description import Demand, Reservoir
from climres.model.reservoir.replay import times

ByHorizon = float | Mapping[int, float]
"""One number for every future, or values that hold from given years on."""


@dataclass(frozen=True)
class Future:
    """One climate model's view of one scenario. The baseline is the future without a change."""

    change: Change
    variability: bool = False
    """Whether the changes in variability that `change` states are applied."""
    flow_change_pct: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Twelve changes for each site, where the sites change differently."""
    flows_hm3: Mapping[str, Floats] = field(default_factory=dict)
    """A climate model's own monthly flows at each site, which take the place of the record."""

    @property
    def run(self) -> Run:
        return Run(self.change.name, self.change.climate_model)

    @property
    def is_baseline(self) -> bool:
        return self.change.scenario == BASELINE

    @property
    def warming_c(self) -> float:
        return float(self.change.monthly("temp_change_c").mean())

    def flow_factors(self, site: str) -> Floats:
        """What the flow at `site` is multiplied by, from January to December."""
        percent = self.flow_change_pct.get(site, self.change.monthly("flow_change_pct"))
        return np.asarray(1 + np.divide(percent, 100))


UNCHANGED = Future(Change(BASELINE))


class StatedChanges(NamedTuple):
    """What is stated for one horizon, apart from the climate."""

    capacity_hm3: tuple[tuple[str, float], ...]
    """Pairs of a node and its capacity."""
    annual_hm3: tuple[tuple[str, float], ...]
    """Pairs of a demand and its yearly volume."""


@dataclass(frozen=True)
class StatedFuture:
    """How the reservoirs and the demands move with time and with warming."""

    capacity_hm3: Mapping[str, ByHorizon] = field(default_factory=dict)
    """The capacities by node. A lone reservoir's node has a blank name."""
    annual_hm3: Mapping[str, ByHorizon] = field(default_factory=dict)
    demand_change_pct_per_c: Mapping[str, float] = field(default_factory=dict)
    silting: bool = True
    warm_lake: bool = True
    silt_in_dead_storage: float = 0.0
    """The share of the silt that settles below the minimum storage."""

    def changes_at(
        self, horizon: int | None, reservoirs: Mapping[str, Reservoir], demands: Sequence[Demand]
    ) -> StatedChanges:
        """The values stated for `horizon`, without those that the scheme has anyway."""
        capacities = []
        for node, reservoir in reservoirs.items():
            capacity = at_horizon(self.capacity_hm3.get(node), horizon)
            if capacity is not None and capacity != reservoir.capacity_hm3:
                capacities.append((node, capacity))
        volumes = []
        for demand in demands:
            volume = at_horizon(self.annual_hm3.get(demand.name), horizon)
            if volume is not None and volume != demand.annual_hm3:
                volumes.append((demand.name, volume))
        return StatedChanges(tuple(capacities), tuple(volumes))


@dataclass(frozen=True)
class SchemeChange:
    """What one future does to the parts of any scheme."""

    future: Future
    stated: StatedFuture
    pet_ratios: Mapping[str, Floats]
    """Each node's future over baseline PET, from January to December."""

    def capacity_hm3(self, node: str) -> float | None:
        return at_horizon(self.stated.capacity_hm3.get(node), self.future.change.horizon)

    def lake(self, node: str, reservoir: Reservoir) -> Reservoir:
        """The reservoir with its evaporation scaled as PET is, and its rain as precipitation is."""
        pet_ratios = self.pet_ratios[node] if self.stated.warm_lake else np.ones(12)

        def warmed(name: str, evaporation: Seasonal) -> Seasonal:
            return times(name, evaporation, np.where(twelve(name, evaporation) > 0, pet_ratios, 1))

        wetter = 1 + self.future.change.monthly("precip_change_pct") / 100
        return replace(
            reservoir,
            evaporation_mm=warmed("evaporation_mm", reservoir.evaporation_mm),
            evaporation_hm3=warmed("evaporation_hm3", reservoir.evaporation_hm3),
            rain_mm=times("rain_mm", reservoir.rain_mm, wetter),
        )

    def demand(self, demand: Demand) -> Demand:
        """The demand at its stated volume, and then grown with the warming."""
        volume = at_horizon(self.stated.annual_hm3.get(demand.name), self.future.change.horizon)
        if volume is not None:
            demand = replace(demand, annual_hm3=volume)
        percent = self.stated.demand_change_pct_per_c.get(demand.name, 0.0)
        return demand.scaled(max(1 + percent * self.future.warming_c / 100, 0))


def at_horizon(values: ByHorizon | None, horizon: int | None) -> float | None:
    """The value of the latest year up to the horizon. A single number holds for every future."""
    if not isinstance(values, Mapping):
        return values
    years = [year for year in values if horizon is not None and year <= horizon]
    return values[max(years)] if years else None
