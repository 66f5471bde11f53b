"""Writing a folder of results without losing anything that it holds."""

import errno
import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from climres.core.errors import InputError, listing, note
from climres.io.paths import FileSet, is_taken, readable
from climres.io.writers.manifest import EarlierRun, Manifest, checksum, earlier_run
from climres.io.writers.open_files import require_closed
from climres.io.writers.swap import SUPERSEDED, SwapPlan, free_name, staging, swap

Writer = Callable[[Path], object]
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)


def text_writer(make_text: Callable[[], str]) -> Writer:
    """A writer of UTF-8 text with plain line ends."""
    return lambda path: path.write_bytes(readable(make_text()).encode("utf-8"))


def require_writable(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse a folder that cannot be written, or in which a result would replace an input."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(
            "unwritable_folder", f"{existing} is a file, so results cannot go into {folder}."
        )
    if not os.access(existing, os.W_OK):
        raise InputError(
            "unwritable_folder",
            f"{existing} is not writable. Choose another folder for the results.",
        )
    # A path such as new/.. leads to existing files only once "new" has been made.
    real_folder, protected = folder.resolve(), FileSet(inputs)
    for name in names:
        if (real_folder / name).is_dir():
            raise InputError(
                "name_taken", f"{folder / name} is a folder, where a result is to go. Move it."
            )
        if real_folder / name in protected:
            raise InputError(
                "overwrites_input",
                f"the result {folder / name} would overwrite an input of the study. "
                "Choose another folder for the results.",
            )
        if (folder / name).is_file():
            require_closed(folder / name)


def require_earlier_closed(manifest: Path, inputs: Collection[Path]) -> None:
    """The results of an earlier run make way too where this one writes none of the same name."""
    protected = FileSet(inputs)
    for path in map(manifest.with_name, earlier_run(manifest).outputs):
        if path.is_file() and path not in protected:
            require_closed(path)


def write_folder(
    folder: Path,
    writers: Mapping[str, Writer],
    inputs: Collection[Path],
    manifest: Manifest | None = None,
) -> None:
    """Write every file aside, then swap them all in. If that fails, the folder stays as it was.

    A file is replaced only if the earlier `manifest` shows that climres wrote it and that it is
    unchanged. Any other moves to the subfolder `superseded`, with a warning. So do the results of
    an earlier run that this one does not make, so that the folder never mixes two runs.
    """
    names = [*writers, manifest.name] if manifest else list(writers)
    require_writable(folder, names, inputs)
    try:
        with staging(folder) as staged:
            arriving = _write_files(staged, writers, manifest)
            earlier = earlier_run(folder / manifest.name) if manifest else EarlierRun()
            plan = _plan(folder, arriving, earlier, FileSet(inputs))
            for name in plan.leaving(folder):
                require_closed(folder / name)
            swap(folder, plan)
    except OSError as error:
        if error.errno not in _DISK_FULL:
            raise
        cause = "the disk is full. Free some space, or choose a folder on another disk"
        raise OSError(error.errno, cause, str(folder)) from error
    _warn_of_kept_files(folder, plan, earlier)


def _write_files(
    staged: Path, writers: Mapping[str, Writer], manifest: Manifest | None
) -> dict[str, str]:
    """Returns the checksum of each file."""
    checksums = {}
    for name, write in writers.items():
        write(staged / name)
        checksums[name] = str(checksum(staged / name))
    if manifest:
        (staged / manifest.name).write_bytes(manifest.encoded(checksums))
        checksums[manifest.name] = str(checksum(staged / manifest.name))
    return checksums


def _plan(folder: Path, arriving: dict[str, str], earlier: EarlierRun, inputs: FileSet) -> SwapPlan:
    plan = SwapPlan(arriving)
    for name in dict.fromkeys([*arriving, *earlier.outputs]):
        path = folder / name
        if not is_taken(path) or path.is_dir() or path in inputs:
            continue
        if name in earlier.untouched:
            needless = name in arriving or checksum(path) == checksum(folder / SUPERSEDED / name)
        else:
            needless = name in arriving and checksum(path) == arriving[name]
        if needless:
            plan.discarded.append(name)
        else:
            plan.kept[name] = free_name(folder, name, plan.kept.values())
    if plan.kept and is_taken(folder / SUPERSEDED) and not (folder / SUPERSEDED).is_dir():
        raise InputError(
            "name_taken",
            f"{folder / SUPERSEDED} is a file, where earlier files are to be kept. Rename it.",
        )
    return plan


def _warn_of_kept_files(folder: Path, plan: SwapPlan, earlier: EarlierRun) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, kept_as in plan.kept.items():
        if name in earlier.untouched:
            continue
        if name not in earlier.outputs:
            reason = "which climres has no record of writing"
        elif earlier.has_checksums:
            reason = "which changed after climres wrote them"
        else:
            reason = "which an earlier release wrote without the checksums that show an edit"
        label = name if kept_as == name else f"{name} (as {kept_as})"
        by_reason.setdefault(reason, []).append(label)
    for reason, labels in by_reason.items():
        names = listing(labels, most=len(labels))
        note(
            "files_superseded",
            f"these files, {reason}, are kept in {folder / SUPERSEDED}: {names}.",
        )
