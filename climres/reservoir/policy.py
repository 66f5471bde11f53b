"""A policy: a change to how a scheme is run, or built."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from climres.calendar import Seasonal, month_numbers
from climres.errors import require_known, require_range
from climres.reservoir.dated import Dated, changed
from climres.reservoir.description import Demand, Hedging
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
    node: str | None = None
    """In a river system, the reservoir that the values are for."""

    def __post_init__(self) -> None:
        for name, factor in self.scale.items():
            require_range(f"the scale of '{name}'", factor, 0, 100)
        require_range("extra_capacity_hm3", self.extra_capacity_hm3, 0)

    @property
    def changes_a_reservoir(self) -> bool:
        return replace(self, scale={}, hedging={}, node=None) != Policy()

    def served(self, demands: Sequence[Demand]) -> tuple[Demand, ...]:
        """The demands as this policy scales and rations them."""
        for name in (*self.scale, *self.hedging):
            require_known("demand", name, [demand.name for demand in demands])
        return tuple(
            replace(
                demand.scaled(self.scale.get(demand.name, 1)),
                hedging=self.hedging.get(demand.name, demand.hedging),
            )
            for demand in demands
        )

    def applied(self, scheme: ReservoirScheme, time: ArrayLike) -> ReservoirScheme:
        """One reservoir under this policy, for a run over the months of `time`."""
        reservoir = scheme.reservoir
        names = ("flood_reserve_hm3", "draw_down", "min_storage_hm3")
        new: dict[str, Any] = {n: getattr(self, n) for n in names if getattr(self, n) is not None}
        if self.extra_capacity_hm3:
            new["capacity_hm3"] = changed(
                reservoir.capacity_hm3, lambda hm3: hm3 + self.extra_capacity_hm3
            )
            # A higher dam brings no water with it.
            new["initial_storage_hm3"] = reservoir.start_storage_hm3(month_numbers(time)[0])
        return ReservoirScheme(replace(reservoir, **new), self.served(scheme.demands))


def policy_text(policy: Policy) -> str:
    """The lines that go under `[[policy]]` in a study file, after its name."""
    unchanged = asdict(Policy())
    stated = {key: value for key, value in asdict(policy).items() if value != unchanged[key]}
    return "\n".join(f"{key} = {toml_value(value)}" for key, value in stated.items())


def toml_value(value: Any) -> str:
    """A value as TOML, on one line."""
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)  # numbers, lists and text read alike in TOML
    entries = []
    for key, inner in value.items():
        is_bare = re.fullmatch(r"[A-Za-z0-9_-]+", key)
        entries.append(f"{key if is_bare else toml_value(key)} = {toml_value(inner)}")
    return f"{{ {', '.join(entries)} }}"
