"""Whether a spillway meets its target, when neither the floods' distribution nor its fit is sure.

A few decades of peaks cannot tell the distributions apart, yet at a risk of 1 in 20,000 these
differ many thousandfold. So a spillway meets its target only if it does so

1. under every distribution that the peaks do not rule out, and
2. with the floods raised to their upper confidence limit, under the distribution in use and under
   those of two parameters.

The first covers the doubt about the shape of the tail, and the second the doubt about the mean and
spread of a short record. The other distributions of three parameters get no margin. Their fitted
shapes stray widely, so that the worst of them is already a high estimate, and a margin on top
would fail half of the spillways that are 10,000 times safer than they need be.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from climres.core.compiled import Floats
from climres.model.risk.confidence import LONGEST_RESAMPLE
from climres.model.risk.distribution import Distribution
from climres.model.risk.goodness import goodness
from climres.model.risk.spillway import Overtopping

NO_SUPPORT = 10
"""The difference in AIC beyond which a model is customarily said to have no support."""
_RECORDS = 2000


class Verdict(StrEnum):
    """From best to worst. "Some" and "all" are of the plausible distributions."""

    MEETS = "meets"
    TOO_CLOSE = "within sampling error"
    SOME_MISS = "missed under some"
    ALL_MISS = "missed under all"


def plausible(fitted: Mapping[str, Distribution], peaks: Floats | None) -> list[str]:
    """The distributions that the peaks do not rule out. Published moments rule out none."""
    if peaks is None:
        return list(fitted)
    aic = {name: distribution.aic(peaks) for name, distribution in fitted.items()}
    best = min(aic.values())
    # A bound would make any spillway beyond it look perfectly safe, so it never vouches alone.
    unbounded = [name for name, distribution in fitted.items() if not distribution.is_bounded]
    best_unbounded = min(unbounded, key=aic.__getitem__, default=None)

    def has_support(name: str) -> bool:
        if np.isfinite(aic[name]):
            return aic[name] - best <= NO_SUPPORT
        # A peak lies outside its range. If that is a small one, the upper tail may still be right.
        reaches_largest = fitted[name].sf(peaks.max()) > 0
        return bool(reaches_largest) and goodness(fitted[name], peaks).ks_verdict == "accepted"

    return [name for name in fitted if name == best_unbounded or has_support(name)]


def sampling_margin(
    fitted: Distribution, chance: float, years: int, confidence: float, seed: int
) -> float:
    """The upper confidence limit of the flood that has `chance`, over that flood.

    As in Bulletin 17B, the shape is taken as known. With l1 and l2 the first two L-moments of a
    record (of the logarithms, for the two logarithmic distributions), the distribution of

        K = (flood - l1) / l2

    then depends on neither location nor scale. Its upper quantile, from simulated records, gives
    the limit l1 + K l2.
    """
    flood = float(fitted.isf(chance))
    if flood <= 0:
        return 1.0
    wet_years = round(years * (1 - fitted.zero_share))
    size = min(wet_years, LONGEST_RESAMPLE)
    rng = np.random.default_rng(seed)
    records = np.sort(
        fitted.family.law.rvs(*fitted.values, size=(_RECORDS, size), random_state=rng)
    )
    in_logarithms = fitted.family.logarithmic or fitted.name == "lognormal"
    if fitted.name == "lognormal":
        records = np.log10(records)
    level = np.log10(flood) if in_logarithms else flood

    l1 = records.mean(axis=1)
    l2 = records @ np.linspace(-1, 1, size) / size
    varied = l2 > 0  # an extreme skew can put a whole record on the distribution's bound
    upper_k = np.quantile((level - l1[varied]) / l2[varied], (1 + confidence) / 2)
    limit = l1.mean() + upper_k * l2.mean()
    rise = max(limit - level, 0) * np.sqrt(size / wet_years)
    return float(10 ** min(rise, 100) if in_logarithms else 1 + rise / flood)


@dataclass(frozen=True)
class Standard:
    """What a spillway must pass. Where `record_years` is None, there is no sampling margin."""

    overtopping: Overtopping
    distributions: Mapping[str, Distribution]
    """The plausible ones, and the one in use."""
    target_risk: float
    record_years: int | None
    confidence: float
    seed: int

    @cached_property
    def margins(self) -> dict[str, float]:
        """The factor on each distribution's floods that allows for sampling error."""
        margins = dict.fromkeys(self.distributions, 1.0)
        if self.record_years is None:
            return margins
        for name, fitted in self.distributions.items():
            if fitted.family.size == 2 or name == self.overtopping.flood.name:
                margins[name] = sampling_margin(
                    fitted, self.target_risk, self.record_years, self.confidence, self.seed
                )
        return margins

    def risk(self, name: str, capacity_m3s: float) -> float:
        return self.overtopping.integrated(self.distributions[name], capacity_m3s)

    def risk_with_margin(self, name: str, capacity_m3s: float) -> float:
        """The risk with the floods at their upper limit, which acts as a smaller capacity does."""
        return self.risk(name, capacity_m3s / self.margins[name])

    def verdict(self, capacity_m3s: float) -> Verdict:
        """Judge a capacity. A risk that is not a number never counts as within the target."""
        names, target = self.distributions, self.target_risk
        within = [self.risk(name, capacity_m3s) <= target for name in names]
        if not any(within):
            return Verdict.ALL_MISS
        if not all(within):
            return Verdict.SOME_MISS
        if all(self.risk_with_margin(name, capacity_m3s) <= target for name in names):
            return Verdict.MEETS
        return Verdict.TOO_CLOSE

    def needed_m3s(self, name: str) -> float:
        """The least capacity that passes under one distribution; infinite where none is found."""
        overtopping = replace(self.overtopping, flood=self.distributions[name])
        capacity = overtopping.capacity_for(self.target_risk, "integration")
        return np.inf if np.isnan(capacity) else capacity * self.margins[name]
