"""The options for adapting. Each searches its own family of policies for the least dose."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from climres.analyses.doses import DoseRange
from climres.analyses.hedging import search_hedging
from climres.analyses.search import Remedy, Search
from climres.analyses.triggers import search_triggers
from climres.calendar import twelve
from climres.errors import warn
from climres.reservoir.dated import changed, largest, timeline
from climres.reservoir.description import Reservoir
from climres.reservoir.plan import MOST_EXTRAPOLATION
from climres.reservoir.policy import Policy
from climres.spoken import VOLUME

_USUAL_MOST_CUT_PCT = 60
_MOST_SMALLER_RESERVE_PCT = 95


class Brief(NamedTuple):
    """What an option may act on, and how far."""

    demand: str | None
    """The one that may be cut or rationed."""
    node: str | None
    """The reservoir that may be changed."""
    most: float | None
    is_listed: bool
    """Only an option that was asked for by name may weaken the flood protection."""
    protected: Sequence[str] = ()


class Option(NamedTuple):
    title: str
    unit: str
    """Of the dose."""
    remedy: Callable[[Search, Brief], Remedy | None]
    """None where the option does not apply."""


def _less_demand(search: Search, brief: Brief) -> Remedy | None:
    if (demand := brief.demand) is None:
        return None

    def policy(pct: float) -> Policy:
        return Policy(scale={demand: round(1 - pct / 100, 9)})

    return search.least([DoseRange(policy, brief.most or _USUAL_MOST_CUT_PCT)])


def _hedging(search: Search, brief: Brief) -> Remedy | None:
    most_pct = min(brief.most or 100, 100)
    if search.schemes[0].stages:
        return search_triggers(search, most_pct, brief.protected)
    if brief.demand is None or brief.node is None:
        return None
    return search_hedging(search, brief.demand, most_pct)


def _more_capacity(search: Search, brief: Brief) -> Remedy | None:
    if (lake := _reservoir(search, brief)) is None:
        return None
    capacity, surveyed = largest(lake.capacity_hm3), math.inf
    if lake.geometry is not None:
        top = min(max(survey.volume_hm3) for survey in timeline("", lake.geometry).values())
        surveyed = math.floor(MOST_EXTRAPOLATION * top - capacity)
    if brief.most and brief.most > surveyed:
        warn(
            f"more_capacity stops at {VOLUME.text(surveyed, ',.0f')}, twice the survey's top. "
            "Extend the geometry."
        )
    if surveyed <= 0:
        return None

    def policy(hm3: float) -> Policy:
        return Policy(extra_capacity_hm3=hm3, node=brief.node or None) if hm3 else Policy()

    return search.least([DoseRange(policy, min(brief.most or capacity, surveyed))])


def _lower_minimum(search: Search, brief: Brief) -> Remedy | None:
    lake = _reservoir(search, brief)
    if lake is None or not (highest := largest(lake.min_storage_hm3)):
        return None

    def policy(hm3: float) -> Policy:
        lowered = changed(lake.min_storage_hm3, lambda old: max(round(old - hm3, 9), 0))
        return Policy(min_storage_hm3=lowered, node=brief.node or None)

    return search.least([DoseRange(policy, min(brief.most or highest, highest))])


def _flood_reserve(search: Search, brief: Brief, draw_down: bool) -> Remedy | None:
    """Larger as far as there is room, or smaller. Drawing down may be added, never taken away."""
    lake = _reservoir(search, brief)
    if lake is None or not lake.flood_volume_hm3:
        return None
    reserve = twelve("flood_reserve_hm3", lake.flood_reserve_hm3)

    def policy(pct: float) -> Policy:
        volumes = (reserve * (1 + pct / 100)).round(6).tolist()
        return Policy(flood_reserve_hm3=volumes, draw_down=True if draw_down else None)

    room = min(timeline("", lake.capacity_hm3).values()) - largest(lake.min_storage_hm3)
    larger_pct = min(math.floor(100 * (room / reserve.max() - 1)), brief.most or 100)
    ranges = [DoseRange(policy, max(larger_pct, 0))]
    if brief.is_listed:
        ranges.append(DoseRange(policy, -min(brief.most or 100, _MOST_SMALLER_RESERVE_PCT)))
    return search.least(ranges)


def _reservoir(search: Search, brief: Brief) -> Reservoir | None:
    return None if brief.node is None else search.schemes[0].reservoirs[brief.node]


OPTIONS = {
    "less_demand": Option("less demand", "%", _less_demand),
    "hedging": Option("hedging", "% of the trigger's range", _hedging),
    "more_capacity": Option("more capacity", "hm³", _more_capacity),
    "lower_minimum": Option("a lower minimum storage", "hm³", _lower_minimum),
    "flood_reserve": Option("another flood reserve", "%", partial(_flood_reserve, draw_down=False)),
    "flood_reserve_draw_down": Option(
        "drawing down to a flood reserve", "%", partial(_flood_reserve, draw_down=True)
    ),
}

USUAL_OPTIONS = tuple(name for name in OPTIONS if name != "flood_reserve")
"""Those that are tried where none is listed. They never make the flood reserve smaller."""
