"""The report's section on how well the reservoir serves its purposes."""

import math
from functools import partial

import numpy as np
import xarray as xr

from climres.core.digits import number
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.core.glossary import INDICES
from climres.features.reservoir import facts, figures, level_report, policy_report, rules
from climres.features.reservoir import findings as wording
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.runs import BASELINE, OBSERVED, runs_of
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW
from climres.model.reservoir.energy import ENERGIES
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Finding, Grid, Section, Slot
from climres.report.inflow_facts import besides_climate
from climres.report.money import Money
from climres.report.scenario_words import Columns, Scenarios
from climres.report.words import capitalised, purpose_name, share
from climres.study.outcome import Outcome

_INDICES = (
    "Indices follow Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç "
    "(2010). A month fails when it has any shortfall; an event is an unbroken run of failures."
)
_CAPACITY_WORDS = {
    True: "the stated capacity (a loss is silt, so the full supply level stays)",
    False: "the stated capacity (a loss lowers the full supply level)",
}


def sections(outcome: Outcome) -> list[Section]:
    operations, indices = outcome.operations, outcome.indices
    scheme, recorded = outcome.inputs.scheme, outcome.inputs.recorded_scheme
    if operations is None or indices is None or scheme is None or recorded is None:
        return []
    scenarios = Scenarios(runs_of(indices))
    scores, services = facts.standard_scores(indices), facts.services(indices, scheme)
    purposes = [service.purpose for service in services]
    telling = [s for s in services if 0 < len(s.hardest) < len(s.failing.futures)]
    hardest = (telling or services)[0].hardest[:1]
    shown = [name for name in scenarios.names if name in (OBSERVED, BASELINE, *hardest)]
    section = Section(
        "How well does it serve, year by year?",
        methods=[_operation(recorded, indices), *rules.methods(outcome.study, scheme), _INDICES],
        basis=RECORD,
    )
    section.findings = [_service(service, scenarios) for service in services]
    if energy := facts.energy(indices, scheme):
        text = wording.energy(energy, scenarios, "the plant generates")
        slots = {Slot.FURTHER: 4, Slot.FLOWS: 2}
        section.findings.append(
            Finding("hydropower", "Hydropower", text, numbers=energy.numbers, slots=slots)
        )
    section.findings += wording.not_climate_alone(besides_climate(outcome))
    section.findings += wording.as_operated(operations)
    section.findings += policy_report.findings(outcome, indices, scheme)
    drawn, left_out = style.first_panels(purposes)
    section.blocks = [
        Chart(
            "indices",
            f"The main indices under the standard policy.{scenarios.range_note()}{left_out}",
            partial(figures.indices, scenarios=scenarios, scores=scores.sel(purpose=drawn)),
            0.7 + len(drawn) * max(0.155 * len(scenarios.names) + 0.1, 1.0),
        ),
        _what_meets_the_inflow(outcome, recorded, scenarios),
        Chart(
            "storage",
            "Storage at the end of each month under the standard policy"
            + (f", with the future that is hardest on {telling[0].purpose}." if telling else "."),
            partial(
                figures.storage,
                scenarios=scenarios,
                operations=operations,
                shown=shown,
                stages=scheme.stages,
            ),
            1.1 + 1.0 * len(shown),
            {Slot.SERVICE: 1},
        ),
        *level_report.of_reservoir(outcome, operations, scenarios, shown),
        *(_purpose_table(scenarios, scores.sel(purpose=purpose), purpose) for purpose in purposes),
        _overall_table(scenarios, scores, Money.of(outcome.study)),
    ]
    if supplies := [purpose for purpose in purposes if purpose != FLOOD]:
        section.blocks.append(_reliability_curves(scenarios, scores, supplies))
    if indices.sizes["policy"] > 1:
        section.blocks.append(policy_report.table(scenarios, indices))
    return [section]


def _service(service: facts.PurposeService, scenarios: Scenarios) -> Finding:
    topic, text = capitalised(purpose_name(service.purpose)), wording.service(service, scenarios)
    slots = {Slot.SERVICE: 1, Slot.FLOWS: 1}
    return Finding("service", topic, text, service.purpose, service.numbers, slots)


def _reliability_curves(scenarios: Scenarios, scores: xr.Dataset, supplies: list[str]) -> Chart:
    drawn, left_out = style.first_panels(supplies)
    curves = {
        purpose_name(name): 100 * scores["reliability_curve"].sel(purpose=name).values
        for name in drawn
    }
    x = 100 * scores["delivered_share"].values
    return Chart(
        "reliability_curves",
        "Reliability curves, over the months with demand. The area under a curve is the mean "
        f"share that is delivered.{left_out}",
        partial(figures.reliability_curves, scenarios=scenarios, x=x, curves=curves),
        0.6 + 2.3 * math.ceil(len(drawn) / 3),
    )


