"""Several policies as one. Cuts multiply, and new water and capacity add up.

A value that replaces the scheme's can come from only one of them. In a system, each policy must
name the node that it changes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from climres.core.errors import InputError
from climres.model.reservoir.policy import Policy

_DIGITS = 9


class ContradictionError(InputError):
    """Two policies give different values to the key that it names."""


def combined(policies: Sequence[Policy]) -> Policy:
    scale: dict[str, float] = {}
    new_supply: dict[str, float] = {}
    hedging: dict[str, Any] = {}
    licences: dict[str, Any] = {}
    stages: dict[str, Any] = {}
    by_node: dict[str | None, dict[str, Any]] = {}
    for policy in policies:
        for name, factor in policy.scale.items():
            scale[name] = round(scale.get(name, 1) * factor, _DIGITS)
        for name, volume in policy.new_supply_hm3.items():
            new_supply[name] = round(new_supply.get(name, 0) + volume, _DIGITS)
        for name, rule in policy.hedging.items():
            _set(hedging, name, rule, f"hedging.{name}")
        for name, volume in policy.licence_hm3.items():
            _set(licences, name, volume, f"licence_hm3.{name}")
        if policy.stage is not None:
            _set(stages, "stage", policy.stage, "stage")
        for node, changes in changes_by_node(policy):
            values = by_node.setdefault(node, {"extra_capacity_hm3": 0.0})
            values["extra_capacity_hm3"] += changes.extra_capacity_hm3
            for key, value in changes.replaced.items():
                _set(values, key, value, key)

    whole = Policy(scale, hedging, new_supply_hm3=new_supply, licence_hm3=licences, **stages)
    if len(by_node) == 1:
        ((node, values),) = by_node.items()
        return replace(whole, node=node, **values)
    return replace(whole, at={str(node): Policy(**values) for node, values in by_node.items()})


def changes_by_node(policy: Policy) -> Iterator[tuple[str | None, Policy]]:
    """Its own changes to a reservoir, and then those at further nodes."""
    if policy.changes_a_reservoir:
        yield policy.node, policy
    yield from policy.at.items()


def _set(values: dict[str, Any], name: str, value: Any, key: str) -> None:
    if values.setdefault(name, value) != value:
        raise ContradictionError("contradicting_policies", "{key}", key=key)
