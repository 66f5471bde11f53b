"""The error of a catchment model, as its members carry it.

A member's flow is the model's times two factors, so a change in climate acts on it in proportion.

- The first goes with the recorded month that the trace is using: that month's recorded over its
  modelled flow. It has the error's seasons, its persistence from month to month, and any habit of
  the model in dry years.
- What is left of each year's error is taken out of the first, and drawn afresh with long memory.
"""

from typing import NamedTuple

import numpy as np

from climres.core.calendar import calendar_months, monthly_means
from climres.core.compiled import Floats
from climres.model.ensembles.years import DrawnYears, LongMemory

_CUSHION = 0.25
"""This share of the calendar month's mean flow is added to both flows, so that two trickles give no
wild ratio."""
_FEWEST_YEARS = 5
_FEWEST_MONTHS_A_YEAR = 9


class ModelError(NamedTuple):
    ratios: Floats
    """The first factor, for each month of the record."""
    yearly_sd: float
    """The standard deviation of the logarithm of the second factor."""

    @classmethod
    def of(
        cls, modelled: Floats, recorded: Floats, time: np.ndarray, years: LongMemory
    ) -> "ModelError":
        """Fit the error to two flows on the months of `time`. The recorded one may have gaps."""
        month, known = calendar_months(time), np.isfinite(recorded)
        cushion = _CUSHION * monthly_means((modelled + recorded) / 2, time)[month] + 1e-12
        ratios = (recorded + cushion) / (modelled + cushion)
        ratios *= _seasonal_ratio(recorded, modelled * ratios, time)[month]
        usual = _seasonal_ratio(recorded, np.where(known, modelled, np.nan), time)
        ratios = np.where(known, ratios, usual[month])

        weights = np.where(known, modelled, 0)[years.months]
        totals, corrected = weights.sum(axis=1), (weights * ratios[years.months]).sum(axis=1)
        usable = (known[years.months].sum(axis=1) >= _FEWEST_MONTHS_A_YEAR) & (corrected > 0)
        if usable.sum() < _FEWEST_YEARS:
            return cls(ratios, 0.0)
        # A nearly dry year can be far off by little water, so the years count by their flow.
        errors, counts = np.log(corrected[usable] / totals[usable]), np.sqrt(totals[usable])
        terms = np.column_stack([np.ones(errors.size), years.scores[usable]])
        line, *_ = np.linalg.lstsq(terms * counts[:, None], errors * counts)
        rest = errors - terms @ line
        ratios[years.months[usable]] /= np.exp(rest)[:, None]
        variance = np.average(rest**2, weights=totals[usable]) * rest.size / (rest.size - 2)
        return cls(ratios, float(np.sqrt(variance)))

    def yearly_factors(self, years: DrawnYears) -> Floats:
        """The second factor, by `[trace, year]`."""
        return np.asarray(np.exp(self.yearly_sd * years.model_error))


def _seasonal_ratio(recorded: Floats, modelled: Floats, time: np.ndarray) -> Floats:
    """Recorded over modelled mean flow in each calendar month. 1 where either is unknown."""
    top, bottom = monthly_means(recorded, time), monthly_means(modelled, time)
    return np.divide(top, bottom, out=np.ones(12), where=np.isfinite(top) & (bottom > 0))