def _purpose_table(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> Grid:
    shares = ["time_reliability", "volume_reliability", "annual_reliability", "resilience"]
    columns: Columns = {"Failing months": (scores["failure_months"].values, "{:g}".format)}
    for name in (*shares, "vulnerability", "figure_of_merit"):
        columns[INDICES[name].title] = (scores[name].values, share)
    if facts.is_rationed(scores):
        columns = {
            INDICES["planned_reliability"].title: (scores["planned_reliability"].values, share)
        } | columns
        del columns[INDICES["resilience"].title]  # to make room
    if purpose not in (FLOOD, MINIMUM_FLOW):
        volumes = {"Delivered": "delivered_hm3_per_year", "Firm yield": "firm_yield_hm3"}
        for title, name in volumes.items():
            columns[f"{title} ({VOLUME.short}/yr)"] = (scores[name].values, VOLUME.number)
    months = int(scenarios.value(scores["months"].values, scenarios.reference))
    caption = (
        f"{purpose_name(purpose)}: indices under the standard policy, over "
        f"{counted(months, 'month')}."
    )
    if purpose not in (FLOOD, MINIMUM_FLOW):
        caption += " The firm yield is for this demand alone, in its own seasons."
    if scenarios.has_range:  # make room for the range
        del columns[INDICES["figure_of_merit"].title]
    observed = scenarios.value(scores["months"].values, OBSERVED)
    if observed > months:  # a record beside direct runs
        caption += f" The row {OBSERVED} covers {observed:,.0f}."
    elif observed < months:
        caption += f" The row {OBSERVED} covers only {observed:,.0f}."
    return scenarios.grid(caption, columns, ranged=[INDICES["volume_reliability"].title])


def _overall_table(scenarios: Scenarios, scores: xr.Dataset, money: Money) -> Grid:
    whole = scores.isel(purpose=0)
    columns: Columns = {"Overall figure of merit": (whole["overall_figure_of_merit"].values, share)}
    for name in ENERGIES:
        if name in whole:
            columns[f"{INDICES[name].title} (GWh a year)"] = (whole[name].values, number)
    for name in ("benefit_per_year", "loss_per_year", "net_benefit_per_year", "present_value"):
        if name in scores:
            title = INDICES[name].title + (" a year" if name.endswith("year") else "")
            columns[money.head(title)] = (scores[name].sum("purpose").values, money.number)
    return scenarios.grid("All purposes together, under the standard policy.", columns, ranged=[])


def _what_meets_the_inflow(outcome: Outcome, scheme: OneReservoir, scenarios: Scenarios) -> str:
    """A paragraph on which reservoir and demands each scenario is run with."""
    future = outcome.study.future
    if scenarios.reference == OBSERVED:
        return "The reservoir and its demands follow their recorded dates."
    text = "The baseline and the futures meet the reservoir and demands "
    if future.system == "current":
        text += "that stand at the end of the record."
    else:
        text += "with their recorded dates, as the observed inflow does."
    warms = [f.change.monthly("temp_change_c").any() for f in outcome.inputs.futures]
    changes_climate = [f.change.changes_the_climate for f in outcome.inputs.futures]
    lake_would_warm = future.warm_lake and scheme.reservoir.evaporates
    changed = [
        words
        for words, applies in (
            (_CAPACITY_WORDS[future.silting], future.capacity_hm3),
            ("the stated demands", future.annual_hm3 or future.annual_gwh),
            ("demands that grow with warming", future.demand_change_pct_per_c and any(warms)),
            ("lake evaporation that grows with PET", lake_would_warm and any(warms)),
        )
        if applies and scenarios.futures
    ]
    text += f" The futures alone also have {listing(changed)}." if changed else ""
    if lake_would_warm and not all(changes_climate):
        text += " A future that changes only the inflow keeps today's lake evaporation."
    if OBSERVED in scenarios.names:
        text += " Compare each future with the baseline, not with the observed run."
    return text


def _operation(scheme: OneReservoir, indices: xr.Dataset) -> str:
    reservoir, demands = scheme.reservoir, scheme.demands
    order = listing(f"{d.name} (met by any release)" if d.pass_through else d.name for d in demands)
    text = (
        "Reservoir: each month the demand is released as far as the water above minimum storage "
        "allows, and water above the capacity spills. "
    )
    if np.any(reservoir.evaporation_mm):
        text += "Evaporation acts on the lake's area at the mean of start and end storage. "
    elif reservoir.evaporates:
        text += "Evaporation is a recorded volume, which does not shrink with the lake. "
    else:
        text += "Lake evaporation is not counted. "
    text += f"Demands, by priority: {order}. " if demands else ""
    if reservoir.flood_volume_hm3:
        rule = "is restored by releases" if reservoir.draw_down else "only scores the storage"
        text += (
            f"The flood reserve {rule}. A month with more than "
            f"{VOLUME.text(indices.attrs['flood_threshold_hm3'])} of inflow counts as a flood."
        )
    return text
