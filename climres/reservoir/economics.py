"""The value of deliveries and the cost of shortfalls, at the user's prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from climres.compiled import Floats, kernel_part
from climres.errors import require_known, require_positive, require_range, require_type
from climres.reservoir.events import fails


class Prices(NamedTuple):
    """Those of one purpose: a row of `Economics.prices`."""

    benefit_per_hm3: float
    loss_per_hm3: float
    loss_exponent: float
    monthly_discount: float


class Values(NamedTuple):
    """What one run is worth to one purpose."""

    benefit_per_year: float
    loss_per_year: float
    net_benefit_per_year: float
    present_value: float


VALUES: tuple[str, ...] = Values._fields


def no_prices() -> Floats:
    """What stands for `Economics.prices` where there are none."""
    return np.empty((0, len(Prices._fields)))


@dataclass(frozen=True)
class Economics:
    """Prices by purpose, in any one currency.

    A month's loss is `loss_per_hm3 * demand * (shortfall / demand) ** loss_exponent`, so that an
    exponent above 1 makes one deep shortfall cost more than several shallow ones.

    Parameters
    ----------
    benefit_per_hm3
        What each hm³ delivered is worth, by the purpose's name. A purpose left out earns nothing.
    loss_per_hm3
        What each hm³ of shortfall costs, by the purpose's name, when the whole demand fails.
    loss_exponent
        Above 0. At 1 the loss is in proportion to the shortfall (Hashimoto et al. 1982).
    discount_rate_pct
        Per cent a year, for the present value. Money counts at the end of each month.

    Examples
    --------
    An empty lake gets 8 hm³ a month, and a town asks for 10.

    >>> import pandas as pd
    >>> import climres
    >>> inflow = pd.Series(8.0, pd.period_range("2000-10", periods=12, freq="M"))
    >>> lake = climres.Reservoir(50, initial_storage_hm3=0)
    >>> operation = climres.operate(inflow, lake, [climres.Demand("town", 120)])
    >>> prices = Economics(benefit_per_hm3={"town": 1}, loss_per_hm3={"town": 3})
    >>> scores = climres.score(operation, economics=prices)
    >>> round(scores["net_benefit_per_year"].item())  # 96 * 1 - 24 * 3
    24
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
        """A row of `Prices` for each purpose."""
        rows = [
            Prices(
                benefit_per_hm3=self.benefit_per_hm3.get(purpose, 0),
                loss_per_hm3=self.loss_per_hm3.get(purpose, 0),
                loss_exponent=self.loss_exponent,
                monthly_discount=(1 + self.discount_rate_pct / 100) ** (-1 / 12),
            )
            for purpose in purposes
        ]
        return np.array(rows, dtype=float)


@kernel_part
def prices_of(table: Floats, purpose: int) -> Prices:
    """One row of `Economics.prices`. Without a table, water is worth nothing."""
    if len(table) == 0:
        return Prices(
            benefit_per_hm3=0.0, loss_per_hm3=0.0, loss_exponent=1.0, monthly_discount=1.0
        )
    benefit, loss, exponent, discount = table[purpose]
    return Prices(benefit, loss, exponent, discount)


@kernel_part
def value(shortfall: Floats, demand: Floats, prices: Prices) -> Values:
    """Price one run. Money counts at the end of each month."""
    months = 0
    total_benefit = total_loss = present_value = 0.0
    discount = 1.0
    for t in range(shortfall.size):
        if np.isnan(shortfall[t]):
            continue
        benefit = prices.benefit_per_hm3 * max(demand[t] - shortfall[t], 0.0)
        loss = 0.0
        if fails(shortfall[t], demand[t]) and demand[t] > 0:
            depth = shortfall[t] / demand[t]
            loss = prices.loss_per_hm3 * demand[t] * depth**prices.loss_exponent
        months += 1
        total_benefit += benefit
        total_loss += loss
        discount *= prices.monthly_discount
        present_value += (benefit - loss) * discount
    years = max(months, 1) / 12
    return Values(
        benefit_per_year=total_benefit / years,
        loss_per_year=total_loss / years,
        net_benefit_per_year=(total_benefit - total_loss) / years,
        present_value=present_value,
    )
