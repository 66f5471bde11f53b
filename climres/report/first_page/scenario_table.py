"""The table of page one: a row for each scenario, with what it is and what it comes to."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

from climres.core.calendar import describe_span
from climres.core.digits import NONE, fixed
from climres.core.display_units import VOLUME, WARMING
from climres.core.errors import listing
from climres.model.ensembles.runs import BASELINE, OBSERVED, STANDARD, SYNTHETIC, runs_of
from climres.model.reservoir.dated import latest
from climres.report.basis import RECORD, deterministic_basis
from climres.report.blocks import Column, Grid
from climres.report.facts import Fact, Worded, fact
from climres.report.first_page.subject import inflow_of
from climres.report.inflow_facts import (
    InflowFacts,
    totals_by_run,
    yearly_climate_change,
    yearly_inflow,
)
from climres.report.scenarios import RunsByScenario
from climres.study.outcome import Outcome

_EMISSIONS = {
    "very low": ("ssp119",),
    "low": ("b1", "rcp26", "ssp126", "ssp434"),
    "medium": ("a1b", "a1t", "b2", "rcp45", "rcp60", "ssp245", "ssp460"),
    "high": ("a2", "ssp370"),
    "very high": ("a1fi", "rcp85", "ssp585"),
}
"""The IPCC's codes of scenarios, without their punctuation."""


def scenario_table(
    outcome: Outcome,
    caption: str,
    columns: Mapping[Column, Mapping[str, str]],
    facts: Sequence[Fact] = (),
) -> Grid:
    """`columns` has each column's cells by scenario. The first says which scenarios are shown;
    without any, all are.

    `facts` are what those cells state.
    """
    inflow, said, rows = inflow_of(outcome), list(facts), []
    names = list(next(iter(columns.values()), {}))
    if inflow and not columns:
        names = [BASELINE, *inflow.change_pct.futures]
    for name in names:
        climate = _climate(outcome, name)
        changes = [*climate, *_demand(outcome, name), *_capacity(outcome, name)]
        inflows = _inflow(outcome, inflow, name) if inflow else []
        said += [*changes, *inflows]
        words = [*([] if climate else [_kind_of_future(outcome, name)]), *map(cell, changes)]
        what = _present(outcome, name) or ", ".join(filter(None, words))
        rows.append(
            [
                name,
                what,
                "".join(map(cell, inflows)) or NONE,
                *(cells[name] for cells in columns.values()),
            ]
        )
    meaning = "the mean yearly inflow, with its change from the baseline in brackets"
    if inflow and inflow.votes:
        meaning += ". Of several climate models, it is the median"
    head = ["Scenario", "What it is", Column(f"Inflow ({VOLUME.short}/yr)", meaning), *columns]
    caption = " ".join([caption, *_codes(outcome, names)])
    return Grid(caption, head, rows, labels=2, name="by_scenario", facts=said)


def cell(said: Fact) -> str:
    return said.text.removesuffix(".")


def _present(outcome: Outcome, name: str) -> str:
    """What a scenario of the present climate is. It is blank for a future."""
    sites, observed = outcome.inputs.sites, outcome.inputs.observed_hm3
    if name == SYNTHETIC:
        return "generated flows"
    if name == OBSERVED and observed is not None:
        return f"the recorded inflow, {describe_span(observed.index)}"
    if name not in (BASELINE, OBSERVED) or sites is None:
        return ""
    if (basis := deterministic_basis(sites)) != RECORD:
        return f"{basis}, unchanged"
    kind = "climate" if name == BASELINE else "inflow"
    return f"the recorded {kind}, {describe_span(sites.steps.months)}"


def _kind_of_future(outcome: Outcome, name: str) -> str:
    """What changes, where there are no yearly figures for the climate."""
    futures = [future for future in outcome.inputs.futures if future.change.name == name]
    if any(future.flows_hm3 or future.flow_change_pct for future in futures):
        return "projected inflows"
    if any(future.change.monthly("flow_change_pct").any() for future in futures):
        return "an assumed change in inflow"
    is_changed = any(future.change.changes_the_climate for future in futures)
    return "a changed climate" if is_changed else "an unchanged climate"


