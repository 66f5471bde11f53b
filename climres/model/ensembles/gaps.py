"""What the traces lack when the record has gaps: they are drawn from its complete years."""

import numpy as np

from climres.core.calendar import calendar_months, complete_years, water_years
from climres.core.compiled import Floats
from climres.core.errors import listing, warn
from climres.core.messages import Count

_DRY_SHARE = 0.8
"""Of the usual flow. Years that bring less are dry enough for their absence to flatter a chance."""


def warn_of_years_with_gaps(months: np.ndarray, flow: Floats, water_year_start: int) -> None:
    """Name the years that a gap keeps out of the traces, and say whether they were dry."""
    year, month = water_years(months, water_year_start), calendar_months(months)
    recorded = np.isfinite(flow)
    first, last = np.flatnonzero(recorded)[[0, -1]]
    with_a_gap = np.unique(year[first:last][~recorded[first:last]])
    left_out = recorded & np.isin(year, with_a_gap)
    if not left_out.any():
        return
    drawn = np.isin(year, complete_years(months, recorded, water_year_start))
    usual = np.array([flow[drawn & (month == number)].mean() for number in range(12)])
    usual_total = usual[month[left_out]].sum()
    share = flow[left_out].sum() / usual_total if usual_total > 0 else 1.0
    text = (
        "the traces are drawn from complete water years, so a gap keeps {years} out of them, with "
        "{months} that brought {share:.0%} of the usual flow. "
    )
    values = {
        "years": listing(np.unique(year[left_out]), most=6),
        "months": Count(int(left_out.sum()), "recorded month"),
        "share": share,
    }
    if share < _DRY_SHARE:
        remedy = "The chances and drought yields are too hopeful until the gaps are filled."
        warn("dry_years_not_drawn", text + remedy, **values)
    else:
        warn("years_not_drawn", text + "Fill the gaps to use them.", **values)
