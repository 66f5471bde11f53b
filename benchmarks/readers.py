"""Reading one of 100 daily stations"""

import numpy as np
import pandas as pd
from harness import process, seconds

import climres

YEARS = {"csv": (2, 20, 200), "xlsx": (2, 20, 60)}


def measure(folder):
    whole, reading, memory = {}, {}, {}
    for suffix, lengths in YEARS.items():
        for years in lengths:
            file, key = _stations(folder / f"rain.{suffix}", years), (suffix, years)
            command = ("-m", "climres", "read", file, "--as", "precipitation", "--column", "s50")
            whole[key], memory[key] = min(process(*command) for _ in range(3))
            reading[key] = seconds(
                lambda file=file: climres.read_series(file, "precipitation", column="s50"), 2
            )
            print(
                f"  {years} years of {suffix}, {file.stat().st_size / 1e6:.0f} MB: "
                f"{whole[key]:.1f} s, of which reading {reading[key]:.2f} s; {memory[key]:,.0f} MB"
            )

        # The shortest file stands for what every run costs, whatever it reads.
        short, middle, long = ((suffix, years) for years in lengths)
        more_rows = (lengths[2] - lengths[0]) / (lengths[1] - lengths[0])
        more_time, more_memory = (
            (cost[long] - cost[short]) / (cost[middle] - cost[short]) for cost in (reading, memory)
        )
        print(
            f"  {more_rows:.1f}x the rows of {suffix}: {more_time:.1f}x the time, "
            f"{more_memory:.1f}x the memory"
        )
    slower, slower_reading = (cost["xlsx", 20] / cost["csv", 20] for cost in (whole, reading))
    verdict = "met" if slower <= 2 else "MISSED"
    print(
        f"  20 years, workbook against CSV: {slower:.1f}x the time; goal at most 2x {verdict}. "
        f"Reading alone: {slower_reading:.1f}x"
    )


def _stations(file, years):
    """Invented rain."""
    days = pd.date_range("1901-01-01", f"{1900 + years}-12-31")
    values = np.random.default_rng(0).gamma(0.5, 6, (days.size, 100)).round(1)
    table = pd.DataFrame(values, days.date).rename(columns="s{}_mm".format).rename_axis("date")
    if file.suffix == ".csv":
        table.to_csv(file)
    else:
        table.to_excel(file)
    return file
