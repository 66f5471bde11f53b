"""The report's section on a river system."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import describe_span
from climres.core.compiled import Floats
from climres.core.digits import number
from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.core.glossary import TERMS
from climres.features.inflows import report as inflows
from climres.features.reservoir import level_report, policy_report, rules
from climres.features.reservoir.facts import is_rationed
from climres.features.reservoir.findings import least_served_without_a_target
from climres.features.system import figures, findings, reliability_report
from climres.features.system.figures import MODES
from climres.features.system.run import SystemReliability
from climres.model.ensembles.runs import STANDARD
from climres.model.ensembles.scheme import Scheme
from climres.model.network.simulation import WHOLE, Simulation
from climres.report import inflow_findings, style, targets
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Column, Finding, Grid, Missed, Section, Slot
from climres.report.inflow_facts import system_inflow, totals_by_run
from climres.report.rows import where
from climres.report.scenario_words import Columns, Scenarios
from climres.report.scorecard import scorecard_of
from climres.report.words import exact_percent, percent, purpose_name, share
from climres.study.outcome import Outcome, SystemRun

_WATER = {
    "inflow_hm3": ("Inflow", "the node's own inflow, without what arrives from above"),
    "outflow_hm3": ("Outflow", "all that goes downstream, with the spill and what is pumped back"),
    "spill_hm3": ("Spill", "the water that the node cannot hold"),
    "evaporation_hm3": ("Evaporation", "the lake's evaporation, less the rain on it"),
    "seepage_hm3": ("Seepage", "the water that seeps from the lake"),
    "pumped_hm3": ("Pumped", "the water that is pumped back up to the node"),
    "returned_hm3": ("Returned", "the return flows that arrive at the node"),
}
_ENERGY = {
    "energy_gwh": ("Generated", "the mean yearly energy of the node's plant"),
    **{
        name: (TERMS[f"{name}_per_year"].title, TERMS[f"{name}_per_year"].meaning)
        for name in ("firm_energy_gwh", "secondary_energy_gwh")
    },
    "pumping_gwh": ("Pumping", "the energy that lifting water into the node takes"),
}


def sections(outcome: Outcome) -> list[Section]:
    if (system := outcome.system) is None:
        return []
    run, scenarios = system.present, Scenarios(system.runs)
    section = Section("How does the river system fare?", basis=RECORD)
    section.methods += _methods(system, scenarios)
    if scenarios.futures:
        _add_the_inflow(section, outcome, system)
    scores = None
    if outcome.indices is not None and outcome.inputs.scheme:
        scores = outcome.indices.sel(policy=STANDARD)
        _add_the_deliveries(section, outcome, system, outcome.indices, outcome.inputs.scheme)
    if scenarios.futures:
        section.blocks.append(_futures(scenarios, scores, system))
    _add_the_failure_modes(section, system, scenarios)
    section.blocks += _storage_charts(system, scenarios)
    section.blocks += level_report.of_system(outcome, system, scenarios)
    energy = findings.energy(system, scenarios)
    section.findings += energy
    if energy or run.demand.any():
        caption = f"Year by year, on {_flows(system, scenarios)}. "
        caption += "The first and last may be parts of years."
        draw = partial(figures.yearly, run=run, water_year_start=outcome.study.water_year_start)
        section.blocks.append(Chart("deliveries", caption, draw, 2.7, {Slot.SERVICE: 2}))
    section.blocks += [_balance(run), *_nodes(system, scenarios, has_plants=bool(energy))]
    if reliability := outcome.result(SystemReliability):
        section.blocks += reliability_report.blocks(reliability.tables)
        yields = reliability.tables["system_firm_yield"]
        section.findings += findings.yields(yields, system, scenarios)
    return [section]


def _present(system: SystemRun, table: str) -> pd.DataFrame:
    """A table's rows for the first run."""
    return where(system.tables[table], **system.runs[0]._asdict())


def _flows(system: SystemRun, scenarios: Scenarios) -> str:
    if system.generated:
        return "generated inflows, on nominal dates"
    return f"the inflows of {scenarios.run_name(system.runs[0])}"


def _add_the_inflow(section: Section, outcome: Outcome, system: SystemRun) -> None:
    inflow = system_inflow(system)
    said = inflow_findings.inflow_change(inflow)
    section.findings.append(Finding("inflow", "The system's inflow", said, table="system_futures"))
    cited = partial(replace, table="system_futures")
    section.headlines += map(cited, inflow_findings.disagreement(inflow))
    if outcome.inflows is None:  # or else the section on the inflow says it
        section.findings += map(cited, inflow_findings.agreement(inflow))
        section.methods += inflows.methods_of_change(outcome.study)
        inflows.add_atlas_regions(section, outcome)


