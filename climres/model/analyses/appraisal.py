"""What a package brings for its money, and what it takes from any purpose.

Everything is against the original demands, so a cut gains no water. Gains are the members' means.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climres.core.units import M3_PER_HM3
from climres.model.analyses.candidates import CandidateMeasures, Package
from climres.model.analyses.costs import rate_of_return
from climres.model.analyses.search import Search
from climres.model.analyses.spread import median
from climres.model.analyses.targets import scaled_together
from climres.model.reservoir.description import FLOOD
from climres.model.reservoir.policy import Policy

_NO_GAIN_HM3 = 1e-9
_NO_LOSS_HM3 = 1e-6


@dataclass(frozen=True)
class Appraisal:
    gained_hm3_per_year: float
    cost_per_m3: float
    """The cost of the water gained. NaN where none is."""
    benefit_per_year: float
    """The gain in net benefit. NaN without prices, as are the next two."""
    benefit_cost_ratio: float
    rate_of_return_pct: float


class GivenUp(NamedTuple):
    """What the demands that get less with a package lose in a year. A greater loss sorts later."""

    value: float = 0.0
    """The fall in their net benefit, at the study's prices."""
    hm3: float = 0.0
    unpriced_hm3: float = 0.0
    """The part of the water for which the study has no price."""
    scenario: str = ""


def appraise(candidates: CandidateMeasures, package: Package, search: Search) -> Appraisal:
    policy, scheme = candidates.policy(package), search.schemes[0]
    before, after = search.outcome(Policy()), search.outcome(policy)
    purposes = [purpose for purpose in before if purpose not in scheme.totals]

    def gain(index: str, of: list[str]) -> float:
        return float(sum(after[p][index].mean() - before[p][index].mean() for p in of))

    cost, benefit = candidates.cost(package), np.nan
    gained_hm3 = gain("delivered_hm3_per_year", scaled_together(scheme))
    if search.ensemble.scoring.economics:
        benefit = gain("net_benefit_per_year", purposes)
    measures = [candidates.measures[name] for name in package.measures]
    of_doses = candidates.cost(Package(doses=package.doses))
    return Appraisal(
        gained_hm3_per_year=gained_hm3,
        cost_per_m3=cost / gained_hm3 / M3_PER_HM3 if gained_hm3 > _NO_GAIN_HM3 else np.nan,
        benefit_per_year=benefit,
        benefit_cost_ratio=benefit / cost if cost else np.nan,
        rate_of_return_pct=100 * rate_of_return(measures, of_doses, benefit),
    )


def given_up(policy: Policy, search: Search, scenario: str) -> GivenUp:
    """What one demand gains does not make up for what another loses. A demand that takes no water
    counts only if it is itself cut or rationed, so that the same water is not counted twice."""
    before, after = search.outcome(Policy()), search.against_the_original(policy)
    prices = search.ensemble.scoring.economics

    def fall(name: str, index: str) -> float:
        return max(float(before[name][index].mean() - after[name][index].mean()), 0.0)

    value = lost_hm3 = unpriced_hm3 = 0.0
    for name in sorted({*scaled_together(search.schemes[0]), *policy.scale, *policy.hedging}):
        if (hm3 := fall(name, "delivered_hm3_per_year")) > _NO_LOSS_HM3:
            lost_hm3 += hm3
            if prices and (prices.benefit_per_hm3.get(name) or prices.loss_per_hm3.get(name)):
                value += fall(name, "net_benefit_per_year")
            else:
                unpriced_hm3 += hm3
    return GivenUp(value, lost_hm3, unpriced_hm3, scenario if lost_hm3 else "")


def shares_served(policy: Policy, search: Search) -> dict[str, float]:
    """Each purpose's median share of its demand that is met. For flood control, it is the share of
    the months in which the original reserve is empty."""
    return {
        purpose: median(indices["time_reliability" if purpose == FLOOD else "volume_reliability"])
        for purpose, indices in search.outcome(policy).items()
        if purpose not in search.schemes[0].totals
    }
