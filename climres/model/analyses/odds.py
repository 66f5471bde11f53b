"""The odds: each index's spread and its sources, and the chance of each target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.progress import advance
from climres.model.analyses import droughts
from climres.model.analyses.analysis import ALL, Answer, Row
from climres.model.analyses.spread import chance_error, percentiles, quantiles, variance_shares
from climres.model.analyses.targets import Target, all_met, as_judged
from climres.model.ensembles.ensemble import Ensemble, Indices
from climres.model.ensembles.runs import BASELINE, STANDARD
from climres.model.reservoir.policy import Policy

_MOST_REGRESSED = 2000
_SHARED_OUT = ("time_reliability", "volume_reliability")

ByScenario = dict[tuple[str, str], dict[str, Floats]]
"""The members' values, by purpose and index and then by scenario."""


@dataclass(frozen=True)
class OddsAnalysis:
    targets: Sequence[Target]
    policies: Mapping[str, Policy]
    """The policies by name, with the standard one first."""
    with_droughts: bool = True

    def run(self, ensemble: Ensemble) -> Answer:
        answer = self._from_the_members(ensemble)  # whose memory is free again after it
        if self.with_droughts and ensemble.sampling.resample:
            answer.tables.update(droughts.drought_tables(ensemble))
        return answer

    def _from_the_members(self, ensemble: Ensemble) -> Answer:
        targets, traces = list(self.targets), ensemble.sampling.traces
        targeted = {(target.purpose, target.index) for target in targets}
        compared = [name for name in ensemble.scenarios if name != BASELINE] or [BASELINE]
        spreads, chances, futures_done = list[Row](), list[Row](), 0
        to_share_out: ByScenario = {}

        def report(share: float) -> None:
            done = futures_done + share * len(futures)
            advance("Running the ensemble", done / len(ensemble.futures))

        for scenario, futures in ensemble.scenarios.items():
            results = ensemble.run(futures, list(self.policies.values()), report)
            futures_done += len(futures)
            for policy in self.policies:
                run: Row = {"scenario": scenario, "policy": policy}
                aimed_at: dict[str, Indices] = {}
                for purpose, indices in ensemble.indices(results.pop(0)):
                    for index, values in indices.items():
                        labels = run | {"purpose": purpose, "index": index}
                        spreads.append(labels | percentiles(values))
                        if (purpose, index) in targeted:
                            aimed_at.setdefault(purpose, {})[index] = values.copy()
                        is_shared_out = (purpose, index) in targeted or index in _SHARED_OUT
                        if is_shared_out and policy == STANDARD and scenario in compared:
                            judged = as_judged(values).astype(np.float32)
                            to_share_out.setdefault((purpose, index), {})[scenario] = judged
                    indices.clear()  # frees this purpose's arrays before the next one's are made
                targets = [target.settled(aimed_at) for target in targets]  # the baseline is first
                chances += [
                    run | _odds(target, aimed_at, traces) | {"years": ensemble.traces.years}
                    for target in targets
                    if target.purpose in aimed_at  # a policy that gives one up does not meet it
                ]
        tables = {
            "uncertainty": pd.DataFrame(spreads),
            "targets": pd.DataFrame(chances),
            "uncertainty_sources": _sources(ensemble, compared, to_share_out),
        }
        return Answer(targets, tables)


def _odds(target: Target, indices: Mapping[str, Indices], traces: int) -> Row:
    """A row of targets.csv, after its scenario and policy."""
    values = indices[target.purpose][target.index]
    met, (lowest, highest) = target.met_by(values), quantiles(values, (0, 1))
    return {
        "purpose": target.purpose,
        "index": target.index,
        "target": target.level,
        "chance": float(met.mean()),
        "runs": values.size,
        "runs_undefined": int(np.isnan(values).sum()),  # without an occasion to fail, so met
        "lowest": lowest,
        "highest": highest,
        "chance_error": chance_error(met, np.arange(values.size) % traces),
        "meets_target": all_met([target], indices),
    }


def _sources(ensemble: Ensemble, scenarios: list[str], members: ByScenario) -> pd.DataFrame:
    """The shares of the variance over all the futures, and over those of each horizon."""
    leading = {name: ensemble.scenarios[name][0] for name in scenarios}
    groups = {ALL: scenarios}
    if len({future.change.horizon for future in leading.values()}) > 1:
        for scenario, future in leading.items():
            if future.change.horizon:
                groups.setdefault(str(future.change.horizon), []).append(scenario)
    plans = [ensemble.stated_changes(future) for future in leading.values()]
    plan_of = {name: plans.index(plan) for name, plan in zip(leading, plans, strict=True)}
    shape = (-1, ensemble.basin.runoff_models, ensemble.sampling.traces)

    of_traces = _drawn_for_the_traces(ensemble)
    rows = []
    for horizon, names in groups.items():
        for (purpose, index), by_scenario in members.items():
            values = [by_scenario[name].reshape(shape) for name in names]
            numbers = np.repeat([plan_of[name] for name in names], [len(v) for v in values])
            shares = variance_shares(np.concatenate(values, dtype=float), numbers, of_traces)
            rows.append({"horizon": horizon, "purpose": purpose, "index": index, **shares})
    return pd.DataFrame(rows)


def _drawn_for_the_traces(ensemble: Ensemble) -> dict[str, Floats]:
    """How far the river's law lies from its record, and how far the model errs on the whole."""
    count = min(ensemble.sampling.traces, _MOST_REGRESSED)
    has_long_memory = ensemble.sampling.generator == "long_memory"
    if not (has_long_memory and (years := ensemble.traces.draws(0, count).years)):
        return {}
    drawn = {"record_length": years.record_error}
    if ensemble.basin.carries_model_error:
        drawn["model_error"] = years.model_error.mean(axis=1, keepdims=True)
    return drawn
