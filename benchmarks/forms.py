"""Skill of each form of the water budget, and of each search, on a folder of catchments.

    python benchmarks/forms.py FOLDER [--every N]

FOLDER is as for skill.py. It runs on one core.
"""

import argparse
import time
from pathlib import Path

import pandas as pd
from skill import basins_in, read_basin

import climres
from climres.core.errors import collect_warnings

VARIANTS = [
    ("extended", "hybrid"),
    ("extended", "spotpy"),
    ("published", "hybrid"),
    ("four_parameter", "spotpy"),
]


def scores(folder, basin):
    """A row for each variant: its skill on the unseen half of the basin's record."""
    forcing, flow = read_basin(folder, basin)
    for form, search in VARIANTS:
        start = time.process_time()
        fit = climres.calibrate(
            forcing, flow, form=form, search=search, refit=False, dry_years=False
        )
        if form == "extended":
            snow = fit.parameters.has_snow
        skill = fit.skill.loc["validation", ["kge", "nse"]]
        seconds = time.process_time() - start
        yield {"form": form, "search": search, "snow": snow, **skill, "seconds": seconds}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="only every Nth basin")
    options = parser.parse_args()
    basins = basins_in(options.folder)[:: options.every]
    with collect_warnings():
        table = pd.DataFrame([row for basin in basins for row in scores(options.folder, basin)])
    for title, rows in {"catchments": table, "without snow": table[~table["snow"]]}.items():
        print(f"Validation medians of {len(rows) // len(VARIANTS)} {title}")
        medians = rows.drop(columns="snow").groupby(["form", "search"], sort=False).median()
        print(medians.round(3).to_string())


if __name__ == "__main__":
    main()
