"""Exchanging a folder's files for new ones, so that a kill at any moment can be undone.

One run at a time holds the folder's lock. It writes the new files into a hidden staging folder,
saves a plan of the moves there, makes the moves, and removes the plan. So a plan that is found
under the lock belongs to an exchange that did not finish, and that exchange is undone.
"""

import json
import os
import re
import shutil
import stat
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from climres.core.errors import listing, note
from climres.io.paths import is_plain_name, is_taken
from climres.io.writers.lock import locked
from climres.io.writers.manifest import checksum
from climres.io.writers.open_files import held_open

SUPERSEDED = "superseded"
_LOCK = ".writing.lock"
_STAGING = ".writing-results"
_NEW = Path(_STAGING, "new")
_OLD = Path(_STAGING, "old")
_PLAN = Path(_STAGING, "plan.json")
_FIRST_RELEASE_STAGING = re.compile(r"\.writing-[a-z0-9_]{8}")
_RETRY_AFTER_S = (0.05, 0.2, 0.5)


@dataclass
class SwapPlan:
    """The moves of one exchange, by file name."""

    arriving: dict[str, str]
    """The new files, with their checksums."""
    discarded: list[str] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)
    """The files that move to `superseded`, with their names there."""

    def leaving(self, folder: Path) -> dict[str, Path]:
        """Where each file goes that makes way."""
        places = {name: folder / _OLD / name for name in self.discarded}
        for name, kept_as in self.kept.items():
            places[name] = folder / SUPERSEDED / kept_as
        return places


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """The place for the new files. Unless the block completes a `swap`, nothing changes."""
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder / _LOCK):
        _clear_stopped_runs(folder)
        try:
            # Not tempfile.mkdtemp: on Windows, its owner-only rights would stay on the results.
            (folder / _NEW).mkdir(parents=True)
            (folder / _OLD).mkdir()
            yield folder / _NEW
        finally:
            _undo_and_clear(folder)


def swap(folder: Path, plan: SwapPlan) -> None:
    """Carry out the plan, within `staging`."""
    draft = (folder / _PLAN).with_suffix(".draft")
    draft.write_text(json.dumps(asdict(plan)), "utf-8")
    for path in (draft, *(folder / _NEW).iterdir()):
        with path.open("r+b") as file:
            os.fsync(file.fileno())  # a power cut must not leave names without contents
    _move(draft, folder / _PLAN)
    for name, place in plan.leaving(folder).items():
        place.parent.mkdir(exist_ok=True)
        _move(folder / name, place)
    for name in plan.arriving:
        _move(folder / _NEW / name, folder / name)
    (folder / _PLAN).unlink()


def recover(folder: Path) -> None:
    """Undo and clear what a killed run left in `folder`. A run that is alive is left alone."""
    if any(folder.glob(".writing*")) and os.access(folder, os.W_OK):
        with locked(folder / _LOCK, wait=False) as held:
            if held:
                _clear_stopped_runs(folder)


def free_name(folder: Path, name: str, promised: Collection[str] = ()) -> str:
    """A name that `superseded` does not hold yet: skill.csv, skill-2.csv, skill-3.csv, ..."""
    candidate, number = name, 1
    while is_taken(folder / SUPERSEDED / candidate) or candidate in promised:
        number += 1
        candidate = f"{Path(name).stem}-{number}{Path(name).suffix}"
    return candidate


def _clear_stopped_runs(folder: Path) -> None:
    was_swapping = (folder / _PLAN).exists()
    rescued = _undo_and_clear(folder)
    for leftover in folder.glob(".writing-*"):
        if _FIRST_RELEASE_STAGING.fullmatch(leftover.name) and leftover.is_dir():
            rescued += [_keep(folder, old, old.stem) for old in sorted(leftover.glob("*.old"))]
            _remove_folder(leftover)
    if rescued:
        note(
            "interrupted_run",
            f"an earlier run was stopped while it wrote into {folder}. Files that could not be "
            f"left or put back there are kept in {folder / SUPERSEDED}: {listing(rescued)}.",
        )
    elif was_swapping:
        note(
            "interrupted_run",
            f"an earlier run was stopped while it wrote into {folder}. "
            "The folder was put back as it was before that run.",
        )


def _undo_and_clear(folder: Path) -> list[str]:
    """Returns the names of the files that had to go to `superseded`."""
    rescued = []
    if (folder / _PLAN).exists():
        if plan := _saved_plan(folder):
            rescued = _undo(folder, plan)
        else:
            rescued = [_keep(folder, old, old.name) for old in sorted((folder / _OLD).glob("*"))]
        (folder / _PLAN).unlink()
    _remove_folder(folder / _STAGING)
    return rescued


def _saved_plan(folder: Path) -> SwapPlan | None:
    """The plan that a stopped run left, or None if its file is damaged."""
    try:
        plan = SwapPlan(**json.loads((folder / _PLAN).read_bytes()))
        names = [*plan.arriving.keys(), *plan.discarded, *plan.kept, *plan.kept.values()]
        return plan if all(map(is_plain_name, names)) else None
    except (ValueError, TypeError, AttributeError):
        return None


def _undo(folder: Path, plan: SwapPlan) -> list[str]:
    """This may itself be killed and repeated, and the user may have changed files meanwhile."""
    leaving, rescued = plan.leaving(folder), []
    for name, new_checksum in plan.arriving.items():
        earlier_is_in_place = name in leaving and not is_taken(leaving[name])
        if not earlier_is_in_place and checksum(folder / name) == new_checksum:
            (folder / name).unlink()
    for name, place in leaving.items():
        if is_taken(place):
            if is_taken(folder / name):
                rescued.append(_keep(folder, folder / name, name))
            _move(place, folder / name)
    if plan.kept:
        with suppress(OSError):  # it goes only if it is empty
            (folder / SUPERSEDED).rmdir()
    return rescued


def _keep(folder: Path, path: Path, name: str) -> str:
    kept_as = free_name(folder, name)
    (folder / SUPERSEDED).mkdir(exist_ok=True)
    _move(path, folder / SUPERSEDED / kept_as)
    return kept_as


def _move(source: Path, target: Path) -> None:
    """Virus scanners and sync clients hold a file for a moment, so a refusal is tried again."""
    for pause in _RETRY_AFTER_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    try:
        source.replace(target)
    except PermissionError:
        raise held_open(source) from None


def _remove_folder(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if sys.platform == "win32":  # it does not delete a file that is marked read-only
        for path in folder.rglob("*"):
            with suppress(OSError):
                path.chmod(stat.S_IWRITE)
        shutil.rmtree(folder, ignore_errors=True)
