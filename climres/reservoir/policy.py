"""A policy: a change to how a scheme is run, or built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from climres.calendar import Seasonal, month_numbers
from climres.errors import require_known, require_range
from climres.reservoir.dated import Dated, changed
from climres.reservoir.description import Hedging
from climres.reservoir.scheme import ReservoirScheme


@dataclass(frozen=True)
class Policy:
    """`scale` and `hedging` go by demand. The other values replace or add to the reservoir's."""

    scale: Mapping[str, float] = field(default_factory=dict)
    hedging: Mapping[str, Hedging] = field(default_factory=dict)
    flood_reserve_hm3: Seasonal | None = None
    draw_down: bool | None = None
    min_storage_hm3: "Dated[float] | None" = None
    extra_capacity_hm3: float = 0.0

    def applied(self, scheme: ReservoirScheme, time: ArrayLike) -> ReservoirScheme:
        """The scheme under this policy, for a run over the months of `time`."""
        reservoir, demands = scheme
        known = dict.fromkeys(demand.name for demand in demands)
        for name in (*self.scale, *self.hedging):
            require_known("demand", name, known)
            require_range(f"the scale of '{name}'", self.scale.get(name, 1), 0, 100)
        require_range("extra_capacity_hm3", self.extra_capacity_hm3, 0)
        names = ("flood_reserve_hm3", "draw_down", "min_storage_hm3")
        new: dict[str, Any] = {n: getattr(self, n) for n in names if getattr(self, n) is not None}
        if self.extra_capacity_hm3:
            new["capacity_hm3"] = changed(
                reservoir.capacity_hm3, lambda hm3: hm3 + self.extra_capacity_hm3
            )
            # A higher dam brings no water with it.
            new["initial_storage_hm3"] = reservoir.start_storage_hm3(month_numbers(time)[0])
        served = (
            replace(
                d.scaled(self.scale.get(d.name, 1)), hedging=self.hedging.get(d.name, d.hedging)
            )
            for d in demands
        )
        return ReservoirScheme(replace(reservoir, **new), tuple(served))
