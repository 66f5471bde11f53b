"""`[uncertainty]`: the odds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.core.errors import note, warn
from climres.features.odds.keys import UncertaintySection
from climres.model.analyses.analysis import Analysis
from climres.model.analyses.odds import OddsAnalysis
from climres.model.ensembles.ensemble import Ensemble
from climres.study.inputs import Inputs
from climres.study.outcome import EnsembleResult, Job, Outcome
from climres.study.planning.ensembles import plan_ensemble
from climres.study.planning.targets import read_targets


@dataclass
class OddsResult(EnsembleResult):
    """The spread of every index, and the chance of every target."""


def prepare(inputs: Inputs, _: UncertaintySection) -> Job:
    build = plan_ensemble(inputs)
    analysis = OddsAnalysis(read_targets(inputs), inputs.policies, with_droughts=False)
    return partial(_run, build, analysis)


def _run(build: Callable[[Outcome], Ensemble], analysis: Analysis, outcome: Outcome) -> OddsResult:
    ensemble = build(outcome)
    basin, generator = ensemble.basin, ensemble.sampling.generator
    has_error = generator == "long_memory" and basin.carries_model_error
    if basin.catchments and basin.runoff_models == 1 and not has_error:
        note(
            "one_parameter_set",
            "it has one model with one parameter set, so it leaves out the model's own "
            "uncertainty.",
        )
    if generator == "reshuffle":
        warn(
            "reshuffled_years",
            "reshuffled years hold no year drier than the record's, and take the record's mean as "
            "certain. On real rivers, the reservoir then does worse than the band's lower edge in "
            "a quarter to a third of the cases. For sounder odds, delete the line "
            'generator = "reshuffle" from the study file.',
            key="generator",
        )
    answer = analysis.run(ensemble)
    return OddsResult(ensemble, answer.targets, tables=answer.tables)
