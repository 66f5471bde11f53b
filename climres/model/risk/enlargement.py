"""How much wider or deeper a spillway must be, in steps of `step_m`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.model.risk.spillway import (
    DIRECTIONS,
    METHODS,
    MOST_STEPS,
    Overtopping,
    Size,
    Spillway,
    most_steps,
)
from climres.model.risk.verdict import Standard, Verdict

_SELECTED_STEPS = 200


class Enlargement(NamedTuple):
    """The least size that suffices. Out of reach, its numbers are NaN and it has a note."""

    width_m: float = np.nan
    head_m: float = np.nan
    capacity_m3s: float = np.nan
    """The capacity with every gate open."""
    steps: float = np.nan
    note: str = ""


def least_enlargement(
    spillway: Spillway, direction: str, capacity_m3s: float, step_m: float
) -> Enlargement:
    steps = spillway.steps_to(capacity_m3s, direction, step_m)
    if steps is None:
        return Enlargement(note=f"not reached in {most_steps(step_m):,} steps")
    size = spillway.enlarged(direction, steps * step_m)
    return Enlargement(size.width_m, size.head_m, size.capacity_m3s, steps)


def sizes_that_pass(spillway: Spillway, standard: Standard, step_m: float) -> pd.DataFrame:
    """The least sizes that get the verdict "meets", for each number of gates shut that lacks it."""
    governing = max(standard.distributions, key=standard.needed_m3s)
    needed_m3s = standard.needed_m3s(governing)
    rows = []
    for shut, share in enumerate(spillway.open_shares()):
        if standard.verdict(spillway.design_discharge_m3s * share) == Verdict.MEETS:
            continue
        for direction in DIRECTIONS:
            least = least_enlargement(spillway, direction, needed_m3s / share, step_m)
            rows.append((shut, direction, governing, *least))
    columns = ["gates_closed", "enlarged", "distribution", *Enlargement._fields]
    return pd.DataFrame(rows, columns=columns)


def rehabilitation(
    spillway: Spillway, overtopping: Overtopping, target_risk: float, step_m: float
) -> pd.DataFrame:
    """As published: each method's least sizes under one distribution, with no sampling margin."""
    rows = []
    for method in METHODS:
        needed_m3s = overtopping.capacity_for(target_risk, method)
        # MFOSM takes the floods as normal, whichever distribution is in use.
        distribution = "normal" if method == "mfosm" else overtopping.flood.name
        for shut, share in enumerate(spillway.open_shares()):
            for direction in DIRECTIONS:
                least = least_enlargement(spillway, direction, needed_m3s / share, step_m)
                risk = np.nan
                if not np.isnan(least.steps):
                    risk = overtopping.risk(least.capacity_m3s * share, method).risk
                rows.append(
                    {
                        "gates_closed": shut,
                        "method": method,
                        "enlarged": direction,
                        "width_m": least.width_m,
                        "head_m": least.head_m,
                        "capacity_m3s": least.capacity_m3s,
                        "risk": risk,
                        "steps": least.steps,
                        "note": least.note,
                        "distribution": distribution,
                    }
                )
    return pd.DataFrame(rows)


def rehabilitation_steps(
    spillway: Spillway, overtopping: Overtopping, least_sizes: pd.DataFrame, step_m: float
) -> pd.DataFrame:
    """The risk at each step towards the `rehabilitation` sizes with the most gates shut.

    AFOSM is left out.
    """
    shares = spillway.open_shares()
    most_shut, share = shares.size - 1, shares[-1]
    rows = []
    for goal in least_sizes.dropna(subset="steps").to_dict("records"):
        method, direction = goal["method"], goal["enlarged"]
        if goal["gates_closed"] != most_shut or method == "afosm":
            continue
        for step in _listed_steps(int(goal["steps"])):
            size = spillway.enlarged(direction, step * step_m)
            risk = overtopping.risk(size.capacity_m3s * share, method).risk
            rows.append((most_shut, method, direction, *size, risk))
    return pd.DataFrame(rows, columns=["gates_closed", "method", "enlarged", *Size._fields, "risk"])


def _listed_steps(last: int) -> list[float]:
    """Every step from 0 to `last`; of very many, an even selection."""
    count = last if last <= MOST_STEPS else _SELECTED_STEPS
    return [float(step) for step in np.linspace(0, last, count + 1).round()]
