"""Measures, and what they cost.

    yearly cost = running cost + capital * r / (1 - (1 + r)^-life);  at r = 0, capital / life

So a measure pays for its own renewal, and is charged only for the years in which it serves.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from climres.core.errors import InputError, require_positive, require_range
from climres.model.reservoir.policy import Policy

_RATES_TRIED = (-0.5, 100.0)


@dataclass(frozen=True)
class Measure:
    """Something that can be built or done, with its price."""

    name: str
    policy: Policy
    capital_cost: float = 0.0
    yearly_cost: float = 0.0
    life_years: float | None = None
    lead_years: int = 0
    """The years from the decision to its first year of service."""
    excludes: tuple[str, ...] = ()
    """The measures that cannot go with it."""

    def __post_init__(self) -> None:
        for name in ("capital_cost", "yearly_cost", "lead_years"):
            require_range(name, getattr(self, name), 0)
        if self.life_years is not None:
            require_positive("life_years", self.life_years)
        elif self.capital_cost:
            raise InputError(
                "missing_key", "capital_cost needs life_years, over which it is paid off. Add that."
            )

    def cost_per_year(self, rate: float) -> float:
        if not (self.capital_cost and self.life_years):
            return self.yearly_cost
        if rate == 0:
            return self.yearly_cost + self.capital_cost / self.life_years
        recovery: float = rate / (1 - (1 + rate) ** -self.life_years)
        return self.yearly_cost + self.capital_cost * recovery

    def present_cost(self, rate: float, this_year: int, in_service: int, last_year: int) -> float:
        """The cost of serving from `in_service` through `last_year`, discounted to `this_year`."""
        years_ahead = np.arange(in_service, last_year + 1) - this_year
        return self.cost_per_year(rate) * float(np.sum((1.0 + rate) ** -years_ahead))


def rate_of_return(measures: Sequence[Measure], other_costs: float, benefit: float) -> float:
    """The discount rate at which the yearly `benefit` just pays for the measures and the yearly
    `other_costs`. NaN without any capital, or where no rate does."""
    from scipy.optimize import brentq

    def surplus(rate: float) -> float:
        with np.errstate(over="ignore"):
            return benefit - other_costs - sum(m.cost_per_year(np.float64(rate)) for m in measures)

    lowest, highest = _RATES_TRIED
    if not surplus(lowest) > 0 > surplus(highest):
        return np.nan
    return float(brentq(surplus, lowest, highest))
