"""File names as the system and as people spell them, and when two names mean one file."""

import os
from collections.abc import Iterable
from pathlib import Path

Identity = tuple[int, int] | str


def readable(text: str) -> str:
    """Text in which file names have their letters, also under a locale that lacks them."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def system_name(text: str) -> str:
    """A file name in the form that opens it, also under a locale that lacks its letters."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode("utf-8", "surrogateescape"))
    return text


def identity(path: Path) -> Identity | None:
    """What all names of one file share: its links, and its name in another case. None if absent."""
    try:
        status = path.stat()
    except OSError:
        return None
    if status.st_ino == 0:  # some network drives do not number their files
        return os.path.normcase(path.resolve())
    return status.st_dev, status.st_ino


class FileSet:
    """Existing files, each of which is recognised under any of its names."""

    def __init__(self, paths: Iterable[Path]):
        self._identities = {identity(path) for path in paths} - {None}

    def __contains__(self, path: Path) -> bool:
        return identity(path) in self._identities


def is_taken(path: Path) -> bool:
    """Whether anything has this name, be it a link that leads nowhere."""
    return os.path.lexists(path)


def is_plain_name(name: str) -> bool:
    """Whether a name stays inside the folder that it is joined to."""
    return Path(name).name == name and name not in ("", "..") and "\0" not in name
