"""`[spillway]`: the risk of overtopping, what it is sensitive to, and what would lower it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from climres.errors import InputError, counted, listing, require_positive, require_range, warn
from climres.progress import tracked
from climres.risk.distribution import Distribution
from climres.risk.frequency import RETURN_PERIODS, fit_all, risk_over
from climres.risk.spillway import (
    DIRECTIONS,
    METHODS,
    MOST_STEPS,
    Overtopping,
    Size,
    Spillway,
    most_steps,
)
from climres.risk.verdict import Standard, Verdict, plausible
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome, Part
from climres.study.parts.flood import Flood, analyse
from climres.study.schema.risk import SpillwaySection

_DAMPING_FACTORS = (0.7, 0.8, 0.9, 1.0)
_USUAL_COEFFICIENTS = (1.3, 2.5)
_LEAST_STEP_M = 0.001
_SELECTED_STEPS = 200
_MOST_CASES = 4000
"""Of gates shut times what-ifs. It admits 200 gates with the default what-ifs."""


@dataclass
class SpillwayRisk(Part):
    flood: Flood
    spillway: Spillway
    overtopping: Overtopping
    """Under the distribution in use."""
    distributions: dict[str, Distribution]
    """All that can be fitted, even where the study names one."""
    plausible: list[str]
    standard: Standard
    step_m: float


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
    _require_few_cases(section)
    if section.step_m < _LEAST_STEP_M:
        warn(f"step_m is {section.step_m:g}. Steps of {_LEAST_STEP_M:g} m are used, the least.")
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
    peaks = None if flood.peaks is None else flood.peaks.to_numpy()
    distributions = dict(flood.frequency.distributions)
    for name, fitted in fit_all(flood.moments if peaks is None else peaks, flood.method).items():
        distributions.setdefault(name, fitted)
    supported = plausible(distributions, peaks)
    _warn_of_poor_fits(flood, supported)
    counting = {n: d for n, d in distributions.items() if n in supported or n == flood.distribution}
    standard = Standard(
        overtopping,
        counting,
        section.target_risk,
        flood.record_years,
        flood.confidence,
        inputs.study.seed,
    )
    step_m = max(section.step_m, _LEAST_STEP_M)
    part = SpillwayRisk(flood, spillway, overtopping, distributions, supported, standard, step_m)
    return partial(_run, section, part)


def _require_few_cases(section: SpillwaySection) -> None:
    periods = section.return_periods or RETURN_PERIODS
    what_ifs = len(section.flood_growth_pct) + len(_DAMPING_FACTORS) + len(periods)
    if (cases := section.gates * what_ifs) > _MOST_CASES:
        raise InputError(
            f"{counted(section.gates, 'gate')} times {what_ifs} what-ifs make {cases:,} cases, "
            f"beyond the limit of {_MOST_CASES:,}. Give fewer return_periods or flood_growth_pct."
        )


def _warn_of_poor_fits(flood: Flood, supported: list[str]) -> None:
    if flood.peaks is None:
        return
    if flood.distribution not in supported:
        warn(
            f"{flood.distribution} fits the peaks far worse than {listing(supported)}. Choose "
            "another distribution, or leave that key out."
        )
    fits = flood.frequency.fits.set_index("distribution")
    if fits.loc[flood.distribution, "ks_verdict"] == "rejected":
        warn(
            f"the Kolmogorov-Smirnov test rejects {flood.distribution}, so its risks are "
            "doubtful. Look for outliers, or for floods of two kinds."
        )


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
    tables = {
        "spillway_risk": table,
        "spillway_sensitivity": sensitivity,
        "spillway_distributions": _by_distribution(part),
        "spillway_verdict": _verdicts(part),
        "spillway_sizes": _sizes_that_pass(part),
        **_rehabilitation(part),
    }
    enlarged = (tables["rehabilitation"]["steps"] != 0).any() or len(tables["spillway_sizes"])
    if "step_m" in section.model_fields_set and not enlarged:
        warn("step_m has no effect: the spillway needs no enlargement.")
    return replace(part, tables=part.flood.tables | tables)


def _by_distribution(part: SpillwayRisk) -> pd.DataFrame:
    """The evidence for the verdict. A distribution that does not count in it has no margin."""
    standard, rows = part.standard, []
    capacities = part.spillway.design_discharge_m3s * part.spillway.open_shares()
    for name, fitted in part.distributions.items():
        counts = name in standard.distributions
        for shut, capacity in enumerate(capacities):
            rows.append(
                {
                    "distribution": name,
                    "gates_closed": shut,
                    "risk": part.overtopping.integrated(fitted, capacity),
                    "plausible": name in part.plausible,
                    "in_verdict": counts,
                    "sampling_margin": standard.margins.get(name, np.nan),
                    "risk_with_margin": (
                        standard.risk_with_margin(name, capacity) if counts else np.nan
                    ),
                }
            )
    return pd.DataFrame(rows)


def _verdicts(part: SpillwayRisk) -> pd.DataFrame:
    standard = part.standard
    capacities = part.spillway.design_discharge_m3s * part.spillway.open_shares()
    return pd.DataFrame(
        {
            "gates_closed": range(capacities.size),
            "capacity_m3s": capacities,
            "target_risk": standard.target_risk,
            "verdict": [standard.verdict(capacity).value for capacity in capacities],
        }
    )


def _sizes_that_pass(part: SpillwayRisk) -> pd.DataFrame:
    """The least sizes that get the verdict "meets", for each case that lacks it."""
    spillway, standard, rows = part.spillway, part.standard, []
    needs = {name: standard.needed_m3s(name) for name in standard.distributions}
    governing = max(needs, key=needs.__getitem__)
    for shut, share in enumerate(spillway.open_shares()):
        if standard.verdict(spillway.design_discharge_m3s * share) == Verdict.MEETS:
            continue
        for direction in DIRECTIONS:
            labels = {"gates_closed": shut, "enlarged": direction, "distribution": governing}
            rows.append(labels | _least_size(part, direction, needs[governing] / share))
    columns = ["gates_closed", "enlarged", "distribution", *Size._fields, "steps", "note"]
    return pd.DataFrame(rows, columns=columns)


def _least_size(part: SpillwayRisk, direction: str, capacity_m3s: float) -> dict[str, Any]:
    """The columns of a size. Its capacity is that with every gate open."""
    steps = part.spillway.steps_to(capacity_m3s, direction, part.step_m)
    if steps is None:
        return {"note": f"not reached in {most_steps(part.step_m):,} steps"}
    size = part.spillway.enlarged(direction, steps * part.step_m)
    return size._asdict() | {"steps": steps, "note": ""}


def _rehabilitation(part: SpillwayRisk) -> dict[str, pd.DataFrame]:
    """As published: each method's least sizes under one distribution, with no sampling margin.

    The steps lead to those of the worst case.
    """
    overtopping, shares = part.overtopping, part.spillway.open_shares()
    rows, steps = [], []
    for method in METHODS:
        needed = overtopping.capacity_for(part.standard.target_risk, method)
        for shut, share in enumerate(shares):
            for direction in DIRECTIONS:
                labels = {"gates_closed": shut, "method": method, "enlarged": direction}
                least = _least_size(part, direction, needed / share)
                if "steps" in least:
                    least["risk"] = overtopping.risk(least["capacity_m3s"] * share, method).risk
                    if share == shares[-1] and method != "afosm":
                        for size in _on_the_way(part, direction, least["steps"]):
                            risk = overtopping.risk(size.capacity_m3s * share, method).risk
                            steps.append(labels | size._asdict() | {"risk": risk})
                # MFOSM takes the floods as normal, whichever distribution is in use.
                assumed = "normal" if method == "mfosm" else part.flood.distribution
                rows.append(labels | least | {"distribution": assumed})
    columns = ["gates_closed", "method", "enlarged", *Size._fields, "risk"]
    return {
        "rehabilitation": pd.DataFrame(rows, columns=[*columns, "steps", "note", "distribution"]),
        "rehabilitation_steps": pd.DataFrame(steps, columns=columns),
    }


def _on_the_way(part: SpillwayRisk, direction: str, steps: int) -> list[Size]:
    count = steps if steps <= MOST_STEPS else _SELECTED_STEPS
    listed = np.linspace(0, steps, count + 1).round()
    return [part.spillway.enlarged(direction, step * part.step_m) for step in listed.tolist()]
