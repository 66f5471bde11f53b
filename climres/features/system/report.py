"""The report's section on a river system."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import describe_span
from climres.core.digits import number
from climres.core.display_units import VOLUME, display_system
from climres.core.errors import listing
from climres.features.inflows import report as inflows
from climres.features.reservoir import findings as reservoir_findings
from climres.features.reservoir import level_report, policy_report, rules
from climres.features.reservoir.facts import is_rationed, unplanned_failures
from climres.features.system import facts, figures, reliability_report
from climres.features.system.figures import MODES
from climres.features.system.run import SystemReliability
from climres.model.ensembles.runs import STANDARD
from climres.model.ensembles.scheme import Scheme
from climres.model.network.simulation import WHOLE
from climres.report import style, targets
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Finding, Grid, Section, Slot
from climres.report.inflow_facts import besides_climate, system_inflow, totals_by_run
from climres.report.inflow_words import change_in_words
from climres.report.rows import where
from climres.report.scenario_words import Columns, Scenarios, under
from climres.report.scenarios import is_below
from climres.report.words import capitalised, percent, purpose_name, share, span
from climres.study.outcome import Outcome, SystemRun


def sections(outcome: Outcome) -> list[Section]:
    if (system := outcome.system) is None:
        return []
    run, scenarios = system.present, Scenarios(system.runs)
    section = Section("How does the river system fare?", basis=RECORD)
    section.methods += _methods(system, scenarios)
    if scenarios.futures:
        _add_the_inflow(section, outcome, system, scenarios)
    if outcome.indices is not None and outcome.inputs.scheme:
        _add_the_deliveries(section, outcome, system, outcome.indices, outcome.inputs.scheme)
    _add_the_failure_modes(section, system, scenarios)
    section.blocks += _storage_charts(system, scenarios)
    section.blocks += level_report.of_system(outcome, system, scenarios)
    if energy := facts.energy(system):
        text = reservoir_findings.energy(energy, scenarios, "the plants generate")
        if pumping := totals_by_run(system, "pumping_gwh")[0]:
            text += f" {scenarios.in_the_present}, pumping takes {number(pumping)}."
        slots = {Slot.FURTHER: 5, Slot.FLOWS: 3}
        section.findings.append(
            Finding("hydropower", "Energy", text, numbers=energy.numbers, slots=slots)
        )
    if energy or run.demand.any():
        caption = f"Year by year, on {_flows(system, scenarios)}. "
        caption += "The first and last may be parts of years."
        draw = partial(figures.yearly, run=run, water_year_start=outcome.study.water_year_start)
        section.blocks.append(Chart("deliveries", caption, draw, 2.7, {Slot.SERVICE: 2}))
    section.blocks += [_balance(run.balance(), run.years), _nodes(_present(system, "system_nodes"))]
    if reliability := outcome.result(SystemReliability):
        section.blocks += reliability_report.blocks(reliability.tables)
        section.findings += _firm_yield(reliability.tables["system_firm_yield"], system, scenarios)
    return [section]


def _firm_yield(table: pd.DataFrame, system: SystemRun, scenarios: Scenarios) -> list[Finding]:
    """At the two highest reliabilities of delivery that have one."""
    rows = where(table, mode="delivery").dropna(subset="firm_yield_hm3")
    firm = list(dict(zip(rows["reliability"], rows["firm_yield_hm3"], strict=True)).items())[-2:]
    yields = listing(f"{VOLUME.number(volume)} at {percent(level)}" for level, volume in firm)
    text = (
        f"{scenarios.in_the_present}, the largest total demand that is met, in {VOLUME.unit} a "
        f"year, is {yields} of the {_steps(system)}.{_on_restrictions(system)}"
    )
    return [Finding("system_yield", "Firm yield", text)] if firm else []


def _present(system: SystemRun, table: str) -> pd.DataFrame:
    """A table's rows for the first run."""
    return where(system.tables[table], **system.runs[0]._asdict())


def _steps(system: SystemRun) -> str:
    return "days" if system.present.steps.daily else "months"


def _flows(system: SystemRun, scenarios: Scenarios) -> str:
    if system.generated:
        return "generated inflows, on nominal dates"
    return f"the inflows of {scenarios.run_name(system.runs[0])}"


