"""Which of a study's own policies helps a demand most, and at whose cost."""

from dataclasses import dataclass

import numpy as np

from climres.calendar import twelve
from climres.compiled import Floats
from climres.facts.scenarios import RunsByScenario, is_below
from climres.reservoir.description import FLOOD, Reservoir
from climres.reservoir.policy import Policy
from climres.study.outcome import Outcome
from climres.study.runs import OBSERVED, STANDARD, runs_of

_NOTABLE_LOSS = 0.005
"""Of what another demand gets."""


@dataclass(frozen=True)
class Shift:
    """Under the standard policy, and under another."""

    before: float
    after: float


@dataclass(frozen=True)
class PolicyHelp:
    """The policy that meets a demand in the most months. `standard`, if none does better."""

    purpose: str
    scenario: str
    policy: str
    months_met: Shift
    delivered_hm3: Shift
    """A year."""
    demand_scale: float
    """The months are met against the demand times this."""
    losers_hm3: dict[str, Shift]
    """The other demands that then get less."""
    weakens_flood_protection: bool


def policy_help(outcome: Outcome, scenario: str) -> list[PolicyHelp]:
    """For each demand that falls short in `scenario`."""
    policies = outcome.inputs.policies
    if outcome.indices is None or len(policies) < 2:
        return []
    scenarios, scores = RunsByScenario(runs_of(outcome.indices)), outcome.indices
    scores = scores.sel(policy=list(policies))
    supplies = {p: str(name) for p, name in enumerate(scores["purpose"].values) if name != FLOOD}

    def central(values: Floats) -> dict[str, dict[str, float]]:
        return {
            policy: {
                name: scenarios.value(values[:, k, p], scenario) for p, name in supplies.items()
            }
            for k, policy in enumerate(policies)
        }

    met = central(scores["demand_month_reliability"].values)
    delivered = central((12 * scores["delivered_hm3"] / scores["months"]).values)
    losers = {
        policy: {
            name: Shift(before, delivered[policy][name])
            for name, before in delivered[STANDARD].items()
            if delivered[policy][name] < (1 - _NOTABLE_LOSS) * before
        }
        for policy in policies
    }
    reservoir = outcome.inputs.schemes[OBSERVED, ""].reservoir
    found = []
    for name in supplies.values():
        if not is_below(met[STANDARD][name], 1):
            continue
        best = STANDARD
        for policy in policies:
            if is_below(met[best][name], met[policy][name]):
                best = policy
        found.append(
            PolicyHelp(
                purpose=name,
                scenario=scenario,
                policy=best,
                months_met=Shift(met[STANDARD][name], met[best][name]),
                delivered_hm3=Shift(delivered[STANDARD][name], delivered[best][name]),
                demand_scale=policies[best].scale.get(name, 1.0),
                losers_hm3={other: s for other, s in losers[best].items() if other != name},
                weakens_flood_protection=_weakens_flood_protection(policies[best], reservoir),
            )
        )
    return found


def _weakens_flood_protection(policy: Policy, reservoir: Reservoir) -> bool:
    if reservoir.draw_down and policy.draw_down is False:
        return True
    if policy.flood_reserve_hm3 is None:
        return False
    before = twelve("flood_reserve_hm3", reservoir.flood_reserve_hm3)
    after = twelve("flood_reserve_hm3", policy.flood_reserve_hm3)
    return bool(np.any(after < before))
