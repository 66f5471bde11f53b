"""The probability matrices of Gould (1961) and Moran (1954), which take years as independent."""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, Ints
from climres.core.errors import require_range
from climres.core.messages import Count
from climres.model.reservoir.events import ROUNDING, fails
from climres.model.risk.moments import serial
from climres.model.storage.outlook import sequences
from climres.model.storage.supply import NoAnswerError, Supply

FEWEST_YEARS = 10
FEWEST_ZONES = 10
_MORAN_UNITS = 200


class Chain(NamedTuple):
    """`transition[to, from]` between states of storage, and each state's chance of failure."""

    transition: Floats
    failure: Floats

    def steady_state(self) -> Floats:
        size = len(self.failure)
        system = self.transition / self.transition.sum(axis=0) - np.eye(size)
        system[0] = 1
        if np.linalg.matrix_rank(system, tol=1e-10) < size:
            raise NoAnswerError(
                "singular_matrix",
                "the transition matrix is singular: some states of storage are never left, so "
                "there is no single steady state. Use more zones, or behaviour analysis.",
            )
        return np.asarray(np.linalg.solve(system, np.eye(size)[0]).clip(0))

    def failure_probability(self) -> float:
        return float(self.steady_state() @ self.failure)

    def outlook(self, state: int, years: int) -> Floats:
        """`chance[year, state]` at the start of this year and each of the next."""
        rows = [np.eye(len(self.failure))[state]]
        for _ in range(years):
            rows.append(self.transition @ rows[-1])
        return np.array(rows)


def year_starts(supply: Supply) -> Ints:
    """The position of the first month of each complete water year."""
    present = np.isfinite(supply.inflow).all(axis=0)
    _, first, months = np.unique(supply.year[present], return_index=True, return_counts=True)
    starts = np.flatnonzero(present)[first[months == 12]]
    if starts.size * len(supply.inflow) < FEWEST_YEARS:
        raise NoAnswerError(
            "short_record",
            "the record is too short for a probability matrix: it has {years}, and needs {fewest}.",
            years=Count(starts.size, "complete water year"),
            fewest=FEWEST_YEARS,
        )
    return np.asarray(starts)


def annual_flows(supply: Supply) -> Floats:
    return np.asarray(supply.inflow[:, year_starts(supply)[:, None] + np.arange(12)].sum(axis=-1))


def annual_correlation(supply: Supply) -> float:
    """The correlation of consecutive complete years. Years across a gap are not paired."""
    years = supply.year[year_starts(supply)]
    annual = np.full((len(supply.inflow), years[-1] - years[0] + 1), np.nan)
    annual[:, years - years[0]] = annual_flows(supply)
    return serial(annual)


def teoh_zones(supply: Supply) -> int:
    """10, 20, 30 or 40 zones, as the variation of the annual flow passes 0.5, 1 and 1.5."""
    flows = annual_flows(supply)
    return FEWEST_ZONES * (1 + int(np.clip(flows.std(ddof=1) / flows.mean() // 0.5, 0, 3)))


def zone_of(supply: Supply, storage: Floats, zones: int) -> Ints:
    """The zone of each storage: 0 for empty, the last for full, and equal widths between."""
    bottom, top = _limits(supply)
    share = (storage - bottom) / (top - bottom)
    inner = np.clip(np.floor(share * (zones - 2)) + 1, 1, zones - 2)
    return np.select([share <= ROUNDING, share >= 1 - ROUNDING], [0, zones - 1], inner).astype(
        np.int64
    )


def gould(supply: Supply, draft_hm3: float, zones: int) -> Chain:
    """Every complete year, run through its twelve months from the middle of each zone."""
    require_range("zones", zones, 3, 200)
    bottom, top = _limits(supply)
    shares = np.concatenate([[0], (np.arange(zones - 2) + 0.5) / (zones - 2), [1]])
    transition, failure = np.empty((zones, zones)), np.empty(zones)
    starts, orders = year_starts(supply), supply.schedule(draft_hm3)
    for zone, share in enumerate(shares):
        storage, shortfall, wanted = sequences(
            supply, orders, starts, 12, bottom + share * (top - bottom)
        )
        ends = zone_of(supply, storage[:, -1], zones)
        transition[:, zone] = np.bincount(ends, minlength=zones) / ends.size
        failure[zone] = np.mean(fails(shortfall, wanted))
    return Chain(transition, failure)


def moran_chain(capacity: int, demand: int, chances: Floats, simultaneous: bool = False) -> Chain:
    """Moran's matrix in whole units, where `chances[x]` is the chance of an annual inflow of x.

    In Moran's own form the inflow arrives and spills before the demand is drawn. In the
    simultaneous form both act at once, so that the demand may exceed the capacity.
    """
    states = capacity + 1 if simultaneous else capacity - demand + 1
    start = np.arange(states)[:, None]
    most_water = capacity + demand if simultaneous else capacity
    water = np.minimum(start + np.arange(chances.size), most_water)
    transition = np.zeros((states, states))
    np.add.at(transition, (np.maximum(water - demand, 0), start), chances)
    return Chain(transition, (water < demand) @ chances)


def moran(supply: Supply, draft_hm3: float, simultaneous: bool) -> Chain:
    """Moran's matrix, in annual steps without evaporation. Its chance of failure is a year's."""
    bottom, top = _limits(supply)
    draft_hm3 += supply.minimum_flow_hm3  # it leaves first, so the draft needs both to be met
    units = max(round(_MORAN_UNITS * draft_hm3 / max(top - bottom, draft_hm3)), 1)
    unit = max(draft_hm3 / units, (top - bottom) / (2 * _MORAN_UNITS))
    capacity, demand = round((top - bottom) / unit), round(draft_hm3 / unit)
    inflows = np.round(annual_flows(supply).ravel() / unit).clip(0, capacity + demand).astype(int)
    if not simultaneous:
        capacity = max(capacity, demand)
    return moran_chain(capacity, demand, np.bincount(inflows) / inflows.size, simultaneous)


def _limits(supply: Supply) -> tuple[float, float]:
    """The storage that is empty, and the one that is full, at the end of a water year."""
    end = year_starts(supply)[0] + 11
    bottom, top = float(supply.plan.minimum[end]), float(supply.plan.ceiling[end])
    if top <= bottom:
        raise NoAnswerError(
            "no_carryover", "no water is carried from year to year, so there is no matrix."
        )
    return bottom, top
