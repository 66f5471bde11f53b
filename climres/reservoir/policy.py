"""A policy: a change to how a scheme is run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from climres.errors import require_known, require_range
from climres.reservoir.scheme import Scheme


@dataclass(frozen=True)
class Policy:
    """`scale` multiplies the named demands. `draw_down` overrides the reservoir's own rule."""

    scale: Mapping[str, float] = field(default_factory=dict)
    draw_down: bool | None = None

    def applied(self, scheme: Scheme) -> Scheme:
        reservoir, demands = scheme
        for name, factor in self.scale.items():
            require_known("demand", name, [demand.name for demand in demands])
            require_range(f"the scale of '{name}'", factor, 0, 100)
        if self.draw_down is not None:
            reservoir = replace(reservoir, draw_down=self.draw_down)
        return Scheme(reservoir, tuple(d.scaled(self.scale.get(d.name, 1)) for d in demands))
