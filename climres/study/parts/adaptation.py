"""`[adaptation]`: for each future, the least dose of each option that meets the targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.analyses.ensemble import Ensemble, Indices, quantiles
from climres.analyses.options import OPTIONS, USUAL_OPTIONS
from climres.analyses.search import Remedy, Trials
from climres.analyses.targets import Target, all_met
from climres.errors import InputError, listing, require_known, warn
from climres.io.writers.policies import policy_file, policy_text
from climres.progress import tracked
from climres.reservoir.dated import latest
from climres.reservoir.description import FLOOD
from climres.reservoir.policy import Policy
from climres.study.ensembles import climates_of, plan_ensemble, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.runs import BASELINE, OBSERVED
from climres.study.schema import Study
from climres.study.schema.adaptation import AdaptationSection

NONE = "none"
"""The option of changing nothing."""
_MOST_HELD_MONTHS = 150_000_000


@dataclass
class Adaptation(Part):
    ensemble: Ensemble
    targets: list[Target]
    demand: str
    """The one that is cut or rationed."""


class _Candidate(NamedTuple):
    designed_for: str
    option: str
    remedy: Remedy
    cost: float


def prepare(inputs: Inputs, section: AdaptationSection) -> Callable[[Outcome], Part]:
    build, targets = plan_ensemble(inputs, _MOST_HELD_MONTHS), read_targets(inputs)
    for name in (*(section.options or ()), *section.most, *section.cost_per_dose):
        require_known("option", name, OPTIONS)
    if section.most.get("less_demand", 0) > 100:
        raise InputError("most: less_demand is in per cent, so it cannot be above 100.")
    if not inputs.futures and all(target.level is None for target in targets):
        raise InputError(
            "there is nothing to adapt to. Add a [climate], or a [[target]] with a level."
        )
    return partial(_run, section, build, targets, demand_to_cut(inputs, section))


def demand_to_cut(inputs: Inputs, section: AdaptationSection) -> str:
    """The demand that options may cut or ration. Blank if there is none."""
    names = [demand.name for demand in inputs.study.demand]
    unprotected = [demand.name for demand in inputs.study.demand if not demand.protected]
    if section.demand:
        require_known("demand", section.demand, names)
        if section.demand not in unprotected:
            raise InputError(
                f"demand names '{section.demand}', which is protected. Choose another demand, "
                "or remove its protected = true."
            )
        return section.demand
    # The first to give way is the last in priority, of those that take water if any does.
    taking = {
        demand.name
        for (scenario, _), scheme in inputs.schemes.items()
        for demand in scheme.demands
        if scenario != OBSERVED and not demand.pass_through and latest(demand.annual_hm3) > 0
    }
    takers = [name for name in names if name in taking] or names
    candidates = [name for name in takers if name in unprotected]
    return candidates[-1] if candidates else ""


def _run(
    section: AdaptationSection,
    build: Callable[[Outcome], Ensemble],
    targets: list[Target],
    demand: str,
    outcome: Outcome,
) -> Adaptation:
    ensemble, climates = build(outcome), climates_of(outcome.inputs)
    baseline = Trials(ensemble, climates[BASELINE], targets).indices(Policy())
    stated = any(target.level is not None for target in targets)
    targets = [target.settled(baseline) for target in targets]
    scenarios = [name for name in climates if stated or name != BASELINE]
    if not ensemble.weather.firsts.size:
        warn("without resampling there are no unseen traces, so the doses are untested.")

    rows, rules, candidates = [], {}, [_Candidate("", NONE, Remedy(0, Policy(), False), 0)]
    for scenario in tracked("Searching the options", scenarios):
        trials = Trials(ensemble, climates[scenario], targets)
        remedies = {NONE: Remedy(0, Policy(), trials.meets(Policy()))}
        for name in section.options or USUAL_OPTIONS:
            most, listed = section.most.get(name), section.options is not None
            if name == "hedging" and demand:
                remedies[name], rules[scenario] = trials.hedging(demand, most)
            elif remedy := trials.remedy(name, demand, most, listed):
                remedies[name] = remedy
        if section.options is None:
            remedies = _sparing_the_protected(remedies, trials, outcome.study, scenario)
        own = [
            _Candidate(scenario, n, r, abs(r.dose) * section.cost_per_dose.get(n, 0))
            for n, r in remedies.items()
        ]
        candidates += [each for each in own if each.remedy.meets and each.remedy.policy != Policy()]
        seen = [_rows(trials, each) for each in own]
        trials = Trials(ensemble, climates[scenario], targets, unseen=True)
        for each, by_purpose in zip(own, seen, strict=True):
            tested = _unseen(trials, each.remedy.policy) if ensemble.weather.firsts.size else {}
            rows += [row | tested.get(row["purpose"], {}) for row in by_purpose]

    regrets, effects = [], []
    for scenario in tracked("Weighing the regret", list(climates)):
        own_regrets, own_effects = _regret(
            Trials(ensemble, climates[scenario], targets), scenario, candidates
        )
        regrets += own_regrets if scenario in scenarios else []
        effects += own_effects
    tables = {
        "options": pd.DataFrame(rows),
        "regret": pd.DataFrame(regrets),
        "option_effects": pd.DataFrame(effects),
    }
    if rules:
        tables["hedging"] = pd.concat(rules, names=["scenario"]).droplevel(1).reset_index()
    named = {
        f"{each.option} for {each.designed_for}": each.remedy.policy for each in candidates[1:]
    }
    return Adaptation(
        ensemble, targets, demand, tables=tables, files={"policies.toml": policy_file(named)}
    )


def _sparing_the_protected(
    remedies: dict[str, Remedy], trials: Trials, study: Study, scenario: str
) -> dict[str, Remedy]:
    """Without the options that take water from a protected demand."""
    protected = [demand.name for demand in study.demand if demand.protected]
    kept = {}
    for name, remedy in remedies.items():
        if protected and (harmed := trials.harmed(remedy.policy, protected)):
            warn(
                f"under {scenario}, {OPTIONS[name].title} is left out, as it takes water from "
                f'{listing(harmed)} (protected). To see it, list "{name}" in options.'
            )
        else:
            kept[name] = remedy
    return kept


def _rows(trials: Trials, candidate: _Candidate) -> list[dict[str, Any]]:
    """Medians over the members, against the policy's own demands and against the original ones."""
    scenario, option, remedy, cost = candidate
    scored = trials.indices(remedy.policy)
    original = trials.indices(remedy.policy, original=True, energy=False)
    target_value = trials.targets[0].value(trials.judged(remedy.policy))
    rows = []
    for purpose, indices in scored.items():
        own, before = (
            {n: float(quantiles(v, 0.5)) for n, v in each.items()}
            for each in (indices, original[purpose])
        )
        row = {"scenario": scenario, "option": option, "setting": policy_text(remedy.policy)}
        extra = {
            "dose": remedy.dose,
            "dose_unit": OPTIONS[option].unit if option in OPTIONS else "",
        }
        extra |= {
            f"original_{n}": v
            for n, v in before.items()
            if n.endswith(("reliability", "per_year", "value"))
        }
        extra["ration"] = next((rule.ration for rule in remedy.policy.hedging.values()), np.nan)
        extra["target_value"] = target_value
        lead = {
            "meets_target": remedy.meets,
            "purpose": purpose,
            "delivered_hm3": own["delivered_hm3"],
        }
        rows.append(row | lead | own | extra | {"cost_per_year": cost})
    return rows


