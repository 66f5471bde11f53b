"""A reservoir under one yearly draft: behaviour analysis, and the searches built on it.

Every unbroken stretch of inflow starts full. Drafts are in hm³ a year.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import xarray as xr

from climres.core.calendar import (
    annual_mean,
    calendar_months,
    days_in_months,
    month_numbers,
    water_years,
)
from climres.core.compiled import Bools, Floats, Ints, floats
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, listing, require_known, require_range
from climres.core.messages import Count
from climres.core.units import DAYS_PER_YEAR
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.events import ROUNDING, fails
from climres.model.reservoir.indices import indices_from_tallies
from climres.model.reservoir.plan import MOST_EXTRAPOLATION, DemandSchedule, Plan, lay_out
from climres.model.reservoir.routing import named_series, route, route_tallies
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.reservoir.yields import FEWEST_YEARS, is_sustained, last_true, most_sustained

DRAFTS = ("even", "volume", "rate")
"""The drafts "even" and "volume" draw the same in every month, and "rate" the same on every day."""


class NoAnswerError(InputError):
    """A storage-yield question that has no answer, such as a draft above the mean inflow."""


@dataclass(frozen=True)
class Supply:
    plan: Plan
    inflow: Floats
    """By `[trace, time]`. All traces have the same gaps."""
    time: np.ndarray
    pattern: Floats
    """Each month's share of the yearly draft."""
    year: Ints
    largest_hm3: float
    """The largest capacity for which the lake's area is known well enough."""

    @classmethod
    def of(
        cls,
        inflow: xr.DataArray,
        reservoir: Reservoir,
        draft: str | Sequence[float],
        water_year_start: int,
    ) -> "Supply":
        """The reservoir as it stands at the end of `inflow`.

        `draft` is one of the DRAFTS, or its twelve shares from January on.
        """
        time = inflow["time"].values
        rows = floats(inflow.values).reshape(-1, time.size)
        if np.any(np.isnan(rows) != np.isnan(rows[0])):
            raise InputError(
                "mismatched_gaps",
                "the traces have gaps in different months. Give each one by itself.",
            )
        months = np.bincount(calendar_months(time)[np.isfinite(rows).all(axis=0)], minlength=12)
        if months.min() < FEWEST_YEARS:
            raise InputError(
                "short_record",
                "the record is too short for a storage-yield analysis: it has {years} for some "
                "month, and needs {fewest} years.",
                years=Count(months.min(), "value"),
                fewest=FEWEST_YEARS,
            )
        reservoir = ReservoirScheme(reservoir, ()).standing(month_numbers(time)[-1]).reservoir
        plan = lay_out(replace(reservoir, initial_storage_hm3=None), time)
        pattern = _monthly_shares(draft, time)
        largest = np.inf
        if reservoir.geometry is not None and plan.depth_m.any():
            largest = MOST_EXTRAPOLATION * max(latest(reservoir.geometry).volume_hm3)
        supply = cls(plan, rows, time, pattern, water_years(time, water_year_start), largest)
        if not supply.mean_hm3 > 0:
            raise InputError("no_inflow", "the mean inflow is not above 0, so there is no yield.")
        return supply

    @property
    def mean_hm3(self) -> float:
        """The mean yearly inflow."""
        return annual_mean(self.inflow.mean(axis=0), self.time)

    @property
    def minimum_flow_hm3(self) -> float:
        """The minimum flow of a year."""
        return annual_mean(self.plan.minimum_flow, self.time)

    @property
    def available_hm3(self) -> float:
        """What the minimum flow leaves of the mean inflow."""
        return max(self.mean_hm3 - self.minimum_flow_hm3, 0.0)

    @property
    def has_losses(self) -> bool:
        return bool(self.plan.depth_m.any() or self.plan.evaporation.any() or self.plan.seepage)

    @property
    def less_in_words(self) -> str:
        """What comes off the mean inflow, as in ", less the minimum flow,". It may be blank."""
        taken = {"the minimum flow": self.minimum_flow_hm3, "the lake's losses": self.has_losses}
        words = listing(name for name, applies in taken.items() if applies)
        return f", less {words}," if words else ""

    @property
    def usable_hm3(self) -> float:
        return float(self.plan.capacity[0] - self.plan.minimum[0])

    def schedule(self, draft_hm3: float) -> DemandSchedule:
        return DemandSchedule.single(draft_hm3 * self.pattern)

    def behaviour(self, draft_hm3: float) -> dict[str, float]:
        """The tallies and indices, as means over the traces."""
        tallies = self._tallies(self.plan, draft_hm3)
        return {n: float(v.mean()) for n, v in (tallies | indices_from_tallies(tallies)).items()}

    def storage(self, draft_hm3: float) -> tuple[Floats, Bools]:
        """The first trace's storage at the end of each month, and the months that fail."""
        schedule = self.schedule(draft_hm3)
        series, shortfall = route(self.plan, schedule, self.inflow[:1])
        storage = named_series(self.plan, series)["storage_hm3"]
        return storage[0], np.asarray(fails(shortfall[0, 0], schedule.wanted[0]))

    def critical_periods(self, draft_hm3: float) -> list[tuple[int, int]]:
        """From the last month that ends full to the first that then fails, as positions in time.

        A period that begins with a stretch of record begins in the month before that stretch.
        """
        storage, failed = self.storage(draft_hm3)
        full = np.isnan(storage) | (storage >= self.plan.ceiling * (1 - ROUNDING))
        last_full = np.maximum.accumulate(np.where(full, np.arange(full.size), -1))
        starts, first = np.unique(last_full[failed], return_index=True)
        return list(zip(starts.tolist(), np.flatnonzero(failed)[first].tolist(), strict=True))

    def find_yield(self, reliability: float) -> float:
        """The largest draft that is met in a share `reliability` of the months."""
        require_reliability(reliability)
        mean = self.available_hm3
        if not mean:
            raise NoAnswerError(
                "no_inflow_left", "the minimum flow takes the whole mean inflow: none is left."
            )
        meets = partial(self._meets, self.plan, reliability=reliability)
        meets_it_all = meets(mean)
        yield_hm3 = mean if meets_it_all else last_true(meets, 0, mean)
        sustained_hm3 = most_sustained(partial(self._sustains, self.plan), yield_hm3)
        if sustained_hm3 > 1e-7 * mean and (meets_it_all or sustained_hm3 < yield_hm3):
            raise NoAnswerError(
                "whole_inflow_met",
                "even the whole mean inflow{less} is met in {reliability:.4g} of the months. A "
                "larger draft would live off the starting storage or fail for ever, so it is no "
                "yield.",
                less=self.less_in_words,
                reliability=reliability,
                limit=VOLUME(sustained_hm3),
            )
        if sustained_hm3 <= 1e-7 * mean:
            raise NoAnswerError(
                "unreachable_reliability",
                "a reliability of {reliability:.4g} cannot be reached with any draft: the lake is "
                "at or below its minimum too often.",
                reliability=reliability,
            )
        return yield_hm3

    def find_storage(self, draft_hm3: float, reliability: float) -> float:
        """The least usable storage with which a draft is met in that share of the months."""
        require_reliability(reliability)
        self.require_sustainable(draft_hm3)
        reserve = self.plan.capacity - self.plan.ceiling

        def sized(usable: float) -> Plan:
            capacity = self.plan.minimum + usable
            ceiling = np.maximum(capacity - reserve, self.plan.minimum)
            return self.plan._replace(
                initial=float(capacity[0]), capacity=capacity, ceiling=ceiling
            )

        def meets(usable: float) -> bool:
            return self._meets(sized(usable), draft_hm3, reliability)

        if meets(0):
            return 0.0
        largest, enough = self.largest_hm3 - self.plan.minimum[0], draft_hm3 / 12
        while not meets(enough := min(2 * enough, largest)):
            if enough == largest:
                raise NoAnswerError(
                    "unreachable_reliability",
                    "a reliability of {reliability:.4g} cannot be reached for this draft with a "
                    "capacity of up to {capacity:,.0f}, beyond which the geometry says nothing of "
                    "the lake's evaporation.",
                    reliability=reliability,
                    capacity=VOLUME(self.largest_hm3),
                )
        usable = last_true(meets, enough, 0)
        if self.has_losses and not self._sustains(sized(usable), draft_hm3):
            raise NoAnswerError(
                "unsustainable_draft",
                "the draft of {draft} a year and the losses of a lake that could meet it are "
                "above the mean inflow, so no storage can sustain it.",
                draft=VOLUME(draft_hm3),
            )
        return usable

    def sequent_peak(self, draft_hm3: float, *, one_pass: bool = False) -> float:
        """The deepest cumulative deficit, without evaporation (Thomas and Burden 1963).

        The record runs twice, so that a drought at its end goes on into one at its start. With
        `one_pass` it runs once, from full.
        """
        self.require_sustainable(draft_hm3)
        present = np.flatnonzero(np.isfinite(self.inflow).all(axis=0))
        steps = np.arange(present[0], present[-1] + 1)
        if not one_pass:  # the second pass takes up with the calendar month that is next due
            steps = np.concatenate([steps, steps[steps.size % 12 :]])
        inflow, schedule = self.inflow[:, steps], self.schedule(draft_hm3).take(steps)

        # It is how far a lake without losses is drawn down, if it is too large ever to empty.
        plan = self.plan.take(steps)
        drawn = schedule.wanted.sum() + plan.minimum_flow.sum()
        size = 2 * (drawn + np.nansum(np.abs(inflow), axis=1).max())
        volume, nothing = np.full(steps.size, size), np.zeros(steps.size)
        plan = plan._replace(initial=size, capacity=volume, minimum=nothing, ceiling=volume)
        plan = plan._replace(depth_m=nothing, evaporation=nothing, seepage=0.0)
        storage = named_series(plan, route(plan, schedule, inflow)[0])["storage_hm3"]
        return float(np.median(size - np.nanmin(storage, axis=1)))

    def require_sustainable(self, draft_hm3: float) -> None:
        require_range("the draft", draft_hm3, 0)
        if draft_hm3 > self.mean_hm3 * (1 + ROUNDING):
            raise NoAnswerError(
                "unsustainable_draft",
                "the draft of {draft:,.6g} a year is above the mean inflow of {mean}, so no "
                "storage can sustain it.",
                draft=VOLUME(draft_hm3),
                mean=VOLUME.number(self.mean_hm3, ",.6g"),
                mean_hm3=self.mean_hm3,
            )
        if draft_hm3 > self.available_hm3 * (1 + ROUNDING):
            raise NoAnswerError(
                "unsustainable_draft",
                "the draft of {draft} a year is above the {available} that the minimum flow "
                "leaves of the mean inflow, so no storage can sustain it.",
                draft=VOLUME(draft_hm3),
                available=VOLUME.number(self.available_hm3),
                available_hm3=self.available_hm3,
            )

    def _sustains(self, plan: Plan, draft_hm3: float) -> bool:
        return is_sustained(plan, self.schedule(draft_hm3), self.inflow, self.time)

    def _tallies(self, plan: Plan, draft_hm3: float) -> dict[str, Floats]:
        return route_tallies(plan, self.schedule(draft_hm3), self.inflow, self.year)

    def _meets(self, plan: Plan, draft_hm3: float, reliability: float) -> bool:
        """Whether the draft is met. Of many traces some always fail, so 1 is asked of only half."""
        tallies = self._tallies(plan, draft_hm3)
        failures = tallies["failure_months"]
        if reliability == 1:
            return bool(np.mean(failures == 0) >= 0.5)
        return bool(failures.sum() <= (1 - reliability) * tallies["months"].sum() + 1e-9)


def _monthly_shares(draft: str | Sequence[float], time: np.ndarray) -> Floats:
    if not isinstance(draft, str):
        return np.asarray(draft, float)[calendar_months(time)]
    require_known("kind of draft", draft, DRAFTS)
    return days_in_months(time) / DAYS_PER_YEAR if draft == "rate" else np.full(time.size, 1 / 12)


def require_reliability(reliability: float) -> None:
    if not 0 < reliability <= 1:
        raise InputError(
            "out_of_range",
            "reliability is {reliability:g}, but must be a share, such as 0.95.",
            reliability=reliability,
        )
