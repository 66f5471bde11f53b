"""Conditional reliability: what the coming months may bring, from today's storage."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import MONTH_NAMES, calendar_months
from climres.core.compiled import Floats, Ints, floats
from climres.core.messages import Count
from climres.model.reservoir.events import fails
from climres.model.reservoir.plan import DemandSchedule
from climres.model.reservoir.routing import named_series, restrictions_of, route
from climres.model.reservoir.yields import FEWEST_YEARS
from climres.model.storage.supply import NoAnswerError, Supply

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Outlook(NamedTuple):
    sequences: int
    storage_hm3: Floats
    """By `[QUANTILES, month]`, at the end of each month."""
    met: Floats
    """By `[demand, month]`, the chance that the month's demand is met."""
    met_so_far: Floats
    """The chance that every month up to that one is."""
    above_target: Floats
    ration_met: Floats
    ration_met_so_far: Floats
    """Like `met` and `met_so_far`, but what the rules plan to withhold is no shortfall."""
    in_stage: Floats
    """By `[stage, month]`, the chance that the month is in that stage or in a deeper one."""
    reached_stage: Floats
    """The chance that any month up to that one is."""


def outlook(
    supply: Supply,
    schedule: DemandSchedule,
    storage_hm3: float,
    month: int,
    months: int,
    target_hm3: float,
) -> Outlook:
    """Run every sequence that starts in the calendar `month` (1 to 12) from `storage_hm3`.

    The demands and their rules must be the same in every year.
    """
    gaps = np.append(0, np.cumsum(np.isnan(supply.inflow).any(axis=0)))
    starts = np.flatnonzero(calendar_months(supply.time)[: max(gaps.size - months, 0)] == month - 1)
    starts = starts[gaps[starts + months] == gaps[starts]]
    if (count := starts.size * len(supply.inflow)) < FEWEST_YEARS:
        raise NoAnswerError(
            "short_record",
            "the record is too short for an outlook: it has {sequences} of {months} months from "
            "{month}, and needs {fewest}.",
            sequences=Count(count, "sequence"),
            months=months,
            month=MONTH_NAMES[month - 1],
            fewest=FEWEST_YEARS,
        )
    storage, shortfall, wanted = sequences(supply, schedule, starts, months, storage_hm3)
    met = ~np.asarray(fails(shortfall, wanted))
    start = floats(np.insert(storage[:, :-1], 0, storage_hm3, axis=1))
    stage, withheld = restrictions_of(schedule.take(starts[0] + np.arange(months)), start)
    ration_met = ~np.asarray(fails(shortfall - withheld, wanted))
    in_stage = stage[:, None] > np.arange(schedule.stage_triggers.shape[1])[:, None]
    return Outlook(
        count,
        np.quantile(storage, QUANTILES, axis=0),
        met.mean(axis=0),
        np.logical_and.accumulate(met, axis=-1).mean(axis=0),
        np.where(np.isnan(target_hm3), np.nan, (storage >= target_hm3).mean(axis=0)),
        ration_met.mean(axis=0),
        np.logical_and.accumulate(ration_met, axis=-1).mean(axis=0),
        in_stage.mean(axis=0),
        np.logical_or.accumulate(in_stage, axis=-1).mean(axis=0),
    )


def outlook_table(ahead: Outlook, purposes: Sequence[str], first_month: int) -> pd.DataFrame:
    """A row for each purpose and coming month. `first_month` is 1 to 12."""
    elapsed = np.arange(ahead.above_target.size)
    storages = {
        f"storage_p{100 * quantile:02.0f}_hm3": storage
        for quantile, storage in zip(QUANTILES, ahead.storage_hm3, strict=True)
    }
    stages = {
        f"chance_{kind}_stage_{number}": chance
        for kind, chances in (("in", ahead.in_stage), ("reached", ahead.reached_stage))
        for number, chance in enumerate(chances, start=1)
    }
    tables = []
    for row, purpose in enumerate(purposes):
        columns = {
            "purpose": purpose,
            "months_ahead": elapsed + 1,
            "month": (first_month - 1 + elapsed) % 12 + 1,
            "chance_met": ahead.met[row],
            "chance_met_so_far": ahead.met_so_far[row],
            **storages,
            "chance_above_target": ahead.above_target,
            "sequences": ahead.sequences,
            "chance_ration_met": ahead.ration_met[row],
            "chance_ration_met_so_far": ahead.ration_met_so_far[row],
            **stages,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def sequences(
    supply: Supply, schedule: DemandSchedule, starts: Ints, months: int, storage_hm3: float
) -> tuple[Floats, Floats, Floats]:
    """Run `months` from each of `starts` in each trace, always from the same storage.

    Returns `storage[sequence, month]`, and shortfall and demand by `[sequence, demand, month]`.
    """
    steps = (starts[:, None] + np.append(np.arange(months), 0)).ravel()
    inflow = supply.inflow[:, steps]
    inflow[:, months :: months + 1] = np.nan  # a gap makes the next sequence start afresh
    schedule = schedule.take(steps)
    plan = supply.plan.take(steps)._replace(initial=float(storage_hm3))
    series, shortfall = route(plan, schedule, inflow)
    storage = named_series(plan, series)["storage_hm3"]

    def cut(values: Floats) -> Floats:
        parts = values.reshape(*values.shape[:2], starts.size, months + 1)[..., :months]
        return parts.swapaxes(1, 2).reshape(-1, values.shape[1], months)

    wanted = np.broadcast_to(schedule.wanted, shortfall.shape)
    return cut(storage[:, None])[:, 0], cut(shortfall), cut(wanted)
