"""What every analysis is, and what it gives."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import pandas as pd

from climres.model.analyses.targets import Target
from climres.model.ensembles.ensemble import Ensemble
from climres.model.reservoir.policy import Policy

ALL = "all"
"""A table's label for all the scenarios, or all the horizons, together."""

Row = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    targets: list[Target]
    """The targets, each with its level, even where the baseline sets it."""
    tables: dict[str, pd.DataFrame]
    """The tables, named as their CSV files are."""
    policies: dict[str, Policy] = field(default_factory=dict)
    """The policies that were found to meet the targets."""


class Analysis(Protocol):
    def run(self, ensemble: Ensemble) -> Answer: ...
