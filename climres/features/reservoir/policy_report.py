"""A study's own policies side by side, and which of them would help."""

import numpy as np
import xarray as xr

from climres.core.digits import NONE
from climres.core.display_units import VOLUME
from climres.features.reservoir.facts import is_rationed, purposes_by_risk
from climres.features.reservoir.policy_facts import policy_help
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Column, Finding, Grid, Slot
from climres.report.scenario_words import Columns, Scenarios
from climres.report.words import percent, purpose_name
from climres.study.outcome import Outcome


def findings(outcome: Outcome, indices: xr.Dataset, scheme: Scheme) -> list[Finding]:
    """Which policy would help each demand. Left out where the options answer that question."""
    policies = outcome.inputs.policies
    if outcome.study.tries_options or len(policies) < 2:
        return []
    at_risk, offers = purposes_by_risk(outcome), []
    for name in (demand.name for demand in scheme.demands):
        # Page one hears of a demand that has a target, or that is part of a total which has one.
        ranks = [n for n, purpose in enumerate(at_risk) if purpose in (name, *scheme.totals)]
        slots = {Slot.BETTER_POLICY: ranks[0]} if ranks else {}
        if said := policy_help(indices, scheme, policies, name)[:3]:  # the table has the rest
            offers.append(Finding("best_policy", "What would help", said, name, slots, "policies"))
    return offers


def table(scenarios: Scenarios, indices: xr.Dataset) -> Grid:
    met = Column.of("demand_month_reliability", "Months with demand met in full")
    delivered = Column.of("delivered_hm3_per_year", f"Delivered ({VOLUME.short}/yr)")
    columns: Columns = {met: (indices["demand_month_reliability"].values, percent)}
    caption = f"The policies compared, each against its own demand.{scenarios.central_note()}"
    if is_rationed(indices):
        caption += " Among all months, one without demand counts as met."
        rationed = Column.of("planned_reliability", "All months met, as rationed")
        columns[rationed] = (indices["planned_reliability"].values, percent)
    columns[delivered] = (indices["delivered_hm3_per_year"].values, VOLUME.number)
    rows, scored = [], np.isfinite(indices["months"].values)
    for p, purpose in enumerate(map(str, indices["purpose"].values)):
        for scenario in scenarios.names:
            labels = [purpose_name(purpose), scenario]
            for place in np.flatnonzero(scored[scenarios.of(scenario), :, p].any(axis=0)):
                cells = [w(scenarios.value(v[:, place, p], scenario)) for v, w in columns.values()]
                cells[-1] = NONE if purpose == FLOOD else cells[-1]
                rows.append([*labels, str(indices["policy"].values[place]), *cells])
                labels = ["", ""]
    return Grid(caption, ["Purpose", "Scenario", "Policy", *columns], rows, 3, "policies")
