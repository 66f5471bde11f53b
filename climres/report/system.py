"""The report's section on a river system."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.calendar import describe_span
from climres.errors import listing
from climres.report import system_figures as figures
from climres.report.blocks import Block, Chart, Grid, Section
from climres.report.rows import where
from climres.report.spread import Columns, Scenarios
from climres.report.system_figures import MODES
from climres.report.words import NONE, fixed, number, percent, share, span
from climres.study.outcome import Outcome
from climres.study.parts.system import RiverSystem
from climres.study.runs import STANDARD
from climres.system.simulation import WHOLE

_PANELS = 4
_MOST_RESERVOIRS = 24


def section(outcome: Outcome) -> Section | None:
    if (found := outcome.part(RiverSystem)) is None:
        return None
    run, scenarios = found.present, Scenarios(found.runs)
    steps = "days" if run.steps.daily else "months"
    flows = (
        "generated inflows, on nominal dates"
        if found.generated
        else f"the {scenarios.reference} inflows"
    )
    present = {
        n: t[t["scenario"] == scenarios.reference]
        for n, t in found.tables.items()
        if "scenario" in t
    }
    part = Section("River system", methods=_methods(found, scenarios))
    rows = float(np.ptp(figures.places(run.network)[:, 1])) + 1
    part.blocks.append(
        Chart(
            "network",
            "The network. Volumes are in hm³ a year.",
            partial(figures.network, run=run),
            min(0.6 + 1.05 * rows, 8),
        )
    )
    if outcome.indices is not None:
        scores = outcome.indices.sel(policy=STANDARD)
        part.findings.append(("Deliveries", _deliveries(scenarios, scores)))
        part.blocks.append(_purposes(scores.isel(run=0), run.years, scenarios.reference))
        if scenarios.futures:
            part.blocks.append(_futures(scenarios, scores, found.tables))
    if not (modes := present["failure_modes"]).empty:
        part.findings.append(("Failure modes", _modes(modes, steps)))
        part.blocks.append(
            Grid(
                f"The share of the {steps} that fail. The site '{WHOLE}' is any site, or all "
                "together.",
                ["Mode", "Site", "Risk", "Allowed", "Verdict"],
                [
                    [
                        MODES[r["mode"]],
                        r["site"],
                        percent(r["risk"], 1),
                        percent(r["allowed_risk"]),
                        "within" if r["acceptable"] else "exceeded",
                    ]
                    for r in modes.to_dict("records")
                ],
                labels=2,
            )
        )
    lakes = np.flatnonzero(run.layout.stores)[:_MOST_RESERVOIRS].tolist()
    for first in range(0, len(lakes), _PANELS):
        shown = lakes[first : first + _PANELS]
        caption = f"Storage against the rule curves, on {flows}."
        caption += " results.nc has the other reservoirs." * bool(
            shown[-1] == lakes[-1] != np.flatnonzero(run.layout.stores)[-1]
        )
        name = "system_storage" + f"_{first // _PANELS + 1}" * bool(first)
        part.blocks.append(
            Chart(
                name,
                caption,
                partial(figures.storage, run=run, nodes=shown),
                0.8 + 1.6 * len(shown),
            )
        )
    energy = present["system_nodes"][["energy_gwh", "pumping_gwh"]].sum()
    if energy.any():
        pumping = f" Pumping takes {number(energy.iloc[1])}." * bool(energy.iloc[1])
        part.findings.append(
            ("Energy", f"The plants generate {number(energy.iloc[0])} GWh a year.{pumping}")
        )
    if energy.any() or run.demand.any():
        draw = partial(figures.yearly, run=run, water_year_start=outcome.study.water_year_start)
        part.blocks.append(
            Chart(
                "deliveries",
                f"Year by year, on {flows}. The first and last may be parts of years.",
                draw,
                2.7,
            )
        )
    part.blocks += [_balance(run.balance(), run.years), _nodes(present["system_nodes"])]
    if "limit_states" in found.tables:
        part.blocks += _reliability(found.tables)
        firm = where(found.tables["system_firm_yield"], mode="delivery").dropna(
            subset="firm_yield_hm3"
        )
        if yields := [
            f"{number(r['firm_yield_hm3'])} at {percent(r['reliability'])}"
            for r in firm.tail(2).to_dict("records")
        ]:
            text = (
                f"The largest total demand that is met, in hm³ a year, is {listing(yields)} of "
                f"the {steps}."
            )
            part.findings.append(("Firm yield", text))
    return part


def _deliveries(scenarios: Scenarios, scores: xr.Dataset) -> str:
    volume = scores["volume_reliability"]
    whole = volume.sel(purpose=WHOLE).values
    text = f"The system delivers {percent(whole[0], 1)} of its demand."
    if whole[0] < 1:
        worst = volume.isel(run=0).idxmin().item()
        text += f" {worst} fares worst, with {percent(volume.isel(run=0).min().item(), 1)}."
    if scenarios.futures:
        central = [scenarios.value(whole, name) for name in scenarios.futures]
        text += (
            " In the futures it delivers "
            f"{span(min(central), max(central), partial(percent, decimals=1))}."
        )
    return text


def _modes(modes: pd.DataFrame, steps: str) -> str:
    beyond = modes[(modes["site"] == WHOLE) & ~modes["acceptable"]].to_dict("records")
    if not beyond:
        return "Every failure mode stays within its allowed risk."
    return " ".join(
        f"{MODES[row['mode']]} fails on {percent(row['risk'], 1)} of the {steps}, where "
        f"{percent(row['allowed_risk'])} are allowed."
        for row in beyond
    )


def _purposes(scores: xr.Dataset, years: float, scenario: str) -> Grid:
    names = (
        "time_reliability",
        "volume_reliability",
        "annual_reliability",
        "resilience",
        "vulnerability",
    )
    rows = [
        [str(purpose), number(row["demand_hm3"] / years), *(share(row[name]) for name in names)]
        for purpose, row in scores.to_dataframe().to_dict("index").items()
    ]
    head = ["Purpose", "Demand (hm³/yr)", *(name.replace("_", " ").capitalize() for name in names)]
    return Grid(
        f"{scenario}: indices by month. A month fails if any part of it falls short.", head, rows
    )


def _futures(scenarios: Scenarios, scores: xr.Dataset, tables: dict[str, pd.DataFrame]) -> Grid:
    nodes = tables["system_nodes"].groupby(["scenario", "climate_model"], sort=False)
    columns: Columns = {
        "Inflow (hm³/yr)": (nodes["inflow_hm3"].sum().to_numpy(), number),
        "Volume reliability": (scores["volume_reliability"].sel(purpose=WHOLE).values, share),
        "Energy (GWh/yr)": (nodes["energy_gwh"].sum().to_numpy(), number),
    }
    for mode, rows in where(tables["failure_modes"], site=WHOLE).groupby("mode", sort=False):
        columns[f"Risk: {MODES[str(mode)].lower()}"] = (rows["risk"].to_numpy(), percent)
    body = [
        [n, *(scenarios.written(v, n, write) for v, write in columns.values())]
        for n in scenarios.names
    ]
    return Grid(
        f"The whole system under each scenario.{scenarios.range_note()}",
        ["Scenario", *columns],
        body,
    )


def _balance(totals: dict[str, float], years: float) -> Chart:
    held = sum(totals[f"end_{n}_hm3"] - totals[f"start_{n}_hm3"] for n in ("storage", "in_transit"))
    bars = {
        "inflow": totals["inflow_hm3"] + totals["unmet_loss_hm3"],
        "taken by demands": totals["delivered_hm3"],
        "left in the river": totals["to_outlets_hm3"],
        "evaporated": totals["evaporation_hm3"],
        "added to storage": held,
    }
    caption = (
        "The water balance. Over the whole run, its error is "
        f"{number(abs(totals['error_hm3']), 1)} hm³."
    )
    return Chart(
        "system_balance",
        caption,
        partial(figures.balance, totals={n: v / years for n, v in bars.items()}),
        1.8,
    )


def _nodes(table: pd.DataFrame) -> Grid:
    names = [name for name in table if str(name).endswith(("hm3", "gwh")) and table[name].any()]
    head = [
        str(n)
        .replace("_hm3", " (hm³)")
        .replace("_gwh", " (GWh)")
        .capitalize()
        .replace("gwh", "GWh")
        for n in names
    ]
    rows = [
        [row["node"], *(number(row[name]) for name in names)] for row in table.to_dict("records")
    ]
    return Grid(
        "Yearly means at each node. Inflow is the node's own, without what arrives from above. "
        "Outflow includes the water that is pumped back.",
        ["Node", *head],
        rows,
    )


def _reliability(tables: dict[str, pd.DataFrame]) -> list[Block]:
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
        by_index = number(row["firm_yield_by_index_hm3"])
        return number(row["firm_yield_hm3"]) + f" ({by_index})" * (by_index != NONE)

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
            ["Mode", "Simulated reliability", "Reliability index", "R² of the fit"],
            states,
        ),
        Grid(
            "Firm yield in hm³ a year: the largest total demand with each reliability, as "
            "simulated (and by the index). A dash means that no demand reaches it, or that even "
            "the whole mean inflow does.",
            ["Reliability", *(MODES[str(mode)] for mode in by_mode)],
            [
                [percent(level), *(cell(rows.iloc[k]) for rows in by_mode.values())]
                for k, level in enumerate(levels)
            ],
        ),
        Chart(
            "correlogram",
            "The limit state takes its variables as independent. Outside the band, they are not.",
            partial(figures.correlogram, table=tables["correlogram"]),
            2.6,
        ),
        Grid(
            "The variables of the limit state, in hm³ a day, with the nearest distribution.",
            ["Variable", "Distribution", "Mean", "Deviation", "Kolmogorov-Smirnov"],
            [
                [
                    r["variable"],
                    r["distribution"],
                    number(r["mean_hm3_per_day"]),
                    number(r["sd_hm3_per_day"]),
                    f"{fixed(r['ks_distance'], 3)} {r['ks_verdict']}",
                ]
                for r in best
            ],
            labels=2,
        ),
    ]


def _methods(found: RiverSystem, scenarios: Scenarios) -> list[str]:
    run = found.present
    text = (
        "River system, after Rittima and Vudhivanich: "
        f"{'daily' if run.steps.daily else 'monthly'} steps from {describe_span(run.steps.time)}. "
        "Demands are served by priority "
        f"({listing(demand.name for _, demand in run.network.demands)}). Operators are taken to "
        "know the inflows and demands as far ahead as the water travels. A step fails by flood "
        "when an outflow exceeds the river's capacity; by shortage of type 1 when the demand "
        "exceeds the reservoirs' usable water, and of type 2 when it exceeds that plus the side "
        "flow; by delivery when any demand goes short; and by energy when a head is below its "
        "design head."
    )
    if scenarios.futures:
        text += (
            " Under a future, a recorded or generated inflow is scaled by its catchment's modelled "
            "change in that calendar month, and lake evaporation grows by 6.4% for each degree."
        )
    return [text]
