"""A network and its time steps, as the kernel takes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from climres.calendar import calendar_months, days_in_months, twelve
from climres.compiled import Bools, Floats, Ints
from climres.errors import located
from climres.reservoir.plan import lay_out, schedule_of
from climres.system.network import LEAP_YEAR, Network
from climres.units import HM3_PER_M3S_DAY

MINIMUM, LOWER, UPPER, FLOOD, CAPACITY = range(5)
_MONTH_OF_DAY = calendar_months(LEAP_YEAR)
_ONE_YEAR = np.unique(LEAP_YEAR.astype("datetime64[M]"))


class Steps(NamedTuple):
    time: np.ndarray
    daily: bool

    @classmethod
    def over(cls, months: ArrayLike, daily: bool) -> "Steps":
        """The steps of some consecutive, whole months."""
        first, last = np.asarray(months)[[0, -1]].astype("datetime64[M]")
        time = np.arange(first, last + 1, dtype="datetime64[D]" if daily else "datetime64[M]")
        return cls(time.astype("datetime64[s]"), daily)

    @property
    def months(self) -> np.ndarray:
        """The first day of each month that has a step."""
        return self._months()[0]

    @property
    def month_of_step(self) -> Ints:
        """Each step's position among the `months`."""
        return self._months()[1]

    def monthly_totals(self, values: Floats) -> Floats:
        """The sums along the last axis, for each of the `months`."""
        if not self.daily:
            return values
        first_steps = np.flatnonzero(np.diff(self.month_of_step, prepend=-1))
        return np.add.reduceat(values, first_steps, axis=-1)

    def whole_months(self, values: Floats) -> Floats:
        """As `monthly_totals`, with NaN for a month that lacks some of its days."""
        has_every_day = self.monthly_totals(1 / self.per_month) > 1 - 1e-9
        return np.where(has_every_day, self.monthly_totals(values), np.nan)

    def spread(self, monthly: Floats) -> Floats:
        """The volumes of the `months`, along the last axis, shared evenly among their steps."""
        return monthly[..., self.month_of_step] / self.per_month if self.daily else monthly

    @property
    def days(self) -> Floats:
        return np.ones(self.time.size) if self.daily else days_in_months(self.time)

    @property
    def per_month(self) -> Floats:
        """The steps in each step's month."""
        months, own = self._months()
        return days_in_months(months)[own] if self.daily else np.ones(self.time.size)

    @property
    def day(self) -> Ints:
        """The place in the LEAP_YEAR of the step's last day."""
        months, own = self._months()
        first = np.searchsorted(_MONTH_OF_DAY, calendar_months(months))
        into = (self.time - months[own]) // np.timedelta64(1, "D")
        return np.asarray(first[own] + into + self.days.astype(np.int64) - 1)

    def _months(self) -> tuple[np.ndarray, Ints]:
        """The months' starts, and which is each step's: quicker than converting every date."""
        first, last = self.time[[0, -1]].astype("datetime64[M]")
        months = np.arange(first, last + 1).astype(self.time.dtype)
        return months, np.searchsorted(months.view(np.int64), self.time.view(np.int64), "right") - 1


class Layout(NamedTuple):
    order: Ints
    """The nodes, each before the one that it drains into."""
    below: Ints
    """-1 at an outlet."""
    above: Ints
    first_above: Ints
    """The nodes that drain into n are `above[first_above[n] : first_above[n + 1]]`."""
    served: Ints
    first_served: Ints
    """Likewise its demands, by priority."""
    crossed: Ints
    first_crossed: Ints
    """For each demand, the nodes whose water serves no earlier demand at or below them."""
    lead: Ints
    """The steps that water takes from the node to its outlet."""
    stores: Bools
    initial: Floats
    curves: Floats
    """By `[day, node, curve]`."""
    ration: Floats
    weight: Floats
    """By `[month, node]`: the shares of the reservoirs at and above the node."""
    depth_m: Floats
    """By `[month, node]`: evaporation less rain."""
    area_lines: Floats
    survey: Ints
    river_hm3_per_day: Floats
    site: Ints
    """Each demand's node."""
    passing: Bools
    wanted: Floats
    """By `[month, demand]`."""
    trigger: Floats
    """By `[month, demand]`: a month that starts with less in all the reservoirs is hedged."""
    hedged_share: Floats
    """Of each demand, in such a month."""
    day: Ints
    month: Ints
    days: Floats
    per_month: Floats


def layout_of(network: Network, steps: Steps) -> Layout:
    size, paths, day = len(network.nodes), network.paths, steps.day
    curves, initial = np.zeros((LEAP_YEAR.size, size, 5)), np.zeros(size)
    weight, depth = np.zeros((2, 12, size))
    lines: list[Floats] = [np.zeros((1, 3))] * size
    for i, node in enumerate(network.nodes):
        if node.reservoir:
            with located(f"node '{node.name}'"):
                plan = lay_out(node.reservoir, _ONE_YEAR)
            curves[:, i] = node.rules.curves(node.reservoir).T
            initial[i], depth[:, i], lines[i] = plan.initial, plan.depth_m, plan.area_lines
            if node.reservoir.initial_storage_hm3 is None:
                initial[i] = curves[day[0], i, UPPER]
            weight[:, paths[i]] += twelve("share", node.rules.share)[:, None]
    edges = np.cumsum([0, *map(len, lines)], dtype=np.int64)
    travel = np.array(
        [node.travel_days * steps.daily * (node.to is not None) for node in network.nodes]
    )
    river = np.array([node.river_capacity_m3s or np.inf for node in network.nodes], float)
    schedule = schedule_of([demand for _, demand in network.demands], _ONE_YEAR)
    below = np.array([[*path, -1][1] for path in paths], np.int64)
    site = np.array([network.position[at] for at, _ in network.demands], np.int64)
    first = np.full(size, site.size)
    np.minimum.at(first, site, np.arange(site.size))
    senior = np.array([first[path].min() for path in paths], np.int64)
    return Layout(
        np.argsort([-len(path) for path in paths], kind="stable").astype(np.int64),
        below,
        *_grouped(below, size),
        *_grouped(site, size),
        *_grouped(senior, site.size),
        np.array([travel[path].sum() for path in paths], np.int64),
        np.array([node.reservoir is not None for node in network.nodes]),
        initial,
        curves,
        np.array([node.rules.ration for node in network.nodes], float),
        weight,
        depth,
        np.concatenate(lines),
        np.column_stack([edges[:-1], edges[1:]]),
        river * HM3_PER_M3S_DAY,
        site,
        schedule.passing,
        schedule.wanted.T.copy(),
        schedule.trigger.T.copy(),
        schedule.ration,
        day,
        _MONTH_OF_DAY[day],
        steps.days,
        steps.per_month,
    )


def _grouped(nodes: Ints, size: int) -> tuple[Ints, Ints]:
    """The positions in `nodes` by node, and where each node's begin."""
    order = np.argsort(nodes, kind="stable").astype(np.int64)
    return order, np.searchsorted(nodes[order], np.arange(size + 1)).astype(np.int64)
