"""The options for adapting. Each searches its own family of policies for the least dose."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from climres.core.calendar import twelve
from climres.core.display_units import VOLUME
from climres.core.errors import warn
from climres.model.analyses.hedging import hedging_rules, search_hedging
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.search import Search, SizedOption
from climres.model.analyses.targets import consuming
from climres.model.analyses.triggers import moving_together, search_triggers
from climres.model.reservoir.dated import changed, largest, timeline
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.plan import MOST_EXTRAPOLATION
from climres.model.reservoir.policy import Policy

NEW_SUPPLY = "new_supply"
_USUAL_MOST_CUT_PCT = 60
_MOST_SMALLER_RESERVE_PCT = 95


class SearchSettings(NamedTuple):
    """What an option may act on, and how far."""

    demand: str | None
    """The demand that may be cut or rationed."""
    node: str | None
    """The reservoir that may be changed."""
    most: float | None
    is_listed: bool
    """Whether the study lists its options. Only then may one weaken the flood protection."""
    protected: Sequence[str] = ()
    is_priced: bool = False


class Option(NamedTuple):
    title: str
    unit: str
    """The unit of the dose."""
    ranges: Callable[[Search, SearchSettings], list[SizeRange]]
    """Gives the ranges to search, the usual one first, or none where the option does not apply."""
    search: Callable[[Search, SearchSettings], SizedOption | None] | None = None
    """The search of an option that has more to choose than its dose."""

    def sized(self, search: Search, settings: SearchSettings) -> SizedOption | None:
        if self.search:
            return self.search(search, settings)
        ranges = self.ranges(search, settings)
        return search.least(ranges) if ranges else None


def _less_demand(search: Search, settings: SearchSettings) -> list[SizeRange]:
    if (demand := settings.demand) is None:
        return []

    def policy(pct: float) -> Policy:
        return Policy(scale={demand: round(1 - pct / 100, 9)})

    return [SizeRange(policy, settings.most or _USUAL_MOST_CUT_PCT)]


def _new_supply(search: Search, settings: SearchSettings) -> list[SizeRange]:
    """New water for the demands that have a target, or else for all that take water. It is shared
    in proportion to their size, and at most covers them."""
    volumes: dict[str, float] = {}
    for scheme in search.schemes:
        for demand in (demand for demand in scheme.demands if demand.name in consuming(scheme)):
            volumes[demand.name] = max(largest(demand.annual_hm3), volumes.get(demand.name, 0))

    def shared_among(names: list[str]) -> SizeRange:
        total = sum(volumes[name] for name in names)

        def policy(hm3: float) -> Policy:
            shares = {name: round(hm3 * volumes[name] / total, 9) for name in names}
            return Policy(new_supply_hm3=shares) if hm3 else Policy()

        step = SizeRange(policy, total).step
        return SizeRange(policy, settings.most or round(step * math.ceil(total / step), 9))

    aimed_at = [name for name in volumes if any(t.purpose == name for t in search.targets)]
    groups = [aimed_at] if aimed_at else []
    if len(aimed_at) < len(volumes):
        groups.append(list(volumes))
    return [shared_among(names) for names in groups]


def _hedging(search: Search, settings: SearchSettings) -> list[SizeRange]:
    most_pct = min(settings.most or 100, 100)
    if search.schemes[0].stages:
        return [moving_together(search, pct, settings.protected) for pct in (most_pct, -most_pct)]
    if settings.demand is None or settings.node is None:
        return []
    return [rule._replace(most=most_pct) for rule in hedging_rules(search, settings.demand)]


def _best_hedging(search: Search, settings: SearchSettings) -> SizedOption | None:
    most_pct = min(settings.most or 100, 100)
    if search.schemes[0].stages:
        return search_triggers(search, most_pct, settings.protected)
    if settings.demand is None or settings.node is None:
        return None
    return search_hedging(search, settings.demand, most_pct, settings.is_priced)


def _more_capacity(search: Search, settings: SearchSettings) -> list[SizeRange]:
    if (lake := _reservoir(search, settings)) is None:
        return []
    capacity, surveyed = largest(lake.capacity_hm3), math.inf
    if lake.geometry is not None:
        top = min(max(survey.volume_hm3) for survey in timeline("", lake.geometry).values())
        surveyed = math.floor(MOST_EXTRAPOLATION * top - capacity)
    if settings.most and settings.most > surveyed:
        warn(
            "survey_limits_option",
            "more_capacity stops at {most:,.0f}, twice the survey's top. Extend the geometry.",
            most=VOLUME(surveyed),
        )
    if surveyed <= 0:
        return []

    def policy(hm3: float) -> Policy:
        return Policy(extra_capacity_hm3=hm3, node=settings.node or None) if hm3 else Policy()

    return [SizeRange(policy, min(settings.most or capacity, surveyed))]


def _lower_minimum(search: Search, settings: SearchSettings) -> list[SizeRange]:
    lake = _reservoir(search, settings)
    if lake is None or not (highest := largest(lake.min_storage_hm3)):
        return []

    def policy(hm3: float) -> Policy:
        lowered = changed(lake.min_storage_hm3, lambda old: max(round(old - hm3, 9), 0))
        return Policy(min_storage_hm3=lowered, node=settings.node or None)

    return [SizeRange(policy, min(settings.most or highest, highest))]


def _flood_reserve(search: Search, settings: SearchSettings, draw_down: bool) -> list[SizeRange]:
    """A reserve that grows while there is room, or shrinks. Drawing down is never taken away."""
    lake = _reservoir(search, settings)
    if lake is None or not lake.flood_volume_hm3:
        return []
    reserve = twelve("flood_reserve_hm3", lake.flood_reserve_hm3)

    def policy(pct: float) -> Policy:
        volumes = (reserve * (1 + pct / 100)).round(6).tolist()
        return Policy(flood_reserve_hm3=volumes, draw_down=True if draw_down else None)

    room = min(timeline("", lake.capacity_hm3).values()) - largest(lake.min_storage_hm3)
    larger_pct = min(math.floor(100 * (room / reserve.max() - 1)), settings.most or 100)
    ranges = [SizeRange(policy, max(larger_pct, 0))]
    if settings.is_listed:
        ranges.append(SizeRange(policy, -min(settings.most or 100, _MOST_SMALLER_RESERVE_PCT)))
    return ranges


def _reservoir(search: Search, settings: SearchSettings) -> Reservoir | None:
    return None if settings.node is None else search.schemes[0].reservoirs[settings.node]


OPTIONS = {
    "less_demand": Option("less demand", "%", _less_demand),
    NEW_SUPPLY: Option("new supply", "hm³", _new_supply),
    "hedging": Option(
        "hedging (rationing early)", "% of the trigger's range", _hedging, _best_hedging
    ),
    "more_capacity": Option("more capacity", "hm³", _more_capacity),
    "lower_minimum": Option("a lower minimum storage", "hm³", _lower_minimum),
    "flood_reserve": Option("another flood reserve", "%", partial(_flood_reserve, draw_down=False)),
    "flood_reserve_draw_down": Option(
        "drawing down to a flood reserve", "%", partial(_flood_reserve, draw_down=True)
    ),
}

FLOOD_OPTIONS = ("flood_reserve", "flood_reserve_draw_down")
USUAL_OPTIONS = tuple(name for name in OPTIONS if name != "flood_reserve")
"""The options that are tried where none is listed. They never make the flood reserve smaller."""
