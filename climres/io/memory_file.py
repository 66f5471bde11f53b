"""Data that a study was given in Python, held as the file that would say the same."""

import io
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import BinaryIO

from climres.core.messages import Message

PLACE = "the data given in Python"
"""What a message says in place of a file's name."""


@dataclass(frozen=True)
class MemoryFile:
    """It stands where a study has a path, and has those methods of a path that the readers use."""

    name: str
    """The key at which it stands."""
    content: bytes
    suffix: str = ".csv"
    warnings: tuple[Message, ...] = field(default=(), compare=False)
    """What was assumed in making a file of the object."""

    def __str__(self) -> str:
        return PLACE

    def __repr__(self) -> str:
        if self.suffix != ".csv":
            return f"<{self}>"
        heading, *rows = self.content.decode().splitlines()
        return f"<{len(rows):,} rows of {heading[:60]}>"

    @property
    def stem(self) -> str:
        return self.name

    def exists(self) -> bool:
        return True

    is_file = exists

    def is_dir(self) -> bool:
        return False

    def stat(self) -> SimpleNamespace:
        return SimpleNamespace(st_size=len(self.content))

    def open(self, _mode: str) -> BinaryIO:
        return io.BytesIO(self.content)

    def read_bytes(self) -> bytes:
        return self.content
