"""The skew of log-Pearson III, where more is known of it than one station tells."""

import math
from dataclasses import dataclass, replace

from climres.model.risk.distribution import Distribution

NATIONAL_SKEW_MSE = 0.302
"""The mean square error of Bulletin 17B's national map of skews."""


@dataclass(frozen=True)
class Skew:
    """What is known of the skew of the logarithms, besides the station's own."""

    regional: float | None = None
    regional_mse: float = NATIONAL_SKEW_MSE
    adopted: float | None = None

    def applied(self, fitted: Distribution, count: int) -> Distribution:
        """Station and regional skew weigh inversely to their mean square errors (Bulletin 17B)."""
        if fitted.name != "log_pearson3" or (self.regional is None and self.adopted is None):
            return fitted
        skew, mean, sd = fitted.values
        if self.adopted is not None:
            skew = self.adopted
        elif self.regional is not None:
            size = abs(skew)
            a = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.30 * size
            b = max(0.94 - 0.26 * size, 0.55)
            mse = 10 ** (a - b * math.log10(count / 10))
            skew = (self.regional_mse * skew + mse * self.regional) / (self.regional_mse + mse)
        return replace(fitted, values=(skew, mean, sd))
