"""A policy: a change to how a scheme is run, or built."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from climres.calendar import Seasonal
from climres.errors import require_known, require_range
from climres.reservoir.dated import Dated, changed, timeline
from climres.reservoir.description import Hedging
from climres.reservoir.scheme import Scheme


@dataclass(frozen=True)
class Policy:
    """`scale` and `hedging` go by demand. The other values replace or add to the reservoir's."""

    scale: Mapping[str, float] = field(default_factory=dict)
    hedging: Mapping[str, Hedging] = field(default_factory=dict)
    flood_reserve_hm3: Seasonal | None = None
    draw_down: bool | None = None
    min_storage_hm3: "Dated[float] | None" = None
    extra_capacity_hm3: float = 0.0

    def applied(self, scheme: Scheme) -> Scheme:
        reservoir, demands = scheme
        for name in (*self.scale, *self.hedging):
            require_known("demand", name, [demand.name for demand in demands])
            require_range(f"the scale of '{name}'", self.scale.get(name, 1), 0, 100)
        require_range("extra_capacity_hm3", self.extra_capacity_hm3, 0)
        names = ("flood_reserve_hm3", "draw_down", "min_storage_hm3")
        new: dict[str, Any] = {n: getattr(self, n) for n in names if getattr(self, n) is not None}
        if self.extra_capacity_hm3:
            new["capacity_hm3"] = changed(
                reservoir.capacity_hm3, lambda hm3: hm3 + self.extra_capacity_hm3
            )
            if reservoir.initial_storage_hm3 is None:  # a higher dam brings no water with it
                new["initial_storage_hm3"] = next(
                    iter(timeline("", reservoir.capacity_hm3).values())
                )
        served = (
            replace(
                d.scaled(self.scale.get(d.name, 1)), hedging=self.hedging.get(d.name, d.hedging)
            )
            for d in demands
        )
        return Scheme(replace(reservoir, **new), tuple(served))
