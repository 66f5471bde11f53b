"""Opening a study that may have the section of any feature."""

from pathlib import Path

from climres.features import Study
from climres.study import run
from climres.study.run import OpenStudy, Step


def open_study(path: Path, until: Step | None = None) -> OpenStudy:
    """Read and check a study, or the sections of it that lead up to one step."""
    return run.open_study(path, Study, until)
