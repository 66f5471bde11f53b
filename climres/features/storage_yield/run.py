"""`[storage_yield]`: yield and storage for the record, each scenario and the generated flows.

A draft is a yearly volume that is drawn; the yield is the largest draft that is met with a given
reliability. A future meets the same drafts in hm³ as its baseline: fractions of that baseline's
mean inflow. The methods themselves are in `model/storage`.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Literal

import pandas as pd
import xarray as xr

from climres.core.calendar import annual_mean
from climres.core.compiled import Floats
from climres.core.errors import InputError, require_range
from climres.core.progress import tracked
from climres.features.storage_yield.checks import require_yield_size
from climres.features.storage_yield.keys import StorageYieldSection
from climres.model.ensembles.runs import (
    BASELINE,
    MEAN,
    OBSERVED,
    PRESENT,
    SYNTHETIC,
    Run,
    labelled,
    runs_of,
)
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.storage.analysis import Drafts, OutlookQuestion, YieldAnalysis
from climres.model.storage.supply import Supply, require_reliability
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, GeneratedFlows, Job, Outcome

AFTER = ("synthetic",)
Pattern = Literal["demands", "even", "rate"]


@dataclass
class YieldResult(FeatureResult):
    section: StorageYieldSection
    analyses: dict[Run, YieldAnalysis]
    pattern: Pattern

    @property
    def present(self) -> YieldAnalysis:
        """The analysis of the present; with several catchment models, that of their mean."""
        scenario = next(name for name in PRESENT if any(r.scenario == name for r in self.analyses))
        runs = [run for run in self.analyses if run.scenario == scenario]
        return self.analyses[next((run for run in runs if run.model == MEAN), runs[0])]

    def yields(self, reliability: float, column: str = "limit_hm3") -> Floats:
        """A column of yield_for_reliability.csv, by run. Every run has a `limit_hm3`."""
        table = self.tables["yield_for_reliability"]
        return table.loc[table["reliability"] == reliability, column].to_numpy(float)


def prepare(inputs: Inputs, section: StorageYieldSection) -> Job:
    for reliability in (section.reliability, *section.reliabilities):
        require_reliability(reliability)
    for fraction in (*(section.draft_fractions or ()), section.draft_fraction):
        if fraction is not None and not 0 < fraction <= 1:
            raise InputError(
                "out_of_range",
                "a draft of {value:g} times the mean inflow cannot be analysed. No storage "
                "sustains a draft above the mean inflow: give fractions above 0 and up to 1.",
                value=fraction,
            )
    for volume in section.drafts_hm3 or ():
        require_range("a draft in drafts_hm3", volume, 1e-9)
    if inputs.time is not None:
        require_yield_size(inputs.study, section, inputs.runs, inputs.time.size, generated=False)
    return partial(_run, section, draft_pattern(inputs, section))


def reference_of(run: Run, runs: Collection[Run]) -> Run:
    """The run of whose mean inflow the drafts of `run` are fractions."""
    if run.scenario in (OBSERVED, SYNTHETIC):
        return run
    for baseline in (Run(BASELINE, run.climate_model, run.model), Run(BASELINE, "", run.model)):
        if baseline in runs:
            return baseline
    return run


def _run(section: StorageYieldSection, pattern: Pattern, outcome: Outcome) -> YieldResult:
    inflows: dict[Run, xr.DataArray] = {}
    if outcome.inflows is not None:
        inflows.update(zip(runs_of(outcome.inflows), outcome.inflows["inflow_hm3"], strict=True))
    means = {run: annual_mean(flow, flow["time"]) for run, flow in inflows.items()}
    if synthetic := outcome.result(GeneratedFlows):
        inflows[Run(SYNTHETIC)] = synthetic.traces
        means[Run(SYNTHETIC)] = synthetic.yearly_hm3

    references = {run: reference_of(run, inflows) for run in inflows}
    analyses: dict[Run, YieldAnalysis] = {}
    for run in tracked("Analysing storage and yield", list(inflows)):
        reference = references[run]
        analyses[run] = _analysis(outcome, section, pattern, run, inflows[run], means[reference])
        if reference == run:
            analyses[run].supply.require_sustainable(max(section.drafts_hm3 or [0]))
    # A future's behaviour diagram and matrices are at the yield of its baseline, not at its own.
    for run, reference in references.items():
        if reference != run and not section.draft_fraction:
            analyses[run].given_draft_hm3 = analyses[reference].draft_hm3

    by_name: dict[str, dict[Run, pd.DataFrame]] = {}
    for run, analysis in analyses.items():
        for name, table in analysis.tables.items():
            by_name.setdefault(name, {})[run] = table
        yields = analysis.tables["yield_for_reliability"]
        yields["annual_reliability"] = [
            analysis.supply.behaviour(hm3)["annual_reliability"] if hm3 else float("nan")
            for hm3 in yields["limit_hm3"]
        ]
        if (ahead := analysis.tables.get("outlook")) is not None:
            ahead["draft_hm3"] = float("nan") if analysis.outlook.demands else analysis.draft_hm3
    tables = {name: labelled(runs) for name, runs in by_name.items()}
    for name in ("yield", "yield_for_reliability", "storage_for_yield"):
        tables[name]["draft_pattern"] = pattern
    return YieldResult(section, analyses, pattern, tables=tables)


def _analysis(
    outcome: Outcome,
    section: StorageYieldSection,
    pattern: Pattern,
    run: Run,
    inflow: xr.DataArray,
    mean_hm3: float,
) -> YieldAnalysis:
    start = outcome.study.water_year_start
    scenario = OBSERVED if run == Run(SYNTHETIC) else run.scenario
    scheme = outcome.reservoir_in(Run(scenario, run.climate_model)).standing(
        outcome.inputs.last_month
    )
    supply = Supply.of(inflow, scheme.reservoir, draft_shares(pattern, scheme), start)
    is_present_climate = run.scenario in PRESENT
    sites = outcome.inputs.sites
    repeats_the_record = run.scenario == BASELINE and sites is not None and bool(sites.records_hm3)
    storage_hm3 = section.outlook.storage_hm3
    if storage_hm3 is not None and not is_present_climate:
        # A future's reservoir may have silted up below today's storage.
        storage_hm3 = min(storage_hm3, float(supply.plan.capacity[0]))
    return YieldAnalysis(
        supply,
        Drafts(
            mean_hm3,
            section.draft_fractions,
            section.drafts_hm3,
            section.draft_fraction,
            supply.minimum_flow_hm3,
        ),
        reliability=section.reliability,
        other_reliabilities=section.reliabilities,
        given_zones=section.zones,
        outlook=OutlookQuestion(
            month=section.outlook.month or start,
            storage_hm3=storage_hm3,
            months=section.outlook.months,
            years=section.outlook.years,
            target_storage_hm3=section.outlook.target_storage_hm3,
            demands=scheme.demands,
            stages=scheme.stages,
        ),
        name=run.scenario,
        # A future's missing answers show in its rows. As warnings they would drown the rest.
        warns=is_present_climate and not repeats_the_record,
    )


def draft_pattern(inputs: Inputs, section: StorageYieldSection) -> Pattern:
    """How the draft is spread over the year: as stated, or else as the demands are, if any."""
    scheme, stated = inputs.recorded_scheme, section.draft
    has_demands = scheme is not None and scheme.standing(inputs.last_month).seasons() is not None
    if stated == "demands" and not has_demands:
        raise InputError(
            "no_demand", 'draft = "demands" needs a [[demand]] to follow. Add one, or remove it.'
        )
    if stated is None:
        return "demands" if has_demands else "even"
    return "even" if stated == "volume" else stated


def draft_shares(pattern: Pattern, scheme: ReservoirScheme) -> str | list[float]:
    """The twelve monthly shares, or "even" or "rate". A future without any demand has "even"."""
    return (scheme.seasons() or "even") if pattern == "demands" else pattern
