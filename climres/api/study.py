"""Running a study."""

import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any

from climres.api.arguments import PathLike, checked
from climres.api.results import Results
from climres.api.study_object import Study, read_study
from climres.core.errors import require_type
from climres.core.progress import now_and_then
from climres.core.workers import working_on
from climres.study.run import run_study


@checked
def assess(
    study: Study | Mapping[str, Any] | PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str, float], object] | None = None,
) -> Results:
    """Run every part that a study describes. Read the `warnings` of what it returns.

    Parameters
    ----------
    study
        A `Study`, a dict of its keys, or a study file's path.
    progress
        It is called with a task's name and the share of it that is done: as the task starts and
        ends, and about once a second between. `print` will do. Raising from it cancels the run.
    scheduler, workers
        Ensembles run on `workers` threads (default: every core), or on the Dask cluster at
        `scheduler`.

    Returns
    -------
    Results
        They hold the tables, findings and figures, and write the report.
    """
    wanted = "a Study, a dict or a file's path"
    require_type("study", study, (Study, Mapping, str, os.PathLike), wanted)
    if not isinstance(study, Study):
        study = Study(study) if isinstance(study, Mapping) else read_study(study)
    with now_and_then(progress) if progress else nullcontext():
        opened = study._open()
        with working_on(scheduler, workers) as chosen:
            return Results(run_study(opened, chosen))
