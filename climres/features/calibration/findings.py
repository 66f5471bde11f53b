"""How well the catchment model matches the recorded flow."""

import numpy as np
import pandas as pd

from climres.model.calibration.checklist import FAR_BELOW, WEAK_KGE
from climres.model.ensembles.runs import MEAN
from climres.report.blocks import Finding, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.rows import where

_MONTHS = {
    "all": "the whole record",
    "validation": "months that its fit never saw",
    "dry_years": "dry years that its fit never saw",
}


def model_fit(skill: pd.DataFrame) -> Finding:
    """The fit over the whole record, and in each test."""
    model, kge = _scores(skill)
    in_tests = [
        fact(
            "fit_in_a_test",
            "On {period}, its KGE is {kge:.2f}.",
            model=model,
            period=Worded(period, _MONTHS[period]),
            kge=kge[period],
        )
        for period in _tests(kge)
    ]
    said = [_fit(model, "all", kge), *in_tests, *_doubt(model, kge)]
    return Finding("model_skill", "Model fit", said, table="skill")


def in_brief(skill: pd.DataFrame) -> Finding:
    """The fit in the test where it is worst, for page one."""
    model, kge = _scores(skill)
    worst = "all" if kge["all"] < WEAK_KGE else ["all", *_tests(kge)][-1]
    said = [_fit(model, worst, kge), *_doubt(model, kge)]
    slots = {Slot.MODEL_FIT: 1, Slot.FLOWS: 5}
    return Finding("model_skill", "Model fit", said, slots=slots, table="skill")


def _scores(skill: pd.DataFrame) -> tuple[str, dict[str, float]]:
    """The only model, or the mean of several, with its KGE by period."""
    model = skill["model"].iloc[-1]
    rows = where(skill, model=model)
    return model, dict(zip(rows["period"], rows["kge"], strict=True))


def _tests(kge: dict[str, float]) -> list[str]:
    """The periods that a fit never saw, from the best score to the worst."""
    tests = [period for period in ("validation", "dry_years") if period in kge]
    return sorted(tests, key=lambda period: -np.nan_to_num(kge[period], nan=-np.inf))


def _fit(model: str, period: str, kge: dict[str, float]) -> Fact:
    name = "the mean of the catchment models" if model == MEAN else "the catchment model"
    return fact(
        "model_fit",
        "On {period}, {model} matches the recorded flow with a KGE of {kge:.2f} (1 is perfect).",
        model=Worded(model, name),
        period=Worded(period, _MONTHS[period]),
        kge=kge[period],
    )


def _doubt(model: str, kge: dict[str, float]) -> list[Fact]:
    if kge["all"] < WEAK_KGE:
        return [
            fact(
                "poor_model_fit",
                "The match is poor, so the modelled flows are doubtful.",
                model=model,
            )
        ]
    if not (tests := _tests(kge)):
        return [fact("model_untested", "It was not tested on months that its fit never saw.")]
    if kge[tests[-1]] >= max(WEAK_KGE, kge.get("calibration", 0) - FAR_BELOW):
        return []
    return [
        fact(
            "weak_test",
            "That is a weak test result, so take the modelled flows as a rough guide.",
            model=model,
            period=tests[-1],
        )
    ]
