"""`[adaptation]`: for each future, the least dose of each option that meets the targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.analyses.adaptation import OptionsAnalysis
from climres.analyses.targets import Target
from climres.engine.ensemble import Ensemble
from climres.errors import InputError
from climres.io.writers.policies import policy_file
from climres.study.ensembles import operated_scheme, plan_ensemble, read_targets
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.schema.adaptation import AdaptationSection

_MOST_HELD_MONTHS = 150_000_000


@dataclass
class Adaptation(Part):
    ensemble: Ensemble
    targets: list[Target]
    demand: str | None
    """The one that is cut or rationed."""
    node: str | None
    """The reservoir that is changed."""


def prepare(inputs: Inputs, section: AdaptationSection) -> Callable[[Outcome], Part]:
    build = plan_ensemble(inputs, _MOST_HELD_MONTHS)
    analysis = options_analysis(inputs, section, read_targets(inputs))
    analysis.require_a_question(has_futures=bool(inputs.futures))
    return partial(_run, build, analysis)


def options_analysis(
    inputs: Inputs, section: AdaptationSection, targets: list[Target]
) -> OptionsAnalysis:
    if section.node is not None and not inputs.study.system:
        raise InputError("node names a reservoir of a [system], and there is none.")
    protected = [demand.name for demand in inputs.study.demands if demand.protected]
    analysis = OptionsAnalysis(targets, protected=protected, **section.model_dump())
    return analysis.aimed([operated_scheme(inputs), *inputs.future_schemes])


def _run(
    build: Callable[[Outcome], Ensemble], analysis: OptionsAnalysis, outcome: Outcome
) -> Adaptation:
    ensemble = build(outcome)
    answer = analysis.run(ensemble)
    return Adaptation(
        ensemble,
        answer.targets,
        analysis.demand,
        analysis.node,
        tables=answer.tables,
        files={"policies.toml": policy_file(answer.policies)},
    )
