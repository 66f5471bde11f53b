"""Scoring the simulated operation against the record, and saying what to try where it is poor."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import describe_months, month_label, month_numbers
from climres.core.digits import fixed
from climres.core.display_units import VOLUME
from climres.core.errors import listing, warn
from climres.features.operation_check.replays import Replay, replays
from climres.model.calibration.operation import Closure, Score, closure, score
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, Job, Outcome

_COLUMNS = ["series", "months", "nse", "kge", "bias_pct", "lowest_recorded", "lowest_simulated"]
_VOLUMES = ["mean_recorded", "mean_simulated", "rmse"]
_NOTABLE_SHARE = 0.1
"""A difference in storage above this share of the capacity is worth a hint."""
_OVER_CAPACITY = 1.1
"""A flood can stand above the full supply level at the end of a month, but not by more."""


class CheckedReservoir(NamedTuple):
    """One reservoir against its record."""

    replay: Replay
    balance: Closure | None
    scores: dict[str, Score]
    """The scores of `storage` and `release`, as far as they are recorded."""


@dataclass
class OperationSkill(FeatureResult):
    reservoirs: list[CheckedReservoir]


def prepare(inputs: Inputs) -> Job | None:
    return _run if inputs.recorded else None


def _run(outcome: Outcome) -> OperationSkill | None:
    reservoirs, rows = [], []
    for replay in replays(outcome):
        name = f"'{replay.node}'" if replay.node else "the reservoir"
        scores = {}
        for series in ("storage", "release"):
            recorded = getattr(replay.record, series)
            if match := score(recorded, getattr(replay, series)):
                scores[series] = match
                rows.append({"series": series, **match._asdict(), "node": replay.node})
            elif np.isfinite(recorded).any():
                warn(
                    "record_outside_run",
                    f"The recorded {series} of {name} is not scored: it lies outside the run. "
                    "Check its dates, and period.",
                )
        if scores:
            reservoirs.append(CheckedReservoir(replay, closure(replay.record), scores))
            _warn_of_the_record(name, reservoirs[-1])
            _warn_of_a_poor_match(name, reservoirs[-1])
    if not reservoirs:
        return None
    table = pd.DataFrame(rows)[[*_COLUMNS, "node", *_VOLUMES]]
    tables = {"operation_skill": table.rename(columns={name: f"{name}_hm3" for name in _VOLUMES})}
    labels = ("operation_skill_series", "operation_skill_node")
    if balances := [c.balance._asdict() | {"node": c.replay.node} for c in reservoirs if c.balance]:
        tables["operation_balance"] = pd.DataFrame(balances).drop(columns="residual_mm")
    return OperationSkill(reservoirs, tables=tables, labels=labels)


def _warn_of_the_record(name: str, checked: CheckedReservoir) -> None:
    replay, balance = checked.replay, checked.balance
    if (above := replay.record.storage > _OVER_CAPACITY * replay.capacity).any():
        warn(
            "doubtful_unit",
            "The recorded storage of {name} reaches {highest}, well above the capacity, in "
            "{months}. Check its unit, and that both count the dead storage.",
            name=name,
            highest=VOLUME(float(np.nanmax(replay.record.storage))),
            months=describe_months(replay.months, above),
        )
    if balance is None or balance.closes:
        return
    if balance.cause == "early storage":
        remedy = "It closes better if each storage is that at the start of its month. If so, "
        remedy += 'give recorded_storage the setting storage_at = "start".'
    elif balance.cause == "uncounted losses" and balance.closes_by_month:
        remedy = "The lake may lose more than the study says: check its evaporation and seepage."
    elif balance.cause == "overcounted losses" and balance.closes_by_month:
        remedy = "If the inflow was worked out from the lake's level, it may already be net of the "
        remedy += "lake's losses. Then leave them out of the study."
    else:
        remedy = "Check the units, that the release holds all outflow with spill and diversions, "
        remedy += "and that the storage is that at the end of each month."
    text = f"The record of {name} does not close its own water balance. {remedy}"
    warn("open_water_balance", text)


def _warn_of_a_poor_match(name: str, checked: CheckedReservoir) -> None:
    poor = {series: match.nse for series, match in checked.scores.items() if match.is_poor}
    if poor:
        warn(
            "poor_operation_match",
            "The simulation of {name} is a poor match for the recorded {series}, so the results "
            "describe the study's rules, and not the way it has been run. {hints}",
            name=name,
            series=listing(
                f"{series} (NSE {fixed(nse)})" if np.isfinite(nse) else series
                for series, nse in poor.items()
            ),
            hints=" ".join(_hints(checked)),
            **{f"{series}_nse": nse for series, nse in poor.items()},
        )


def _hints(checked: CheckedReservoir) -> list[str]:
    """What the differences point to, as far as the record shows it."""
    replay, hints = checked.replay, []
    record, notable = replay.record, _NOTABLE_SHARE * replay.capacity
    too_full = replay.storage - record.storage > notable
    too_empty = record.storage - replay.storage > notable

    first = int(np.argmax(np.isfinite(replay.storage)))
    if too_full[first] or too_empty[first]:
        hints.append(
            f"At the end of {month_label(month_numbers(replay.months)[first])}, the run's first "
            f"month, it holds {VOLUME.text(replay.storage[first])} and the record "
            f"{VOLUME.text(record.storage[first])}: set initial_storage_hm3 to the storage with "
            "which that month began."
        )
    keeps_space = (too_full & (replay.spill > 0)).any()
    if replay.node:
        has_unused_reserve, flood_keys = False, "upper_curve_hm3"
    else:
        has_unused_reserve = (
            bool(replay.reservoir.flood_volume_hm3) and not replay.reservoir.draw_down
        )
        flood_keys = "flood_curve_hm3"
    if has_unused_reserve and (too_full.any() or "storage" not in checked.scores):
        hints.append("The flood reserve only scores: set draw_down = true to keep it empty.")
    elif keeps_space and not replay.reservoir.draw_down:
        hints.append(
            "It spills while the real lake had room. If the operator keeps space for floods, "
            f"state that with {flood_keys}."
        )

    if too_full.sum() > too_empty.sum():
        hints.append(
            "The simulated lake is mostly too full: a demand, a minimum flow or a loss may be "
            "missing or too small."
        )
    elif too_empty.any():
        hints.append(
            "The simulated lake is mostly too empty: the demands may be too large, or the "
            "operator rations them in droughts more than any [[stage]] does."
        )
    else:
        hints.append("Check the demands and their monthly shares against the recorded releases.")
    if replay.is_modelled:
        hints.append("The inflow is modelled, so the catchment model's error is part of this.")
    return hints
