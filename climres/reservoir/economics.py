"""The value of deliveries and the cost of shortfalls, at the user's prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from climres.compiled import Floats, kernel_part
from climres.errors import require_known, require_positive, require_range, require_type
from climres.reservoir.events import fails

VALUES = ("benefit_per_year", "loss_per_year", "net_benefit_per_year", "present_value")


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
        for name in ("benefit_per_hm3", "loss_per_hm3"):
            require_type(name, getattr(self, name), Mapping, "a dict of prices by purpose")
        for price in (*self.benefit_per_hm3.values(), *self.loss_per_hm3.values()):
            require_range("a price", price, 0)
        require_positive("loss_exponent", self.loss_exponent)
        require_range("discount_rate_pct", self.discount_rate_pct, 0, 100)

    def require_purposes(self, purposes: Sequence[str]) -> None:
        for name in (*self.benefit_per_hm3, *self.loss_per_hm3):
            require_known("purpose", name, purposes)

    def prices(self, purposes: Sequence[str]) -> Floats:
        """For each purpose: benefit, loss, the loss's exponent, and the discount of a month."""
        shared = (self.loss_exponent, (1 + self.discount_rate_pct / 100) ** (-1 / 12))
        rows = [
            (self.benefit_per_hm3.get(p, 0), self.loss_per_hm3.get(p, 0), *shared) for p in purposes
        ]
        return np.array(rows, dtype=float)


@kernel_part
def value(shortfall: Floats, demand: Floats, prices: Floats, out: Floats) -> None:
    """Write the VALUES of one run into `out`. Money counts at the end of each month."""
    months, benefit, loss, present, discount = 0, 0.0, 0.0, 0.0, 1.0
    for t in range(shortfall.size):
        if not np.isnan(shortfall[t]):
            gain, cost = prices[0] * max(demand[t] - shortfall[t], 0.0), 0.0
            if fails(shortfall[t], demand[t]) and demand[t] > 0:
                cost = prices[1] * demand[t] * (shortfall[t] / demand[t]) ** prices[2]
            months, benefit, loss, discount = (
                months + 1,
                benefit + gain,
                loss + cost,
                discount * prices[3],
            )
            present += (gain - cost) * discount
    years = max(months, 1) / 12
    out[0], out[1], out[2], out[3] = (
        benefit / years,
        loss / years,
        (benefit - loss) / years,
        present,
    )
