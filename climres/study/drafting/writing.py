"""From the names that a user gives to a new study file."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from climres.core.errors import InputError, note
from climres.core.progress import tracked
from climres.io.paths import identity, is_taken, readable
from climres.io.writers.folder import require_writable
from climres.study.drafting.choices import choose
from climres.study.drafting.recognition import recognise
from climres.study.drafting.text import SCHEMA_FILE, Draft, account
from climres.study.keys.gaps import gaps_in
from climres.study.sources.named_files import named_files

_MOST_FILES = 2000


class Drafted(NamedTuple):
    study: Path
    account: list[str]
    """What was recognised in each file, and why."""
    gaps: list[str]


def write_draft(folder: Path, names: Sequence[Path], schema: str) -> Drafted:
    """`names` are files, folders, or patterns with * or ?. No file is changed or replaced.

    `schema` is the JSON Schema of a study file. It is written beside the draft, for editors.
    """
    study = folder / "study.toml"
    if folder.is_file():
        raise InputError(
            "not_a_folder",
            f"{folder} is a file. Name the study's folder first: climres new dam {folder}",
        )
    if is_taken(study):
        raise InputError(
            "file_exists", f"{study} exists, and is left as it is. Choose another folder."
        )
    require_writable(folder, [], [])
    files = _files(names)
    contents = [item for file in tracked("Reading the files", files) for item in recognise(file)]
    text = Draft(choose(contents), folder).text()
    gaps = list(gaps_in(tomllib.loads(text)))
    folder.mkdir(parents=True, exist_ok=True)
    with study.open("x", encoding="utf-8") as file:
        file.write(text)
    _write_schema(folder / SCHEMA_FILE, schema.encode())
    return Drafted(study, account(contents, {file: readable(file.name) for file in files}), gaps)


def _write_schema(path: Path, schema: bytes) -> None:
    if not is_taken(path):
        with path.open("xb") as file:
            file.write(schema)
    elif not path.is_file() or path.read_bytes() != schema:
        note(
            "file_exists",
            f"{path} exists, and is left as it is. It is not this release's schema, which "
            "climres schema prints.",
        )


def _files(names: Sequence[Path]) -> list[Path]:
    """Each file once, however often it is named."""
    files: dict[object, Path] = {}
    for name in names:
        paths = [file for path in named_files(name) for file in _within(path)]
        if not paths:
            raise InputError("missing_file", f"there is no file at {name}. Check the name.")
        files |= {identity(path): path for path in paths}
    if len(files) > _MOST_FILES:
        raise InputError(
            "too_large",
            "these are {files:,} files. Name {most:,} at most.",
            files=len(files),
            most=_MOST_FILES,
        )
    return list(files.values())


def _within(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path] if path.is_file() else []

    def is_hidden(file: Path) -> bool:
        """Excel's lock files start with ~$."""
        return any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)

    return [file for file in sorted(path.rglob("*")) if file.is_file() and not is_hidden(file)]
