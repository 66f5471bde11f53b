"""Drought stages: planned restrictions, each with its trigger and its level of service.

The deepest stage whose trigger lies above a month's starting storage is in force. A year counts for
a stage if any of its months is in that stage or in a deeper one. The level of service holds if such
years are at most 1 / `once_in_years` of all. An incomplete year is among them if it has reached the
stage; otherwise its outcome is unknown, and it is left out.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from climres.core.calendar import MONTH_NAMES, Seasonal, twelve
from climres.core.compiled import Floats, Ints, kernel_making_arrays, kernel_part
from climres.core.display_units import VOLUME
from climres.core.errors import InputError, located, require_known, require_range

NO_STAGE = 0
"""Stages are numbered from 1, the mildest."""
NOT_RUN = -1
"""Stands for the stage in a gap of the inflow."""
RESTRICTION_RATIO = "restriction_ratio"
PLANNED_FAILURES = "planned_failure_months"


@dataclass(frozen=True)
class Stage:
    name: str
    trigger_hm3: Seasonal
    ration: Mapping[str, float]
    """By demand, the share that it gets. One that is not named gets all."""
    once_in_years: float | None = None

    def __post_init__(self) -> None:
        twelve("trigger_hm3", self.trigger_hm3, 0)
        for demand, share in self.ration.items():
            require_range(f"the ration of '{demand}' (a share, such as 0.9)", share, 0, 1)
        if self.once_in_years is not None:
            require_range("once_in_years", self.once_in_years, 1)


def require_ordered(stages: Sequence[Stage], demands: Sequence[str]) -> None:
    """Refuse stages that share a name, ration an unknown demand, or whose triggers cross."""
    if twice := [name for name, count in Counter(s.name for s in stages).items() if count > 1]:
        raise InputError(
            "repeated_name", f"two stages are named '{twice[0]}'. Give each its own name."
        )
    for stage in stages:
        with located(f"stage '{stage.name}'"):
            for name in stage.ration:
                require_known("demand", name, demands)
    for milder, deeper in pairwise(stages):
        upper, lower = (twelve("trigger_hm3", stage.trigger_hm3) for stage in (milder, deeper))
        if (crossing := np.flatnonzero(lower > upper)).size:
            month = crossing[0]
            raise InputError(
                "crossing_triggers",
                "the triggers cross: in {month}, that of '{deeper}' ({lower}) is above that of "
                "'{milder}' ({upper}). List the stages from the mildest to the deepest, each with "
                "a trigger no higher than the one before.",
                month=MONTH_NAMES[month],
                deeper=deeper.name,
                lower=VOLUME(lower[month]),
                milder=milder.name,
                upper=VOLUME(upper[month]),
            )


def held_to(stages: Sequence[Stage], standard: Sequence[Stage]) -> tuple[Stage, ...]:
    """A policy's own `stages`, with the levels of service of the `standard` ones.

    Each level passes to the mildest stage that has the same name, or that cuts one of the same
    demands as deeply. Where there is none, the standard stage stays and is counted, but cuts
    nothing further.
    """
    held = list(stages)
    for old in (stage for stage in standard if stage.once_in_years):
        cuts = {name: share for name, share in old.ration.items() if share < 1}
        for position, new in enumerate(held):
            cuts_as_deeply = any(new.ration.get(name, 1) <= share for name, share in cuts.items())
            if new.name == old.name or cuts_as_deeply:
                strictest = max(old.once_in_years or 0, new.once_in_years or 0)
                held[position] = replace(new, once_in_years=strictest)
                break
        else:
            trigger = triggers_of([old, *held[-1:]]).min(axis=1).tolist()
            held.append(replace(old, trigger_hm3=trigger, ration=held[-1].ration if held else {}))
    return tuple(held)


def counting_the_cut(
    stages: Sequence[Stage], name: str, trigger_hm3: Seasonal, ration: float
) -> tuple[Stage, ...]:
    """`stages`, with one more that counts the years in which a hedging rule cuts the demand `name`.

    The rule is held to the level of service of any stage that cuts that demand no more deeply. The
    added stage changes no release.
    """
    trigger = twelve("trigger_hm3", trigger_hm3)
    exceeded = [any(trigger > of_stage) for of_stage in triggers_of(stages).T]
    levels = [
        stage.once_in_years
        for stage, is_exceeded in zip(stages, exceeded, strict=True)
        if is_exceeded and stage.once_in_years and ration <= stage.ration.get(name, 1) < 1
    ]
    if not levels:
        return tuple(stages)
    position = exceeded.index(True)
    counting = Stage(
        f"hedging of {name}",
        np.maximum(trigger, triggers_of(stages)[:, position]).tolist(),
        stages[position - 1].ration if position else {},
        max(levels),
    )
    return (*stages[:position], counting, *stages[position:])


def triggers_of(stages: Sequence[Stage]) -> Floats:
    """By `[calendar month, stage]`."""
    triggers = np.empty((12, len(stages)))
    for column, stage in enumerate(stages):
        triggers[:, column] = twelve("trigger_hm3", stage.trigger_hm3)
    return triggers


def rations_of(stages: Sequence[Stage], demands: Sequence[str]) -> Floats:
    """By `[stage number, demand]`. The row of NO_STAGE gives each demand all."""
    rations = np.ones((1 + len(stages), len(demands)))
    for number, stage in enumerate(stages, start=1):
        rations[number] = [stage.ration.get(name, 1.0) for name in demands]
    return rations


@kernel_part
def stage_in_force(triggers: Floats, start_storage: float) -> int:
    """The number of the deepest stage whose trigger lies above the storage."""
    stage = NO_STAGE
    for position in range(triggers.size):
        if start_storage < triggers[position]:
            stage = position + 1
    return stage


@kernel_part
def count_years(stage: Ints, year: Ints, shares: Floats) -> None:
    """Fill in each stage's share of the water years, from each month's `stage`."""
    for position in range(shares.size):
        years = years_in_stage = months = deepest = 0
        for t in range(stage.size):
            months += stage[t] != NOT_RUN
            deepest = max(deepest, stage[t])
            if t + 1 == stage.size or year[t + 1] != year[t]:
                years_in_stage += deepest > position
                years += deepest > position or months == 12
                months = deepest = 0
        shares[position] = years_in_stage / years if years else np.nan


@kernel_making_arrays
def shares_of_years(stage: Ints, year: Ints, stages: int) -> Floats:
    """As `count_years`, for Python."""
    shares = np.empty(stages)
    count_years(stage, year, shares)
    return shares


def restriction_ratio(shares: Floats, stages: Sequence[Stage]) -> Floats:
    """How often the most overused stage comes, over how often it may. From `shares[..., stage]`.

    It is at most 1 where every level of service holds, and NaN where there is none.
    """
    once_in_years = np.array([stage.once_in_years or np.nan for stage in stages])
    return np.asarray(np.fmax.reduce(shares * once_in_years, axis=-1, initial=np.nan))
