"""A study's own policies side by side, and which of them would help."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.features.reservoir import findings as wording
from climres.features.reservoir.facts import is_rationed, services
from climres.features.reservoir.policy_facts import policy_help
from climres.model.ensembles.runs import runs_of
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Finding, Grid, Slot
from climres.report.scenario_words import Scenarios
from climres.report.words import percent, purpose_name
from climres.study.outcome import Outcome


def findings(outcome: Outcome, indices: xr.Dataset, scheme: Scheme) -> list[Finding]:
    """Which policy would help each demand. Left out where the options answer that question."""
    policies, scenarios, findings = outcome.inputs.policies, Scenarios(runs_of(indices)), []
    if outcome.study.tries_options or len(policies) < 2:
        return []
    for service in services(indices, scheme):
        if best := policy_help(indices, scheme, policies, service):
            text = wording.policy_help(best, scenarios)
            numbers = {"met_before": best.months_met.before, "met_after": best.months_met.after}
            slots = {Slot.BETTER_POLICY: 1}
            findings.append(
                Finding("best_policy", "What would help", text, best.purpose, numbers, slots)
            )
    return findings


def table(scenarios: Scenarios, indices: xr.Dataset) -> Grid:
    head = ["Scenario", "Policy"]
    columns: list[tuple[Floats, Callable[[float], str]]] = []
    for purpose in indices["purpose"].values:
        scores = indices.sel(purpose=purpose)
        label = purpose_name(str(purpose))
        head.append(f"{label}: months met")
        columns.append((scores["demand_month_reliability"].values, percent))
        if is_rationed(scores):
            head.append(f"{label}: all months, as rationed")
            columns.append((scores["planned_reliability"].values, percent))
        if purpose != FLOOD:
            head.append(f"{label}: {VOLUME.short}/yr")
            columns.append((scores["delivered_hm3_per_year"].values, VOLUME.number))
    scored = np.isfinite(indices["months"].values).any(axis=-1)
    rows = [
        [
            name if place == 0 else "",
            str(policy),
            *(write(scenarios.value(v[:, place], name)) for v, write in columns),
        ]
        for name in scenarios.names
        for place, policy in enumerate(indices["policy"].values)
        if scored[scenarios.of(name), place].any()
    ]
    return Grid(
        "The policies compared: the share of months with demand that are met, and the volume "
        "delivered. Each policy is scored against its own demand.",
        head,
        rows,
        labels=2,
    )
