"""The storage-yield tables of one run. Where a question has no answer, its row has a note."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from climres.calendar import month_label, month_numbers
from climres.errors import located, warn
from climres.reservoir.description import Demand
from climres.reservoir.plan import orders_of
from climres.storage import matrices
from climres.storage.equations import fit_curve
from climres.storage.outlook import QUANTILES, outlook
from climres.storage.supply import NoAnswerError, Supply
from climres.study.runs import BASELINE, OBSERVED, SYNTHETIC
from climres.study.schema.storage import StorageYieldSection
from climres.synthetic.statistics import serial

Row = dict[str, Any]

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


class Analysis:
    """`draft_hm3` is the draft that is looked at closely: by default, the yield."""

    def __init__(
        self,
        scenario: str,
        supply: Supply,
        demands: Sequence[Demand],
        section: StorageYieldSection,
        reference_hm3: float,
        drafts: list[float],
        draft_hm3: float | None,
        water_year_start: int,
    ):
        self.supply, self._section, self.reference_hm3 = supply, section, reference_hm3
        # A future's missing answers show in its rows. Warnings of them all would drown the rest.
        self._warn = (
            partial(_warn_of, scenario) if scenario in (OBSERVED, BASELINE, SYNTHETIC) else str
        )
        self.zones, self.correlation = section.zones or 0, np.nan
        self._check_years()
        reliabilities = sorted({*section.reliabilities, section.reliability, 1.0})
        yields = pd.DataFrame(self._yield(reliability) for reliability in reliabilities)
        own = yields.set_index("reliability")["yield_hm3"][section.reliability]
        self.draft_hm3 = draft_hm3 or (own if np.isfinite(own) else 0.9 * reference_hm3)
        drafts = sorted(
            {round(d, 9) for d in (*drafts, *([draft_hm3] if section.draft_fraction else [])) if d}
        )
        self.simultaneous = max(drafts) > supply.usable_hm3 - float(np.ptp(supply.plan.ceiling))
        curves = pd.DataFrame(self._curves(drafts))
        storages = [self._storage(d, r) for r in reliabilities for d in drafts]
        self.tables = {
            "yield": curves,
            "yield_for_reliability": yields,
            "storage_for_yield": pd.DataFrame(storages),
            "yield_equations": _equations(curves),
        }
        if len(supply.inflow) == 1:
            self.tables["critical_periods"] = self._critical_periods()
        wanted, bottom = section.outlook, float(supply.plan.minimum[0])
        self.storage_hm3 = (
            bottom + supply.usable_hm3 / 2 if wanted.storage_hm3 is None else wanted.storage_hm3
        )
        self.storage_hm3 = (
            self.storage_hm3
            if scenario in (OBSERVED, BASELINE, SYNTHETIC)
            else min(self.storage_hm3, supply.plan.capacity[0])
        )
        self.month = water_year_start if wanted.month is None else wanted.month
        with located("outlook"):
            self._add("outlook", partial(self._outlook, demands))
        with suppress(NoAnswerError):
            self._add_gould()

    def _add(self, name: str, make: Callable[[], pd.DataFrame]) -> None:
        try:
            self.tables[name] = make()
        except NoAnswerError as error:
            self._warn(str(error))

    def _answer(self, name: str, compute: Callable[[], float], warning: bool = True) -> Row:
        try:
            return {name: compute(), "note": ""}
        except NoAnswerError as error:
            if warning:
                self._warn(str(error))
            return {name: np.nan, "note": str(error)}

    def _draft(self, draft_hm3: float) -> Row:
        return {"draft_fraction": round(draft_hm3 / self.reference_hm3, 9), "draft_hm3": draft_hm3}

    def _check_years(self) -> None:
        with suppress(NoAnswerError):
            self.zones = self.zones or matrices.teoh_zones(self.supply)
            starts = matrices.year_starts(self.supply)
            annual = np.full((len(self.supply.inflow), self.supply.year[-1] + 1), np.nan)
            annual[:, self.supply.year[starts]] = matrices.annual_flows(self.supply)
            self.correlation = serial(annual)
            if abs(self.correlation) > 2 / np.sqrt(starts.size):
                self._warn(
                    f"consecutive years are correlated (r = {self.correlation:.2f}). Gould's and "
                    "Moran's matrices take them as independent, and so misjudge long droughts."
                )

    def _yield(self, reliability: float) -> Row:
        main = reliability == self._section.reliability
        row = self._answer("yield_hm3", partial(self.supply.find_yield, reliability), main)
        return {
            "reliability": reliability,
            "yield_fraction": row["yield_hm3"] / self.reference_hm3,
        } | row

    def _storage(self, draft_hm3: float, reliability: float) -> Row:
        row = self._draft(draft_hm3) | {"reliability": reliability}
        if reliability == 1:
            row |= self._answer(
                "sequent_peak_hm3", partial(self.supply.sequent_peak, draft_hm3), False
            )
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
            "gould": ("month", lambda draft: matrices.gould(supply, draft, self.zones or 10)),
            "moran": ("year", lambda draft: matrices.moran(supply, draft, self.simultaneous)),
        }
        for method, (step, chain) in chains.items():
            for draft in drafts:
                row = self._answer("time_reliability", partial(_reliability, chain, draft))
                row["annual_reliability"] = row["time_reliability"] if step == "year" else np.nan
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

    def _outlook(self, demands: Sequence[Demand]) -> pd.DataFrame:
        wanted, supply = self._section.outlook, self.supply
        orders = orders_of(demands, supply.time) if demands else supply.orders(self.draft_hm3)
        target = np.nan if wanted.target_storage_hm3 is None else wanted.target_storage_hm3
        found = outlook(supply, orders, self.storage_hm3, self.month, wanted.months, target)
        ahead = np.arange(wanted.months)
        levels = {
            f"storage_p{100 * q:02.0f}_hm3": s
            for q, s in zip(QUANTILES, found.storage_hm3, strict=True)
        }
        return pd.concat(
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

    def _add_gould(self) -> None:
        chain = matrices.gould(self.supply, self.draft_hm3, self.zones or 10)
        zones = np.arange(len(chain.failure))
        start = int(matrices.zone_of(self.supply, np.array(self.storage_hm3), zones.size))
        ahead = chain.outlook(start, self._section.outlook.years)
        self.tables["gould_outlook"] = pd.DataFrame(
            {
                "years_ahead": np.arange(len(ahead)),
                "chance_empty": ahead[:, 0],
                "chance_full": ahead[:, -1],
                "time_reliability": 1 - ahead @ chain.failure,
            }
        )
        self.tables["gould_zones"] = pd.DataFrame(
            {"draft_hm3": self.draft_hm3, "zone": zones, "steady_state": chain.steady_state()}
            | {"failure_probability": chain.failure}
            | {f"from_zone_{zone}": chain.transition[:, zone] for zone in zones}
        )


def _warn_of(scenario: str, message: str) -> None:
    warn(f"{scenario}: {message}")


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
