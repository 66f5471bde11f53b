"""`[uncertainty]`: each index's spread and its sources, and the chance of each target."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.analyses.ensemble import Ensemble, quantiles, variance_shares
from climres.analyses.targets import Target, as_judged
from climres.compiled import Floats
from climres.errors import warn
from climres.progress import advance
from climres.study.ensembles import climates_of, plan_ensemble, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.runs import BASELINE, STANDARD
from climres.study.schema.adaptation import UncertaintySection
from climres.study.scheme import stated_changes

ALL = "all"
_SHARED_OUT = ("time_reliability", "volume_reliability")


@dataclass
class Uncertainty(Part):
    ensemble: Ensemble
    targets: list[Target]
    members: int


class Odds(NamedTuple):
    """A row of targets.csv."""

    scenario: str
    policy: str
    purpose: str
    index_name: str
    target: float | None
    chance: float
    runs: int
    runs_undefined: int
    """They gave no occasion to fail, and count as met."""
    lowest: float
    highest: float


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
                        judged = as_judged(values).astype(np.float32)
                        kept.setdefault((purpose, name), {})[scenario] = judged
                indices.clear()  # frees this purpose's arrays before the next one's are made
            targets = [target.settled(aimed) for target in targets]  # the baseline comes first
            chances += [
                _odds(scenario, policy, target, aimed[target.purpose][target.index])
                for target in targets
                if target.purpose in aimed
            ]

    labels = ["scenario", "policy", "purpose", "index"]
    tables = {
        "uncertainty": pd.DataFrame(spreads, columns=[*labels, "p05", "p50", "p95"]),
        "targets": pd.DataFrame(chances).rename(columns={"index_name": "index"}),
        "uncertainty_sources": _sources(inputs, ensemble, kept),
    }
    return Uncertainty(
        ensemble, targets, count * len(ensemble.sets) * ensemble.traces, tables=tables
    )


def _odds(scenario: str, policy: str, target: Target, values: Floats) -> Odds:
    lowest, highest = quantiles(values, (0, 1))
    return Odds(
        scenario=scenario,
        policy=policy,
        purpose=target.purpose,
        index_name=target.index,
        target=target.level,
        chance=float(target.met_by(values).mean()),
        runs=values.size,
        runs_undefined=int(np.isnan(values).sum()),
        lowest=lowest,
        highest=highest,
    )


def _sources(
    inputs: Inputs, ensemble: Ensemble, kept: dict[tuple[str, str], dict[str, Floats]]
) -> pd.DataFrame:
    """The shares of the variance over all the futures, and over those of each horizon."""
    horizons = {change.name: change.horizon for change, _ in inputs.futures} or {BASELINE: None}
    groups = {ALL: list(horizons)}
    if len(set(horizons.values())) > 1:
        for scenario, horizon in horizons.items():
            if horizon:
                groups.setdefault(str(horizon), []).append(scenario)
    baseline, future = inputs.schemes[BASELINE, ""], inputs.study.future
    stated = [stated_changes(future, baseline, horizon) for horizon in horizons.values()]
    plan_of = {name: stated.index(plan) for name, plan in zip(horizons, stated, strict=True)}
    shape = (-1, len(ensemble.sets), ensemble.traces)

    rows = []
    for group, scenarios in groups.items():
        for (purpose, index), by_scenario in kept.items():
            values = [by_scenario[name].reshape(shape) for name in scenarios]
            plans = np.repeat([plan_of[name] for name in scenarios], [len(v) for v in values])
            shares = variance_shares(np.concatenate(values, dtype=float), plans)
            rows.append({"horizon": group, "purpose": purpose, "index": index} | shares)
    return pd.DataFrame(rows)