def _on_restrictions(system: SystemRun) -> str:
    if system.present.network.stages:
        return " A planned restriction counts as a failed delivery."
    return ""


def _add_the_inflow(
    section: Section, outcome: Outcome, system: SystemRun, scenarios: Scenarios
) -> None:
    inflow = system_inflow(system)
    text = change_in_words(inflow) + scenarios.central_note()
    section.findings.append(Finding("inflow", "The system's inflow", text, numbers=inflow.numbers))
    if outcome.inflows is None:  # or else the section on the inflow says it
        section.findings += inflows.agreement(inflow)
        section.methods += inflows.methods_of_change(outcome.study)
        inflows.add_atlas_regions(section, outcome)


def _add_the_deliveries(
    section: Section, outcome: Outcome, system: SystemRun, indices: xr.Dataset, scheme: Scheme
) -> None:
    scores, network = indices.sel(policy=STANDARD), system.present.network
    scenarios, deliveries = Scenarios(system.runs), facts.deliveries(system, indices)
    text, numbers = _deliveries(deliveries, scenarios), deliveries.whole.numbers("delivered")
    if unplanned := unplanned_failures(scenarios, scores.sel(purpose=WHOLE)):
        text += reservoir_findings.planned(unplanned)
    section.findings.append(
        Finding("deliveries", "Deliveries", text, numbers=numbers, slots={Slot.SERVICE: 3})
    )
    for purpose in network.minimum_flows:
        missed = scenarios.compared(
            1 - scores["demand_month_reliability"].sel(purpose=purpose).values
        )
        topic, numbers = capitalised(purpose_name(purpose)), missed.numbers("failing")
        text = reservoir_findings.minimum_flow(missed, scenarios)
        section.findings.append(
            Finding("minimum_flow", topic, text, purpose, numbers, {Slot.SERVICE: 2})
        )
    section.methods += rules.methods(outcome.study, scheme)
    section.blocks.append(_purposes(scores.isel(run=0), scenarios.run_name(system.runs[0])))
    if scenarios.futures:
        section.blocks.append(_futures(scenarios, scores, system))
    section.findings += reservoir_findings.not_climate_alone(besides_climate(outcome))
    if len(outcome.inputs.policies) > 1:
        of_demands = indices.sel(purpose=[demand.name for _, demand in network.demands])
        section.blocks.append(policy_report.table(scenarios, of_demands))
        section.findings += policy_report.findings(outcome, indices, scheme)


def _add_the_failure_modes(section: Section, system: SystemRun, scenarios: Scenarios) -> None:
    if (modes := _present(system, "failure_modes")).empty:
        return
    text = _modes(facts.failure_modes(system), scenarios, _steps(system))
    slots = {Slot.FURTHER: 2, Slot.FLOWS: 4}
    section.findings.append(
        Finding("failure_modes", "Failure modes", text + _on_restrictions(system), slots=slots)
    )
    rows = [
        [
            MODES[row["mode"]],
            row["site"],
            percent(row["risk"], 1),
            percent(row["allowed_risk"]),
            "within" if row["acceptable"] else "exceeded",
        ]
        for row in modes.to_dict("records")
    ]
    caption = (
        f"{scenarios.run_name(system.runs[0])}: the share of the {_steps(system)} that fail. The "
        f"site '{WHOLE}' is any site, or all together."
    )
    section.blocks.append(Grid(caption, ["Mode", "Site", "Risk", "Allowed", "Verdict"], rows, 2))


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


def _deliveries(fact: facts.Deliveries, scenarios: Scenarios) -> str:
    write, whole = partial(percent, decimals=1), fact.whole
    text = f"{scenarios.in_the_present}, the system delivers {write(whole.present)} of its demand."
    if whole.futures:
        text += f" {scenarios.in_the_futures} it delivers {span(whole.low, whole.high, write)}."
    for worst in fact.worst:
        verb = "fares" if len(worst.demands) == 1 else "fare"
        text += (
            f" {under(worst.scenario)}, {listing(worst.demands, most=3)} {verb} worst, with "
            f"{write(worst.share)}."
        )
    if whole.futures and is_below(lowest := whole.future_runs[whole.lowest_run], whole.low):
        name = scenarios.run_name(whole.lowest_run)
        text += f" The lowest run of any future delivers {write(lowest)} ({name})."
    return text