def _add_the_deliveries(
    section: Section, outcome: Outcome, system: SystemRun, indices: xr.Dataset, scheme: Scheme
) -> None:
    scores, network = indices.sel(policy=STANDARD), system.present.network
    scenarios = Scenarios(system.runs)
    section.findings.append(findings.deliveries(system, scenarios, scores))
    delivered, card = section.findings[-1], scorecard_of(outcome)
    # Without odds, page one has the deliveries, which may name that demand already.
    named = [] if card and card.ensemble else delivered.facts[-1].values.get("demands", [])
    others = least_served_without_a_target(outcome, scenarios, scores, delivered.table)
    section.headlines += [other for other in others if other.about not in named]
    if is_rationed(scores.sel(purpose=WHOLE)):
        section.findings.append(findings.rations(scenarios, scores))
    section.findings += [findings.minimum_flow(scenarios, scores, p) for p in network.minimum_flows]
    section.methods += rules.methods(outcome.study, scheme)
    section.blocks.append(_purposes(scores.isel(run=0), scenarios.run_name(system.runs[0])))
    section.findings += inflow_findings.not_climate_alone(outcome)
    if len(outcome.inputs.policies) > 1:
        of_demands = indices.sel(purpose=[demand.name for _, demand in network.demands])
        section.blocks.append(policy_report.table(scenarios, of_demands))
        section.findings += policy_report.findings(outcome, indices, scheme)


def _add_the_failure_modes(section: Section, system: SystemRun, scenarios: Scenarios) -> None:
    if (modes := _present(system, "failure_modes")).empty:
        return
    section.findings.append(findings.failure_modes(system, scenarios))
    failing = f"the share of the {findings.steps(system)} that fail"
    note = ""
    if system.present.network.stages:
        note = " A planned restriction counts as a failed delivery."
    if system.present.network.minimum_flows:
        note += " A shortage counts the minimum flow among the demands, and a delivery does not."
    if "flood" in set(modes["mode"]):
        note += " A flood is any flow above the river's capacity, even a release from a lake."
    rows = [
        [
            MODES[row["mode"]],
            row["site"],
            "within" if row["acceptable"] else Missed("exceeded"),
            percent(row["risk"], 1),
            exact_percent(row["allowed_risk"]),
        ]
        for row in modes.to_dict("records")
    ]
    caption = (
        f"{scenarios.run_name(system.runs[0])}: {failing}. The site '{WHOLE}' is any site, or all "
        "together. A shortage of type 1 is one of stored water, and of type 2 one of all water."
    )
    head = ["Mode", "Site", "Verdict", Column("Risk", failing)]
    head.append(Column("Allowed", "the allowed risk, as under System in the settings"))
    section.blocks.append(Grid(caption + note, head, rows, 3, "failure_modes"))
    if not scenarios.futures:
        return
    head, rows = ["Scenario"], [[name] for name in scenarios.names]
    for mode, runs in where(system.tables["failure_modes"], site=WHOLE).groupby("mode", sort=False):
        allowed = exact_percent(runs["allowed_risk"].iloc[0])
        head.append(Column(f"{MODES[str(mode)]} ({allowed} allowed)", f"{failing} in that way"))
        for name, row in zip(scenarios.names, rows, strict=True):
            cell = scenarios.written(runs["risk"].to_numpy(), name, partial(percent, decimals=1))
            row.append(cell if where(runs, scenario=name)["acceptable"].all() else Missed(cell))
    caption = f"The whole system under each scenario: {failing}.{note}{scenarios.range_note()}"
    section.blocks.append(Grid(caption, head, rows, name="system_risks"))


def _storage_charts(system: SystemRun, scenarios: Scenarios) -> list[Chart]:
    run, charts = system.present, []
    lakes = np.flatnonzero(run.layout.stores).tolist()
    pages = style.lake_pages("system_storage", lakes)
    for page, (name, shown) in enumerate(pages.items(), start=1):
        caption = f"Storage against the rule curves, on {_flows(system, scenarios)}."
        if page == len(pages) and len(lakes) > style.MOST_RESERVOIRS:
            caption += " results.nc has the other reservoirs."
        draw = partial(figures.storage, run=run, nodes=shown)
        charts.append(Chart(name, caption, draw, 1 + 1.25 * len(shown)))
    return charts


