"""A policy: a change to how a scheme is run, or built."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from climres.core.calendar import Seasonal, month_numbers, twelve
from climres.core.errors import InputError, require_known, require_range
from climres.model.reservoir.dated import Dated, changed
from climres.model.reservoir.description import Demand, EnergyDemand, Hedging
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.reservoir.stages import Stage, require_ordered

REPLACING = ("flood_reserve_hm3", "draw_down", "min_storage_hm3", "minimum_flow_m3s", "seepage_pct")
"""A policy's values that take the place of the reservoir's."""
BY_DEMAND = ("scale", "hedging", "new_supply_hm3", "licence_hm3")


@dataclass(frozen=True)
class Policy:
    """Its tables go by demand. The other values replace or add to the scheme's."""

    scale: Mapping[str, float] = field(default_factory=dict)
    hedging: Mapping[str, Hedging] = field(default_factory=dict)
    flood_reserve_hm3: Seasonal | None = None
    draw_down: bool | None = None
    min_storage_hm3: "Dated[float] | None" = None
    extra_capacity_hm3: float = 0.0
    node: str | None = None
    """In a river system, the reservoir that the values are for."""
    minimum_flow_m3s: Seasonal | None = None
    seepage_pct: float | None = None
    new_supply_hm3: Mapping[str, float] = field(default_factory=dict)
    licence_hm3: Mapping[str, float] = field(default_factory=dict)
    stage: tuple[Stage, ...] | None = None
    at: Mapping[str, "Policy"] = field(default_factory=dict)
    """In a river system, the changes at further nodes."""

    def __post_init__(self) -> None:
        for name, factor in self.scale.items():
            require_range(f"the scale of '{name}'", factor, 0, 100)
        for name, volume in self.new_supply_hm3.items():
            require_range(f"new_supply_hm3 for '{name}'", volume, 0)
        require_range("extra_capacity_hm3", self.extra_capacity_hm3, 0)

    @property
    def replaced(self) -> dict[str, Any]:
        """Those of the REPLACING values that it has."""
        return {name: getattr(self, name) for name in REPLACING if getattr(self, name) is not None}

    @property
    def changes_a_reservoir(self) -> bool:
        return bool(self.replaced or self.extra_capacity_hm3)

    def lowers(self, minimum_flow_m3s: Seasonal) -> bool:
        """Whether its own minimum flow is below that one in any month."""
        if self.minimum_flow_m3s is None:
            return False
        stated = twelve("minimum_flow_m3s", self.minimum_flow_m3s)
        return bool((stated < twelve("minimum_flow_m3s", minimum_flow_m3s)).any())

    def served(self, demands: Sequence[Demand]) -> tuple[Demand, ...]:
        """The demands as this policy scales, rations and supplies them."""
        by_name = {demand.name: demand for demand in demands}
        for key in BY_DEMAND:
            for name in getattr(self, key):
                require_known("demand", name, by_name)
        for name in self.new_supply_hm3:
            if isinstance(by_name[name], EnergyDemand):
                raise InputError(
                    "conflicting_keys",
                    f"'{name}' asks for energy, which new water does not supply.",
                )
        return tuple(
            replace(
                demand.scaled(self.scale.get(demand.name, 1)),
                hedging=self.hedging.get(demand.name, demand.hedging),
                new_supply_hm3=demand.new_supply_hm3 + self.new_supply_hm3.get(demand.name, 0),
            )
            for demand in demands
        )

    def stages(self, standard: Sequence[Stage], demands: Sequence[Demand]) -> tuple[Stage, ...]:
        """Its own, or else the `standard` ones."""
        if self.stage is None:
            return tuple(standard)
        require_ordered(self.stage, [demand.name for demand in demands])
        return self.stage

    def applied(self, scheme: ReservoirScheme, time: ArrayLike) -> ReservoirScheme:
        """One reservoir under this policy, for a run over the months of `time`."""
        if self.licence_hm3:
            raise InputError("needs_a_system", "licence_hm3 is for the demands of a [system].")
        if self.at:
            raise InputError(
                "needs_a_system", "at names the nodes of a [system], and there is none."
            )
        reservoir, new = scheme.reservoir, self.replaced
        if self.extra_capacity_hm3:
            new["capacity_hm3"] = changed(
                reservoir.capacity_hm3, lambda hm3: hm3 + self.extra_capacity_hm3
            )
            # A higher dam brings no water with it.
            new["initial_storage_hm3"] = reservoir.start_storage_hm3(month_numbers(time)[0])
        return ReservoirScheme(
            replace(reservoir, **new) if new else reservoir,
            self.served(scheme.demands),
            self.stages(scheme.stages, scheme.demands),
        )


def policy_text(policy: Policy) -> str:
    """The lines that go under `[[policy]]` in a study file, after its name."""
    return "\n".join(f"{key} = {toml_value(value)}" for key, value in _stated(policy).items())


def _stated(policy: Policy) -> dict[str, Any]:
    unchanged = asdict(Policy())
    stated = {key: value for key, value in asdict(policy).items() if value != unchanged[key]}
    if policy.at:
        stated["at"] = {node: _stated(changes) for node, changes in policy.at.items()}
    return stated


def toml_value(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)  # numbers and text read alike in TOML
    entries = []
    for key, inner in value.items():
        if inner is None:
            continue
        is_bare = re.fullmatch(r"[A-Za-z0-9_-]+", key)
        entries.append(f"{key if is_bare else toml_value(key)} = {toml_value(inner)}")
    return f"{{ {', '.join(entries)} }}"
