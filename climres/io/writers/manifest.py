"""The JSON file that says which files of a folder climres wrote, and what they held."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from climres.io.paths import is_plain_name, readable

_BLANK = "0" * 64
"""Stands in for the manifest's own checksum while that is computed."""


def checksum(path: Path) -> str | None:
    """The SHA-256 of an ordinary file. None for a link, or for what cannot be read."""
    try:
        if path.is_symlink() or not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


class Manifest(NamedTuple):
    """A manifest that is to be written. Its `content` names the release in versions.climres."""

    name: str
    content: Mapping[str, Any]
    original: bytes | None = None
    """Where a folder is copied, its manifest as it stands."""

    def encoded(self, checksums: Mapping[str, str]) -> bytes:
        """The file, given the checksums of the other outputs."""
        if self.original:
            return self.original

        def document_with(own_checksum: str) -> bytes:
            document = {
                **self.content,
                "outputs": [*checksums, self.name],
                "output_checksums": checksums,
                "own_checksum": own_checksum,
            }
            return readable(json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()

        return document_with(hashlib.sha256(document_with(_BLANK)).hexdigest())


@dataclass(frozen=True)
class EarlierRun:
    """What a folder's manifest says, and how much of that still holds."""

    content: dict[str, Any] = field(default_factory=dict)
    outputs: list[str] = field(default_factory=list)
    untouched: set[str] = field(default_factory=set)
    """The outputs that are exactly as climres wrote them."""

    @property
    def has_checksums(self) -> bool:
        """The first release recorded none."""
        return "output_checksums" in self.content

    @property
    def is_intact(self) -> bool:
        return bool(self.outputs) and self.untouched.issuperset(self.outputs)


def earlier_run(manifest: Path) -> EarlierRun:
    """A manifest that is absent, damaged or not climres's vouches for no file."""
    if not manifest.is_file():
        return EarlierRun()
    try:
        raw = manifest.read_bytes()
        content = json.loads(raw)
        if "climres" not in content["versions"]:
            return EarlierRun()
        names = dict.fromkeys([*content["outputs"], manifest.name])
        outputs = [name for name in names if is_plain_name(name)]
        recorded = dict(content.get("output_checksums", {}))
        own_checksum = str(content.get("own_checksum")).encode()
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return EarlierRun()
    untouched = {
        name
        for name in outputs
        if recorded.get(name) and recorded[name] == checksum(manifest.with_name(name))
    }
    blanked = raw.replace(own_checksum, _BLANK.encode())
    if hashlib.sha256(blanked).hexdigest().encode() == own_checksum:
        untouched.add(manifest.name)
    return EarlierRun(content, outputs, untouched)
