"""`[spillway]`: the risk of overtopping, what it is sensitive to, and what would lower it.

"Overtopping" here is a damped flood peak above the capacity of the open gates. No flood is routed,
and the freeboard does not count. The methods themselves are in `model/risk`.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from climres.core.display_units import LENGTH
from climres.core.errors import InputError, note, require_positive, require_range, warn
from climres.core.messages import Count, KeyValue
from climres.features.flood.keys import FloodSection
from climres.features.flood.run import Flood, analyse
from climres.features.spillway.keys import SpillwaySection
from climres.model.risk import enlargement
from climres.model.risk.assessment import (
    DAMPING_FACTORS,
    SpillwayAssessment,
    distribution_to_use,
    every_distribution,
    warn_of_poor_fit,
)
from climres.model.risk.frequency import RETURN_PERIODS
from climres.model.risk.spillway import Overtopping, Spillway, weir_discharge
from climres.model.risk.verdict import Standard, plausible
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys
from climres.study.outcome import FeatureResult, Job, Outcome

_LOW_COEFFICIENT, _HIGH_COEFFICIENT = 1.3, 2.5
_LEAST_STEP_M = 0.001
_MOST_CASES = 4000
"""The limit on gates times what-ifs. It admits 200 gates with the default what-ifs."""


@dataclass
class SpillwayRisk(FeatureResult):
    section: SpillwaySection
    flood: Flood
    assessment: SpillwayAssessment
    step_m: float


def prepare(inputs: Inputs, section: SpillwaySection) -> Job:
    if any(other.key == FloodSection.key for other in inputs.study.sections):
        raise InputError(
            "conflicting_keys", "[spillway] takes the keys of [flood] itself. Move them there."
        )
    _require_clear_coefficient(inputs.study)
    spillway = _spillway(section)
    variation = _variation(section, spillway)
    flood = analyse(inputs, section, in_m3s=True)
    frequency = flood.frequency
    in_use = distribution_to_use(frequency, flood.distribution, insist=bool(section.distribution))
    flood = replace(flood, distribution=in_use)
    overtopping = Overtopping(
        frequency.distributions[in_use], flood.moments, section.damping_factor, variation
    )

    peaks = None if flood.peaks is None else flood.peaks.to_numpy()
    floods = flood.moments if peaks is None else peaks
    distributions = every_distribution(frequency, floods, flood.method)
    supported = plausible(distributions, peaks)
    if peaks is not None:
        warn_of_poor_fit(frequency, in_use, supported)
    standard = Standard(
        overtopping,
        {name: fitted for name, fitted in distributions.items() if name in (in_use, *supported)},
        section.target_risk,
        flood.record_years,
        flood.confidence,
        inputs.study.seed,
    )
    assessment = SpillwayAssessment(spillway, standard, distributions, supported)
    return partial(_run, section, flood, assessment)


def _require_clear_coefficient(study: StudyKeys) -> None:
    """The same weir has a coefficient of 2.0 in metres, and of 3.6 in feet."""
    converted = study.converted_keys("spillway")
    for key in (spelling.written for spelling in study.spellings):
        if converted and key in ("coefficient", "coefficient_sd"):
            raise InputError(
                "ambiguous_unit",
                f"weir.{key} is ambiguous beside {converted[0]}. Write {key}_us if it is for feet "
                f"and ft³/s, or {key}_metric if it is for metres and m³/s.",
            )


def _spillway(section: SpillwaySection) -> Spillway:
    for name in ("width_m", "head_m", "damping_factor", "design_life_years", "step_m"):
        require_positive(name, getattr(section, name))
    require_range("target_risk", section.target_risk, 1e-12, 0.5)
    for percent in section.flood_growth_pct:
        require_range("flood_growth_pct", percent, -90, 1000)
    if (section.weir.coefficient is None) == (section.design_discharge_m3s is None):
        raise InputError(
            "conflicting_keys", "give either design_discharge_m3s, or the weir's coefficient."
        )
    discharge = section.design_discharge_m3s or weir_discharge(
        section.weir.coefficient or 0, section.width_m, section.head_m
    )
    spillway = Spillway(discharge, section.width_m, section.head_m, section.gates)
    _require_few_cases(section)
    if section.step_m < _LEAST_STEP_M:
        note(
            "step_too_small",
            "step_m is {step}. Steps of {least:g} are used, the least.",
            step=KeyValue("step_m", section.step_m),
            least=LENGTH(_LEAST_STEP_M),
            key="step_m",
        )
    if not _LOW_COEFFICIENT <= spillway.coefficient <= _HIGH_COEFFICIENT:
        factor = math.sqrt(LENGTH.factor)
        warn(
            "unusual_weir_coefficient",
            "its size implies a weir coefficient of {shown}, where about {usual} is usual. Check "
            "its length, its head and its design discharge.",
            coefficient=spillway.coefficient,
            shown=f"{factor * spillway.coefficient:.2f}",
            usual=f"{2 * factor:.2g}",
        )
    return spillway


def _variation(section: SpillwaySection, spillway: Spillway) -> dict[str, float]:
    """Coefficients of variation: of C, W and H in Q = C W H^1.5, and of the damping factor K."""
    weir = section.weir
    require_range("the deviation weir.coefficient_sd", weir.coefficient_sd, 0)
    require_range("the deviation weir.width_sd_m", weir.width_sd_m, 0)
    require_range("the deviation weir.head_sd_m", weir.head_sd_m, 0)
    require_range("the deviation damping_sd", section.damping_sd, 0)
    return {
        "c": weir.coefficient_sd / spillway.coefficient,
        "w": weir.width_sd_m / spillway.width_m,
        "h": weir.head_sd_m / spillway.head_m,
        "k": section.damping_sd / section.damping_factor,
    }


def _require_few_cases(section: SpillwaySection) -> None:
    periods = section.return_periods or RETURN_PERIODS
    what_ifs = len(section.flood_growth_pct) + len(DAMPING_FACTORS) + len(periods)
    if (cases := section.gates * what_ifs) > _MOST_CASES:
        raise InputError(
            "too_large",
            "{gates} times {what_ifs} what-ifs make {cases:,} cases, beyond the limit of "
            "{limit:,}. Give fewer return_periods or flood_growth_pct.",
            gates=Count(section.gates, "gate"),
            what_ifs=what_ifs,
            cases=cases,
            limit=_MOST_CASES,
        )


def _run(
    section: SpillwaySection, flood: Flood, assessment: SpillwayAssessment, outcome: Outcome
) -> SpillwayRisk:
    spillway, overtopping = assessment.spillway, assessment.overtopping
    step_m = max(section.step_m, _LEAST_STEP_M)
    periods = flood.frequency.quantiles["return_period_years"].tolist()
    passing = enlargement.sizes_that_pass(spillway, assessment.standard, step_m)
    by_method = enlargement.rehabilitation(spillway, overtopping, section.target_risk, step_m)
    tables = {
        **flood.tables,
        "spillway_risk": assessment.risks(section.design_life_years),
        "spillway_sensitivity": assessment.sensitivity(section.flood_growth_pct, periods),
        "spillway_distributions": assessment.by_distribution(),
        "spillway_verdict": _verdicts(assessment, section.largest_growth_pct),
        "spillway_sizes": passing,
        "rehabilitation": by_method,
        "rehabilitation_steps": enlargement.rehabilitation_steps(
            spillway, overtopping, by_method, step_m
        ),
    }
    enlarged = (by_method["steps"] != 0).any() or not passing.empty
    if "step_m" in section.model_fields_set and not enlarged:
        warn(
            "unused_key",
            "{key} has no effect: the spillway needs no enlargement. Remove it.",
            key="step_m",
        )
    outcome.results.append(flood)  # the section on floods reports on it
    return SpillwayRisk(section, flood, assessment, step_m, tables=tables)


def _verdicts(assessment: SpillwayAssessment, growth_pct: float) -> pd.DataFrame:
    """The verdicts today, and with every flood larger, which acts as a smaller capacity does."""
    table, standard = assessment.verdicts(), assessment.standard
    capacities = table["capacity_m3s"] / (1 + growth_pct / 100)
    risks = [[standard.risk(name, c) for name in standard.distributions] for c in capacities]
    return table.assign(
        risk_with_growth=np.max(risks, axis=1),
        verdict_with_growth=[standard.verdict(capacity).value for capacity in capacities],
    )
