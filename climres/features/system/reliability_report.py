"""The tables and figures of a river system's limit states."""

from functools import partial

import numpy as np
import pandas as pd

from climres.core.digits import fixed
from climres.core.display_units import VOLUME
from climres.features.system import figures
from climres.features.system.figures import MODES
from climres.report.blocks import Block, Chart, Column, Grid
from climres.report.words import exact_percent, share


def blocks(tables: dict[str, pd.DataFrame]) -> list[Block]:
    states = [
        [
            MODES[r["mode"]],
            share(r["simulated_reliability"]),
            share(r["reliability_index"]),
            fixed(r.get("r_squared", np.nan)),
        ]
        for r in tables["limit_states"].to_dict("records")
    ]
    yields = tables["system_firm_yield"]
    by_mode = dict(list(yields.groupby("mode", sort=False)))

    def cell(row: "pd.Series[float]") -> str:
        simulated, by_index = VOLUME.number(row["firm_yield_hm3"]), row["firm_yield_by_index_hm3"]
        return f"{simulated} ({VOLUME.number(by_index)})" if np.isfinite(by_index) else simulated

    largest = "the largest total demand at which that kind of failure is so rare"
    levels = yields["reliability"].unique()
    fits = tables["system_variables"]
    best = [] if fits.empty else fits.drop_duplicates("variable").to_dict("records")
    return [
        Chart(
            "sweeps",
            "Reliability as the supply, or the demand, is scaled.",
            partial(figures.sweeps, table=tables["system_sweeps"]),
            3,
        ),
        Grid(
            "Reliability as simulated, beside the index of the linear limit state. The index "
            "applies the spread of single steps to a fit of long-run risks, so rely on the "
            "simulation. A dash means that no run crossed the allowed risk.",
            [
                "Mode",
                Column("Simulated reliability", "the share of the steps that do not fail"),
                Column(
                    "Reliability index",
                    "the share of random draws whose fitted risk is within that allowed",
                ),
                Column("R² of the fit", "the share of the risk's variance that the fit explains"),
            ],
            states,
        ),
        Grid(
            f"Firm yield in {VOLUME.unit} a year: the largest total demand with each reliability, "
            "as simulated (and by the index). A dash means that no demand reaches it, or that even "
            "the whole mean inflow does. A planned restriction counts as a failed delivery.",
            ["Reliability", *(Column(MODES[str(mode)], largest) for mode in by_mode)],
            [
                [exact_percent(level), *(cell(rows.iloc[k]) for rows in by_mode.values())]
                for k, level in enumerate(levels)
            ],
            name="system_firm_yield",
        ),
        Chart(
            "correlogram",
            "The limit state takes its variables as independent. Outside the band, they are not.",
            partial(figures.correlogram, table=tables["correlogram"]),
            2.6,
        ),
        Grid(
            f"The variables of the limit state, in {VOLUME.unit} a day, with the nearest "
            "distribution.",
            [
                *("Variable", "Distribution"),
                Column("Mean", "the variable's mean"),
                Column("Deviation", "the variable's standard deviation"),
                Column(
                    "Kolmogorov-Smirnov",
                    "the largest gap between the sample's distribution and the fitted one",
                ),
            ],
            [
                [
                    r["variable"],
                    r["distribution"],
                    VOLUME.number(r["mean_hm3_per_day"]),
                    VOLUME.number(r["sd_hm3_per_day"]),
                    f"{fixed(r['ks_distance'], 3)} {r['ks_verdict']}",
                ]
                for r in best
            ],
            labels=2,
        ),
    ]