def _climate(outcome: Outcome, name: str) -> list[Fact]:
    if outcome.inflows is None or "precip_mm" not in outcome.inflows:
        return []
    scenarios = RunsByScenario(runs_of(outcome.inflows))
    if name not in scenarios.futures:
        return []
    warming_c, wetter_pct = (
        scenarios.value(by_run, name)
        for by_run in yearly_climate_change(scenarios, outcome.inflows)
    )
    if abs(warming_c) < 0.05 and abs(wetter_pct) < 0.5:
        return []
    return [
        fact(
            "scenario_climate",
            "{warming_c}, {precip_change_pct:signed_percent} precipitation.",
            scenario=name,
            warming_c=Worded(warming_c, f"{fixed(WARMING.of(warming_c), 1, '+')} {WARMING.unit}"),
            precip_change_pct=wetter_pct,
        )
    ]


def _demand(outcome: Outcome, name: str) -> list[Fact]:
    """The change in all the demands together."""
    indices, scheme = outcome.indices, outcome.inputs.scheme
    if indices is None or scheme is None:
        return []
    scenarios, demands = RunsByScenario(runs_of(indices)), [d.name for d in scheme.demands]
    yearly = indices["demand_hm3_per_year"].sel(policy=STANDARD, purpose=demands).sum("purpose")
    demand = scenarios.compared(yearly.values)
    if name not in demand.futures or not demand.present > 0:
        return []
    if abs(change_pct := 100 * (demand.futures[name] / demand.present - 1)) < 0.5:
        return []
    return [
        fact(
            "scenario_demand",
            "{change_pct:signed_percent} total demand.",
            scenario=name,
            change_pct=change_pct,
        )
    ]


def _capacity(outcome: Outcome, name: str) -> list[Fact]:
    """The capacity of all the reservoirs together, where the future states another."""
    inputs = outcome.inputs
    pairs = zip(inputs.futures, inputs.future_schemes, strict=False)
    scheme = next((scheme for future, scheme in pairs if future.change.name == name), None)
    if inputs.scheme is None or scheme is None:
        return []
    today_hm3, future_hm3 = (
        sum(latest(lake.capacity_hm3) for lake in one.reservoirs.values())
        for one in (inputs.scheme, scheme)
    )
    if math.isclose(today_hm3, future_hm3):
        return []
    return [fact("scenario_capacity", "capacity {hm3:volume}.", scenario=name, hm3=future_hm3)]


def _inflow(outcome: Outcome, inflow: InflowFacts, name: str) -> list[Fact]:
    if (change_pct := inflow.change_pct.futures.get(name)) is not None:
        hm3 = inflow.yearly_hm3.futures[name]
        return [
            fact(
                "scenario_inflow",
                "{inflow_hm3} ({change_pct:signed_percent}).",
                scenario=name,
                inflow_hm3=Worded(hm3, VOLUME.number(hm3)),
                change_pct=change_pct,
            )
        ]
    if math.isfinite(hm3 := _of_the_present(outcome, name)):
        present = Worded(hm3, VOLUME.number(hm3))
        return [fact("present_inflow", "{inflow_hm3}.", scenario=name, inflow_hm3=present)]
    return []


def _of_the_present(outcome: Outcome, name: str) -> float:
    """The yearly inflow of a run of the present climate. NaN for generated traces."""
    if outcome.system:
        scenarios, hm3 = (
            RunsByScenario(outcome.system.runs),
            totals_by_run(outcome.system, "inflow_hm3"),
        )
    elif outcome.inflows is not None:
        scenarios, (hm3, _) = (
            RunsByScenario(runs_of(outcome.inflows)),
            yearly_inflow(outcome.inflows),
        )
    else:
        return math.nan
    return scenarios.value(hm3, name) if name in scenarios.names else math.nan


def _codes(outcome: Outcome, shown: Collection[str]) -> list[str]:
    """A sentence that explains the IPCC's codes among the scenarios' names, if there are any."""
    changes = [future.change for future in outcome.inputs.futures if future.change.name in shown]
    meanings = {
        change.scenario: f"{change.scenario} ({level})"
        for change in changes
        for level, codes in _EMISSIONS.items()
        if re.sub(r"^sres|[\W_]", "", change.scenario.lower()) in codes
    }
    sentences = []
    if meanings:
        sentences.append(f"The IPCC's scenarios, by their emissions: {listing(meanings.values())}.")
    if any(change.horizon for change in changes):
        sentences.append("A year in a name is the time that the scenario stands for.")
    return sentences
