"""Whether the scheme meets its targets, scenario by scenario, and which target is most at risk."""

from dataclasses import dataclass, replace

import numpy as np

from climres.core.compiled import Floats
from climres.core.errors import collect_warnings
from climres.model.analyses.targets import BaselineTarget, Target, as_judged
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import BASELINE, STANDARD, runs_of
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.description import FLOOD
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import Compared, is_below
from climres.study.outcome import EnsembleResult, Outcome
from climres.study.planning.targets import read_targets


@dataclass(frozen=True)
class TargetStatus:
    """How the scheme fares against its targets without adapting, under the standard policy."""

    target: Target
    """The target that is most at risk."""
    targets: int
    present: str
    values: dict[str, float]
    """By scenario, the present first: the chance of that target, or on the record its index."""
    missed: list[str]
    """The scenarios that miss any of the targets."""
    missed_in_the_present: int
    """How many of the targets the present misses."""

    @property
    def futures(self) -> list[str]:
        return [name for name in self.values if name != self.present]

    @property
    def missed_futures(self) -> list[str]:
        return [name for name in self.missed if name != self.present]

    @property
    def numbers(self) -> dict[str, float]:
        """The value in the present, and the range of the futures' values."""
        futures = {name: self.values[name] for name in self.futures}
        return Compared(self.values[self.present], futures, {}, {}).numbers()


@dataclass(frozen=True)
class EnsembleStatus(TargetStatus):
    ensemble: Ensemble
    error: float
    """The largest standard error of those chances. NaN where there is none."""

    @property
    def runs(self) -> list[int]:
        """How many runs each scenario has."""
        per_future = self.ensemble.basin.runoff_models * self.ensemble.sampling.traces
        return [len(futures) * per_future for futures in self.ensemble.scenarios.values()]

    @property
    def missed_by_others(self) -> list[str]:
        """The scenarios that meet this target, but miss another."""
        return [name for name in self.missed if not is_below(self.values[name], self.target.chance)]

    @property
    def too_close(self) -> list[str]:
        """Within two standard errors of the chance that is asked for.

        The present is left out where it sets the target, as it then stands there by definition.
        """
        names = self.futures if isinstance(self.target, BaselineTarget) else self.values
        return [n for n in names if abs(self.values[n] - self.target.chance) < 2 * self.error]

    @property
    def is_narrow(self) -> bool:
        """Whether other runs could well turn the verdict, in the present or on the whole."""
        close = set(self.too_close)
        if self.present in close:
            return True
        return close.issuperset(self.missed) if self.missed else bool(close)


@dataclass(frozen=True)
class RecordStatus(TargetStatus):
    """A scenario of several runs is judged by its central value."""

    is_stated: bool
    """Where the study has no target, every demand is held to being met in full."""
    scenarios: Scenarios
    months: float
    """How many months the present is scored on."""
    by_run: Floats
    partly_missed: list[str]
    """The other scenarios in which some run misses a target."""


def on_the_ensemble(outcome: Outcome) -> EnsembleStatus | None:
    """The status by the feature that has the most runs. None where no ensemble gives odds."""
    results = [result for result in outcome.results if isinstance(result, EnsembleResult)]
    if not any(result.gives_odds for result in results):
        return None
    first = results[0]
    chances = [first.chances(target) for target in first.targets]
    by_target = [{name: c[0] for name, c in by.items()} for by in chances]
    errors = [max(c[1] for c in by.values()) for by in chances]
    pairs = list(zip(first.targets, by_target, strict=True))
    margins = [min(values.values()) - target.chance for target, values in pairs]
    worst = int(np.argmin(margins))
    missed = [
        name
        for name in by_target[0]
        if any(is_below(values[name], target.chance) for target, values in pairs)
    ]
    return EnsembleStatus(
        target=first.targets[worst],
        targets=len(first.targets),
        present=BASELINE,
        values=by_target[worst],
        missed=missed,
        missed_in_the_present=sum(is_below(values[BASELINE], t.chance) for t, values in pairs),
        ensemble=first.ensemble,
        error=errors[worst],
    )


def on_the_record(outcome: Outcome) -> RecordStatus | None:
    """The status in the deterministic runs. None where there is nothing to hold the scheme to."""
    indices, scheme = outcome.indices, outcome.inputs.scheme
    if indices is None or scheme is None:
        return None
    scenarios, scores = Scenarios(runs_of(indices)), indices.sel(policy=STANDARD)
    names = [scenarios.reference, *scenarios.futures]
    stated = _stated_targets(outcome)
    statuses = []
    for target in stated or _every_demand_in_full(scheme):
        by_run = as_judged(scores[target.index].sel(purpose=target.purpose).values)
        months = scores["months"].sel(purpose=target.purpose).values
        values = {name: scenarios.value(by_run, name) for name in names}
        if target.level is None:
            target = BaselineTarget(target.purpose, target.index, values[scenarios.reference])
        missed = [name for name in names if not target.met_by(values[name])]
        partly = [name for name in names if not target.met_by(by_run[scenarios.of(name)]).all()]
        statuses.append(
            RecordStatus(
                target=target,
                targets=1,
                present=scenarios.reference,
                values=values,
                missed=missed,
                missed_in_the_present=int(scenarios.reference in missed),
                is_stated=bool(stated),
                scenarios=scenarios,
                months=scenarios.value(months, scenarios.reference),
                by_run=by_run,
                partly_missed=partly,
            )
        )
    if not statuses:
        return None
    missed = [name for name in names if any(name in status.missed for status in statuses)]
    partly = [name for name in names if any(name in status.partly_missed for status in statuses)]
    return replace(
        min(statuses, key=_least_margin),
        targets=len(statuses),
        missed=missed,
        missed_in_the_present=sum(status.missed_in_the_present for status in statuses),
        partly_missed=[name for name in partly if name not in missed],
    )


def _least_margin(status: RecordStatus) -> float:
    """The least margin as a share of the target's level, so that different units compare."""
    target = status.target
    least = float(target.margin(np.array(list(status.values.values()))).min())
    return least / (abs(target.settled_level) or 1)


def _stated_targets(outcome: Outcome) -> list[Target]:
    """The targets that the study states, and its levels of service."""
    with collect_warnings():  # the run has given them
        targets = read_targets(outcome.inputs)
    return [target for target in targets if outcome.study.target or target.level is not None]


def _every_demand_in_full(scheme: Scheme) -> list[Target]:
    purposes = [name for name in scheme.purposes if name not in (FLOOD, *scheme.totals)]
    return [Target(purpose, "volume_reliability", 1.0) for purpose in purposes]
