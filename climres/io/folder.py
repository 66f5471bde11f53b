"""Writing a folder of results so that a failed run leaves the earlier ones whole."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from climres.errors import InputError

Writer = Callable[[Path], object]
SUPERSEDED = "superseded"


def text_writer(make_text: Callable[[], str]) -> Writer:
    """A writer of UTF-8 text with plain line ends."""
    return lambda path: path.write_bytes(make_text().encode("utf-8"))


def require_writable(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse a folder that cannot be written, or in which a result would replace an input."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so results cannot go into {folder}.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not writable. Choose another folder for the results.")
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, where a result is to go. Move it.")
        if is_among(folder / name, inputs):
            raise InputError(
                f"the result {folder / name} would overwrite an input of the study. "
                "Choose another folder for the results."
            )


def is_among(path: Path, others: Collection[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def write_folder(
    folder: Path, writers: Mapping[str, Writer], inputs: Collection[Path], tidy: bool = True
) -> None:
    """Write every file aside, then swap them all in.

    With `tidy`, results of an earlier run that this one does not make move to the subfolder
    `superseded`, so that the folder never mixes two runs.
    """
    require_writable(folder, writers, inputs)
    folder.mkdir(parents=True, exist_ok=True)
    stale = [
        name
        for name in (_earlier_results(folder) if tidy else ())
        if name not in writers and (folder / name).is_file() and not is_among(folder / name, inputs)
    ]
    staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
    moved: list[tuple[Path, Path]] = []
    try:
        for name, write in writers.items():
            write(staging / name)
        if stale:
            (folder / SUPERSEDED).mkdir(exist_ok=True)
        moves = [(folder / name, folder / SUPERSEDED / name) for name in stale]
        moves += [(folder / n, staging / f"{n}.old") for n in writers if (folder / n).exists()]
        for move in (*moves, *((staging / name, folder / name) for name in writers)):
            moved.append(move)
            move[0].replace(move[1])
    except BaseException:
        for origin, target in reversed(moved):
            if not origin.exists():
                target.replace(origin)
        shutil.rmtree(staging)
        raise
    shutil.rmtree(staging)


def _earlier_results(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / "run.json").read_text("utf-8"))["outputs"]
        return [name for name in names if Path(name).name == name]
    except (OSError, ValueError, KeyError, TypeError):
        return []
