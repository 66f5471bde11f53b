"""A study as an object: read, made, changed and written in Python."""

import hashlib
import html
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from climres.api.arguments import PathLike, checked
from climres.core.errors import InputError, collect_warnings, located, require_type
from climres.features import StudyKeys
from climres.io.memory_file import PLACE, MemoryFile
from climres.io.settings import read_toml, without_format
from climres.io.text.encoding import read_text
from climres.study.keys import checked_keys, default_name
from climres.study.keys.addresses import value_at, with_value
from climres.study.keys.documents import Document, document_of, with_files
from climres.study.run import OpenStudy, Step, open_keys


@dataclass(frozen=True)
class _Origin:
    """Where a study came from."""

    folder: Path
    """The study file's folder, or else the working folder in which the study was made."""
    file: Path | None = None
    text: str = ""
    checksum: str | None = None
    """The file's SHA-256, as long as the study is what that file says."""
    is_absolute: bool = False
    """The user wrote the file's path in full, so messages do too."""


class Study:
    """The keys of a study file, checked. It never changes: `replace` makes another.

    `study["reservoir.capacity_hm3"]` gives a key's value, or None if the study leaves it out.

    Parameters
    ----------
    keys
        What a study file would hold, as dicts and lists. Relative paths start in the working
        folder. In place of a file may stand a pandas or xarray object, a `Geometry`, `Change`
        objects or `Parameters`, of which the study keeps a copy.

    Examples
    --------
    >>> import pandas as pd
    >>> flows = pd.Series(30.0, pd.date_range("1990-10", periods=120, freq="MS"))
    >>> study = Study({
    ...     "reservoir": {"inflow": {"file": flows, "unit": "hm3"}, "capacity_hm3": 400},
    ...     "demand": [{"name": "town", "annual_hm3": 300}],
    ... })
    >>> study.replace({"demand.town.annual_hm3": 320})["demand.town.annual_hm3"]
    320
    """

    __slots__ = ("_document", "_origin")
    __iter__ = None  # or Python would take `study[0]` for its first item

    def __init__(self, keys: Mapping[str, Any]):
        require_type("keys", keys, Mapping, "a dict (read_study reads a file)")
        self._take(without_format(keys), Path.cwd(), _Origin(Path.cwd()))

    def _take(self, keys: Mapping[str, Any], folder: Path, origin: _Origin) -> "Study":
        self._document: Document = document_of(keys, StudyKeys, folder)
        self._origin = origin
        with collect_warnings():  # the results have them
            checked_keys(self._document, StudyKeys)
        return self

    def __getitem__(self, key: str) -> Any:
        return value_at(self._document, StudyKeys, _address(key))

    def replace(self, changes: Mapping[str, Any]) -> "Study":
        """Make a study with other values for some keys.

        Parameters
        ----------
        changes
            The values by key, such as `{"reservoir.capacity_hm3": 450}`, in any unit. An entry of
            a list goes by its name or its number from 1: "demand.town.annual_hm3" or
            "demand[1].annual_hm3". A dict adds or replaces a whole section or entry, and None
            removes one. Relative paths start in the working folder.

        Returns
        -------
        Study
            A new one, checked.
        """
        require_type("changes", changes, Mapping, 'a dict, such as {"reservoir.capacity_hm3": 450}')
        document = self._document
        for key, value in changes.items():
            document = with_value(document, StudyKeys, _address(key), value)
        origin = replace(self._origin, checksum=None)
        return Study.__new__(Study)._take(document, Path.cwd(), origin)

    @checked
    def write(self, path: PathLike) -> Path:
        """Write a study file that gives the same results, and return its path.

        Its paths lead to the same files from the new folder, and the comments of the file that was
        read are kept. Data given as objects are saved beside it. An earlier study file at `path`
        is replaced; no other file ever is.
        """
        from climres.study.keys.saving import save

        save(self._document, StudyKeys, Path(path), self._origin.text)
        return Path(path)

    def _open(self, until: Step | None = None) -> OpenStudy:
        """Read and check the study's data."""
        origin = self._origin

        def as_typed(file: Any) -> Any:
            is_near = isinstance(file, Path) and file.is_relative_to(Path.cwd())
            return file.relative_to(Path.cwd()) if is_near and not origin.is_absolute else file

        path = as_typed(origin.file) if origin.checksum else None
        with collect_warnings() as warnings, located(path) if path else nullcontext():
            keys = checked_keys(with_files(self._document, as_typed), StudyKeys)
        with _saying_how_to_set_a_unit():
            opened = open_keys(keys.model_copy(update={"name": self._name}), path, until)
        opened.messages.extend(warnings)
        files = opened.inputs.files
        files.folder, files.study_checksum = origin.folder, origin.checksum
        files.named += [origin.file] if origin.file else []
        return opened

    @property
    def _name(self) -> str:
        file = self._origin.file
        return str(self._document.get("name") or (default_name(file) if file else "Study"))

    def __eq__(self, other: object) -> bool:
        """Studies are equal if they state the same keys, in the same units, on the same files."""
        if not isinstance(other, Study):
            return NotImplemented
        return bool(with_files(self._document, _real) == with_files(other._document, _real))

    def __repr__(self) -> str:
        sections = [
            f"{key} ({len(value)})" if isinstance(value, list) else key
            for key, value in self._document.items()
            if isinstance(value, dict) or _is_list_of_tables(value)
        ]
        return f"<Study {self._name!r}: {', '.join(sections)}>"

    def _repr_html_(self) -> str:
        cell = '<td style="text-align: left">{}</td>'
        rows = "".join(
            f"<tr>{''.join(cell.format(html.escape(text)) for text in row)}</tr>"
            for row in _rows(with_files(self._document, self._shown), "")
        )
        return f"<table><caption><b>{html.escape(self._name)}</b></caption>{rows}</table>"

    def _shown(self, file: Path | MemoryFile) -> Any:
        is_near = isinstance(file, Path) and file.is_relative_to(self._origin.folder)
        return os.path.relpath(str(file), self._origin.folder) if is_near else file


