"""One page for a batch of studies, and the headline figures that it shows of each."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from climres.core.digits import fixed, number
from climres.core.version import __version__
from climres.model.catchment.parameters import STATES
from climres.model.ensembles.runs import MEAN, STANDARD, runs_of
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
_ABOUT_A_STUDY = ("study", "folder", "name", "status", "message", "warnings", *HEADLINES, "model")
_SKILL = {
    "calibration_kge": "Calibration KGE",
    "validation_kge": "Validation KGE",
    "validation_nse": "Validation NSE",
    "all_kge": "KGE, all months",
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


def summary_table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A row for each study: its headlines, then its catchment models' skill and parameters."""
    columns: dict[str, dict[int, Any]] = {name: {} for name in _ABOUT_A_STUDY}
    parameters: dict[str, dict[int, float]] = {}
    by_month: dict[str, dict[int, float]] = {}
    for k, row in enumerate(rows):
        for name in row.keys() & set(_ABOUT_A_STUDY):
            columns[name][k] = row[name]
        entries = row.get("models", [])
        models = list(dict.fromkeys(entry["model"] for entry in entries if entry["model"] != MEAN))
        if models:
            columns["model"][k] = ", ".join(models)
        for entry in entries:
            is_plain = entry["model"] == MEAN or len(models) == 1
            start = "".join(
                f"{s}." for s in (entry["node"], "" if is_plain else entry["model"]) if s
            )
            for name, score in entry["skill"].items():
                columns.setdefault(start + name, {})[k] = score
            for name, value in _lasting(entry["parameters"]).items():
                # A model of the user's own may have a parameter that is named like a column.
                column = f"{entry['model']}.{name}" if start + name in columns else start + name
                parameters.setdefault(column, {})[k] = float(np.mean(value))
                for month, of_month in enumerate(value if np.ndim(value) else (), start=1):
                    by_month.setdefault(f"{column}_{month}", {})[k] = of_month
    return pd.DataFrame(columns | parameters | by_month, index=range(len(rows)))


def _lasting(parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters without the start state."""
    states = [state.name for state in STATES]
    return {name: value for name, value in parameters.items() if name not in states}


def _model_tables(studies: Sequence[dict[str, Any]]) -> dict[str, list[list[str]]]:
    """For each model, a heading row and a row for each catchment: its skill and its parameters."""
    by_model: dict[str, list[dict[str, str]]] = {}
    for study in studies:
        for entry in study.get("models", []):
            cells = {"Catchment": ", ".join(filter(None, [study["folder"], entry["node"]]))}
            cells |= {title: fixed(entry["skill"].get(n, np.nan)) for n, title in _SKILL.items()}
            for name, value in _lasting(entry["parameters"]).items():
                cells[name] = number(float(np.mean(value))) + "*" * np.ndim(value)
            by_model.setdefault(entry["model"], []).append(cells)
    tables = {}
    for model, rows in by_model.items():
        head = list(dict.fromkeys(title for row in rows for title in row))
        title = "Mean of several models" if model == MEAN else f"Model {model}"
        tables[title] = [head, *([row.get(name, fixed(np.nan)) for name in head] for row in rows)]
    return tables


def summary_page(rows: Sequence[dict[str, Any]]) -> str:
    """Each row has `folder`, `name`, `status`, `message`, `warnings`, and perhaps its results."""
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
    return template("summary.html").render(
        studies=studies, head=head, models=_model_tables(rows), version=__version__
    )
