"""The files of a folder of results, taken into memory and checked against its run.json."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from climres.core.errors import InputError, listing, warn
from climres.core.version import FORMAT
from climres.features import StudyKeys
from climres.io.paths import is_plain_name
from climres.io.readers.written import dataset_from
from climres.io.writers.folder import write_folder
from climres.io.writers.manifest import Manifest, checksum, earlier_run
from climres.report.overview import Overview
from climres.study.results import outputs
from climres.study.results.outputs import DATASET, MANIFEST, PARAMETERS


class _Message(BaseModel):
    severity: str


class RunRecord(BaseModel):
    """What is read of run.json. A part is None where an earlier release did not write it."""

    versions: dict[str, str]
    outputs: list[str]
    output_checksums: dict[str, str] = {}
    inputs: dict[str, str] = {}
    settings: dict[str, Any] = {}
    warnings: list[str]
    messages: list[_Message] | None = None
    findings: list[str] | None = None
    first_page: Overview | None = None
    figures: list[str] | None = None
    tables: dict[str, dict[str, str]] | None = None
    labels: dict[str, dict[str, list[str]]] = {}


@dataclass
class ResultsFolder:
    """No file stays open, and what happens to the folder later changes nothing here."""

    path: Path
    run: RunRecord
    files: dict[str, bytes]

    @classmethod
    def read(cls, path: Path) -> "ResultsFolder":
        if not ((path / MANIFEST).is_file() or (path / DATASET).is_file()):
            raise _no_results(path)
        run = _record(path) if (path / MANIFEST).is_file() else _record_from_the_dataset(path)
        names = [name for name in dict.fromkeys([*run.outputs, MANIFEST]) if is_plain_name(name)]
        files = {name: _bytes(path / name) for name in names if (path / name).is_file()}
        if PARAMETERS not in names and checksum(path / PARAMETERS) in run.inputs.values():
            files[PARAMETERS] = _bytes(path / PARAMETERS)  # the run read it, and left it as it was
        folder = cls(path, run, files)
        folder._warn_of_changes()
        return folder

    def _warn_of_changes(self) -> None:
        recorded = self.run.output_checksums
        edited = [
            name
            for name, content in self.files.items()
            if name in recorded and recorded[name] != hashlib.sha256(content).hexdigest()
        ]
        if recorded and MANIFEST not in earlier_run(self.path / MANIFEST).untouched:
            edited.append(MANIFEST)
        if edited:
            warn(
                "results_edited",
                f"{listing(edited)} in {self.path} changed after the run, and may no longer hold "
                "what climres found. Run the study again to be sure.",
            )
        if gone := [n for n in self.run.outputs if n.endswith(".csv") and n not in self.files]:
            warn(
                "results_incomplete",
                f"{self.path} no longer has {listing(gone)}. Run the study again for every table.",
            )

    def lacks(self, what: str) -> InputError:
        return InputError(
            "not_in_results", f"{self.path} does not hold {what}. Run the study again."
        )

    @contextmanager
    def opened(self, name: str) -> Iterator[bytes]:
        """A file's content. A ValueError in the block is taken to say how the file is damaged."""
        if name not in self.files:
            raise self.lacks(name)
        with _refusing_damage(self.path / name):
            yield self.files[name]

    def copy_to(self, folder: Path) -> None:
        """run.json is copied as it is, so that the copy too shows which files were edited."""
        namesakes = (folder / Path(name).name for name in self.run.inputs)
        inputs = [path for path in namesakes if checksum(path) in self.run.inputs.values()]
        in_place = [path.name for path in inputs if _bytes(path) == self.files.get(path.name)]
        writers = {
            name: partial(Path.write_bytes, data=content)
            for name, content in self.files.items()
            if name not in (MANIFEST, *in_place)
        }
        record = self.run.model_dump(exclude_unset=True)
        write_folder(folder, writers, inputs, Manifest(MANIFEST, record, self.files.get(MANIFEST)))


def _no_results(path: Path) -> InputError:
    if not path.is_dir():
        cause = "is a file" if path.exists() else "does not exist"
        return InputError("missing_file", f"{path} {cause}. Give the folder that a run wrote.")
    within = listing((file.parent for file in sorted(path.glob(f"*/{MANIFEST}"))), "or", most=3)
    if (path / "summary.json").is_file():
        remedy = f"Read the folder of one study: {within}." if within else "None of them is there."
        return InputError("batch_folder", f"{path} holds a batch of studies. {remedy}")
    remedy = f"Did you mean {within}?" if within else "Give the folder that a run wrote."
    return InputError(
        "not_a_results_folder", f"{path} has neither {MANIFEST} nor {DATASET}. {remedy}"
    )


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            "unreadable_file",
            f"{path} cannot be read ({error.strerror}). Close it in other programs, and try again.",
        ) from None


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            "damaged_results", f"{path} is damaged: {error}. Restore it, or run the study again."
        ) from None


def _require_format(path: Path, stated: object) -> None:
    if str(stated).isdecimal() and int(str(stated)) > FORMAT:
        raise InputError(
            "newer_format",
            f"{path} is in format {stated}, and this release reads up to format {FORMAT}. "
            "Upgrade climres.",
        )


def _record(folder: Path) -> RunRecord:
    path = folder / MANIFEST
    raw, content = _bytes(path), {}
    with _refusing_damage(path):
        try:
            content = dict(json.loads(raw))
            return RunRecord.model_validate(content)
        except (ValueError, TypeError, RecursionError):
            raise ValueError("it is not the record of a run of climres") from None
        finally:
            _require_format(path, content.get("format"))


def _record_from_the_dataset(folder: Path) -> RunRecord:
    """Without run.json, the results are the files that bear the names of results."""
    path = folder / DATASET
    with _refusing_damage(path):
        attrs = dataset_from(_bytes(path)).attrs
    program, _, version = str(attrs.get("source")).partition(" ")
    if program != "climres":
        raise InputError(
            "not_a_results_folder",
            f"climres did not write {path}. Give the folder that a run wrote.",
        )
    _require_format(path, attrs.get("format"))
    names = [*outputs.REPORTS.values(), DATASET, *outputs.declared_files(StudyKeys.features)]
    return RunRecord(
        versions={"climres": version},
        outputs=[name for name in names if (folder / name).is_file()],
        settings={"name": attrs.get("title", "")},
        warnings=attrs.get("comment", "").splitlines(),
    )
