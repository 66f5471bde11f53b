"""The study's `[[target]]` tables, or the usual targets where it has none."""

from dataclasses import replace

import numpy as np

from climres.core.calendar import complete_years
from climres.core.errors import InputError, located, warn
from climres.core.messages import FullKey
from climres.model.analyses.targets import Target, usual_targets, with_levels_of_service
from climres.study.inputs import Inputs
from climres.study.keys.planning import TargetSection
from climres.study.planning.ensembles import scoring_of

_BY_LENGTH = (
    *("failure_months", "events", "shortfall_hm3", "delivered_hm3", "merit", "present_value"),
)


def read_targets(inputs: Inputs) -> list[Target]:
    (scheme, sites), targets = inputs.operated(), []
    for number, section in enumerate(inputs.study.target, start=1):
        with located(FullKey(f"target[{number}]")):
            targets.append(_target(section, inputs, sites.steps.months))
            targets[-1].require_scored(scheme, scoring_of(inputs))
    return with_levels_of_service(targets or usual_targets(scheme), scheme)


def _target(section: TargetSection, inputs: Inputs, months: np.ndarray) -> Target:
    target = Target(section.purpose, section.index, chance=section.chance)
    more_is_better = target.sign > 0
    if (section.at_most if more_is_better else section.at_least) is not None:
        way, key = ("more", "at_least") if more_is_better else ("less", "at_most")
        raise InputError(
            "conflicting_keys", f"{way} {section.index} is better, so its target takes {key}."
        )
    target = replace(target, level=section.at_least if more_is_better else section.at_most)

    start = inputs.study.water_year_start
    has_a_whole_year = complete_years(months, np.ones(months.size, bool), start).size > 0
    if section.index == "annual_reliability" and not has_a_whole_year:
        raise InputError(
            "short_record",
            "annual_reliability needs a complete water year, and the record has none.",
        )
    is_resized = inputs.study.ensemble_settings and inputs.study.ensemble_settings.years
    if is_resized and target.level is not None and section.index.endswith(_BY_LENGTH):
        warn(
            "target_depends_on_length",
            "{index} depends on a run's length, and the traces are not as long as the record. "
            "Leave uncertainty.years out, or choose another index.",
            key="index",
            index=section.index,
        )
    return target
