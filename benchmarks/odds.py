"""Do the odds come true? The test of docs/validation.md, on a folder of long records.

    python benchmarks/odds.py FOLDER flows       the band from the recorded inflow alone
    python benchmarks/odds.py FOLDER catchments  the band through the catchment model
    python benchmarks/odds.py FOLDER means       the mean flow that each model's ensemble keeps
    python benchmarks/odds.py FOLDER yields      the 100-year yield of invented rivers

FOLDER holds index.csv (name, area_km2, latitude) and, for each name, a CSV file of month,
precip_mm, temp_c or pet_mm, and flow_mm, in whole water years. A name starts with its country.

Each record is cut in half. One half gives a study with every default: a capacity of half the mean
yearly flow, and a constant demand of 90% of that mean. Its 5% to 95% band of the volume reliability
is set against what that reservoir does on the other half. Then the halves swap.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import climres
from climres.api.studies import open_study
from climres.core.errors import collect_warnings
from climres.model.analyses.odds import OddsAnalysis
from climres.model.catchment.models import MODELS
from climres.model.ensembles.runs import STANDARD
from climres.model.reservoir.policy import Policy
from climres.model.synthetic import long_memory
from climres.study.planning.ensembles import plan_ensemble
from climres.study.planning.targets import read_targets
from climres.study.run import run_study

SEASONS = np.array([3, 5, 9, 13, 16, 17, 14, 9, 6, 3, 2, 3]) / 100
LAWS = {
    "independent lognormal years, Cv 0.3": ("lognormal", 0.5, 0.3),
    "lognormal, H = 0.7, Cv 0.3": ("lognormal", 0.7, 0.3),
    "square-root normal, H = 0.7, Cv 0.3": ("root", 0.7, 0.3),
    "square-root normal, H = 0.7, Cv 0.5": ("root", 0.7, 0.5),
    "square-root normal, H = 0.8, Cv 0.3": ("root", 0.8, 0.3),
}


def reliability(flow, capacity, monthly_demand):
    storage, shortfall = capacity, 0.0
    for inflow in flow:
        release = min(monthly_demand, storage + inflow)
        shortfall += monthly_demand - release
        storage = min(storage + inflow - release, capacity)
    return 1 - shortfall / (monthly_demand * len(flow))


def ensemble_of(record, basin, options, model=None):
    """That of a study of `record`, with its targets. On 1,000 km², a millimetre is one hm³."""
    mean = 12 * record["flow_mm"].mean()
    text = f"seed = {options.seed}\n"
    if options.test != "flows":
        # The tests of the fit are left out. They do not change the parameters in use.
        months = record["month"].iloc[[0, -1]].tolist()
        text += f"calibration = {{ period = {months}, dry_years = false, sensitivity = false }}\n"
        if model:
            text += f'model.name = "{model}"\n'
        text += f"[catchment]\narea_km2 = 1000\nlatitude = {basin['latitude']}\n"
        text += 'precipitation = "record.csv"\nflow = "record.csv"\n'
        text += 'temperature = "record.csv"\n' if "temp_c" in record else 'pet = "record.csv"\n'
    text += f"[reservoir]\ncapacity_hm3 = {mean / 2}\n"
    if options.test == "flows":
        text += 'inflow = { file = "record.csv", area_km2 = 1000 }\n'
    text += f'[[demand]]\nname = "town"\nannual_hm3 = {0.9 * mean}\n'
    text += f'[uncertainty]\ngenerator = "{options.generator}"\n'
    with tempfile.TemporaryDirectory() as folder:
        record.to_csv(Path(folder, "record.csv"), index=False)
        Path(folder, "study.toml").write_text(text, "utf-8")
        opened = open_study(Path(folder, "study.toml"))
        outcome = run_study(opened._replace(jobs={}))
    return plan_ensemble(opened.inputs)(outcome), read_targets(opened.inputs)


def halves(options, basin):
    record = pd.read_csv(options.folder / f"{basin['name']}.csv").dropna(axis=1, how="all")
    first, second = record.iloc[: len(record) // 2], record.iloc[len(record) // 2 :]
    rows = []
    for known, unseen in ((first, second), (second, first)):
        with collect_warnings():
            ensemble, targets = ensemble_of(known, basin, options)
            analysis = OddsAnalysis(targets, {STANDARD: Policy()}, with_droughts=False)
            spread = analysis.run(ensemble).tables["uncertainty"].set_index("index")
        low, high = spread.loc["volume_reliability", ["p05", "p95"]]
        mean = 12 * known["flow_mm"].mean()
        truth = reliability(unseen["flow_mm"], mean / 2, 0.9 * mean / 12)
        miss = max(low - truth, truth - high, 0)
        rows.append(
            {
                "country": basin["name"][:2],
                "inside": miss < 1e-9,
                "below": truth < low - 1e-9,
                "interval score": high - low + 20 * miss,
            }
        )
    return rows


def means(options, basin):
    record = pd.read_csv(options.folder / f"{basin['name']}.csv").dropna(axis=1, how="all")
    record = record.iloc[: len(record) // 2]
    rows = []
    for model in MODELS:
        with collect_warnings():
            ensemble, _ = ensemble_of(record, basin, options, model)
            inflow = ensemble.inflows(ensemble.futures[0]).all()
        rows.append({"model": model, "off": abs(inflow.mean() / record["flow_mm"].mean() - 1)})
    return rows


def river(law, years, rng):
    """Invented monthly flows with a mean of about 1,000 a year."""
    shape, hurst, cv = law
    (scores,) = long_memory.noise(np.array([hurst]), years, rng)
    totals = np.exp(cv * scores) if shape == "lognormal" else (1 + cv / 2 * scores).clip(0) ** 2
    months = SEASONS * rng.lognormal(0, 0.3, (years, 12))
    return (1000 * totals[:, None] * months / months.sum(axis=1, keepdims=True)).ravel()


def true_yield(law):
    """By bisection on 400,000 years, with the reservoir written out here."""
    flows = river(law, 400_000, np.random.default_rng(0)).reshape(400, -1)
    low, high = 0.0, 1200.0
    for _ in range(12):
        draft, storage, short = (low + high) / 2, np.full(len(flows), 500.0), []
        for inflow in flows.T:
            short.append(storage + inflow < draft / 12)
            storage = np.clip(storage + inflow - draft / 12, 0, 500)
        failing = np.reshape(short, (-1, 12, len(flows))).any(axis=1)[10:].mean()
        low, high = (draft, high) if failing <= 0.01 else (low, draft)
    return low


def limits(law, years, number):
    flow = river(law, years, np.random.default_rng([1, number]))
    inflow = pd.Series(flow, pd.period_range("1900-10", periods=flow.size, freq="M"))
    scheme = climres.Reservoir(500), climres.Demand("town", 700)
    with collect_warnings():
        table = climres.find_odds(inflow, *scheme, traces=64, seed=number)["drought_yield"]
    return table.set_index("return_period_years").loc[100, ["lower", "upper"]].tolist()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("test", choices=["flows", "catchments", "means", "yields"])
    parser.add_argument("--every", type=int, default=1, help="take every nth record")
    parser.add_argument("--generator", default="long_memory")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rivers", type=int, default=100, help="of each law")
    parser.add_argument("--years", type=int, default=40, help="of each invented record")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        if options.test == "yields":
            for name, law in LAWS.items():
                found = pool.map(partial(limits, law, options.years), range(options.rivers))
                (lower, upper), truth = np.transpose(list(found)), true_yield(law)
                inside, below = np.mean((lower <= truth) & (truth <= upper)), np.mean(truth < lower)
                print(f"{name}: inside {inside:.0%}, below {below:.0%}", flush=True)
            return
        basins = pd.read_csv(options.folder / "index.csv").to_dict("records")[:: options.every]
        work = partial(means if options.test == "means" else halves, options)
        table = pd.DataFrame(row for rows in pool.map(work, basins) for row in rows)
    if options.test == "means":
        off = table.groupby("model")["off"]
        print(off.agg(basins="size", within_2_pct=lambda v: (v < 0.02).mean(), largest="max"))
        return
    table = pd.concat([table, table.assign(country="all")]).groupby("country", sort=False)
    print(table.mean().round(3).assign(cases=table.size()).to_string())


if __name__ == "__main__":
    main()
