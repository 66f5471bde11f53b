"""The package to recommend, and what it gives up."""

import math
from dataclasses import dataclass

from climres.features.options.facts import OptionLoss
from climres.features.reservoir.policy_facts import BeforeAndAfter, weakens_flood_protection
from climres.model.analyses.analysis import ALL
from climres.model.analyses.packages import Choice, Packages
from climres.model.ensembles.scheme import Scheme


@dataclass(frozen=True)
class PackagePlan:
    """The cheapest package for one scenario, or for all; or else the one that comes nearest."""

    scenario: str
    choice: Choice
    cost_per_year: float
    capital_cost: float
    losses: list[OptionLoss]
    """What the purposes lose by it, apart from the demands that it cuts."""
    cuts: dict[str, float]
    """The demands that it lowers, and is then judged against, with the share that is left."""
    weakens_flood_protection: bool
    lowers_a_minimum_flow: bool

    @property
    def numbers(self) -> dict[str, float]:
        costs = {"cost_per_year": self.cost_per_year, "capital_cost": self.capital_cost}
        return costs | {"chance": self.choice.chance}


@dataclass(frozen=True)
class Plans:
    for_all: PackagePlan
    by_scenario: dict[str, PackagePlan]

    @property
    def incurable(self) -> list[str]:
        return [name for name, plan in self.by_scenario.items() if not plan.choice.meets]

    @property
    def cured(self) -> list[PackagePlan]:
        """The plans of the scenarios that need a package and have one, from the cheapest on."""
        plans = [p for p in self.by_scenario.values() if p.choice.meets and p.choice.package.parts]
        return sorted(plans, key=lambda plan: plan.cost_per_year)


def plans(packages: Packages, scheme: Scheme) -> Plans:
    by_scenario = {name: _plan(packages, name, scheme) for name in packages.choices}
    return Plans(by_scenario.pop(ALL), by_scenario)


def _plan(packages: Packages, scenario: str, scheme: Scheme) -> PackagePlan:
    choice, candidates = packages.choices[scenario], packages.candidates
    policy = packages.policy(scenario)
    weakens = any(weakens_flood_protection(policy, lake) for lake in scheme.reservoirs.values())
    cuts = {name: factor for name, factor in policy.scale.items() if factor < 1}
    losses = []
    for purpose in (purpose for purpose in scheme.purposes if purpose not in cuts):
        shares = {
            name: by_purpose[purpose]
            for name, by_purpose in choice.shares.items()
            if purpose in by_purpose
        }
        lost = {name: before - after for name, (before, after) in shares.items()}
        if lost := {name: share for name, share in lost.items() if math.isfinite(share)}:
            worst = max(lost, key=lost.__getitem__)
            loss = OptionLoss(purpose, worst, BeforeAndAfter(*shares[worst]))
            if loss.is_notable(weakens):
                losses.append(loss)
    return PackagePlan(
        scenario=scenario,
        choice=choice,
        cost_per_year=candidates.cost(choice.package),
        capital_cost=sum(
            candidates.measures[name].capital_cost for name in choice.package.measures
        ),
        losses=losses,
        cuts=cuts,
        weakens_flood_protection=weakens,
        lowers_a_minimum_flow=scheme.lowers_a_minimum_flow(policy),
    )
