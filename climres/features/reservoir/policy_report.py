"""A study's own policies side by side, and which of them would help."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.features.reservoir import findings as reservoir_findings
from climres.features.reservoir.facts import services
from climres.features.reservoir.policy_facts import policy_help
from climres.model.reservoir.description import FLOOD
from climres.report.blocks import Finding, Grid
from climres.report.scenario_words import Scenarios
from climres.report.words import percent, purpose_name
from climres.study.outcome import Outcome


def findings(outcome: Outcome, scenarios: Scenarios) -> list[Finding]:
    """Left out where the options speak to the same question."""
    if outcome.study.tries_options or len(outcome.inputs.policies) < 2:
        return []
    facts = (policy_help(outcome, service) for service in services(outcome))
    return [
        Finding("best_policy", "What would help", reservoir_findings.policy_help(f, scenarios))
        for f in facts
        if f
    ]


def table(scenarios: Scenarios, indices: xr.Dataset) -> Grid:
    head = ["Scenario", "Policy"]
    columns: list[tuple[Floats, Callable[[float], str]]] = []
    for purpose in indices["purpose"].values:
        scores = indices.sel(purpose=purpose)
        label = purpose_name(str(purpose))
        head.append(f"{label}: months met")
        columns.append((scores["demand_month_reliability"].values, percent))
        if np.any(scores["planned_reliability"] > scores["time_reliability"]):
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