def _modes(modes: list[facts.Mode], scenarios: Scenarios, steps: str) -> str:
    exceeded = {excess.scenario for mode in modes for excess in mode.excesses}
    sentences = []
    if within := [name for name in scenarios.names if name not in exceeded]:
        place = under(listing(within))
        if len(within) == len(scenarios.names) > 1:
            place = "In every scenario"
        sentences.append(f"{place}, every failure mode stays within its allowed risk.")
    for mode in modes:
        if mode.excesses:
            places = listing(map(_excess, mode.excesses), most=6)
            sentences.append(
                f"{MODES[mode.name]} may fail in {percent(mode.allowed_risk)} of the {steps}, but "
                f"fails in {places}."
            )
    return " ".join(sentences)


def _excess(excess: facts.Excess) -> str:
    place = under(excess.scenario)
    text = f"{percent(excess.highest_risk, 1)} {place[0].lower()}{place[1:]}"
    if excess.of_runs == 1:
        return text
    return f"up to {text} ({excess.runs} of {excess.of_runs} climate models exceed it)"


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
        f"Demand ({VOLUME.short}/yr)",
        *(name.replace("_", " ").capitalize() for name in names),
    ]
    return Grid(
        f"{scenario}: indices by month. A month fails if any part of it falls short.", head, rows
    )


def _futures(scenarios: Scenarios, scores: xr.Dataset, system: SystemRun) -> Grid:
    columns: Columns = {
        f"Inflow ({VOLUME.short}/yr)": (totals_by_run(system, "inflow_hm3"), VOLUME.number),
        "Volume reliability": (scores["volume_reliability"].sel(purpose=WHOLE).values, share),
        "Energy (GWh/yr)": (totals_by_run(system, "energy_gwh"), number),
    }
    for mode, rows in where(system.tables["failure_modes"], site=WHOLE).groupby("mode", sort=False):
        columns[f"Risk: {MODES[str(mode)].lower()}"] = (rows["risk"].to_numpy(), percent)
    caption = f"The whole system under each scenario.{scenarios.range_note()}"
    return scenarios.grid(caption, columns, ranged=columns)


def _balance(totals: dict[str, float], years: float) -> Chart:
    held = sum(totals[f"end_{n}_hm3"] - totals[f"start_{n}_hm3"] for n in ("storage", "in_transit"))
    bars = {
        "inflow": totals["inflow_hm3"] + totals["unmet_loss_hm3"],
        "taken by demands": totals["delivered_hm3"],
        "left in the river": totals["to_outlets_hm3"],
        "evaporated": totals["evaporation_hm3"],
        "added to storage": held,
    }
    if "returned_hm3" in totals:
        bars = {"inflow": bars["inflow"], "returned by demands": totals["returned_hm3"]} | bars
    if "seepage_hm3" in totals:
        bars["seeped away"] = totals["seepage_hm3"]
    caption = (
        "The water balance. Over the whole run, its error is "
        f"{number(VOLUME.of(abs(totals['error_hm3'])), 1)} {VOLUME.unit}."
    )
    return Chart(
        "system_balance",
        caption,
        partial(figures.balance, totals={n: VOLUME.of(v / years) for n, v in bars.items()}),
        1.8,
        {Slot.FLOWS: 3},
    )


def _nodes(table: pd.DataFrame) -> Grid:
    names = [name for name in table if str(name).endswith(("hm3", "gwh")) and table[name].any()]
    units = {"hm3": VOLUME.short, "gwh": "GWh"}
    head = [
        f"{stem.replace('_', ' ').capitalize()} ({units[unit]})"
        for stem, _, unit in (str(name).rpartition("_") for name in names)
    ]
    rows = [
        [row["node"], *(number(targets.in_display_units(str(name), row[name])) for name in names)]
        for row in table.to_dict("records")
    ]
    return Grid(
        "Yearly means at each node. Inflow is the node's own, without what arrives from above. "
        "Outflow includes the water that is pumped back.",
        ["Node", *head],
        rows,
    )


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
