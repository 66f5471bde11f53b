"""Many studies at once, on this machine's cores or on a Dask cluster."""

import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from climres.api.arguments import PathLike, checked
from climres.api.results import run_into
from climres.api.studies import open_study
from climres.core.errors import InputError, collect_warnings, note
from climres.core.progress import advance, listening
from climres.core.version import __version__
from climres.core.workers import as_finished, cluster, processes, worker_count
from climres.features import StudyKeys
from climres.io.paths import FileSet, readable, system_name
from climres.io.writers.csv_text import csv_text
from climres.io.writers.folder import require_writable, text_writer, write_folder
from climres.io.writers.manifest import Manifest, earlier_run
from climres.io.writers.swap import SUPERSEDED, recover
from climres.report.summary import summary_page, summary_table
from climres.study.keys import load_study
from climres.study.results.outputs import MANIFEST, REPORTS
from climres.study.sources.files import Files
from climres.study.sources.named_files import files_of_study

Row = dict[str, Any]
_SUMMARY_MANIFEST = "summary.json"
_SUMMARIES = ("summary.csv", "summary.html", _SUMMARY_MANIFEST)
_ONE_AT_A_TIME = threading.Lock()
"""matplotlib and the netCDF library cannot serve two threads of a worker at once."""


class Job(NamedTuple):
    """A study that is to be assessed. The paths are absolute, since a worker may be elsewhere."""

    study: Path
    folder: Path
    inputs_in_folder: list[Path]
    """The files of `folder` that some study of the batch reads."""


