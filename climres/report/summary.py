"""One page for a batch of studies, and the headline figures that it shows of each."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

import numpy as np

from climres.core.digits import fixed, number
from climres.core.version import __version__
from climres.model.ensembles.runs import STANDARD, runs_of
from climres.report.inflow_facts import inflow_facts
from climres.report.page import template
from climres.report.rows import where
from climres.report.scenarios import RunsByScenario
from climres.report.words import share, signed_percent
from climres.study.outcome import Outcome
from climres.study.results.tables import skill_table

HEADLINES: dict[str, tuple[str, Callable[[float], str]]] = {
    "validation_kge": ("Validation KGE", fixed),
    "inflow_hm3": ("Inflow (hm³/yr)", number),
    "driest_change_pct": ("Driest future", signed_percent),
    "volume_reliability": ("Volume reliability", share),
    "worst_volume_reliability": ("In the worst future", share),
}


def headlines(outcome: Outcome) -> dict[str, float]:
    """The HEADLINES that the study has. The reliabilities are of its first purpose."""
    figures = {}
    if outcome.calibrations:
        tested = where(skill_table(outcome), period="validation")["kge"]
        figures["validation_kge"] = tested.iloc[-1] if len(tested) else np.nan
    if outcome.inflows is not None:
        inflow = inflow_facts(outcome.inflows)
        figures["inflow_hm3"] = inflow.yearly_hm3.present
        figures["driest_change_pct"] = min(inflow.change_pct.futures.values(), default=np.nan)
    if outcome.indices is not None:
        first = outcome.indices["volume_reliability"].sel(policy=STANDARD).values[:, 0]
        volume = RunsByScenario(runs_of(outcome.indices)).compared(first)
        figures["volume_reliability"] = volume.present
        figures["worst_volume_reliability"] = min(volume.futures.values(), default=np.nan)
    return {name: float(value) for name, value in figures.items() if np.isfinite(value)}


def summary_page(rows: Sequence[dict[str, Any]]) -> str:
    """Each row has `folder`, `name`, `status`, `message`, `warnings`, and perhaps headlines."""
    shown = {name: column for name, column in HEADLINES.items() if any(name in row for row in rows)}
    studies = [
        row
        | {
            "link": f"{quote(row['folder'])}/{row.get('report', '')}",
            "cells": [write(row.get(n, np.nan)) for n, (_, write) in shown.items()],
        }
        for row in rows
    ]
    head = [title for title, _ in shown.values()]
    return template("summary.html").render(studies=studies, head=head, version=__version__)
