"""`[uncertainty]`: each index's spread and its sources, and the chance of each target."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from climres.adaptation.ensemble import Ensemble, quantiles, variance_shares
from climres.adaptation.targets import Target
from climres.compiled import Floats
from climres.errors import warn
from climres.progress import advance
from climres.study.ensembles import climates_of, plan_ensemble, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.runs import BASELINE, STANDARD
from climres.study.schema.adaptation import UncertaintySection

ALL = "all"
_SHARED_OUT = ("time_reliability", "volume_reliability")


@dataclass
class Uncertainty(Part):
    ensemble: Ensemble
    targets: list[Target]
    members: int


def prepare(inputs: Inputs, _: UncertaintySection) -> Callable[[Outcome], Part]:
    return partial(_run, plan_ensemble(inputs), read_targets(inputs))


def _run(
    build: Callable[[Outcome], Ensemble], targets: list[Target], outcome: Outcome
) -> Uncertainty:
    ensemble, inputs = build(outcome), outcome.inputs
    if len(ensemble.sets) == 1:
        warn(
            "it has one model with one parameter set, so it leaves out the model's own uncertainty."
        )
    climates, spreads, chances = climates_of(inputs), [], []
    kept: dict[tuple[str, str], dict[str, Floats]] = {}
    count, done = sum(map(len, climates.values())), 0

    def report(share: float) -> None:
        advance("Running the ensemble", (done + share * len(own)) / count)

    for scenario, own in climates.items():
        results = ensemble.run(own, list(inputs.policies.values()), report)
        done += len(own)
        for policy in inputs.policies:
            aimed: dict[str, dict[str, Floats]] = {}
            for purpose, indices in ensemble.indices(*results.pop(0)):
                for name, values in indices.items():
                    spreads.append(
                        (scenario, policy, purpose, name, *quantiles(values, (0.05, 0.5, 0.95)))
                    )
                    targeted = any((purpose, name) == (t.purpose, t.index) for t in targets)
                    if targeted:
                        aimed.setdefault(purpose, {})[name] = values.copy()
                    if (
                        policy == STANDARD
                        and (scenario != BASELINE or count == 1)
                        and (targeted or name in _SHARED_OUT)
                    ):
                        kept.setdefault((purpose, name), {})[scenario] = values.astype(np.float32)
                indices.clear()  # frees this purpose's arrays before the next one's are made
            targets = [target.settled(aimed) for target in targets]  # the baseline comes first
            chances += [
                (
                    scenario,
                    policy,
                    t.purpose,
                    t.index,
                    t.level,
                    t.met_by(aimed[t.purpose][t.index]).mean(),
                )
                for t in targets
                if t.purpose in aimed
            ]

    groups = {ALL: list(climates)}
    for change, _ in inputs.futures:
        if change.horizon:
            groups.setdefault(str(change.horizon), []).append(change.name)
    if (
        len(groups) == 2 and len(list(groups.values())[1]) == count - 1
    ):  # one horizon is all of them
        groups = {ALL: groups[ALL]}
    shape = (-1, len(ensemble.sets), ensemble.traces)
    sources = [
        {"horizon": horizon, "purpose": purpose, "index": name}
        | variance_shares(
            np.concatenate([v for s, v in by.items() if s in names], dtype=float).reshape(shape)
        )
        for horizon, names in groups.items()
        for (purpose, name), by in kept.items()
    ]
    labels = ["scenario", "policy", "purpose", "index"]
    tables = {
        "uncertainty": pd.DataFrame(spreads, columns=[*labels, "p05", "p50", "p95"]),
        "targets": pd.DataFrame(chances, columns=[*labels, "target", "chance"]),
        "uncertainty_sources": pd.DataFrame(sources),
    }
    return Uncertainty(
        ensemble, targets, count * len(ensemble.sets) * ensemble.traces, tables=tables
    )
