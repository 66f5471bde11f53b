"""Skill of the default calibration on a folder of catchments.

    python benchmarks/skill.py FOLDER [--set NAME] [--prefix TEXT] [--every N] [KEY=VALUE ...]

FOLDER holds index.csv (id or name, latitude, and perhaps set) and, for each basin, a CSV file of
month, precip_mm, flow_mm, and temp_c or pet_mm. KEY=VALUE overrides a calibration setting, in TOML.
"""

import argparse
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import climres
from climres.core.errors import collect_warnings
from climres.model.calibration.result import skill_of_mean
from climres.model.catchment.models import MODELS


def basins_in(folder, chosen_set="sample"):
    index = pd.read_csv(folder / "index.csv").rename(columns={"name": "id"})
    if "set" in index:
        index = index[index["set"] == chosen_set]
    return index.to_dict("records")


def read_basin(folder, basin):
    """The basin's forcing, and its flow in mm."""
    table = pd.read_csv(folder / f"{basin['id']}.csv", index_col="month")
    table.index = pd.PeriodIndex(table.index, freq="M")
    forcing = climres.make_forcing(
        table["precip_mm"],
        table.get("temp_c"),
        latitude=basin["latitude"],
        pet_mm=table.get("pet_mm"),
    )
    return forcing, table["flow_mm"]


def skill(folder, models, settings, basin):
    try:
        with collect_warnings():
            forcing, flow = read_basin(folder, basin)
            fits = {m: climres.calibrate(forcing, flow, m, refit=False, **settings) for m in models}
    except climres.InputError as error:
        print(f"{basin['id']} is refused: {error}")
        return None
    tables = {model: fit.skill for model, fit in fits.items()}
    return pd.concat(tables | {"mean": skill_of_mean(list(fits.values()))}, names=["model"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set", default="sample")
    parser.add_argument("--prefix", default="", help="only the basins whose id starts so")
    parser.add_argument("--every", type=int, default=1, help="only every Nth basin")
    parser.add_argument("--model", action="append", choices=MODELS, help="by default, all")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("settings", nargs="*")
    options = parser.parse_intermixed_args()
    basins = basins_in(options.folder, options.set)
    basins = [basin for basin in basins if basin["id"].startswith(options.prefix)][:: options.every]
    settings = tomllib.loads("\n".join(options.settings))
    work = partial(skill, options.folder, options.model or list(MODELS), settings)
    with ProcessPoolExecutor(options.workers) as pool:
        tables = [table for table in pool.map(work, basins) if table is not None]
    scores = pd.concat(tables)[["kge", "nse", "band_coverage"]].groupby(
        ["model", "period"], sort=False
    )
    print(f"Medians of {len(tables)} catchments")
    print(scores.median().unstack(sort=False).drop(columns="all", level=1).round(3).to_string())
    print("Tenth percentile of the validation KGE")
    print(scores["kge"].quantile(0.1).xs("validation", level="period").round(3).to_string())


if __name__ == "__main__":
    main()
