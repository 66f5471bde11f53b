"""What every analysis is, and what it gives."""

from dataclasses import dataclass, field
from typing import Protocol

import pandas as pd

from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.reservoir.policy import Policy

ALL = "all"
"""In a table, in place of a scenario or a horizon: all of them together."""


@dataclass(frozen=True)
class Answer:
    targets: list[Target]
    """With their levels, where those follow the baseline."""
    tables: dict[str, pd.DataFrame]
    """Named as their CSV files are."""
    policies: dict[str, Policy] = field(default_factory=dict)
    """Those that were found to meet the targets."""


class Analysis(Protocol):
    def run(self, ensemble: Ensemble) -> Answer: ...
