"""Writing a study's keys as a study file, with the data that it was given in Python beside it."""

import datetime
import os
import re
import tomllib
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

import tomlkit
from tomlkit.exceptions import TOMLKitError

from climres.core.errors import InputError, described_briefly
from climres.core.version import FORMAT
from climres.io.key_units import Place, at_place
from climres.io.memory_file import MemoryFile
from climres.io.paths import FileSet, is_taken, readable
from climres.io.settings import Settings, read_toml
from climres.study.keys.documents import Document, with_files
from climres.study.sources.named_files import named_files


def save(document: Document, schema: type[Settings], path: Path, earlier_text: str) -> None:
    """Write the study at `path`, with the comments and the layout of `earlier_text`."""
    _require_storable(document, [])
    _require_replaceable(path, document, schema)
    folder = path.parent.resolve()
    new_files: dict[Path, bytes] = {}

    def as_text(file: Path | MemoryFile) -> str:
        if isinstance(file, MemoryFile):
            content, file = file.content, _free_path(folder, path.stem, file, new_files)
            if not is_taken(file):
                new_files[file] = content
        return _seen_from(folder, file)

    text = _toml({"format": FORMAT} | with_files(document, as_text), earlier_text)
    draft = folder / f".{uuid4().hex}.tmp"
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    try:
        for file, content in (new_files | {draft: text.encode()}).items():
            with file.open("xb") as stream:
                written.append(file)
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        draft.replace(path.resolve())
    except BaseException:
        for file in written:
            file.unlink(missing_ok=True)
        raise


def _require_storable(value: Any, place: Place) -> None:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _require_storable(item, [*place, key])
    elif not isinstance(value, str | int | float | datetime.date | Path | MemoryFile):
        error = InputError(
            "wrong_type",
            f"a study file cannot hold {described_briefly(value)}. Replace it by a name or a "
            "number, or run this study from Python.",
        )
        raise InputError(at_place(error.message, place))


def _require_replaceable(path: Path, document: Document, schema: type[Settings]) -> None:
    """Only a study file is ever replaced."""
    if path.suffix.lower() != ".toml":
        raise InputError("invalid_path", f"{path} must end in .toml, as a study file does.")
    if not is_taken(path):
        return
    with suppress(InputError):
        is_a_study = read_toml(path).keys() <= schema.model_fields.keys()
        if is_a_study and path not in FileSet(named_files(document)):
            return
    raise InputError(
        "overwrites_input",
        f"{path} exists, and is an input or no study file, so it was kept. Choose another name.",
    )


def _free_path(folder: Path, stem: str, file: MemoryFile, new_files: dict[Path, bytes]) -> Path:
    """A path that is free, or whose file already has this content."""
    # The section's name would mark a measured series as made up.
    key = re.sub(r"\W+", "-", file.name.removeprefix("synthetic.")).strip("-")
    paths = (folder / f"{stem}-{key}{f'-{n}' * (n > 1)}{file.suffix}" for n in count(1))
    return next(
        path
        for path in paths
        if (not is_taken(path) and path not in new_files)
        or (path.is_file() and path.read_bytes() == file.content)
    )


def _seen_from(folder: Path, file: Path) -> str:
    """A relative path, unless the two share no folder."""
    file = file.parent.resolve() / file.name
    if file.parts[:2] == folder.parts[:2]:  # the first part is the drive
        file = Path(os.path.relpath(file, folder))
    return readable(file.as_posix())


def _toml(document: Document, earlier_text: str) -> str:
    """The earlier text, edited. Where its layout cannot take the changes, a fresh one."""
    with suppress(TOMLKitError, ValueError):
        edited = tomlkit.parse(earlier_text)
        _update(edited, document)
        if tomllib.loads(text := edited.as_string()) == document:
            return text
    return tomlkit.dumps(document)


def _update(table: Any, wanted: dict[str, Any]) -> None:
    held = table.unwrap()
    for key in held.keys() - wanted.keys():
        del table[key]
    for key, new in wanted.items():
        if (old := held.get(key)) == new:
            continue
        if isinstance(old, dict) and isinstance(new, dict):
            _update(table[key], new)
        elif _are_tables(old) and _are_tables(new):
            names = [entry.get("name") for entry in new]
            for position in reversed(range(len(old))):
                if old[position].get("name") not in names:
                    del table[key][position]
            del table[key][len(new) :]
            for position, entry in enumerate(new):
                if position < len(table[key]):
                    _update(table[key][position], entry)
                else:
                    table[key].append(entry)
        else:
            table[key] = new


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
