"""A study as an object, and running one."""

from pathlib import Path

from climres.api.arguments import PathLike, checked
from climres.api.results import Results
from climres.api.studies import open_study
from climres.core.workers import working_on
from climres.study.run import run_study


@checked
def assess(study: PathLike, *, scheduler: str | None = None, workers: int | None = None) -> Results:
    """Run every part that a study file describes. Read the `warnings` of what it returns.

    Ensembles run on `workers` threads (default: every core), or on the Dask cluster at `scheduler`.
    """
    opened = open_study(Path(study))
    with working_on(scheduler, workers) as chosen:
        return Results(run_study(opened, chosen))
