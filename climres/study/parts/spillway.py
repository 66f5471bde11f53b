"""`[spillway]`: the risk of overtopping, what it is sensitive to, and what would lower it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from climres.errors import InputError, require_positive, require_range, warn
from climres.progress import tracked
from climres.risk.frequency import risk_over
from climres.risk.spillway import DIRECTIONS, METHODS, MOST_STEPS, Overtopping, Spillway
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.flood import Flood, analyse
from climres.study.schema.risk import SpillwaySection

_DAMPING_FACTORS = (0.7, 0.8, 0.9, 1.0)
_USUAL_COEFFICIENTS = (1.3, 2.5)


@dataclass
class SpillwayRisk(Part):
    flood: Flood
    spillway: Spillway
    overtopping: Overtopping


def prepare(inputs: Inputs, section: SpillwaySection) -> Callable[[Outcome], Part]:
    weir = section.weir
    for name in ("width_m", "head_m", "damping_factor", "design_life_years", "step_m"):
        require_positive(name, getattr(section, name))
    require_range("target_risk", section.target_risk, 1e-12, 0.5)
    for percent in section.flood_growth_pct:
        require_range("flood_growth_pct", percent, -90, 1000)
    if (weir.coefficient is None) == (section.design_discharge_m3s is None):
        raise InputError("give either design_discharge_m3s, or the weir's coefficient.")
    size = section.width_m * section.head_m**1.5
    discharge = section.design_discharge_m3s or (weir.coefficient or 0) * size
    spillway = Spillway(discharge, section.width_m, section.head_m, section.gates)
    if not _USUAL_COEFFICIENTS[0] <= discharge / size <= _USUAL_COEFFICIENTS[1]:
        warn(
            f"its size implies a weir coefficient of {discharge / size:.2f}, where about 2 is "
            "usual."
        )
    terms = {
        "c": ("weir.coefficient_sd", weir.coefficient_sd, discharge / size),
        "w": ("weir.width_sd_m", weir.width_sd_m, section.width_m),
        "h": ("weir.head_sd_m", weir.head_sd_m, section.head_m),
        "k": ("damping_sd", section.damping_sd, section.damping_factor),
    }
    for key, deviation, _ in terms.values():
        require_range(f"the deviation {key}", deviation, 0)
    flood = analyse(inputs, section, in_m3s=True)
    # A fitted upper bound would make any spillway beyond it look perfectly safe.
    endless = [name for name, law in flood.frequency.distributions.items() if not law.is_bounded]
    if flood.distribution not in endless:
        if section.distribution or not endless:
            warn(
                f"the fitted {flood.distribution} has an upper bound, so it may understate the "
                "risk."
            )
        else:
            flood = replace(flood, distribution=endless[0])
    overtopping = Overtopping(
        flood.frequency.distributions[flood.distribution],
        flood.moments,
        section.damping_factor,
        {name: deviation / mean for name, (_, deviation, mean) in terms.items()},
    )
    return partial(_run, section, SpillwayRisk(flood, spillway, overtopping))


def _run(section: SpillwaySection, part: SpillwayRisk, _: Outcome) -> SpillwayRisk:
    spillway, overtopping = part.spillway, part.overtopping
    design, periods = (
        spillway.design_discharge_m3s,
        part.flood.frequency.quantiles["return_period_years"],
    )

    def risks(capacity_m3s: float) -> pd.DataFrame:
        rows = []
        for shut, share in enumerate(spillway.open_shares()):
            for method in METHODS:
                found = overtopping.risk(capacity_m3s * share, method)
                rows.append((shut, method, found.risk, found.beta, found.note))
        return pd.DataFrame(rows, columns=["gates_closed", "method", "risk", "beta", "note"])

    table = risks(design)
    table.insert(4, "life_risk", risk_over(table["risk"], section.design_life_years))
    table.insert(5, "capacity_m3s", design * spillway.open_shares()[table["gates_closed"]])
    for row in table[table["note"] != ""].to_dict("records"):
        warn(f"{row['method']} with {row['gates_closed']} shut {row['note']}")

    # Larger floods, or less damping, act exactly as a smaller capacity does.
    cases = {("flood_growth_pct", p): design / (1 + p / 100) for p in section.flood_growth_pct}
    cases |= {("damping_factor", k): design * section.damping_factor / k for k in _DAMPING_FACTORS}
    floods = {period: float(overtopping.flood.isf(1 / period)) for period in periods}
    cases |= {("design_return_period_years", period): q for period, q in floods.items() if q > 0}
    varied = {
        case: risks(cases[case]) for case in tracked("Weighing the spillway's risk", list(cases))
    }
    sensitivity = pd.concat(varied, names=["varied", "value"]).droplevel(2).reset_index()
    laws = {
        n: replace(overtopping, flood=law) for n, law in part.flood.frequency.distributions.items()
    }
    by_law = [
        (name, shut, each.risk(design * share, "integration").risk)
        for name, each in laws.items()
        for shut, share in enumerate(spillway.open_shares())
    ]
    tables = {
        "spillway_risk": table,
        "spillway_sensitivity": sensitivity,
        "spillway_distributions": pd.DataFrame(
            by_law, columns=["distribution", "gates_closed", "risk"]
        ),
    }
    return replace(part, tables=part.flood.tables | tables | _rehabilitation(section, part))


def _rehabilitation(section: SpillwaySection, part: SpillwayRisk) -> dict[str, pd.DataFrame]:
    """The size that meets the target in each case, and every step to it in the worst case."""
    spillway, overtopping = part.spillway, part.overtopping
    shares, rows, steps = spillway.open_shares(), [], []
    for method in METHODS:
        needed = overtopping.capacity_for(section.target_risk, method)
        for shut, share in enumerate(shares):
            for direction in DIRECTIONS:
                way = spillway.enlarged(direction, section.step_m, needed / share)
                labels = {"gates_closed": shut, "method": method, "enlarged": direction}
                if not way.capacity_m3s[-1] >= needed / share:
                    rows.append(labels | {"note": f"not reached in {MOST_STEPS:,} steps"})
                    continue
                size = {name: values[-1] for name, values in way._asdict().items()}
                risk = overtopping.risk(way.capacity_m3s[-1] * share, method).risk
                rows.append(
                    labels | size | {"risk": risk, "steps": way.width_m.size - 1, "note": ""}
                )
                if share == shares[-1] and method != "afosm":
                    each = [overtopping.risk(q * share, method).risk for q in way.capacity_m3s]
                    steps.append(pd.DataFrame(labels | way._asdict() | {"risk": np.array(each)}))
    columns = ["gates_closed", "method", "enlarged", "width_m", "head_m", "capacity_m3s", "risk"]
    return {
        "rehabilitation": pd.DataFrame(rows, columns=[*columns, "steps", "note"]),
        "rehabilitation_steps": pd.concat(steps, ignore_index=True)
        if steps
        else pd.DataFrame(columns=columns),
    }
