"""Each command, at usual and at ten times usual size"""

import numpy as np
import pandas as pd
from harness import at_most, process

from climres.io.examples import write_example


def plain_kemer(folder, times=1):
    """Without its ensembles, and with the record repeated."""
    study = write_example("kemer", folder)
    study.write_text(study.read_text("utf-8").split("# How sure")[0], "utf-8")
    for name in ("forcing_reconstructed.csv", "observed_flow.csv"):
        table = pd.concat([pd.read_csv(folder / name)] * times)
        table["month"] = pd.period_range("1980-10", periods=len(table), freq="M")
        table.to_csv(folder / name, index=False)
    return study


def cases(folder, times):
    rng, study = np.random.default_rng(0), plain_kemer(folder / "kemer", times)
    days = pd.date_range("1701-01-01", periods=times * 10_957, name="date")
    pd.Series(rng.gamma(2, 9, days.size).round(2), days, name="flow_m3s").to_csv(
        folder / "daily.csv"
    )
    months = pd.period_range("1971-01", "2070-12", freq="M")
    models = [
        pd.DataFrame(
            {
                "model": f"m{m}",
                "month": months,
                "tas_K": rng.normal(285, 2, 1200),
                "pr_mm_day": rng.gamma(9, 0.2, 1200),
            }
        )
        for m in range(28 * times)
    ]
    pd.concat(models).to_csv(folder / "models.csv", index=False, float_format="%.3f")
    windows = ["--baseline", "1971-2000", "--future", "2041-2070", "--name", "x"]
    return {
        "example": ["kemer", folder / "example"],
        "check": [study],
        "calibrate": [study],
        "inflows": [study],
        "assess": [study],
        "read": [folder / "daily.csv", "--as", "flow"],
        "flood": [folder / "daily.csv", "--out", folder / "flood"],
        "deltas": [folder / "models.csv", *windows],
        "batch": [
            *(plain_kemer(folder / f"s{n}") for n in range(2 * times)),
            "--out",
            folder / "batch",
        ],
    }


def measure(folder):
    process("-m", "climres", "assess", study := plain_kemer(folder / "warm"))
    imports = min(process("-c", "import xarray, matplotlib.pyplot")[0] for _ in range(3))
    chain = min(process("-m", "climres", "assess", study)[0] for _ in range(3))
    at_most("The plain Kemer chain, against the imports", chain, imports, 8)
    whole = write_example("kemer", folder / "whole")
    elapsed, peak = min(process("-m", "climres", "assess", whole) for _ in range(2))
    at_most(f"The whole Kemer example, in {peak:,.0f} MB", elapsed, imports, 25)
    print("  --help: {:.2f} s, {:,.0f} MB".format(*process("-m", "climres", "--help")))
    usual, tenfold = (cases(folder / str(times), times) for times in (1, 10))
    for command in usual:
        figures = (process("-m", "climres", command, *size[command]) for size in (usual, tenfold))
        print(f"  {command}: " + "; tenfold ".join(f"{s:.1f} s, {mb:,.0f} MB" for s, mb in figures))
