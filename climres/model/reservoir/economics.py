"""The value of deliveries and the cost of shortfalls, at the user's prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, kernel_part
from climres.core.errors import require_known, require_positive, require_range, require_type
from climres.core.vectorised import Rows
from climres.model.reservoir.events import fails
from climres.model.reservoir.service import PurposeMonth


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


class Account(Rows):
    """The money so far, of each member."""

    months: Floats
    yearly_benefit: Floats
    yearly_loss: Floats
    present_value: Floats
    discount: Floats
    """What money of the latest month is worth today."""
    depth: Floats
    """The share of its demand that the latest month lacks, to the power of the loss exponent."""


@kernel_part
def prices_of(table: Floats, purpose: int) -> Prices:
    """One row of `Economics.prices`. Without a table, water is worth nothing."""
    if len(table) == 0:
        return Prices(
            benefit_per_hm3=0.0, loss_per_hm3=0.0, loss_exponent=1.0, monthly_discount=1.0
        )
    return Prices(table[purpose, 0], table[purpose, 1], table[purpose, 2], table[purpose, 3])


@kernel_part
def price_month(account: Account, month: PurposeMonth, members: int, prices: Prices) -> None:
    """Price one month of some members. Money counts at the end of the month."""
    if prices.benefit_per_hm3 == 0 and prices.loss_per_hm3 == 0:
        return
    for m in range(members):
        shortfall, demand = month.shortfall[m], month.demand[m]
        account.depth[m] = shortfall / demand if fails(shortfall, demand) & (demand > 0) else 0.0
    if prices.loss_exponent == 2:  # any other power is slow, and has no vector instruction
        for m in range(members):
            account.depth[m] *= account.depth[m]
    elif prices.loss_exponent != 1:
        for m in range(members):
            if account.depth[m] > 0:
                account.depth[m] **= prices.loss_exponent
    for m in range(members):
        shortfall, demand = month.shortfall[m], month.demand[m]
        scored = not np.isnan(shortfall)
        benefit = prices.benefit_per_hm3 * max(demand - shortfall, 0.0) if scored else 0.0
        loss = prices.loss_per_hm3 * demand * account.depth[m] if scored else 0.0
        discount = account.discount[m]
        if account.months[m] == 0:
            discount = 1.0
        if scored:
            discount *= prices.monthly_discount
        account.months[m] += scored
        account.yearly_benefit[m] += month.year_weight[m] * benefit
        account.yearly_loss[m] += month.year_weight[m] * loss
        account.present_value[m] += (benefit - loss) * discount
        account.discount[m] = discount


@kernel_part
def values_of(account: Account, m: int) -> Values:
    benefit, loss = account.yearly_benefit[m], account.yearly_loss[m]
    return Values(
        benefit_per_year=benefit,
        loss_per_year=loss,
        net_benefit_per_year=benefit - loss,
        present_value=account.present_value[m],
    )
