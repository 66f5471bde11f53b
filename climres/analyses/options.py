"""Options for adapting: each is a family of policies, from which the least dose is sought."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from climres.calendar import twelve
from climres.compiled import Floats
from climres.errors import warn
from climres.reservoir.dated import changed, timeline
from climres.reservoir.description import Hedging
from climres.reservoir.plan import MOST_EXTRAPOLATION
from climres.reservoir.policy import Policy
from climres.reservoir.scheme import ReservoirScheme

_SCANNED = 10
RATIONS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.35)
TRIGGER_PCTS = (10, 25, 40, 55, 70, 85, 100)


class Ladder(NamedTuple):
    """The policies from a dose of 0 to `most`."""

    policy: Callable[[float], Policy]
    most: float
    weakens_flood_protection: bool = False

    @property
    def step(self) -> float:
        """A round number, which gives between 100 and 1,000 rungs."""
        if not self.most:
            return 1.0
        return float(10.0 ** math.ceil(math.log10(abs(self.most) / 1000)))

    def least_dose(
        self, meets: Callable[[Policy], bool], hints: Sequence[float] = ()
    ) -> float | None:
        """The lowest rung that meets the target while the one below does not, if there is one.

        More is not always better, so the ladder is scanned from below, with the doses in
        `hints`, before it is bisected.
        """
        step = math.copysign(self.step, self.most)
        failing = -1
        scan = np.linspace(0, int(self.most / step + 1e-9), _SCANNED + 1).astype(int).tolist()
        for rung in sorted({*scan, *(round(dose / step) for dose in hints)}):
            if meets(self.policy(round(rung * step, 9))):
                while rung - failing > 1:
                    middle = (rung + failing) // 2
                    if meets(self.policy(round(middle * step, 9))):
                        rung = middle
                    else:
                        failing = middle
                return float(round(rung * step, 9)) + 0.0
            failing = rung
        return None


class Option(NamedTuple):
    title: str
    unit: str
    """Of the dose."""
    ladders: Callable[[ReservoirScheme, str, float | None], list[Ladder]]
    """From the scheme, the demand that may be cut, and the largest dose. Empty if none applies."""


def _less_demand(scheme: ReservoirScheme, demand: str, most: float | None) -> list[Ladder]:
    ladder = Ladder(lambda pct: Policy(scale={demand: round(1 - pct / 100, 9)}), most or 60)
    return [ladder] * bool(demand)


def _more_capacity(scheme: ReservoirScheme, _: str, most: float | None) -> list[Ladder]:
    lake = scheme.reservoir
    capacity, known = max(timeline("", lake.capacity_hm3).values()), math.inf
    if lake.geometry is not None:
        top = min(max(survey.volume_hm3) for survey in timeline("", lake.geometry).values())
        known = math.floor(MOST_EXTRAPOLATION * top - capacity)
    if most and most > known:
        warn(f"more_capacity stops at {known:,} hm³, twice the survey's top. Extend the geometry.")
    return [Ladder(lambda hm3: Policy(extra_capacity_hm3=hm3), min(most or capacity, known))] * (
        known > 0
    )


def _lower_minimum(scheme: ReservoirScheme, _: str, most: float | None) -> list[Ladder]:
    minimum = scheme.reservoir.min_storage_hm3
    highest = max(timeline("", minimum).values())

    def policy(hm3: float) -> Policy:
        return Policy(min_storage_hm3=changed(minimum, lambda old: max(round(old - hm3, 9), 0)))

    return [Ladder(policy, min(most or highest, highest))] * (highest > 0)


def _flood_reserve(
    draw_down: bool, scheme: ReservoirScheme, _: str, most: float | None
) -> list[Ladder]:
    """Smaller, or larger as far as there is room. Drawing down may be added, never taken away."""
    lake = scheme.reservoir
    if not (reserve := twelve("", lake.flood_reserve_hm3)).any():
        return []

    def policy(pct: float) -> Policy:
        volumes = (reserve * (1 + pct / 100)).round(6).tolist()
        return Policy(flood_reserve_hm3=volumes, draw_down=True if draw_down else None)

    capacity = min(timeline("", lake.capacity_hm3).values())
    room = capacity - max(timeline("", lake.min_storage_hm3).values())
    larger_pct = min(math.floor(100 * (room / reserve.max() - 1)), most or 100)
    return [
        Ladder(policy, max(larger_pct, 0)),
        Ladder(policy, -min(most or 95, 95), weakens_flood_protection=True),
    ]


OPTIONS = {
    "less_demand": Option("less demand", "%", _less_demand),
    "hedging": Option("hedging", "% of the trigger's range", lambda *_: []),
    "more_capacity": Option("more capacity", "hm³", _more_capacity),
    "lower_minimum": Option("a lower minimum storage", "hm³", _lower_minimum),
    "flood_reserve": Option("another flood reserve", "%", partial(_flood_reserve, False)),
    "flood_reserve_draw_down": Option(
        "drawing down to a flood reserve", "%", partial(_flood_reserve, True)
    ),
}
"""The ladders of hedging depend on the inflow, and come from `hedging_ladders`."""

USUAL_OPTIONS = tuple(name for name in OPTIONS if name != "flood_reserve")
"""Those that are tried where the study lists none. They never make the flood reserve smaller."""


def hedging_ladders(
    scheme: ReservoirScheme, demand: str, dry_year: Floats
) -> dict[tuple[str, float], Ladder]:
    """By shape and ration. The trigger rises from minimum storage to the capacity.

    It is level, or it follows the storage that the coming months need in a `dry_year`.
    """
    lake, own = scheme.reservoir, next(each for each in scheme.demands if each.name == demand)
    minimum = max(timeline("", lake.min_storage_hm3).values())
    room = max(timeline("", lake.capacity_hm3).values()) - minimum
    deficit = max(timeline("", own.annual_hm3).values()) * own.monthly_shares() - dry_year
    need = np.array([np.cumsum(np.roll(deficit, -month)).max() for month in range(12)]).clip(0)
    shapes = {"level": np.ones(12)} | ({"seasonal": need / need.max()} if need.any() else {})

    def ladder(shape: Floats, ration: float) -> Ladder:
        def policy(pct: float) -> Policy:
            trigger = (minimum + room * shape * pct / 100).round(3).tolist()
            return Policy(hedging={demand: Hedging(trigger, ration)})

        return Ladder(policy, 100)

    return {
        (name, ration): ladder(shape, ration)
        for name, shape in shapes.items()
        for ration in RATIONS
    }


def on_the_front(often: Sequence[float], badly: Sequence[float]) -> list[bool]:
    """The rules that no other beats on both counts."""
    points = np.column_stack([often, badly])
    return [not np.any((points <= p).all(axis=1) & (points < p).any(axis=1)) for p in points]
