"""What calamine does not tell of a sheet, and each kind of workbook holds in its own way."""

import datetime
from dataclasses import dataclass, field

from climres.io.text.dates import DAY_ZERO

Place = tuple[int, int]
"""A cell's row and column, both counted from 0."""
DAY_ZERO_1904 = datetime.date(1904, 1, 1)


@dataclass
class Markup:
    day_zero: datetime.date = DAY_ZERO
    """The date from which the workbook counts its days."""
    per_cent: list[Place] = field(default_factory=list)
    """The cells whose 0.05 is shown as 5%."""
    uncalculated: list[Place] = field(default_factory=list)
    """The cells with a formula whose result the file lacks."""
    early_dates: dict[Place, float] = field(default_factory=dict)
    """The negative counts of days, which calamine hands over as times of day."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and last cell of each merged range."""
