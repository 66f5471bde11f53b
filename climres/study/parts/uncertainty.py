"""`[uncertainty]`: the odds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.analyses.odds import OddsAnalysis
from climres.analyses.targets import Target
from climres.engine.ensemble import Ensemble
from climres.errors import warn
from climres.study.ensembles import plan_ensemble, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.schema.adaptation import UncertaintySection


@dataclass
class Uncertainty(Part):
    ensemble: Ensemble
    targets: list[Target]


def prepare(inputs: Inputs, _: UncertaintySection) -> Callable[[Outcome], Part]:
    build = plan_ensemble(inputs)
    return partial(_run, build, OddsAnalysis(read_targets(inputs), inputs.policies))


def _run(
    build: Callable[[Outcome], Ensemble], analysis: OddsAnalysis, outcome: Outcome
) -> Uncertainty:
    ensemble = build(outcome)
    if ensemble.basin.catchments and ensemble.basin.hydrologies == 1:
        warn(
            "it has one model with one parameter set, so it leaves out the model's own uncertainty."
        )
    answer = analysis.run(ensemble)
    return Uncertainty(ensemble, answer.targets, tables=answer.tables)
