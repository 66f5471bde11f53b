"""Unused keys above the first section."""

from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs
from climres.study.keys.planning import EnsembleSettings


def check(inputs: Inputs) -> None:
    study = inputs.study
    of_flows = [section for section in study.standing_alone if section.analyses_the_inflow]
    has_other_data = len(of_flows) < len(study.standing_alone)  # whose feature checks the period
    if not inputs.files.series and not has_other_data:
        not_used("", study, "period", because="the study reads no dated series to cut.")
    if not _draws_at_random(inputs):
        not_used("", study, "seed", because="nothing in this study is random.")
    if not (study.catchment or study.reservoir or study.system or of_flows or inputs.files.peaks):
        reason = "the study has no series to cut into years."
        not_used("", study, "water_year_start", because=reason)
    if not study.has_ensemble:
        for number, target in enumerate(study.target, start=1):
            reason = "only an ensemble has chances, and there is no [uncertainty]."
            not_used(f"target[{number}]", target, "chance", because=reason)


def _draws_at_random(inputs: Inputs) -> bool:
    study = inputs.study
    if study.catchment and not study.reservoir:
        return True  # a command that stops at the inflows cannot tell what follows them
    if inputs.all_catchments and not study.model.parameters:
        return True
    if study.has_ensemble and (study.ensemble_settings or EnsembleSettings()).resample:
        return True
    if system := study.system:
        has_a_random_node = any(node.statistics or node.pump for node in system.node)
        if system.generate or system.reliability or has_a_random_node:
            return True
    return any(section.is_random for section in study.sections)
