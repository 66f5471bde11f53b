"""`[storage_yield]`: yield and storage for the record, each scenario and the generated flows.

Every modelled run meets the same drafts in hm³: fractions of its own model's baseline inflow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from climres.calendar import annual_mean, stretches
from climres.errors import InputError, counted, require_range, warn
from climres.progress import tracked
from climres.storage.supply import Supply, require_reliability
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.synthetic import Synthetic
from climres.study.parts.yield_tables import Analysis
from climres.study.runs import BASELINE, OBSERVED, SYNTHETIC, Run, labelled, runs_of
from climres.study.schema.storage import StorageYieldSection


@dataclass
class StorageYield(Part):
    analyses: dict[Run, Analysis]


def prepare(inputs: Inputs, section: StorageYieldSection) -> Callable[[Outcome], Part]:
    for reliability in (section.reliability, *section.reliabilities):
        require_reliability(reliability)
    for fraction in (*(section.draft_fractions or ()), section.draft_fraction):
        if fraction is not None and not 0 < fraction <= 1:
            raise InputError(
                f"a draft of {fraction:g} times the mean inflow cannot be analysed. No storage "
                "sustains a draft above the mean inflow: give fractions above 0 and up to 1."
            )
    for volume in section.drafts_hm3 or ():
        require_range("a draft in drafts_hm3", volume, 1e-9)
    return partial(_run, section)


def _run(section: StorageYieldSection, outcome: Outcome) -> StorageYield:
    inflows: dict[Run, xr.DataArray] = {}
    if outcome.inflows is not None:
        inflows |= zip(runs_of(outcome.inflows), outcome.inflows["inflow_hm3"], strict=True)
    means = {run: annual_mean(flow, flow["time"]) for run, flow in inflows.items()}
    if synthetic := outcome.part(Synthetic):
        inflows[Run(SYNTHETIC)] = synthetic.traces
        means[Run(SYNTHETIC)] = float(synthetic.source.statistics.mean[:12].sum())

    analyses: dict[Run, Analysis] = {}
    start = outcome.study.water_year_start
    for run in tracked("Analysing storage and yield", list(inflows)):
        scheme = outcome.inputs.standing_scheme(
            OBSERVED if run == Run(SYNTHETIC) else run.scenario, run.climate_model
        )
        supply = Supply.of(inflows[run], scheme.reservoir, section.draft, start)
        reference = Run(BASELINE, "", run.model) if run.model else run
        mean = means[reference]
        if reference == run:
            supply.require_sustainable(max(section.drafts_hm3 or [0]))
            if (pieces := len(stretches(np.isfinite(supply.inflow[0])))) > 1:
                warn(
                    f"the record is in {counted(pieces, 'piece')}. None is simulated across a gap, "
                    "and each starts full, which flatters the reliability."
                )
        chosen = section.draft_fraction and section.draft_fraction * mean
        analyses[run] = Analysis(
            run.scenario,
            supply,
            scheme.demands,
            section,
            mean,
            chosen or (analyses[reference].draft_hm3 if reference != run else None),
            start,
        )
    names = {name: None for analysis in analyses.values() for name in analysis.tables}
    tables = {
        name: labelled({r: a.tables[name] for r, a in analyses.items() if name in a.tables})
        for name in names
    }
    return StorageYield(analyses, tables=tables)