def _unseen(trials: Trials, policy: Policy) -> dict[str, dict[str, Any]]:
    indices = trials.indices(policy, original_reserve=True)
    names = dict.fromkeys(
        ["time_reliability", "volume_reliability", *(t.index for t in trials.targets)]
    )
    shared = {
        "unseen_meets_target": all_met(trials.targets, indices),
        "unseen_target_value": trials.targets[0].value(indices),
    }
    return {
        p: shared | {f"unseen_{n}": float(quantiles(own[n], 0.5)) for n in names}
        for p, own in indices.items()
    }


def _total(indices: dict[str, Indices], name: str) -> float:
    return sum(float(quantiles(own[name], 0.5)) for own in indices.values())


def _regret(
    trials: Trials, scenario: str, candidates: list[_Candidate]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """How far each candidate falls behind the best one, should this future come; and its effects.

    With prices, in net benefit less cost. Without, in the share of the original demands that is
    delivered, all of them together. Both are of medians, as in the table of options.
    """
    rows: list[dict[str, Any]] = []
    effects = []
    for designed_for, option, remedy, cost in candidates:
        try:
            original = trials.indices(remedy.policy, original=True, energy=False)
        except InputError:  # it does not fit this future's reservoir
            continue
        if trials.ensemble.economics:
            measure, value = "net_benefit_per_year", _total(original, "net_benefit_per_year") - cost
        else:
            supplies = {p: own for p, own in original.items() if p != FLOOD} or original
            measure, value = (
                "volume_reliability",
                _total(supplies, "delivered_hm3") / (_total(supplies, "demand_hm3") or 1),
            )
        row = {
            "option": option,
            "designed_for": designed_for,
            "dose": remedy.dose,
            "scenario": scenario,
        }
        for purpose, indices in original.items():
            shares = ("time_reliability", "volume_reliability")
            medians = {f"original_{n}": float(quantiles(indices[n], 0.5)) for n in shares}
            effects.append(row | {"purpose": purpose} | medians)
        rows.append(
            row
            | {
                "meets_target": trials.meets(remedy.policy),
                "measure": measure,
                "value": value,
            }
        )
    best = max(row["value"] for row in rows)
    return [row | {"regret": best - row["value"]} for row in rows], effects
