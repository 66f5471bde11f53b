"""Reservoir ensembles"""

import numpy as np
import pandas as pd
from harness import peer, process, ratio, seconds

import climres
from climres.core.calendar import as_monthly
from climres.io.examples import write_example
from climres.model.storage.supply import Supply

MONTHS = 600


def ensemble_study(folder, members):
    """Kemer's three purposes under the recorded climate, for 50 years."""
    study = write_example("kemer", folder)
    text = study.read_text("utf-8").replace("# parameters =", "parameters =").split("[[policy]]")[0]
    text = text[: text.index("[climate]")] + text[text.index("[reservoir]") :]
    study.write_text(f"{text}[uncertainty]\ntraces = {members}\nyears = 50\n", "utf-8")
    return study


def measure(folder):
    inflow = np.random.default_rng(0).lognormal(3.5, 0.8, (20_000, MONTHS))
    lake = {"volume": [0, 50, 120, 250, 400], "area": [0, 5, 8, 12, 15]}
    np.savez(
        folder / "case.npz",
        inflow=inflow[:500],
        capacity=400,
        evaporation_mm=110,
        demand=43,
        **lake,
    )
    pywr = peer("pywr", "pywr_reservoir.py", folder / "case.npz")

    time = as_monthly(pd.Series(0.0, pd.date_range("2000-10", periods=MONTHS, freq="MS")))
    reservoir = climres.Reservoir(
        400, geometry=climres.Geometry(*lake.values()), evaporation_mm=110
    )
    supply, same = (
        Supply.of(time.expand_dims(trace=len(q)) + q, reservoir, "volume", 10)
        for q in (inflow, inflow[:500])
    )
    rate = inflow.size / seconds(lambda: supply.behaviour(12 * 43))
    ratio("With evaporation and indices, against pywr", rate, pywr["steps_per_s"], "steps/s", 1000)
    ours = same.behaviour(12 * 43)["volume_reliability"]
    print(f"    volume reliability {ours:.4f}, and {pywr['volume_reliability']:.4f} by pywr")

    process("-m", "climres", "assess", ensemble_study(folder / "warm", 10))
    for members in (1000, 100_000, 1_000_000):
        study = ensemble_study(folder / str(members), members)
        elapsed, peak = process("-m", "climres", "assess", study)
        print(f"  climres assess, {members:,} members of 50 years: {elapsed:.1f} s, {peak:,.0f} MB")
    ratio(
        "Model, reservoir and indices, against pywr's reservoir",
        members * MONTHS / elapsed,
        pywr["steps_per_s"],
        "steps/s",
        300,
    )
