"""`[uncertainty]`: the odds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from climres.analyses.analysis import Analysis
from climres.analyses.odds import OddsAnalysis
from climres.analyses.targets import Target
from climres.engine.ensemble import Ensemble
from climres.errors import warn
from climres.reservoir.dated import latest
from climres.study.ensembles import operated_scheme, plan_ensemble
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.schema.adaptation import UncertaintySection
from climres.study.targets import read_targets

_MOST_NODES_FOR_YIELDS = 30
"""Each takes some seconds for each scenario."""


@dataclass
class Uncertainty(Part):
    ensemble: Ensemble
    targets: list[Target]


def prepare(inputs: Inputs, _: UncertaintySection) -> Callable[[Outcome], Part]:
    build = plan_ensemble(inputs)
    analysis = OddsAnalysis(read_targets(inputs), inputs.policies, _can_find_yields(inputs))
    return partial(_run, build, analysis)


def _can_find_yields(inputs: Inputs) -> bool:
    if inputs.study.system is None:
        return True
    if len(inputs.study.system.node) > _MOST_NODES_FOR_YIELDS:
        warn(f"yields at a return period are left out for over {_MOST_NODES_FOR_YIELDS} nodes.")
        return False
    for scheme in (operated_scheme(inputs), *inputs.future_schemes):
        if not any(latest(demand.annual_hm3) for demand in scheme.demands):
            warn(
                "yields at a return period are left out: in some scenario every demand is zero, "
                "so nothing says where the system's yield is drawn."
            )
            return False
    return True


def _run(build: Callable[[Outcome], Ensemble], analysis: Analysis, outcome: Outcome) -> Uncertainty:
    ensemble = build(outcome)
    basin, generator = ensemble.basin, ensemble.sampling.generator
    has_error = generator == "long_memory" and basin.carries_model_error
    if basin.catchments and basin.hydrologies == 1 and not has_error:
        warn(
            "it has one model with one parameter set, so it leaves out the model's own uncertainty."
        )
    if generator == "reshuffle":
        warn(
            "reshuffled years hold no drought beyond the record, and take the record's mean as "
            "certain. On real rivers, the reservoir then does worse than the band's lower edge in "
            "a quarter to a third of the cases. Remove generator for odds that come true."
        )
    answer = analysis.run(ensemble)
    return Uncertainty(ensemble, answer.targets, tables=answer.tables)