@checked
def batch(
    studies: Sequence[PathLike],
    out: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """Assess each study into a folder of `out`, and return the summary, which is written there too.

    A study that fails does not stop the rest. A rerun skips what is finished and unchanged.

    Parameters
    ----------
    studies
        Study files, or folders that hold a study.toml.
    out
        Gets a folder for each study, with summary.csv and summary.html beside them.
    scheduler
        The address of a Dask cluster, whose workers must see the same files. By default the
        studies run on this machine.
    workers
        How many studies run at once on this machine. By default, one for each core.

    Returns
    -------
    pandas.DataFrame
        A row for each study: its `folder`, `name`, number of `warnings` (without notes) and
        headline results. Its `status` is "done", "skipped" (finished before, and unchanged) or
        "failed", and the `message` says why it failed. Then come the catchment's `model`, its
        skill (such as `calibration_kge`, `validation_nse` and `all_bias_pct`) and its parameters.
        A seasonal parameter has its mean, and `alpha_1` to `alpha_12`. Of several models, the
        plain skill is that of their mean, and each one's columns start with its name, as
        `gr2m.x1_mm`. In a river system, they start with the node's name.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = batch([Path(folder, "missing.toml")], Path(folder, "results"))
    >>> summary[["folder", "status"]].values.tolist()
    [['missing', 'failed']]
    """
    out = Path(out)
    folders = _folder_names([Path(study) for study in studies])
    for folder in (out, *(out / name for name in folders.values())):
        recover(folder)
    inputs = [file for study in folders for file in files_of_study(study, StudyKeys)]
    require_writable(out, _SUMMARIES, inputs)

    rows: dict[Path, Row] = {}
    jobs: dict[Path, Job] = {}
    protected = FileSet(inputs)
    for study, name in folders.items():
        folder = (out / name).absolute()
        if row := _finished(study, folder):
            rows[study] = row
        else:
            read_here = [file for file in folder.glob("*") if file in protected]
            jobs[study] = Job(study.absolute(), folder, read_here)
    rows.update(_assess_all(jobs, scheduler, workers))

    summary = [
        {"study": readable(str(study)), "folder": readable(name), **rows[study]}
        for study, name in folders.items()
    ]
    return _write_summary(out, summary, inputs)


def _write_summary(out: Path, summary: list[Row], inputs: list[Path]) -> pd.DataFrame:
    table = summary_table(summary)
    writers = {
        "summary.csv": text_writer(partial(csv_text, table)),
        "summary.html": text_writer(partial(summary_page, summary)),
    }
    manifest = Manifest(_SUMMARY_MANIFEST, {"versions": {"climres": __version__}})
    write_folder(out, writers, inputs, manifest)
    return table


def _folder_names(paths: list[Path]) -> dict[Path, str]:
    """Name each results folder after its study file, or after the folder of a study.toml.

    Where two names are the same, the names of their parent folders are added.
    """
    paths = [path / "study.toml" if path.is_dir() else path for path in paths]
    distinct = {path.resolve(): path for path in reversed(paths)}  # the first spelling of each
    parts = {}
    for full, path in reversed(distinct.items()):
        named_after = full.parent if full.stem == "study" else full.with_suffix("")
        parts[path] = named_after.parts[1:]

    names: dict[Path, str] = {}
    for path in parts:
        others = [parts[other] for other in parts if other != path]
        name = "-".join(_distinct_ending(parts[path], others)) or "study"
        while name.casefold() in {*map(str.casefold, names.values()), *_SUMMARIES, SUPERSEDED}:
            name += "_"
        names[path] = name
    return names


def _distinct_ending(parts: Sequence[str], others: Sequence[Sequence[str]]) -> Sequence[str]:
    """The fewest last `parts` of a path that none of the `others` ends in, or else all of them."""

    def ending(path: Sequence[str], depth: int) -> list[str]:
        return [name.casefold() for name in path[-depth:]]

    for depth in range(1, len(parts)):
        if all(ending(other, depth) != ending(parts, depth) for other in others):
            return parts[-depth:]
    return parts


def _finished(study: Path, folder: Path) -> Row | None:
    """The summary of a whole earlier run by this release, if no input or output has changed."""
    earlier = earlier_run(folder / MANIFEST)
    run = earlier.content
    if not (earlier.is_intact and run.get("whole") and run["versions"]["climres"] == __version__):
        return None
    if "catchment_models" not in run:  # written before the summary had all that it now has
        return None
    try:
        files = Files(study, None)
        for name in run["inputs"]:
            files.use(study.parent / system_name(name))
        for projection in load_study(study, StudyKeys).climate.projection:
            files.matching(projection.files)
        return _summary(run, "skipped") if files.checksums() == run["inputs"] else None
    except (OSError, ValueError):
        return None


def _summary(run: dict[str, Any], status: str, message: str = "") -> Row:
    return {
        "name": run["settings"]["name"],
        "status": status,
        "message": readable(message),
        "warnings": sum(message["severity"] == "warning" for message in run["messages"]),
        "report": next((name for name in REPORTS.values() if name in run["outputs"]), ""),
        "models": run["catchment_models"],
        **dict(run["headlines"]),
    }


def _failure(error: BaseException) -> Row:
    if isinstance(error, InputError):
        cause = str(error)
    elif isinstance(error, OSError) and error.filename:
        cause = f"{error.filename}: {error.strerror}."
    else:
        cause = f"{type(error).__name__}: {error}"
    return {"status": "failed", "message": readable(cause)}


def _assess(job: Job) -> Row:
    try:
        with _ONE_AT_A_TIME, listening(lambda *_: None), collect_warnings() as files_moved:
            run_into(open_study(job.study), job.folder, job.inputs_in_folder)
        return _summary(
            earlier_run(job.folder / MANIFEST).content, "done", " ".join(map(str, files_moved))
        )
    except Exception as error:  # one study must not stop the rest
        if isinstance(error.__cause__, KeyboardInterrupt):  # as compiled code passes it on
            raise KeyboardInterrupt from None
        return _failure(error)


def _assess_all(
    jobs: dict[Path, Job], scheduler: str | None, workers: int | None
) -> dict[Path, Row]:
    rows = {}
    try:
        with closing(_as_assessed(jobs, scheduler, workers)) as assessed:
            for study, result in assessed:
                rows[study] = _failure(result) if isinstance(result, BaseException) else result
                if rows[study]["status"] == "done" and rows[study]["message"]:
                    note("files_superseded", rows[study]["message"])
                advance("Assessing the studies", len(rows) / len(jobs))
    except KeyboardInterrupt:
        with collect_warnings():
            for job in jobs.values():
                recover(job.folder)  # its worker may have been ended while it wrote
        raise
    return rows


def _as_assessed(
    jobs: dict[Path, Job], scheduler: str | None, workers: int | None
) -> Generator[tuple[Path, Row | BaseException], None, None]:
    if not jobs:
        return
    if scheduler:
        with cluster(scheduler) as client:  # closing it withdraws the studies that are waiting
            yield from _results(client.get_executor(pure=False), jobs)
        return
    width = min(worker_count(workers), len(jobs))
    if width == 1:
        yield from ((study, _assess(job)) for study, job in jobs.items())
        return
    with processes(width) as shared:
        for study, result in _results(shared, jobs):
            if isinstance(result, BrokenExecutor):  # some process died: this study gets its own
                with processes(1) as alone:
                    yield from _results(alone, {study: jobs[study]})
            else:
                yield study, result


def _results(
    executor: Executor, jobs: dict[Path, Job]
) -> Iterator[tuple[Path, Row | BaseException]]:
    studies = {executor.submit(_assess, job): study for study, job in jobs.items()}
    for future in as_finished(studies):
        yield studies[future], future.exception() or future.result()
