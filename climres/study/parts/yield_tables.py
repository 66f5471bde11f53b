"""The storage-yield tables of one run. Where a question has no answer, its row has a note."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from climres.calendar import month_label, month_numbers
from climres.errors import require_range, warn
from climres.reservoir.description import Demand
from climres.reservoir.plan import schedule_of
from climres.storage import matrices
from climres.storage.equations import fit_curve
from climres.storage.outlook import QUANTILES, outlook
from climres.storage.supply import NoAnswerError, Supply, WholeInflowMetError
from climres.study.runs import PRESENT
from climres.study.schema.storage import StorageYieldSection
from climres.synthetic.statistics import serial

Row = dict[str, Any]

_FRACTIONS = np.linspace(0.5, 1, 11).tolist()
_FALLBACK = 0.9
"""The share of the mean inflow that is looked at closely where there is no yield."""
_BEHAVIOUR = (
    *("time_reliability", "annual_reliability", "volume_reliability", "resilience"),
    *("vulnerability", "failure_months", "largest_shortfall_hm3", "longest_failure_months"),
)
_CURVES = (
    ("behaviour", "draft_fraction", "time_reliability"),
    ("behaviour", "draft_fraction", "largest_shortfall_hm3"),
    ("behaviour", "draft_fraction", "longest_failure_months"),
    ("behaviour", "time_reliability", "largest_shortfall_hm3"),
    ("behaviour", "time_reliability", "longest_failure_months"),
    ("gould", "draft_fraction", "time_reliability"),
)


@dataclass
class Analysis:
    scenario: str
    supply: Supply
    demands: Sequence[Demand]
    section: StorageYieldSection
    reference_hm3: float
    """The mean inflow of which the drafts are fractions."""
    given_draft_hm3: float | None
    water_year_start: int

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        curves = pd.DataFrame(self._curves(self._drafts))
        storages = [self._storage(d, r) for r in self._yields["reliability"] for d in self._drafts]
        tables = {
            "yield": curves,
            "yield_for_reliability": self._yields,
            "storage_for_yield": pd.DataFrame(storages),
            "yield_equations": _equations(curves),
        }
        if len(self.supply.inflow) == 1:
            tables["critical_periods"] = self._critical_periods()
        if abs(self.correlation) > 2 / np.sqrt(
            np.unique(self.supply.year).size * np.isfinite(self.supply.inflow).mean()
        ):
            self._warn(
                f"consecutive years are correlated (r = {self.correlation:.2f}). Gould's and "
                "Moran's matrices take them as independent, and so misjudge long droughts."
            )
        for more in (self._outlook, self._gould):
            try:
                tables |= more()
            except NoAnswerError as error:
                self._warn(str(error))
        return tables

    @cached_property
    def draft_hm3(self) -> float:
        """The draft that is looked at closely: as given, or else the yield."""
        found = self._yields.set_index("reliability")["yield_hm3"][self.section.reliability]
        return self.given_draft_hm3 or float(
            np.nan_to_num(found, nan=_FALLBACK * self.reference_hm3)
        )

    @cached_property
    def zones(self) -> int:
        with suppress(NoAnswerError):
            return self.section.zones or matrices.teoh_zones(self.supply)
        return matrices.FEWEST_ZONES

    @cached_property
    def correlation(self) -> float:
        """Of consecutive complete years."""
        with suppress(NoAnswerError):
            years = self.supply.year[matrices.year_starts(self.supply)]
            annual = np.full((len(self.supply.inflow), years[-1] - years[0] + 1), np.nan)
            annual[:, years - years[0]] = matrices.annual_flows(self.supply)
            return serial(annual)
        return np.nan

    @property
    def simultaneous(self) -> bool:
        """Moran's own form needs room for a year's draft, and drafts go up to the mean inflow."""
        return bool(self.reference_hm3 > self.supply.usable_hm3 - np.ptp(self.supply.plan.ceiling))

    @property
    def storage_hm3(self) -> float:
        """At the start of the outlook. A future's reservoir may have silted up below it."""
        plan, stated = self.supply.plan, self.section.outlook.storage_hm3
        if stated is None:
            return float(plan.minimum[0] + plan.capacity[0]) / 2
        return stated if self.scenario in PRESENT else min(stated, float(plan.capacity[0]))

    @property
    def month(self) -> int:
        return self.section.outlook.month or self.water_year_start

    @cached_property
    def _drafts(self) -> list[float]:
        keys = self.section
        usual = _FRACTIONS if keys.drafts_hm3 is None else ()
        fractions = {
            round(f, 9) for f in (*(keys.draft_fractions or usual), keys.draft_fraction) if f
        }
        return sorted({*(keys.drafts_hm3 or ()), *(self.reference_hm3 * f for f in fractions)})

    @cached_property
    def _yields(self) -> pd.DataFrame:
        reliabilities = sorted({*self.section.reliabilities, self.section.reliability, 1.0})
        return pd.DataFrame(self._yield(reliability) for reliability in reliabilities)

    def _warn(self, message: str) -> None:
        """A future's missing answers show in its rows. As warnings they would drown the rest."""
        if self.scenario in PRESENT:
            warn(f"{self.scenario}: {message}")

    def _answer(self, name: str, compute: Callable[[], float], warning: bool = True) -> Row:
        try:
            return {name: compute(), "note": ""}
        except NoAnswerError as error:
            if warning:
                self._warn(str(error))
            return {name: np.nan, "note": str(error)}

    def _draft(self, draft_hm3: float) -> Row:
        return {"draft_fraction": round(draft_hm3 / self.reference_hm3, 9), "draft_hm3": draft_hm3}

    def _yield(self, reliability: float) -> Row:
        """`limit_hm3` is the yield; where there is none, the mean inflow that caps it, or 0."""
        found = limit = np.nan
        note = ""
        try:
            found = limit = self.supply.find_yield(reliability)
        except NoAnswerError as error:
            limit = self.supply.mean_hm3 if isinstance(error, WholeInflowMetError) else 0.0
            note = str(error)
            if reliability == self.section.reliability:
                self._warn(note)
        return {
            "reliability": reliability,
            "yield_fraction": found / self.reference_hm3,
            "yield_hm3": found,
            "note": note,
            "limit_hm3": limit,
        }

    def _storage(self, draft_hm3: float, reliability: float) -> Row:
        row = self._draft(draft_hm3) | {"reliability": reliability}
        if reliability == 1:
            peak = partial(self.supply.sequent_peak, draft_hm3)
            row |= self._answer("sequent_peak_hm3", peak, False)
            row |= self._answer("sequent_peak_one_pass_hm3", partial(peak, one_pass=True), False)
        return row | self._answer(
            "storage_hm3", partial(self.supply.find_storage, draft_hm3, reliability), False
        )

    def _curves(self, drafts: list[float]) -> list[Row]:
        supply, rows = self.supply, []
        for draft in drafts:
            indices = supply.behaviour(draft)
            above = bool(draft > supply.mean_hm3 * (1 + 1e-9))
            rows.append(
                {"method": "behaviour", "draft_fraction": 0}
                | {name: indices[name] for name in _BEHAVIOUR}
                | self._draft(draft)
                | {"step": "month", "note": "the draft is above this run's mean inflow." * above}
            )
        chains = {
            "gould": ("month", lambda draft: matrices.gould(supply, draft, self.zones)),
            "moran": ("year", lambda draft: matrices.moran(supply, draft, self.simultaneous)),
        }
        for method, (step, chain) in chains.items():
            for draft in drafts:
                row = self._answer("time_reliability", partial(_reliability, chain, draft))
                row["annual_reliability"] = row["time_reliability"] if step == "year" else np.nan
                if method == "moran" and self.simultaneous:
                    row["note"] = row["note"] or "in the simultaneous form."
                rows.append({"method": method, "step": step} | self._draft(draft) | row)
        return rows

    def _critical_periods(self) -> pd.DataFrame:
        first = month_numbers(self.supply.time)[0]
        rows = [
            (self.draft_hm3, month_label(first + full), month_label(first + empty), empty - full)
            for full, empty in self.supply.critical_periods(self.draft_hm3)
        ]
        table = pd.DataFrame(rows, columns=["draft_hm3", "last_full", "first_failure", "months"])
        return table.astype({"draft_hm3": float, "months": int})

    def _outlook(self) -> dict[str, pd.DataFrame]:
        wanted, supply, demands = self.section.outlook, self.supply, self.demands
        schedule = schedule_of(demands, supply.time) if demands else supply.schedule(self.draft_hm3)
        target = np.nan if wanted.target_storage_hm3 is None else wanted.target_storage_hm3
        require_range("outlook.storage_hm3", self.storage_hm3, 0, supply.plan.capacity[0])
        found = outlook(supply, schedule, self.storage_hm3, self.month, wanted.months, target)
        ahead = np.arange(wanted.months)
        levels = {
            f"storage_p{100 * q:02.0f}_hm3": s
            for q, s in zip(QUANTILES, found.storage_hm3, strict=True)
        }
        table = pd.concat(
            pd.DataFrame(
                {
                    "purpose": name,
                    "months_ahead": ahead + 1,
                    "month": (self.month - 1 + ahead) % 12 + 1,
                }
                | {"chance_met": met, "chance_met_so_far": so_far, **levels}
                | {"chance_above_target": found.above_target, "sequences": found.sequences}
            )
            for name, met, so_far in zip(
                [d.name for d in demands] or ["draft"], found.met, found.met_so_far, strict=True
            )
        )

        return {"outlook": table}

    def _gould(self) -> dict[str, pd.DataFrame]:
        chain = matrices.gould(self.supply, self.draft_hm3, self.zones)
        zones = np.arange(len(chain.failure))
        start = int(matrices.zone_of(self.supply, np.array(self.storage_hm3), zones.size))
        ahead = chain.outlook(start, self.section.outlook.years)
        coming = pd.DataFrame(
            {
                "years_ahead": np.arange(len(ahead)),
                "chance_empty": ahead[:, 0],
                "chance_full": ahead[:, -1],
                "time_reliability": 1 - ahead @ chain.failure,
            }
        )
        steady = pd.DataFrame(
            {"draft_hm3": self.draft_hm3, "zone": zones, "steady_state": chain.steady_state()}
            | {"failure_probability": chain.failure}
            | {f"from_zone_{zone}": chain.transition[:, zone] for zone in zones}
        )
        return {"gould_zones": steady, "gould_outlook": coming}


def _reliability(chain: Callable[[float], matrices.Chain], draft_hm3: float) -> float:
    return 1 - chain(draft_hm3).failure_probability()


def _equations(curves: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for method, x, y in _CURVES:
        own = curves[curves["method"] == method]
        if fitted := fit_curve(own[x].to_numpy(), own[y].to_numpy()):
            terms = (*fitted.coefficients, 0.0, 0.0)[:4]
            rows.append((method, y, x, *terms, fitted.correlation, fitted.low, fitted.high))
    columns = ["method", "y", "x", "c0", "c1", "c2", "c3", "correlation", "x_from", "x_to"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[3:], float))
