"""How a river system serves its demands, what it generates, and which risks it exceeds."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import xarray as xr

from climres.core.digits import number
from climres.core.errors import listing
from climres.core.glossary import TERMS
from climres.model.ensembles.runs import Run
from climres.model.network.simulation import WHOLE
from climres.model.reservoir.turbines import takes_spill
from climres.report.blocks import Finding, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.inflow_facts import totals_by_run
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import Compared, is_below
from climres.report.words import capitalised, percent, purpose_name, under
from climres.study.outcome import SystemRun

_MODES = {
    "delivery": "short deliveries",
    "flood": "flows above the river's capacity",
    "shortage_1": "shortages of stored water",
    "shortage_2": "shortages of all water",
    "energy": "heads below design",
}
_with_a_decimal = partial(percent, decimals=1)


def steps(system: SystemRun) -> str:
    return "days" if system.present.steps.daily else "months"


def _present(scenarios: Scenarios) -> Worded:
    return Worded(scenarios.reference, scenarios.in_the_present)


def _run(run: Run, scenarios: Scenarios) -> Worded:
    """The opening of a sentence on one run."""
    models = scenarios.run_name(run).removeprefix(run.scenario)
    return Worded(tuple(run), capitalised(under(run.scenario)) + models)


def _in_the_futures(
    scenarios: Scenarios,
    results: Compared,
    quantity: Worded,
    write: Callable[[float], str] = percent,
    purpose: str = WHOLE,
) -> list[Fact]:
    """Where a quantity is lowest. Its value is the name of its column."""
    if not results.futures:
        return []
    values = {
        "futures": Worded(scenarios.futures, scenarios.in_the_futures),
        "quantity": quantity,
        "purpose": purpose,
        "value": Worded(results.low, write(results.low)),
    }
    if results.lowest == scenarios.futures:
        return [fact("system_in_every_future", "{futures}, {quantity} is {value}.", **values)]
    return [
        fact(
            "system_lowest_future",
            "{futures}, {quantity} is lowest under {scenarios:list}, at {value}.",
            **values,
            scenarios=results.lowest,
        )
    ]


def deliveries(system: SystemRun, scenarios: Scenarios, scores: xr.Dataset) -> Finding:
    """The share of all the demands together, and who gets least where that is lowest."""
    volumes = scores["volume_reliability"]
    whole = scenarios.compared(volumes.sel(purpose=WHOLE).values)
    quantity = Worded("volume_reliability", "that share")
    said = [
        fact(
            "system_delivers",
            "{scenario}, the system delivers {share} of its whole demand.",
            scenario=_present(scenarios),
            share=Worded(whole.present, _with_a_decimal(whole.present)),
        ),
        *_in_the_futures(scenarios, whole, quantity, _with_a_decimal),
    ]
    is_worse_later = whole.futures and is_below(whole.low, whole.present)
    scenario = whole.lowest[0] if is_worse_later else scenarios.reference
    shares = {
        demand.name: scenarios.value(volumes.sel(purpose=demand.name).values, scenario)
        for _, demand in system.present.network.demands
    }
    least = min(shares.values())
    lowest = [name for name, share in shares.items() if not is_below(least, share)]
    if len(lowest) < len(shares):
        said.append(
            fact(
                "system_least_served",
                "{scenario:Under}, the smallest share goes to {demands:list}, at {share}.",
                scenario=scenario,
                demands=lowest,
                share=Worded(least, _with_a_decimal(least)),
            )
        )
    slots = {Slot.SERVICE: 3} if len(shares) > 1 else {}  # page one's table has a lone demand
    table = "system_futures" if scenarios.futures else ""
    return Finding("deliveries", "Deliveries", said, slots=slots, table=table)


def rations(scenarios: Scenarios, scores: xr.Dataset) -> Finding:
    """How often the demands get at least what the planned restrictions leave them."""
    met = scenarios.compared(scores["planned_reliability"].sel(purpose=WHOLE).values)
    said = [
        fact(
            "system_rations_met",
            "{scenario}, {share:percent} of the months have no shortfall beyond the planned "
            "restrictions.",
            scenario=_present(scenarios),
            share=met.present,
        ),
        *_in_the_futures(scenarios, met, Worded("planned_reliability", "that share")),
    ]
    return Finding("system_rations", "Rations", said, slots={Slot.SERVICE: 4})


def minimum_flow(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> Finding:
    index = "demand_month_reliability"
    kept = scenarios.compared(scores[index].sel(purpose=purpose).values)
    said = [
        fact(
            "system_minimum_flow",
            "{scenario}, {purpose:purpose} is kept in {share:percent} of the months in which it "
            "applies.",
            scenario=_present(scenarios),
            purpose=purpose,
            share=kept.present,
        ),
        *_in_the_futures(scenarios, kept, Worded(index, "that share"), purpose=purpose),
    ]
    topic = capitalised(purpose_name(purpose))
    return Finding("minimum_flow", topic, said, purpose, slots={Slot.SERVICE: 2})


def failure_modes(system: SystemRun, scenarios: Scenarios) -> Finding:
    """Where an allowed risk is exceeded, and the largest excess. Every run counts."""
    modes = where(system.tables["failure_modes"], site=WHOLE)
    beyond, present = modes[~modes["acceptable"]], scenarios.reference
    exceeded = list(where(beyond, scenario=present)["mode"].unique())
    futures = [name for name in scenarios.futures if name in set(beyond["scenario"])]
    some_run = ", by at least one model"
    said, within = [], [] if exceeded else [present]
    within += [] if futures else scenarios.futures
    if within:
        place = "in every future" if exceeded and len(within) > 1 else under(within[0])
        if len(within) == len(scenarios.names) > 1:
            place = "in every scenario"
        said.append(
            fact(
                "system_within_risks",
                "{scenarios}, each kind of failure stays within its allowed risk.",
                scenarios=Worded(within, capitalised(place)),
            )
        )
    if exceeded:
        place = capitalised(under(present)) + (some_run if scenarios.of(present).sum() > 1 else "")
        said.insert(
            0,
            fact(
                "system_risks_exceeded",
                "{scenario}, {modes} are more frequent than allowed.",
                scenario=Worded(present, place),
                modes=Worded(exceeded, _in_words(exceeded)),
            ),
        )
    if futures:
        has_several = any(scenarios.of(name).sum() > 1 for name in futures)
        said.append(
            fact(
                "system_futures_exceed_a_risk",
                "An allowed risk is exceeded under {scenarios}.",
                scenarios=Worded(futures, listing(futures, most=3) + some_run * has_several),
            )
        )
    if not beyond.empty:
        said.append(_largest_excess(beyond, system, scenarios))
    return Finding(
        "failure_modes",
        "Failure modes",
        said,
        slots={Slot.FURTHER: 2, Slot.FLOWS: 4},
        table="system_risks" if scenarios.futures else "failure_modes",
    )


def _in_words(modes: list[str]) -> str:
    names = dict(_MODES)
    if {"shortage_1", "shortage_2"} <= set(modes):
        names["shortage_1"] = names["shortage_2"] = "water shortages"
    return listing(dict.fromkeys(names[mode] for mode in modes))


def _largest_excess(beyond: pd.DataFrame, system: SystemRun, scenarios: Scenarios) -> Fact:
    """Of equal excesses it takes that of delivery, which is the plainest."""
    row = max(
        beyond.to_dict("records"),
        key=lambda row: (row["risk"] - row["allowed_risk"], row["mode"] == "delivery"),
    )
    mode = _MODES[row["mode"]]
    if row["mode"] == "delivery" and system.present.network.stages:
        mode += ", planned or not,"
    return fact(
        "system_failure_rate",
        "{run}, {mode} occur in {risk} of the {steps}, against {allowed:exact_percent} allowed.",
        run=_run(Run(*(row[label] for label in Run._fields)), scenarios),
        mode=Worded(row["mode"], mode),
        risk=Worded(row["risk"], _with_a_decimal(row["risk"])),
        steps=steps(system),
        allowed=row["allowed_risk"],
    )


def energy(system: SystemRun, scenarios: Scenarios) -> list[Finding]:
    plants = [(node, node.hydropower) for node in system.present.network.nodes if node.hydropower]
    if not plants:
        return []
    total, for_demands, pumping = (
        scenarios.compared(totals_by_run(system, f"{name}_gwh"))
        for name in ("energy", "firm_energy", "pumping")
    )
    said = [
        fact(
            "system_energy",
            "{scenario}, the system generates {gwh:number} GWh a year.",
            scenario=_present(scenarios),
            gwh=total.present,
        )
    ]
    if pumping.present:
        said.append(
            fact("system_pumping", "Its pumps use {gwh:number} GWh a year.", gwh=pumping.present)
        )
    quantity = Worded("energy_gwh", "the energy generated")
    said += _in_the_futures(scenarios, total, quantity, lambda gwh: f"{number(gwh)} GWh a year")
    sources = [
        fact(
            "system_energy_for_demands",
            "{scenario}, the {part} is {gwh:number} GWh a year.",
            scenario=_present(scenarios),
            part=Worded("firm_energy_gwh", TERMS["firm_energy_gwh_per_year"].title.lower()),
            gwh=for_demands.present,
        )
    ]
    if dams := [node.name for node, plant in plants if node.reservoir and not takes_spill(plant)]:
        sources.append(
            fact(
                "system_spill_makes_no_energy",
                "Spill makes no energy at {dams:list}, as no limit is stated for the turbines.",
                dams=dams,
            )
        )
    slots = {Slot.FURTHER: 5, Slot.FLOWS: 3}
    return [
        Finding("hydropower", "Energy", said, slots=slots, table="system_energy"),
        Finding("system_energy_sources", "Sources of the energy", sources, table="system_energy"),
    ]


def yields(table: pd.DataFrame, system: SystemRun, scenarios: Scenarios) -> list[Finding]:
    """At the two highest reliabilities of delivery that have one. They are of the first run."""
    rows = where(table, mode="delivery").dropna(subset="firm_yield_hm3")
    said = [
        fact(
            "system_yield",
            "{run}, the largest total demand that is met in full in {reliability:exact_percent} of "
            "the {steps} is {yield_hm3:volume} a year.",
            run=_run(system.runs[0], scenarios),
            reliability=row["reliability"],
            steps=steps(system),
            yield_hm3=row["firm_yield_hm3"],
        )
        for row in rows.drop_duplicates("reliability").tail(2).to_dict("records")
    ]
    return [Finding("system_yield", "Yield", said, table="system_firm_yield")] if said else []
