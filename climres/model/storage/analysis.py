"""The storage-yield analysis of one inflow: what is asked, and the tables that answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from climres.core.errors import pass_on, require_range
from climres.core.messages import Message
from climres.model.reservoir.description import Demand
from climres.model.reservoir.plan import schedule_of
from climres.model.reservoir.stages import Stage
from climres.model.storage import matrices, tables
from climres.model.storage.equations import equations_table
from climres.model.storage.outlook import outlook, outlook_table
from climres.model.storage.supply import NoAnswerError, Supply

_USUAL_FRACTIONS = tuple(np.linspace(0.5, 1, 11).tolist())
_FRACTION_WITHOUT_YIELD = 0.9
"""The share of the mean inflow that is looked at closely where there is no yield."""


@dataclass(frozen=True)
class Drafts:
    """The drafts along the curves. With neither list, they are 50% to 100% of what the minimum
    flow leaves of the mean inflow."""

    mean_inflow_hm3: float
    """The yearly mean that the fractions refer to. For a future, it is the baseline's."""
    fractions: Sequence[float] | None = None
    volumes_hm3: Sequence[float] | None = None
    chosen_fraction: float | None = None
    """The draft to look at closely. It joins the others."""
    minimum_flow_hm3: float = 0.0

    @property
    def share_left(self) -> float:
        """The share of the mean inflow that the minimum flow leaves; 1 if it leaves nothing."""
        left = 1 - self.minimum_flow_hm3 / self.mean_inflow_hm3
        return left if left > 0 else 1.0

    def in_hm3(self) -> list[float]:
        """The drafts in hm³ a year, from the smallest up."""
        fractions = list(self.fractions or ())
        if not fractions and self.volumes_hm3 is None:
            fractions = [self.share_left * fraction for fraction in _USUAL_FRACTIONS]
        if self.chosen_fraction:
            fractions.append(self.chosen_fraction)
        volumes = {self.mean_inflow_hm3 * round(fraction, 9) for fraction in fractions}
        return sorted(volumes.union(self.volumes_hm3 or ()))


@dataclass(frozen=True)
class OutlookQuestion:
    """Where an outlook starts, and how far it looks."""

    month: int = 10
    """The calendar month in which it starts, 1 to 12."""
    storage_hm3: float | None = None
    """The storage at its start. By default, the lake is half full."""
    months: int = 12
    years: int = 5
    """The length of the outlook by Gould's matrix."""
    target_storage_hm3: float | None = None
    demands: Sequence[Demand] = ()
    """Without any, the draft that is looked at closely is the demand."""
    stages: Sequence[Stage] = ()


