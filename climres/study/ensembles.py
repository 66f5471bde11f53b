"""What the uncertainty, stress test and adaptation share: targets, climates and the ensemble."""

from collections.abc import Callable

import numpy as np

from climres.analyses.ensemble import Climate, Ensemble
from climres.analyses.targets import TARGETED, Target
from climres.analyses.weather import Weather
from climres.calendar import complete_years
from climres.errors import InputError, located, require_known, warn
from climres.glossary import INDICES
from climres.reservoir.dated import latest
from climres.reservoir.economics import VALUES
from climres.reservoir.energy import ENERGIES, takes_spill
from climres.reservoir.operate import purposes_of
from climres.study.catchment import Catchment
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.runs import BASELINE
from climres.study.schema.adaptation import UncertaintySection

MOST_MONTHS = 20_000_000_000
"""Of all members under all policies: about a quarter of an hour on two cores."""
MOST_SCORES = 12_000_000
"""Members × policies × purposes of one scenario, which are held at once: about 2 GB."""
_USUAL_TRACES = 100
_BY_LENGTH = (
    "failure_months",
    "events",
    "shortfall_hm3",
    "delivered_hm3",
    "merit",
    "present_value",
)
_SHARES = ("reliability", "resilience", "vulnerability", "merit", "sustainability", "availability")


def catchment_of(inputs: Inputs) -> Catchment:
    if inputs.catchment is None:
        raise InputError("it changes the weather, so it needs a [catchment] in place of an inflow.")
    if not inputs.policies:
        raise InputError("it needs a [reservoir] with a [[demand]] or a flood reserve.")
    return inputs.catchment


def read_targets(inputs: Inputs) -> list[Target]:
    """By default, every consumptive demand is to keep the baseline's volume reliability."""
    scheme = inputs.schemes[BASELINE, ""]
    purposes, targets = purposes_of(*scheme), []
    for number, keys in enumerate(inputs.study.target, start=1):
        with located(f"target[{number}]"):
            require_known("purpose", keys.purpose, purposes)
            if keys.index in INDICES and keys.index not in TARGETED:
                raise InputError(
                    f"{keys.index} cannot be a target, as not every run of an ensemble has it."
                )
            require_known(
                "index", keys.index, [n for n in TARGETED if inputs.economics or n not in VALUES]
            )
            if keys.index in ENERGIES and not scheme.reservoir.hydropower:
                raise InputError(f"{keys.index} needs hydropower in [reservoir].")
            plant = scheme.reservoir.hydropower
            counts_surplus = keys.index in ENERGIES and not keys.index.startswith("firm")
            if counts_surplus and plant and not takes_spill(plant):
                warn(
                    f"the turbines have no limit, so spill adds nothing to {keys.index}, while the "
                    "same water adds in full when it is drawn down. An option may gain by that "
                    "alone. Give the turbines turbine_m3s or installed_mw."
                )
            if keys.index == "annual_reliability" and not _has_a_whole_year(inputs):
                raise InputError(
                    "annual_reliability needs a complete water year, and the record has none."
                )
            target = Target(
                keys.purpose,
                keys.index,
                keys.at_most if keys.at_least is None else keys.at_least,
                keys.chance,
            )
            if (keys.at_most if target.sign > 0 else keys.at_least) is not None:
                way, key = ("more", "at_least") if target.sign > 0 else ("less", "at_most")
                raise InputError(f"{way} {keys.index} is better, so its target takes {key}.")
            if keys.index.endswith(_SHARES) and not 0 <= (target.level or 0) <= 1:
                raise InputError(f"{keys.index} is a share, so its target lies between 0 and 1.")
            resized = inputs.study.uncertainty and inputs.study.uncertainty.years
            if resized and target.level is not None and keys.index.endswith(_BY_LENGTH):
                warn(
                    f"{keys.index} depends on a run's length, and the traces are not as long as "
                    "the record."
                )
            targets.append(target)
    return targets or [
        Target(name, "volume_reliability") for name in consumptive(inputs) or purposes[:1]
    ]


