"""The limits of `[storage_yield]`, and its keys that cannot act."""

import numpy as np

from climres.core.calendar import complete_years
from climres.features.storage_yield.keys import StorageYieldSection
from climres.model.storage.matrices import FEWEST_YEARS
from climres.study.checks.sizes import require_product
from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys

MOST_YIELD_MONTHS = 2_000_000_000
MOST_OUTLOOK_MONTHS = 50_000_000
_USUAL_DRAFTS = 11
"""From 50% to 100% of the mean inflow, in steps of 5%."""


def check(inputs: Inputs) -> None:
    section = inputs.study.section(StorageYieldSection)
    has_other_flows = any(other.analyses_the_inflow for other in inputs.study.standing_alone)
    if section is None or has_other_flows or inputs.time is None:
        return
    if inputs.inflow_hm3 is None:
        has_flow = np.ones(inputs.time.size, bool)
    else:
        has_flow = inputs.inflow_hm3.notna().to_numpy()
    if complete_years(inputs.time, has_flow, inputs.study.water_year_start).size < FEWEST_YEARS:
        reason = f"Gould's matrix needs {FEWEST_YEARS} complete water years."
        not_used("storage_yield", section, "zones", because=reason)
        not_used("storage_yield.outlook", section.outlook, "years", because=reason)


def require_yield_size(
    study: StudyKeys, section: StorageYieldSection, series: int, months: int, generated: bool
) -> None:
    """`series` counts the generated traces, which are held at once, or else the runs."""
    drafts = len(section.draft_fractions or ()) + len(section.drafts_hm3 or ()) or _USUAL_DRAFTS
    searches = {
        "drafts": drafts,
        "reliabilities": len({*section.reliabilities, section.reliability, 1.0}),
        "traces" if generated else "runs": series,
        "months": months,
    }
    fewer = "traces" if generated else "futures"
    require_product(searches, MOST_YIELD_MONTHS, f"Take fewer drafts, reliabilities or {fewer}.")
    outlook = {
        "traces": series if generated else 1,
        "years": months // 12,
        "months of outlook": section.outlook.months,
        "demands": max(len(study.demand), 1),
    }
    require_product(outlook, MOST_OUTLOOK_MONTHS, "Lower outlook.months, or take fewer years.")
