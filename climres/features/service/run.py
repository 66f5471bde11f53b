"""How often each drought stage comes, and the deployable output, in every deterministic run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from climres.core.calendar import complete_years
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, listing, located, warn
from climres.core.messages import Count
from climres.core.progress import tracked
from climres.model.analyses.deployable import PLANNED_RELIABILITY, ServiceTest, planned_levels
from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.runs import MEAN, OBSERVED, SYNTHETIC, Run, labelled
from climres.model.ensembles.scheme import Scheme
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import latest
from climres.model.reservoir.stages import Stage
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, Job, Outcome
from climres.study.planning.targets import read_targets
from climres.study.river.sites import Sites


@dataclass
class LevelsOfService(FeatureResult):
    planned_levels: dict[str, float]
    """The planned reliability that the deployable output keeps, by purpose."""


def prepare(inputs: Inputs) -> Job | None:
    """Only a study with stages, or with a target for the planned reliability, has this job."""
    study, scheme = inputs.study, inputs.scheme
    if scheme is None or inputs.sites is None or not inputs.policies:
        return None
    stages = [s for p in inputs.policies.values() for s in p.stages(scheme.stages, scheme.demands)]
    if not stages and not any(target.index == PLANNED_RELIABILITY for target in study.target):
        return None
    _warn_of_triggers_above_a_future(inputs, scheme, stages)
    months = inputs.sites.steps.months
    years = complete_years(months, np.ones(months.size, bool), study.water_year_start).size
    for stage in stages:
        with located(f"stage '{stage.name}'"):
            if not years:
                raise InputError(
                    "short_record", "stages count complete water years, and the record has none."
                )
            if (stage.once_in_years or 0) > years:
                remedy = (
                    "Lengthen" if study.ensemble_settings else "Add [uncertainty], and lengthen"
                )
                warn(
                    "unproven_level_of_service",
                    "{years} cannot show once in {once_in_years:g}: one such year breaks it, and "
                    "none does not prove it. {remedy} the runs with uncertainty.years.",
                    years=Count(years, "year"),
                    once_in_years=stage.once_in_years,
                    remedy=remedy,
                )
    return partial(_run, read_targets(inputs), inputs.sites)


def _warn_of_triggers_above_a_future(
    inputs: Inputs, today: Scheme, stages: Sequence[Stage]
) -> None:
    """A trigger stays the same storage where the reservoir silts up."""
    capacities = {
        future.change.name: _capacity_hm3(scheme)
        for future, scheme in zip(inputs.futures, inputs.future_schemes, strict=True)
    }
    for stage in stages:
        trigger = np.max(stage.trigger_hm3)
        smaller = [name for name, capacity in capacities.items() if capacity < trigger]
        if smaller and trigger <= _capacity_hm3(today):
            warn(
                "trigger_above_capacity",
                "stage '{name}': its trigger of {trigger} is above the capacity under {futures}, "
                "so there even a full lake is in it. To try a lower trigger, give a [[policy]] its "
                "own stages.",
                name=stage.name,
                trigger=VOLUME(trigger),
                futures=listing(smaller, most=4),
            )


def _capacity_hm3(scheme: Scheme) -> float:
    return sum(latest(lake.capacity_hm3) for lake in scheme.reservoirs.values())


def _run(targets: Sequence[Target], sites: Sites, outcome: Outcome) -> LevelsOfService:
    inputs = outcome.inputs
    uses, outputs = {}, {}
    scoring = replace(
        outcome.deterministic.scoring, service="own"
    )  # a policy may try out other levels
    cases = list(_cases(inputs, sites, outcome.deterministic))
    for run, scheme, inflow_hm3, steps in tracked("Finding the deployable output", cases):
        tests = [
            ServiceTest(scheme, name, policy, inflow_hm3, steps, scoring)
            for name, policy in inputs.policies.items()
        ]
        if rows := [row for test in tests for row in test.stage_use()]:
            uses[run] = pd.DataFrame(rows)
        today = scheme.standing(inputs.last_month)  # not one that changes over the record
        outputs[run] = pd.DataFrame(
            replace(test, scheme=today).deployable_output(targets) for test in tests
        )
    tables = {"stages": labelled(uses)} if uses else {}
    tables["deployable_output"] = labelled(outputs)
    return LevelsOfService(planned_levels(outcome.deterministic.scheme, targets), tables=tables)


def _cases(
    inputs: Inputs, sites: Sites, ensemble: Ensemble
) -> Iterator[tuple[Run, Scheme, Floats, Steps]]:
    """The runs of indices.csv. Of several catchment models, only their mean."""
    if inputs.recorded_scheme and (record := inputs.observed_hm3) is not None:
        steps = Steps(record.index.to_numpy(), daily=False)
        yield Run(OBSERVED), inputs.recorded_scheme, record.to_numpy()[None], steps
    if inputs.recorded_scheme and not inputs.has_baseline:
        return
    models = inputs.catchment.models if inputs.catchment and inputs.recorded_scheme else [""]
    for future in ensemble.futures:
        run = future.run._replace(model=models[0] if len(models) == 1 else MEAN)
        if not inputs.has_baseline:
            run = Run(SYNTHETIC if sites.generated else OBSERVED)
        yield run, ensemble.scheme_in(future), *ensemble.basin.inflow_hm3(future)