def _has_a_whole_year(inputs: Inputs) -> bool:
    time = catchment_of(inputs).forcing["time"]
    return complete_years(time, np.ones(time.size, bool), inputs.study.water_year_start).size > 0


def consumptive(inputs: Inputs) -> list[str]:
    """The demands that take water, in order of priority."""
    demands = inputs.schemes[BASELINE, ""].demands
    return [d.name for d in demands if not d.pass_through and latest(d.annual_hm3) > 0]


def climates_of(inputs: Inputs) -> dict[str, list[Climate]]:
    """By scenario, the baseline first."""
    climates = {BASELINE: [Climate(catchment_of(inputs).forcing, inputs.schemes[BASELINE, ""])]}
    for change, forcing in inputs.futures:
        scheme = inputs.schemes[change.name, change.climate_model]
        climates.setdefault(change.name, []).append(Climate(forcing, scheme))
    return climates


def ensemble_sizes(inputs: Inputs) -> list[int]:
    """The members of each scenario."""
    sets, traces = _sets_and_traces(inputs)
    each = len(catchment_of(inputs).models) * sets * traces
    return [each * len(climates) for climates in climates_of(inputs).values()]


def _sets_and_traces(inputs: Inputs) -> tuple[int, int]:
    keys, catchment = inputs.study.uncertainty or UncertaintySection(), catchment_of(inputs)
    sets = min(keys.parameter_sets, 1 + catchment.settings.ensemble_size * (not catchment.given))
    return sets, keys.traces or (_USUAL_TRACES if keys.resample else 1)


def plan_ensemble(
    inputs: Inputs, most_held_months: float = np.inf
) -> Callable[[Outcome], Ensemble]:
    """Check the ensemble's size now. Its parameter sets come later, from the outcome."""
    study, catchment = inputs.study, catchment_of(inputs)
    keys = study.uncertainty or UncertaintySection()
    if keys.years and (study.future.system == "as_recorded" or not keys.resample):
        raise InputError(
            "years cannot be set: as_recorded, or resample = false, keeps the record's length."
        )
    if not keys.resample and (keys.traces or 1) > 1:
        raise InputError("without resampling there is one trace, the record. Remove traces.")
    block = keys.block_years if keys.resample else None
    weather = Weather.of(catchment.forcing, keys.years, block, study.water_year_start, study.seed)
    (sets, traces), sizes = _sets_and_traces(inputs), ensemble_sizes(inputs)
    months, policies = weather.time.size, len(inputs.policies)
    scores = max(sizes) * policies * len(purposes_of(*inputs.schemes[BASELINE, ""]))
    limits = {
        "months to run": (sum(sizes) * policies * months, MOST_MONTHS),
        "scores in one scenario": (scores, MOST_SCORES),
        "months of inflow to search in one scenario": (max(sizes) * months, most_held_months),
    }
    for what, (size, limit) in limits.items():
        if size > limit:
            raise InputError(
                f"the ensemble is too large: {sum(sizes):,} members of {months:,} months make "
                f"{size:,} {what}, beyond the limit of {limit:,.0f}. Lower traces or "
                "parameter_sets."
            )

    def build(outcome: Outcome) -> Ensemble:
        assert outcome.indices is not None
        chosen = []
        for model, best in outcome.parameters.items():
            drawn = outcome.calibrations[model].parameter_sets if sets > 1 else ()
            chosen += [
                best,
                *(drawn[i] for i in np.linspace(0, len(drawn) - 1, sets - 1).astype(int)),
            ]
        threshold = float(outcome.indices.attrs["flood_threshold_hm3"])
        return Ensemble(
            chosen,
            catchment.forcing,
            catchment.area_km2,
            weather,
            traces,
            threshold,
            inputs.economics,
            study.indices.weights,
            keys.chunk_size,
        )

    return build
