"""Unused keys above the first section."""

from climres.study.inputs import Inputs
from climres.study.schema import Study
from climres.study.unused.warning import not_used


def check(inputs: Inputs) -> None:
    study = inputs.study
    floods = study.flood or study.spillway
    if not inputs.files.series and not floods:
        not_used("", study, "period", because="the study reads no dated series to cut.")
    if not _draws_at_random(inputs):
        not_used("", study, "seed", because="nothing in this study is random.")
    monthly = study.catchment or study.reservoir or study.synthetic or study.system
    if not monthly and not (floods and floods.peaks):
        not_used(
            "", study, "water_year_start", because="the study has no series to cut into years."
        )


def _draws_at_random(inputs: Inputs) -> bool:
    study = inputs.study
    if study.catchment and not study.reservoir:
        return True  # a command that stops at the inflows cannot tell what follows them
    if inputs.all_catchments and not study.model.parameters:
        return True
    if study.uncertainty and study.uncertainty.resample:
        return True
    if study.has_ensemble and not study.uncertainty:
        return True
    return bool(study.synthetic or study.flood or study.spillway or _system_draws(study))


def _system_draws(study: Study) -> bool:
    if study.system is None:
        return False
    if study.system.generate or study.system.reliability:
        return True
    return any(node.statistics or node.pump for node in study.system.node)
