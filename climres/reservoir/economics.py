"""The value of deliveries and the cost of shortfalls, at the user's prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from climres.compiled import Floats
from climres.errors import require_known, require_positive, require_range
from climres.reservoir.indices import ratio


@dataclass(frozen=True)
class Economics:
    """Prices by purpose, in any one currency.

    A month's loss is `loss_per_hm3 * demand * (shortfall / demand) ** loss_exponent`, so that an
    exponent above 1 makes one deep shortfall cost more than several shallow ones.
    """

    benefit_per_hm3: Mapping[str, float] = field(default_factory=dict)
    loss_per_hm3: Mapping[str, float] = field(default_factory=dict)
    loss_exponent: float = 1.0
    discount_rate_pct: float = 0.0

    def __post_init__(self) -> None:
        for price in (*self.benefit_per_hm3.values(), *self.loss_per_hm3.values()):
            require_range("a price", price, 0)
        require_positive("loss_exponent", self.loss_exponent)
        require_range("discount_rate_pct", self.discount_rate_pct, 0, 100)

    def require_purposes(self, purposes: Sequence[str]) -> None:
        for name in (*self.benefit_per_hm3, *self.loss_per_hm3):
            require_known("purpose", name, purposes)


def economic_indices(
    prices: Economics, purposes: Sequence[str], shortfall: Floats, demand: Floats
) -> dict[str, Floats]:
    """Yearly means and the present value, from arrays that end in [purpose, time]."""
    prices.require_purposes(purposes)

    def by_purpose(table: Mapping[str, float]) -> Floats:
        return np.array([[table.get(purpose, 0.0)] for purpose in purposes])

    benefit = by_purpose(prices.benefit_per_hm3) * np.maximum(demand - shortfall, 0)
    severity = ratio(shortfall, demand, 0) ** prices.loss_exponent
    loss = by_purpose(prices.loss_per_hm3) * demand * severity
    elapsed_years = np.cumsum(np.isfinite(shortfall), axis=-1) / 12
    discount = (1 + prices.discount_rate_pct / 100) ** -elapsed_years  # paid at each month's end
    years = elapsed_years[..., -1]
    return {
        "benefit_per_year": ratio(np.nansum(benefit, axis=-1), years),
        "loss_per_year": ratio(np.nansum(loss, axis=-1), years),
        "net_benefit_per_year": ratio(np.nansum(benefit - loss, axis=-1), years),
        "present_value": np.nansum((benefit - loss) * discount, axis=-1),
    }
