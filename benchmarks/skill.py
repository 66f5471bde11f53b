"""Skill of the default calibration on a folder of catchments.

    python benchmarks/skill.py FOLDER [--set NAME] [KEY=VALUE ...]

FOLDER holds index.csv (id, set, area_km2, latitude) and, for each id, a CSV file of month,
precip_mm, temp_c and flow_mm. KEY=VALUE overrides a calibration setting, in TOML.
"""

import argparse
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

import climres
from climres.calibration.result import skill_of_mean
from climres.catchment.models import MODELS
from climres.errors import collect_warnings


def skill(folder, settings, basin):
    file = folder / f"{basin['id']}.csv"
    try:
        with collect_warnings():
            kinds = ("precipitation", "temperature", "runoff")
            precip, temp, flow = (climres.read_series(file, kind) for kind in kinds)
            forcing = climres.make_forcing(precip, temp, latitude=basin["latitude"])
            fits = {m: climres.calibrate(forcing, flow, m, refit=False, **settings) for m in MODELS}
    except climres.InputError as error:
        print(f"{basin['id']} is refused: {error}")
        return None
    tables = {model: fit.skill for model, fit in fits.items()}
    return pd.concat(tables | {"mean": skill_of_mean(list(fits.values()))}, names=["model"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set", default="sample")
    parser.add_argument("settings", nargs="*")
    options = parser.parse_intermixed_args()
    index = pd.read_csv(options.folder / "index.csv")
    basins = index[index["set"] == options.set].to_dict("records")
    work = partial(skill, options.folder, tomllib.loads("\n".join(options.settings)))
    with ProcessPoolExecutor() as pool:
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
