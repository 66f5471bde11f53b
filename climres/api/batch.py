"""Many studies at once, on this machine's cores or on a Dask cluster."""

import json
import multiprocessing
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from climres.api.results import PathLike, assess
from climres.errors import InputError
from climres.io.csv_text import csv_text
from climres.io.folder import require_writable, text_writer, write_folder
from climres.progress import advance, listening
from climres.report.summary import HEADLINES, summary_page
from climres.study.files import Files
from climres.study.schema import load_study
from climres.version import __version__
from climres.workers import cluster, worker_count

Row = dict[str, Any]
_SUMMARIES = ("summary.csv", "summary.html")
_ONE_AT_A_TIME = threading.Lock()
"""matplotlib and the netCDF library cannot serve two threads of a worker at once."""


def batch(
    studies: Sequence[PathLike],
    out: PathLike,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """Assess each study into a folder of `out`, and return the summary, which is written there too.

    Its `status` is "done", "skipped" (finished before, and unchanged) or "failed".
    """
    out, folders = Path(out), _folder_names([Path(study) for study in studies])
    require_writable(out, _SUMMARIES, list(folders))
    rows = {path: _finished(path, out / name) for path, name in folders.items()}
    jobs = {path: (out / folders[path]).absolute() for path, row in rows.items() if row is None}
    for done, (path, row) in enumerate(_run_all(jobs, scheduler, workers), start=1):
        rows[path] = row
        advance("Assessing the studies", done / len(jobs))
    summary = [
        {"study": str(path), "folder": folders[path], **(row or {})} for path, row in rows.items()
    ]
    table = pd.DataFrame(
        summary, columns=["study", "folder", "name", "status", "message", "warnings", *HEADLINES]
    )
    texts = (partial(csv_text, table), partial(summary_page, summary))
    write_folder(
        out, dict(zip(_SUMMARIES, map(text_writer, texts), strict=True)), list(folders), tidy=False
    )
    return table


def _folder_names(paths: list[Path]) -> dict[Path, str]:
    """A study.toml takes its folder's name, any other file its own. Twins add their parents'."""
    paths = [path / "study.toml" if path.is_dir() else path for path in paths]
    distinct = {path.resolve(): path for path in reversed(paths)}
    parts = {
        path: (full.parent if full.stem == "study" else full.with_suffix("")).parts[1:]
        for full, path in reversed(distinct.items())
    }
    names: dict[Path, str] = {}
    for path, own in parts.items():
        depth = 1
        while depth < len(own) and any(
            [p.casefold() for p in other[-depth:]] == [p.casefold() for p in own[-depth:]]
            for key, other in parts.items()
            if key != path
        ):
            depth += 1
        name = "-".join(own[-depth:]) or "study"
        while name.casefold() in {*map(str.casefold, names.values()), *_SUMMARIES}:
            name += "_"
        names[path] = name
    return names


def _finished(path: Path, folder: Path) -> Row | None:
    """The summary of a whole earlier run by this release, if no input has changed since."""
    try:
        run = json.loads((folder / "run.json").read_text("utf-8"))
        files = Files(path, None)
        for name in run["inputs"]:
            if name != path.name:
                files.use(path.parent / name)
        for projection in load_study(path).climate.projection:
            files.matching(projection.files)
        same = files.checksums() == run["inputs"] and run["versions"]["climres"] == __version__
        whole = run["whole"] and all((folder / name).is_file() for name in run["outputs"])
        return _summary(run, "skipped") if same and whole else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _summary(run: dict[str, Any], status: str) -> Row:
    row = {
        "name": run["settings"]["name"],
        "status": status,
        "message": "",
        "warnings": len(run["warnings"]),
    }
    return row | dict(run["headlines"])


def _assess_into(path: Path, folder: Path) -> Row:
    try:
        with _ONE_AT_A_TIME, listening(lambda *_: None):
            assess(path).write(folder)
        return _summary(json.loads((folder / "run.json").read_text("utf-8")), "done")
    except Exception as error:  # one study must not stop the rest
        return _failure(error)


def _failure(error: BaseException) -> Row:
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"status": "failed", "message": cause}


def _run_all(
    jobs: dict[Path, Path], scheduler: str | None, workers: int | None
) -> Iterator[tuple[Path, Row]]:
    if not jobs:
        return
    if scheduler:
        with cluster(scheduler) as client:
            for path, result in _results(client.get_executor(pure=False), jobs):
                yield path, result if isinstance(result, dict) else _failure(result)
        return
    pool = partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn"))
    if (width := min(worker_count(workers), len(jobs))) == 1:
        yield from ((path, _assess_into(path, folder)) for path, folder in jobs.items())
        return
    with pool(width) as shared:
        for path, result in _results(shared, jobs):
            if isinstance(result, BrokenExecutor):  # some process died: this study gets its own
                with pool(1) as own:
                    ((_, result),) = _results(own, {path: jobs[path]})
            yield path, result if isinstance(result, dict) else _failure(result)


def _results(
    executor: Executor, jobs: dict[Path, Path]
) -> Iterator[tuple[Path, Row | BaseException]]:
    futures = {
        executor.submit(_assess_into, path.absolute(), folder): path
        for path, folder in jobs.items()
    }
    try:
        for future in as_completed(futures):
            yield futures[future], future.exception() or future.result()
    finally:
        for future in futures:
            future.cancel()
