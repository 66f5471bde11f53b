"""The paper on which the Word file and the workbook are set."""

from typing import NamedTuple

from climres.spoken import spoken_system


class Paper(NamedTuple):
    """In points, of which 72 make an inch."""

    name: str
    width: float
    height: float


def paper() -> Paper:
    return Paper("Letter", 612, 792) if spoken_system() == "us" else Paper("A4", 595.3, 841.9)
