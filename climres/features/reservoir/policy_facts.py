"""Which of a study's own policies helps a demand most, and at whose cost."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from climres.core.calendar import twelve
from climres.features.reservoir.facts import PurposeService
from climres.model.analyses.search import NOTABLE_LOSS
from climres.model.analyses.targets import has_levels_of_service
from climres.model.ensembles.runs import STANDARD, runs_of
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD, Reservoir
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report.scenarios import RunsByScenario, is_below

NOTABLE_FLOOD_LOSS = 0.01
"""A loss worth naming, in the share of the months in which the flood reserve is empty."""


@dataclass(frozen=True)
class BeforeAndAfter:
    """A value under the standard policy, and under another."""

    before: float
    after: float


@dataclass(frozen=True)
class PolicyHelp:
    """The policy that meets a demand in the most months. `standard`, if none does better."""

    purpose: str
    scenario: str
    policy: str
    months_met: BeforeAndAfter
    delivered_hm3: BeforeAndAfter
    """The yearly volume that the demand gets."""
    demand_scale: float
    """The months are met against the demand times this."""
    losers_hm3: dict[str, BeforeAndAfter]
    """The other demands that then get less."""
    weakens_flood_protection: bool
    as_rationed: bool
    """Under drought stages, a month is met if the ration is."""
    lowers_minimum_flow: bool
    stages_too_often: bool
    """Whether the policy breaks one of its levels of service."""
    drops_levels_of_service: bool


def policy_help(
    scores: xr.Dataset, scheme: Scheme, policies: Mapping[str, Policy], service: PurposeService
) -> PolicyHelp | None:
    """The best policy for a demand in its hardest future, or else in the present."""
    purpose, demands = service.purpose, [demand.name for demand in scheme.demands]
    if purpose not in demands:
        return None
    scenarios = RunsByScenario(runs_of(scores))
    as_rationed = any(policy.stages(scheme.stages, scheme.demands) for policy in policies.values())
    failing_futures = [name for name in service.hardest if service.failing.futures[name] > 0]
    scenario = failing_futures[0] if failing_futures else scenarios.reference

    def central(index: xr.DataArray, policy: str, demand: str) -> float:
        return scenarios.value(index.sel(policy=policy, purpose=demand).values, scenario)

    def shift(index: xr.DataArray, policy: str, demand: str) -> BeforeAndAfter:
        return BeforeAndAfter(central(index, STANDARD, demand), central(index, policy, demand))

    met = scores["planned_reliability" if as_rationed else "demand_month_reliability"]
    if not is_below(central(met, STANDARD, purpose), 1):
        return None
    best = STANDARD
    for policy in policies:
        if is_below(central(met, best, purpose), central(met, policy, purpose)):
            best = policy

    delivered = scores["delivered_hm3_per_year"]
    losers = {}
    for other in demands:
        volume = shift(delivered, best, other)
        if other != purpose and volume.after < (1 - NOTABLE_LOSS) * volume.before:
            losers[other] = volume
    weakens = any(
        weakens_flood_protection(policies[best], lake) for lake in scheme.reservoirs.values()
    )
    if FLOOD in scores["purpose"] and not weakens:
        empty = scores["time_reliability"].sel(purpose=FLOOD)
        lost = empty.sel(policy=STANDARD) - empty.sel(policy=best)
        same_reserve = policies[best].flood_reserve_hm3 is None
        weakens = same_reserve and any(
            scenarios.value(lost.values, name) >= NOTABLE_FLOOD_LOSS for name in scenarios.names
        )
    stages = policies[best].stages(scheme.stages, scheme.demands)
    has_levels = any(stage.once_in_years for stage in stages)
    return PolicyHelp(
        purpose=purpose,
        scenario=scenario,
        policy=best,
        months_met=shift(met, best, purpose),
        delivered_hm3=shift(delivered, best, purpose),
        demand_scale=policies[best].scale.get(purpose, 1.0),
        losers_hm3=losers,
        weakens_flood_protection=weakens,
        as_rationed=as_rationed,
        lowers_minimum_flow=scheme.lowers_a_minimum_flow(policies[best]),
        stages_too_often=has_levels
        and is_below(1, central(scores[RESTRICTION_RATIO], best, purpose)),
        drops_levels_of_service=has_levels_of_service(scheme) and not has_levels,
    )


def weakens_flood_protection(policy: Policy, reservoir: Reservoir) -> bool:
    if reservoir.draw_down and policy.draw_down is False:
        return True
    if policy.flood_reserve_hm3 is None:
        return False
    before = twelve("flood_reserve_hm3", reservoir.flood_reserve_hm3)
    after = twelve("flood_reserve_hm3", policy.flood_reserve_hm3)
    return bool(np.any(after < before))