@checked
def read_study(path: PathLike) -> Study:
    """Read a study file, and check its keys. Its data are read when it is assessed.

    Parameters
    ----------
    path
        The study file (TOML).

    Returns
    -------
    Study
        To assess, or to change with `replace`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     keys = {"reservoir": {"inflow": "river.csv", "capacity_hm3": 400}}
    ...     read_study(Study(keys).write(f"{folder}/dam.toml"))
    <Study 'dam': reservoir>
    """
    given, file = Path(path), Path(path).absolute()
    with located(given):
        keys, checksum = read_toml(given), hashlib.sha256(given.read_bytes()).hexdigest()
        origin = _Origin(file.parent, file, read_text(given), checksum, given.is_absolute())
        return Study.__new__(Study)._take(keys, file.parent, origin)


@contextmanager
def _saying_how_to_set_a_unit() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = error.message
        if message.code != "missing_unit" or PLACE not in message.places:
            raise
        if "unit" not in message.values.get("to_set", ()):
            raise
        how = ' In Python, give {{"file": series, "unit": "..."}} in place of the series.'
        raise InputError(replace(message, template=message.template + how)) from None


def _address(key: Any) -> str:
    require_type("a key", key or None, str, 'text such as "reservoir.capacity_hm3"')
    return str(key)


def _real(file: Path | MemoryFile) -> Path | bytes:
    return file.resolve() if isinstance(file, Path) else file.content


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _rows(value: Any, address: str) -> Iterator[tuple[str, str]]:
    """Each value, with the address that `replace` takes."""
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from _rows(item, f"{address}.{key}" if address else key)
    elif _is_list_of_tables(value):
        for number, item in enumerate(value, start=1):
            name = item.get("name") if isinstance(item, dict) else None
            yield from _rows(item, f"{address}.{name}" if name else f"{address}[{number}]")
    else:
        yield address, repr(value) if isinstance(value, MemoryFile) else str(value)
