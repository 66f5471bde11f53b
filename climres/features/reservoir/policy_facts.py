"""Which of a study's own policies helps a demand most, and at whose cost."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from climres.core.calendar import twelve
from climres.core.errors import listing
from climres.features.reservoir.facts import failing_shares, hardest_futures, is_rationed
from climres.model.analyses.search import NOTABLE_LOSS
from climres.model.analyses.targets import has_levels_of_service
from climres.model.ensembles.runs import STANDARD, runs_of
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW, Reservoir
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report.facts import Fact, Worded, fact
from climres.report.scenarios import RunsByScenario, is_below

NOTABLE_FLOOD_LOSS = 0.01
"""A loss worth naming, in the share of the months in which the flood reserve is empty."""


def policy_help(
    scores: xr.Dataset, scheme: Scheme, policies: Mapping[str, Policy], purpose: str
) -> list[Fact]:
    """The policy that meets a demand in the most months, in its hardest future or the present."""
    scenarios, own = RunsByScenario(runs_of(scores)), scores.sel(purpose=purpose)
    standard = own.sel(policy=STANDARD)
    failing = scenarios.compared(failing_shares(standard)).futures
    hardest = (name for name in hardest_futures(scenarios, standard) if failing[name] > 0)
    scenario = next(hardest, scenarios.reference)

    def by_policy(index: str) -> dict[str, float]:
        return {p: scenarios.value(own[index].sel(policy=p).values, scenario) for p in policies}

    has_stages = any(policy.stages(scheme.stages, scheme.demands) for policy in policies.values())
    as_rationed = has_stages and is_rationed(own)
    index = "planned_reliability" if as_rationed else "demand_month_reliability"
    met, best = by_policy(index), STANDARD
    if not is_below(met[STANDARD], 1):
        return []
    for policy in policies:
        best = policy if is_below(met[best], met[policy]) else best
    about = {"scenario": scenario, "purpose": purpose}
    measure = Worded(index, "months, as rationed" if as_rationed else "months with demand")
    if best == STANDARD:
        return [
            fact(
                "no_policy_serves_more_months",
                "{scenario:Under}, no other policy meets the demand for {purpose} in more of the "
                "{measure}.",
                measure=measure,
                **about,
            )
        ]
    about["policy"] = best
    said = [
        fact(
            "policy_serves_more_months",
            "{scenario:Under}, the policy {policy} meets the demand for {purpose} in "
            "{after:percent} of the {measure}, up from {before:percent}.",
            measure=measure,
            before=met[STANDARD],
            after=met[best],
            **about,
        )
    ]
    if drawbacks := _drawbacks(scores, scheme, policies[best], best, scenario, purpose):
        said.append(
            fact(
                "drawbacks_of_a_policy",
                "It comes with {drawbacks}.",
                drawbacks=Worded(list(drawbacks), listing(drawbacks.values(), most=4)),
                **about,
            )
        )
    if (scale := policies[best].scale.get(purpose, 1.0)) != 1:
        said.append(
            fact(
                "policy_scales_the_demand",
                "It asks for {scale:percent} of the stated demand.",
                policy=best,
                purpose=purpose,
                scale=scale,
            )
        )
    in_full = by_policy("demand_month_reliability")
    if is_below(in_full[best], in_full[STANDARD]):
        said.append(
            fact(
                "policy_meets_fewer_months_in_full",
                "The months met in full fall from {before:percent} to {after:percent}.",
                before=in_full[STANDARD],
                after=in_full[best],
                **about,
            )
        )
    delivered = by_policy("delivered_hm3_per_year")
    return [
        *said,
        fact(
            "policy_delivers",
            "It delivers {after:volume} a year, against {before:volume}.",
            before=delivered[STANDARD],
            after=delivered[best],
            **about,
        ),
    ]


def _drawbacks(
    scores: xr.Dataset, scheme: Scheme, policy: Policy, name: str, scenario: str, purpose: str
) -> dict[str, str]:
    """What loses by a policy that helps `purpose`, each with the name of its loss."""
    scenarios, drawbacks = RunsByScenario(runs_of(scores)), {}

    def central(index: str, policy: str, purpose: str) -> float:
        return scenarios.value(scores[index].sel(policy=policy, purpose=purpose).values, scenario)

    weakens = any(weakens_flood_protection(policy, lake) for lake in scheme.reservoirs.values())
    if FLOOD in scores["purpose"] and not weakens and policy.flood_reserve_hm3 is None:
        empty = scores["time_reliability"].sel(purpose=FLOOD)
        lost = (empty.sel(policy=STANDARD) - empty.sel(policy=name)).values
        weakens = any(scenarios.value(lost, n) >= NOTABLE_FLOOD_LOSS for n in scenarios.names)
    if weakens:
        drawbacks[FLOOD] = "less flood protection"
    if scheme.lowers_a_minimum_flow(policy):
        drawbacks[MINIMUM_FLOW] = "a lower minimum flow"
    if any(stage.once_in_years for stage in policy.stages(scheme.stages, scheme.demands)):
        if is_below(1, central(RESTRICTION_RATIO, name, purpose)):
            drawbacks[RESTRICTION_RATIO] = "more restrictions than its levels of service allow"
    elif has_levels_of_service(scheme):
        drawbacks["once_in_years"] = "the loss of the levels of service"
    for other in (demand.name for demand in scheme.demands if demand.name != purpose):
        before, after = (central("delivered_hm3_per_year", p, other) for p in (STANDARD, name))
        if after < (1 - NOTABLE_LOSS) * before:
            drawbacks[other] = f"less water for {other}"
    return drawbacks


def weakens_flood_protection(policy: Policy, reservoir: Reservoir) -> bool:
    if reservoir.draw_down and policy.draw_down is False:
        return True
    if policy.flood_reserve_hm3 is None:
        return False
    before = twelve("flood_reserve_hm3", reservoir.flood_reserve_hm3)
    after = twelve("flood_reserve_hm3", policy.flood_reserve_hm3)
    return bool(np.any(after < before))
