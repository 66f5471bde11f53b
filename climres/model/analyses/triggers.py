"""The search for the triggers of a scheme's own drought stages.

Higher triggers save water sooner, but restrict more often. A dose is the per cent of the way by
which a trigger moves: up to the capacity or, below 0, down to the minimum storage.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from climres.core.calendar import twelve
from climres.model.analyses.analysis import Row
from climres.model.analyses.option_sizes import SizeRange
from climres.model.analyses.search import Search, SizedOption
from climres.model.analyses.targets import all_met
from climres.model.reservoir.dated import largest
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import RESTRICTION_RATIO, Stage


def moving_together(search: Search, most_pct: float, protected: Sequence[str]) -> SizeRange:
    def policy(pct: float) -> Policy:
        moves = [pct] * len(search.schemes[0].stages)
        return Policy(stage=_moved(search, moves, protected)) if pct else Policy()

    return SizeRange(policy, most_pct)


def search_triggers(search: Search, most_pct: float, protected: Sequence[str]) -> SizedOption:
    """The least move of all the triggers together that meets the targets. Failing that, each
    trigger as high as its own level of service allows."""
    stages = search.schemes[0].stages
    both_ways = [moving_together(search, pct, protected) for pct in (most_pct, -most_pct)]
    sized = search.least(both_ways)
    service = next((t for t in search.targets if t.index == RESTRICTION_RATIO), None)
    if sized.meets or service is None:
        return sized

    moves = [0.0] * len(stages)
    for position, stage in enumerate(stages):
        holding, failing = -int(most_pct), int(most_pct) + 1
        while stage.once_in_years and failing - holding > 1:
            moves[position] = middle = (holding + failing) // 2
            tried = _with_one_level_of_service(_moved(search, moves, protected), position)
            indices = search.indices(Policy(stage=tried), tallies_only=True, service="own")
            if all_met([service], indices):
                holding = middle
            else:
                failing = middle
        moves[position] = holding if stage.once_in_years else 0.0
    policy = Policy(stage=_moved(search, moves, protected))
    return SizedOption(float(max(moves, key=abs)), policy, True) if search.meets(policy) else sized


def risk_of_lower_triggers(search: Search, moved: SizedOption | None) -> Row:
    """Whether the triggers are so low that every run delivers what it would without any stage, and
    the lowest storage of any run. Triggers that are not lowered have no such risk."""
    if moved is None or moved.dose >= 0:
        return {"never_restricts": False, "lowest_storage_hm3": np.nan}
    with_them, without = (
        [indices["delivered_hm3"] for indices in search.indices(policy, tallies_only=True).values()]
        for policy in (moved.policy, Policy(stage=()))
    )
    return {
        "never_restricts": np.allclose(with_them, without, rtol=1e-12, equal_nan=True),
        "lowest_storage_hm3": search.lowest_storage_hm3(moved.policy),
    }


def _moved(
    search: Search, moves_pct: Sequence[float], protected: Sequence[str]
) -> tuple[Stage, ...]:
    """The stages with their triggers moved. No trigger passes the one before it, and none rises
    that rations a protected demand."""
    scheme = search.schemes[0]
    minimum = sum(largest(lake.min_storage_hm3) for lake in scheme.reservoirs.values())
    capacity = sum(largest(lake.capacity_hm3) for lake in scheme.reservoirs.values())
    moved, highest = [], np.full(12, np.inf)
    for stage, pct in zip(scheme.stages, moves_pct, strict=True):
        if any(stage.ration.get(name, 1) < 1 for name in protected):
            pct = min(pct, 0)
        trigger = twelve("trigger_hm3", stage.trigger_hm3)
        room = capacity - trigger if pct > 0 else trigger - minimum
        highest = np.minimum((trigger + room.clip(min=0) * pct / 100).round(3), highest)
        is_level = np.ptp(highest) == 0
        moved.append(
            replace(stage, trigger_hm3=float(highest[0]) if is_level else highest.tolist())
        )
    return tuple(moved)


def _with_one_level_of_service(stages: Sequence[Stage], kept: int) -> tuple[Stage, ...]:
    return tuple(
        stage if position == kept else replace(stage, once_in_years=None)
        for position, stage in enumerate(stages)
    )
