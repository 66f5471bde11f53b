"""How well the catchment model matches the recorded flow."""

from dataclasses import dataclass

import pandas as pd

from climres.model.calibration.checklist import FAR_BELOW, WEAK_KGE
from climres.report.rows import where


@dataclass(frozen=True)
class Skill:
    """KGE of the model, or of the mean of several. None where a test was not made."""

    is_mean_of_models: bool
    all_months: float
    validation: float | None
    dry_years: float | None
    is_weak: bool

    @property
    def numbers(self) -> dict[str, float]:
        scores = {
            "kge": self.all_months,
            "validation_kge": self.validation,
            "dry_years_kge": self.dry_years,
        }
        return {name: kge for name, kge in scores.items() if kge is not None}


def skill(table: pd.DataFrame) -> Skill:
    """Read the scores from skill.csv, whose last model is the one that leads."""
    rows = where(table, model=table["model"].iloc[-1])
    kge = dict(zip(rows["period"], rows["kge"], strict=True))
    tests = [kge[period] for period in ("validation", "dry_years") if period in kge]
    least = max(WEAK_KGE, kge.get("calibration", 0) - FAR_BELOW)
    return Skill(
        is_mean_of_models=table["model"].nunique() > 1,
        all_months=kge["all"],
        validation=kge.get("validation"),
        dry_years=kge.get("dry_years"),
        is_weak=not all(score >= least for score in tests),
    )
