"""Packages, the timeline and the pathway over 28 invented climate models, beside the odds alone"""

from pathlib import Path

import numpy as np
import pandas as pd
from harness import at_most, process

ODDS = """
[climate]
deltas = "changes.csv"

[reservoir]
{inflow}
capacity_hm3 = 150
full_area_km2 = 9
evaporation_mm = 80

[[demand]]
name = "town"
annual_hm3 = 270

[future]
annual_hm3 = {{ town = {{ 2035 = 280, 2060 = 295, 2085 = 305 }} }}

[[target]]
purpose = "town"
at_least = 0.97
chance = 0.7

[uncertainty]
traces = {traces}
"""
CATCHMENT = """
[catchment]
area_km2 = 1000
latitude = 45
precipitation = "record.csv"
temperature = "record.csv"
flow = "record.csv"
"""
PLAN = "[timeline]\nthis_year = 2025\n[economics]\ndiscount_rate_pct = 4\n"
MEASURES = {
    "wells": ("new_supply_hm3 = { town = 15 }", 20, 2),
    "reuse": ("new_supply_hm3 = { town = 30 }", 70, 5),
    "a transfer": ("new_supply_hm3 = { town = 60 }", 190, 9),
    "meters": ("scale = { town = 0.95 }", 25, 1),
    "fewer leaks": ("scale = { town = 0.92 }", 60, 3),
    "a higher dam": ("extra_capacity_hm3 = 80", 110, 8),
}


def write_inputs(folder: Path, has_catchment: bool) -> None:
    rng, months = np.random.default_rng(1), pd.period_range("1980-10", periods=480, freq="M")
    season = np.cos(2 * np.pi * (months.month.to_numpy() - 1) / 12)
    precip = pd.Series(rng.gamma(2.5, (75 + 35 * season) / 2.5), months)
    flow = 0.4 * precip.ewm(halflife=1).mean() * rng.lognormal(0, 0.1, 480)
    record = {"precip_mm": precip, "temp_c": 12 - 9 * season, "flow_hm3": flow}
    pd.DataFrame(record).to_csv(folder / "record.csv", index_label="month")

    rows = []
    for model, (warming, drying) in enumerate(rng.normal((3, -9), (0.8, 6), (28, 2))):
        for horizon, share in ((2035, 0.35), (2060, 0.7), (2085, 1)):
            for month in range(1, 13):
                row = {"scenario": "high", "horizon": horizon, "climate_model": f"m{model}"}
                row |= {"month": month, "temp_change_c": share * warming}
                row["precip_change_pct" if has_catchment else "flow_change_pct"] = share * drying
                rows.append(row)
    pd.DataFrame(rows).to_csv(folder / "changes.csv", index=False)


def assessed(folder: Path, study: str) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    (folder / "study.toml").write_text(study, "utf-8")
    return process("-m", "climres", "assess", folder / "study.toml")


def study_text(has_catchment: bool, traces: int, with_plan: bool) -> str:
    text = ODDS.format(inflow="" if has_catchment else 'inflow = "record.csv"', traces=traces)
    text += CATCHMENT if has_catchment else ""
    if with_plan:
        text += PLAN
        for name, (change, millions, lead) in MEASURES.items():
            text += f'[[option]]\nname = "{name}"\n{change}\ncapital_cost = {millions}e6\n'
            text += f"life_years = 40\nlead_years = {lead}\n"
    return text


def measure(root: Path) -> None:
    for kind, has_catchment in (("catchment", True), ("record", False)):
        folder = root / kind
        folder.mkdir()
        write_inputs(folder, has_catchment)
        assessed(folder, study_text(has_catchment, 1, with_plan=False))  # fills the cache
        odds, odds_mb = assessed(folder, study_text(has_catchment, 300, with_plan=False))
        plan, plan_mb = assessed(folder, study_text(has_catchment, 300, with_plan=True))
        doubled, doubled_mb = assessed(folder, study_text(has_catchment, 600, with_plan=True))
        at_most(f"A {kind}, with the plan against the odds alone", plan, odds, 5)
        print(
            f"    {plan_mb:,.0f} MB against {odds_mb:,.0f}; with twice the traces, "
            f"{doubled:.1f} s and {doubled_mb:,.0f} MB"
        )
