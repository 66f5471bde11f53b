"""One folder for each thing that a study can ask. `study/feature.py` says what a folder holds."""

from climres.study import keys
from climres.study.feature import Feature

FEATURES = (
    "scheme",
    "targets",
    "inflows",
    "odds",
    "timeline",
    "options",
    "service",
    "reservoir",
    "system",
    "droughts",
    "stress_test",
    "storage_yield",
    "synthetic",
    "spillway",
    "flood",
    "operation_check",
    "record_check",
    "trends",
    "calibration",
)
"""In the order of the report."""

StudyKeys = keys.StudyKeys.with_features([Feature(f"{__name__}.{name}") for name in FEATURES])
"""The keys of a study file, with the sections of all the features."""
StudyKeys.__module__ = __name__  # where pickle finds it
