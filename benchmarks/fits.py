"""Whether fits depend on the seed, and whether the default parameter sets are quick and right.

    python benchmarks/fits.py seeds FOLDER        eight seeds on twenty basins
    python benchmarks/fits.py speed FOLDER ID     a whole study, against importing its libraries
    python benchmarks/fits.py sets FOLDER ID      the default sets, against a long run of DREAM

FOLDER is laid out as for skill.py. The last two take the first 24 years of the basin ID, and
"speed" needs Linux.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from skill import basins_in, read_basin

import climres
from climres.core.errors import collect_warnings
from climres.io.bundled import default_bounds
from climres.model.calibration import posterior, samplers
from climres.model.calibration.calibrate import prepare
from climres.model.calibration.residuals import Likelihood
from climres.model.calibration.settings import USUAL_SETS, CalibrationSettings

MONTHS = 24 * 12
DREAM_RUNS = 160_000
STUDY = """
[catchment]
area_km2 = {area_km2}
latitude = {latitude}
precipitation = "record.csv"
temperature = "record.csv"
flow = "record.csv"
[reservoir]
capacity_hm3 = {capacity}
[[demand]]
name = "town"
annual_hm3 = {demand}
[uncertainty]
"""


def seeds(folder):
    ranges, equifinal = [], 0
    for basin in basins_in(folder)[::5][:20]:
        forcing, flow = read_basin(folder, basin)
        with collect_warnings() as warnings:
            fits = [
                climres.calibrate(forcing, flow, seed=seed, refit=False, dry_years=False)
                for seed in range(1, 9)
            ]
        ranges.append(np.ptp([fit.skill.loc["validation", "kge"] for fit in fits]))
        print(f"{basin['id']}: {ranges[-1]:.3f}", flush=True)
        equifinal += any(warning.code.startswith("equifinal_") for warning in warnings)
    print(f"Validation KGE ranges by under 0.02 in {np.sum(np.array(ranges) < 0.02)} basins.")
    print(f"{equifinal} warn of rival optima.")


def cost(*arguments):
    """The seconds on the clock and of the processor, and the peak memory in MB, of a command."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments], **quiet).pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def speed(folder, basin):
    record = pd.read_csv(folder / f"{basin['id']}.csv")[:MONTHS]
    yearly_hm3 = 12 * record["flow_mm"].mean() * basin["area_km2"] / 1000
    with tempfile.TemporaryDirectory() as scratch:
        study = Path(scratch, "study.toml")
        record.to_csv(study.with_name("record.csv"), index=False)
        study.write_text(STUDY.format(**basin, capacity=yearly_hm3 / 2, demand=0.9 * yearly_hm3))
        imports, studies = [], []
        for _ in range(3):
            imports.append(cost("-c", "import xarray, matplotlib.pyplot"))
            studies.append(cost("-m", "climres", "assess", study, "--out", Path(scratch, "out")))
    clock, processor, _ = np.median(studies, axis=0) / np.median(imports, axis=0)
    print(f"{clock:.1f} times the imports on the clock, and {processor:.1f} in processor time")
    print(f"{np.median(studies, axis=0)[-1]:.0f} MB")


def sets(folder, basin):
    forcing, flow = read_basin(folder, basin)
    forcing, model = forcing.isel(time=slice(MONTHS)), "water_budget"
    problem, observed, fitted, tested = prepare(
        forcing, flow, model, "oudin", CalibrationSettings(), default_bounds(model), {}
    )
    likelihood = Likelihood(observed.to_numpy(), fitted | tested)
    default = posterior.sample_posterior(problem, likelihood, USUAL_SETS, "sceua", 1, "")

    density = posterior.Density(problem, likelihood)
    jitter = np.random.default_rng(2).normal(0, 0.05, (density.size, density.size))
    chains = np.clip(density.peak(2, "") + jitter, 0.001, 0.999)[:, None]
    for piece in range(20):  # in pieces, for spotpy's memory
        log_density = samplers.one_at_a_time(density)
        more = samplers.dream_chains(log_density, chains[:, -1], DREAM_RUNS // 20, piece)
        chains = np.concatenate([chains, more], axis=1)
    chains = chains[:, chains.shape[1] // 4 :]

    def table(points):
        """Each term as a share of its search range, and the mean flow."""
        terms = pd.DataFrame(points, columns=[axis.name for axis in problem.space.axes])
        return terms.assign(mean_flow_mm=problem.flows_at(points).mean(axis=1))

    ours, dream = table(default.points), table(np.concatenate(chains[:, ::20, :-2]))
    rows = {"mean": ours.mean(), "DREAM's": dream.mean()}
    rows["difference / sd"] = (ours.mean() - dream.mean()) / dream.std()
    rows["ratio of sd"] = ours.std() / dream.std()
    print(pd.DataFrame(rows).round(2).to_string())
    print(f"R-hat {default.r_hat:.2f}; DREAM's {posterior.r_hat(chains):.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["seeds", "speed", "sets"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("id", nargs="?")
    options = parser.parse_args()
    if options.check == "seeds":
        seeds(options.folder)
        return
    basins = {basin["id"]: basin for basin in basins_in(options.folder)}
    if options.id not in basins:
        parser.error("give the id of a basin in the folder's index.csv.")
    check = speed if options.check == "speed" else sets
    check(options.folder, basins[options.id])


if __name__ == "__main__":
    main()
