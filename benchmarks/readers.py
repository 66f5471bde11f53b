"""Reading one of 100 daily stations"""

import numpy as np
import pandas as pd
from harness import process


def measure(folder):
    for suffix in ("csv", "xlsx"):
        for years in (20, 200) if suffix == "csv" else (2, 20):
            days = pd.date_range("1801-01-01", f"{1800 + years}-12-31", name="date")
            values = np.random.default_rng(0).gamma(0.5, 6, (days.size, 100)).round(1)
            table, file = pd.DataFrame(values, days.strftime("%Y-%m-%d")), folder / f"rain.{suffix}"
            table = table.rename(columns="s{}_mm".format).rename_axis("date")
            table.to_csv(file) if suffix == "csv" else table.to_excel(file)
            elapsed, peak = process(
                "-m", "climres", "read", file, "--as", "precipitation", "--column", "s50"
            )
            print(
                f"  {years} years of {suffix}, {file.stat().st_size / 1e6:.0f} MB: {elapsed:.1f} "
                f"s, {peak:,.0f} MB"
            )
