"""The paper on which the Word file and the workbook are set."""

from typing import NamedTuple

from climres.core.display_units import display_system


class Paper(NamedTuple):
    """A size of paper in points, of which 72 make an inch."""

    name: str
    width: float
    height: float


def paper() -> Paper:
    return Paper("Letter", 612, 792) if display_system() == "us" else Paper("A4", 595.3, 841.9)