@dataclass
class YieldAnalysis:
    """Yield, storage and reliability by behaviour analysis, sequent peak, Gould and Moran.

    Where a question has no answer, its row in `tables` has NaN and a note.
    """

    supply: Supply
    drafts: Drafts
    reliability: float = 0.95
    """The share of the months in which "the yield" is met."""
    other_reliabilities: Sequence[float] = ()
    """The reliabilities of further yields. The firm yield is always given."""
    given_zones: int | None = None
    """The zones of Gould's matrix. By default, Teoh's rule gives their number."""
    given_draft_hm3: float | None = None
    """The draft to look at closely, if `drafts` chooses none. By default, the yield."""
    outlook: OutlookQuestion = field(default_factory=OutlookQuestion)
    name: str = "inflow"
    """The inflow's name, which opens each warning."""
    warns: bool = True

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        drafts, mean = self.drafts.in_hm3(), self.drafts.mean_inflow_hm3
        curves = tables.reliability_curves(
            self.supply, drafts, mean, self.zones, self.simultaneous, self._warn
        )
        answers = {
            "yield": curves,
            "yield_for_reliability": self._yields,
            "storage_for_yield": tables.storages(self.supply, drafts, mean, self.reliabilities),
            "yield_equations": equations_table(curves),
        }
        if len(self.supply.inflow) == 1:
            answers["critical_periods"] = tables.critical_periods(self.supply, self.draft_hm3)
        self._warn_of_correlated_years()
        try:
            answers["outlook"] = self._outlook_table()
        except NoAnswerError as error:
            self._warn(error.message)
        try:
            answers["gould_zones"], answers["gould_outlook"] = self._gould_tables()
        except NoAnswerError as error:
            self._warn(error.message)
        return answers

    @property
    def reliabilities(self) -> list[float]:
        return sorted({self.reliability, *self.other_reliabilities, 1.0})

    @cached_property
    def draft_hm3(self) -> float:
        """The draft that is looked at closely: as given, or else the yield."""
        yield_hm3 = self._yields.set_index("reliability")["yield_hm3"][self.reliability]
        if self.drafts.chosen_fraction:
            return self.drafts.chosen_fraction * self.drafts.mean_inflow_hm3
        if self.given_draft_hm3:
            return self.given_draft_hm3
        if np.isnan(yield_hm3):
            return _FRACTION_WITHOUT_YIELD * self.drafts.share_left * self.drafts.mean_inflow_hm3
        return float(yield_hm3)

    @cached_property
    def zones(self) -> int:
        try:
            return self.given_zones or matrices.teoh_zones(self.supply)
        except NoAnswerError:
            return matrices.FEWEST_ZONES

    @cached_property
    def correlation(self) -> float:
        """The correlation of consecutive complete years. NaN where those are too few."""
        try:
            return matrices.annual_correlation(self.supply)
        except NoAnswerError:
            return np.nan

    @property
    def simultaneous(self) -> bool:
        """Moran's own form needs room for a year's draft, and drafts go up to the mean inflow."""
        room_hm3 = self.supply.usable_hm3 - np.ptp(self.supply.plan.ceiling)
        return bool(self.drafts.mean_inflow_hm3 > room_hm3)

    @property
    def storage_hm3(self) -> float:
        """The storage at the start of the outlook."""
        if self.outlook.storage_hm3 is not None:
            return self.outlook.storage_hm3
        return float(self.supply.plan.minimum[0] + self.supply.plan.capacity[0]) / 2

    @cached_property
    def _yields(self) -> pd.DataFrame:
        table, reasons = tables.yields(self.supply, self.reliabilities, self.drafts.mean_inflow_hm3)
        if self.reliability in reasons:
            self._warn(reasons[self.reliability])
        return table

    def _warn(self, message: Message) -> None:
        if self.warns:
            pass_on([replace(message.at(self.name), severity="note")])

    def _warn_of_correlated_years(self) -> None:
        years = np.unique(self.supply.year).size * np.isfinite(self.supply.inflow).mean()
        if abs(self.correlation) > 2 / np.sqrt(years):
            text = (
                "consecutive years are correlated (r = {r:.2f}). Gould's and Moran's matrices take "
                "them as independent, and so misjudge long droughts."
            )
            self._warn(Message.make("correlated_years", text, {"r": self.correlation}))

    def _outlook_table(self) -> pd.DataFrame:
        supply, question = self.supply, self.outlook
        if question.demands:
            schedule = schedule_of(question.demands, supply.time, question.stages)
            purposes = [demand.name for demand in question.demands]
        else:
            schedule, purposes = supply.schedule(self.draft_hm3), ["draft"]
        target = np.nan if question.target_storage_hm3 is None else question.target_storage_hm3
        require_range("outlook.storage_hm3", self.storage_hm3, 0, supply.plan.capacity[0])
        ahead = outlook(supply, schedule, self.storage_hm3, question.month, question.months, target)
        return outlook_table(ahead, purposes, question.month)

    def _gould_tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        chain = matrices.gould(self.supply, self.draft_hm3, self.zones)
        zone_now = int(matrices.zone_of(self.supply, np.array(self.storage_hm3), self.zones))
        return (
            tables.gould_zones(chain, self.draft_hm3),
            tables.gould_outlook(chain, zone_now, self.outlook.years),
        )
