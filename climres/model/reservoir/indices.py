"""Reliability, resilience and vulnerability from the failure tallies.

After Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç (2010).
"""

from collections.abc import Mapping

import numpy as np

from climres.core.compiled import Floats
from climres.core.glossary import INDICES, TALLIES


def ratio(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    """`top / bottom`, or `otherwise` where there is nothing to divide by."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    return np.asarray(np.divide(top, bottom, out=out, where=bottom > 0))


def indices_from_tallies(tallies: Mapping[str, Floats]) -> dict[str, Floats]:
    """Every index that the tallies determine."""
    months = tallies["months"]
    failures = tallies["failure_months"]
    events = tallies["failure_events"]
    time_reliability = 1 - ratio(failures, months)
    volume_reliability = 1 - ratio(tallies["shortfall_hm3"], tallies["demand_hm3"], otherwise=0)
    incident_period = ratio(tallies["months_between_events"], events - 1)
    resilience = ratio(events, failures, otherwise=1)
    vulnerability_hm3 = ratio(tallies["sum_event_max_hm3"], events, otherwise=0)
    vulnerability = ratio(vulnerability_hm3, tallies["mean_demand_at_event_max_hm3"], otherwise=0)
    rarity = np.where(events < 2, 1, ratio(incident_period, months))
    merit = (time_reliability + volume_reliability + rarity + resilience + 1 - vulnerability) / 5
    indices = {
        "time_reliability": time_reliability,
        "volume_reliability": volume_reliability,
        "incident_period": incident_period,
        "resilience": resilience,
        "vulnerability": vulnerability,
        "figure_of_merit": merit,
        "level_of_service": months - failures,
        "recovery_months": ratio(failures, events, otherwise=0),
        "vulnerability_hm3": vulnerability_hm3,
        "sustainability": time_reliability * resilience * (1 - vulnerability),
        "delivered_hm3": tallies["demand_hm3"] - tallies["shortfall_hm3"],
    }
    planned_failures = tallies.get("planned_failure_months", failures)
    indices["planned_reliability"] = 1 - ratio(planned_failures, months)
    if "years" in tallies:
        indices["annual_reliability"] = 1 - ratio(tallies["failure_years"], tallies["years"])
    return indices


def in_table_order(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """The tallies and indices among `values`, in the order of the tables' columns."""
    return {name: values[name] for name in (*TALLIES, *INDICES) if name in values}