def _purposes(scores: xr.Dataset, scenario: str) -> Grid:
    names = ["time_reliability", "volume_reliability", "annual_reliability"]
    names += ["resilience", "vulnerability"]
    if is_rationed(scores):
        names.insert(0, "planned_reliability")
    rows = [
        [
            purpose_name(str(purpose)),
            VOLUME.number(row["demand_hm3_per_year"]),
            *(share(row[name]) for name in names),
        ]
        for purpose, row in scores.to_dataframe().to_dict("index").items()
    ]
    head = [
        "Purpose",
        Column(f"Demand ({VOLUME.short}/yr)", "the mean yearly demand"),
        *map(Column.of, names),
    ]
    return Grid(
        f"{scenario}: indices by month. A month fails if any part of it falls short.", head, rows
    )


def _futures(scenarios: Scenarios, scores: xr.Dataset | None, system: SystemRun) -> Grid:
    inflow = Column(f"Inflow ({VOLUME.short}/yr)", "the mean yearly inflow of all the nodes")
    columns: Columns = {inflow: (totals_by_run(system, "inflow_hm3"), VOLUME.number)}
    if scores is not None:
        whole = scores.sel(purpose=WHOLE)
        for index in ("volume_reliability", *["planned_reliability"] * is_rationed(whole)):
            columns[Column.of(index)] = (whole[index].values, share)
    if (energy := totals_by_run(system, "energy_gwh")).any():
        columns[Column.of("energy_gwh_per_year", "Energy (GWh/yr)")] = (energy, number)
    caption = f"The whole system under each scenario.{scenarios.range_note()}"
    return scenarios.grid(caption, columns, ranged=columns, name="system_futures")


def _balance(run: Simulation) -> Chart:
    """Its bars are yearly means as the tables have them, so that a part year biases none."""
    totals = run.balance()
    gains: dict[str, Floats] = {"inflow": run.inflow + run.unmet_loss}
    if "returned_hm3" in totals:
        gains["returned by demands"] = run.returned
    losses = {
        "taken by demands": run.taken,
        "left in the river": run.outflow[:, run.layout.below < 0],
        "evaporated": run.evaporation,
    }
    if "seepage_hm3" in totals:
        losses["seeped away"] = run.seepage
    bars = {name: run.steps.annual_mean(hm3).sum() for name, hm3 in (gains | losses).items()}
    bars["added to storage"] = sum(bars[n] for n in gains) - sum(bars[n] for n in losses)
    caption = (
        "The water balance of a mean year. Over the whole run, its error is "
        f"{number(VOLUME.of(abs(totals['error_hm3'])), 1)} {VOLUME.unit}."
    )
    draw = partial(figures.balance, totals={name: VOLUME.of(hm3) for name, hm3 in bars.items()})
    return Chart("system_balance", caption, draw, 1.8, {Slot.FLOWS: 3})


def _nodes(system: SystemRun, scenarios: Scenarios, has_plants: bool) -> list[Grid]:
    """The water at each node, and the energy at each plant."""
    table, run = _present(system, "system_nodes"), scenarios.run_name(system.runs[0])

    def grid(name: str, caption: str, nodes: pd.DataFrame, of: dict[str, tuple[str, str]]) -> Grid:
        shown = [c for n, c in enumerate(of) if n == 0 or (c in nodes and nodes[c].any())]
        rows = [
            [row["node"], *(number(targets.in_display_units(c, row[c])) for c in shown)]
            for row in nodes.to_dict("records")
        ]
        return Grid(caption, ["Node", *(Column(*of[c]) for c in shown)], rows, name=name)

    caption = (
        f"{run}: the water at each node, in {VOLUME.unit} a year. Inflow is the node's own, "
        "without what arrives from above. Outflow includes the water that is pumped back."
    )
    grids = [grid("system_nodes", caption, table, _WATER)]
    if has_plants:
        plants = table[[node.hydropower is not None for node in system.present.network.nodes]]
        caption = f"{run}: the energy at each plant, in GWh a year."
        grids.append(grid("system_energy", caption, plants, _ENERGY))
    return grids


def _methods(system: SystemRun, scenarios: Scenarios) -> list[str]:
    run = system.present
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
        growth = "3.5% for each °F" if display_system() == "us" else "6.4% for each degree"
        text += (
            " Under a future, a recorded or generated inflow is scaled by its change in that "
            "calendar month, as stated or as its catchment models it. Lake evaporation grows as "
            f"the catchment's PET does, or else by {growth}."
        )
    return [text]
