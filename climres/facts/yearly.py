"""Volumes for one year, from totals over a run that need not be of whole years."""

import numpy as np
import xarray as xr

from climres.calendar import calendar_months
from climres.engine.scheme import Scheme
from climres.study.inputs import Inputs


def years_of_demand(scheme: Scheme, purpose: str, months: np.ndarray) -> float:
    """How many years' demand the `months` hold. An extra summer is a whole year's irrigation."""
    for demand in scheme.demands:
        if demand.name == purpose:
            return float(demand.monthly_shares()[calendar_months(months)].sum()) or months.size / 12
    return months.size / 12


def per_year(inputs: Inputs, scores: xr.Dataset, total: str) -> xr.DataArray:
    """A `total` of the plain runs, such as the delivery. `scores` has one purpose, or several."""
    assert inputs.scheme
    assert inputs.sites
    months, purposes = inputs.sites.steps.months, scores["purpose"]
    years = [years_of_demand(inputs.scheme, str(name), months) for name in purposes.values.flat]
    by_purpose = purposes.copy(data=np.reshape(years, purposes.shape))
    # The observed run may cover other months than the rest.
    return scores[total] / (scores["months"] / 12).where(
        scores["months"] != months.size, by_purpose
    )
