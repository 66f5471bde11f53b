"""From the names that a user gives to a new study file."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from climres.core.errors import InputError
from climres.core.progress import tracked
from climres.io.paths import identity, is_taken, readable
from climres.io.writers.folder import require_writable
from climres.study.drafting.choices import choose
from climres.study.drafting.recognition import recognise
from climres.study.drafting.text import Draft, account
from climres.study.keys.gaps import gaps_in
from climres.study.named_files import named_files

_MOST_FILES = 2000


class Drafted(NamedTuple):
    study: Path
    account: list[str]
    """What was recognised in each file, and why."""
    gaps: list[str]


def write_draft(folder: Path, names: Sequence[Path]) -> Drafted:
    """`names` are files, folders, or patterns with * or ?. No file is changed or replaced."""
    study = folder / "study.toml"
    if folder.is_file():
        raise InputError(
            f"{folder} is a file. Name the study's folder first: climres new dam {folder}"
        )
    if is_taken(study):
        raise InputError(f"{study} exists, and is left as it is. Choose another folder.")
    require_writable(folder, [], [])
    files = _files(names)
    found = [each for file in tracked("Reading the files", files) for each in recognise(file)]
    text = Draft(choose(found), folder).text()
    gaps = list(gaps_in(tomllib.loads(text)))
    folder.mkdir(parents=True, exist_ok=True)
    with study.open("x", encoding="utf-8") as file:
        file.write(text)
    return Drafted(study, account(found, {file: readable(file.name) for file in files}), gaps)


def _files(names: Sequence[Path]) -> list[Path]:
    """Each file once, however often it is named."""
    files: dict[object, Path] = {}
    for name in names:
        paths = [file for path in named_files(name) for file in _within(path)]
        if not paths:
            raise InputError(f"there is no file at {name}. Check the name.")
        files |= {identity(path): path for path in paths}
    if len(files) > _MOST_FILES:
        raise InputError(f"these are {len(files):,} files. Name {_MOST_FILES:,} at most.")
    return list(files.values())


def _within(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path] if path.is_file() else []

    def is_hidden(file: Path) -> bool:
        """Excel's lock files start with ~$."""
        return any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)

    return [file for file in sorted(path.rglob("*")) if file.is_file() and not is_hidden(file)]
