"""The report's section on how well the reservoir serves its purposes."""

import math
from functools import partial

import numpy as np
import xarray as xr

from climres.core.digits import number
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.core.glossary import INDICES
from climres.features.reservoir import facts, figures, rules
from climres.features.reservoir import findings as wording
from climres.features.reservoir import level_report as lake_level
from climres.features.reservoir import policy_report as policies
from climres.model.ensembles.runs import BASELINE, OBSERVED, runs_of
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW
from climres.model.reservoir.energy import ENERGIES
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Finding, Grid, Section
from climres.report.curves import curves_by_scenario
from climres.report.inflow_facts import besides_climate
from climres.report.money import Money
from climres.report.scenario_words import Columns, Scenarios
from climres.report.words import capitalised, purpose_name, share
from climres.study.outcome import Outcome

_CAPACITY_WORDS = {
    True: "the stated capacity (a loss is silt, so the full supply level stays)",
    False: "the stated capacity (a loss lowers the full supply level)",
}


def sections(outcome: Outcome) -> list[Section]:
    if outcome.operations is None or outcome.indices is None:
        return []
    assert outcome.inputs.scheme
    scenarios = Scenarios(runs_of(outcome.indices))
    scores, services = facts.standard_scores(outcome.indices), facts.services(outcome)
    purposes = [service.purpose for service in services]
    telling = [s for s in services if 0 < len(s.hardest) < len(s.failing.futures)]
    hardest = (telling or services)[0].hardest[:1]
    shown = [name for name in scenarios.names if name in (OBSERVED, BASELINE, *hardest)]
    part = Section(
        "How well does it serve, year by year?",
        methods=_methods(outcome, outcome.indices),
        basis=RECORD,
    )
    part.findings = _findings(outcome, scenarios, services)
    drawn, left_out = style.first_panels(purposes)
    part.blocks = [
        Chart(
            "indices",
            f"The main indices under the standard policy.{scenarios.range_note()}{left_out}",
            partial(figures.indices, scenarios=scenarios, scores=scores.sel(purpose=drawn)),
            0.7 + len(drawn) * max(0.155 * len(scenarios.names) + 0.1, 1.0),
        ),
        _system(outcome, scenarios),
        Chart(
            "storage",
            "Storage at the end of each month under the standard policy"
            + (f", with the future that is hardest on {telling[0].purpose}." if telling else "."),
            partial(
                figures.storage,
                scenarios=scenarios,
                operations=outcome.operations,
                shown=shown,
                stages=outcome.inputs.scheme.stages,
            ),
            1.1 + 1.0 * len(shown),
        ),
        *lake_level.of_reservoir(outcome, scenarios, shown),
        *(_purpose_table(scenarios, scores.sel(purpose=purpose), purpose) for purpose in purposes),
        _overall_table(scenarios, scores, Money.of(outcome.study)),
    ]
    if supplies := [purpose for purpose in purposes if purpose != FLOOD]:
        part.blocks.append(_reliability_curves(scenarios, scores, supplies))
    if outcome.indices.sizes["policy"] > 1:
        part.blocks.append(policies.table(scenarios, outcome.indices))
    return [part]


def _findings(
    outcome: Outcome, scenarios: Scenarios, services: list[facts.PurposeService]
) -> list[Finding]:
    assert outcome.operations is not None
    findings = [
        Finding(
            "service",
            capitalised(purpose_name(fact.purpose)),
            wording.service(fact, scenarios),
            fact.purpose,
        )
        for fact in services
    ]
    if energy := facts.energy(outcome):
        findings.append(
            Finding(
                "hydropower", "Hydropower", wording.energy(energy, scenarios, "the plant generates")
            )
        )
    if text := wording.besides_climate(besides_climate(outcome)):
        findings.append(Finding("not_climate_alone", "Not climate alone", text))
    if operated := facts.as_operated(outcome.operations):
        findings.append(Finding("as_operated", "As operated", wording.as_operated(operated)))
    return findings + policies.findings(outcome, scenarios)


def _reliability_curves(scenarios: Scenarios, scores: xr.Dataset, supplies: list[str]) -> Chart:
    drawn, left_out = style.first_panels(supplies)
    curves = {
        purpose_name(name): 100 * scores["reliability_curve"].sel(purpose=name).values
        for name in drawn
    }
    labels = ("Share of the demand (%)", "Months that get at least it (%)")
    x = 100 * scores["delivered_share"].values
    return Chart(
        "reliability_curves",
        "Reliability curves, over the months with demand. The area under a curve is the mean "
        f"share that is delivered.{left_out}",
        partial(curves_by_scenario, scenarios=scenarios, x=x, curves=curves, labels=labels),
        0.6 + 2.3 * math.ceil(len(drawn) / 3),
    )


def _grid(caption: str, scenarios: Scenarios, columns: Columns, ranged: str = "") -> Grid:
    def cell(title: str, name: str) -> str:
        values, write = columns[title]
        if title == ranged:
            return scenarios.written(values, name, write)
        return write(scenarios.value(values, name))

    rows = [[name, *(cell(title, name) for title in columns)] for name in scenarios.names]
    return Grid(caption, ["Scenario", *columns], rows)


def _purpose_table(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> Grid:
    shares = ["time_reliability", "volume_reliability", "annual_reliability", "resilience"]
    columns: Columns = {"Failing months": (scores["failure_months"].values, "{:g}".format)}
    for name in (*shares, "vulnerability", "figure_of_merit"):
        columns[INDICES[name].title] = (scores[name].values, share)
    if np.any(scores["planned_reliability"] > scores["time_reliability"]):
        columns = {
            INDICES["planned_reliability"].title: (scores["planned_reliability"].values, share)
        } | columns
        del columns[INDICES["resilience"].title]  # to make room
    if purpose not in (FLOOD, MINIMUM_FLOW):
        columns[f"Delivered ({VOLUME.short}/yr)"] = (
            scores["delivered_hm3_per_year"].values,
            VOLUME.number,
        )
        columns[f"Firm yield ({VOLUME.short}/yr)"] = (
            scores["firm_yield_hm3"].values,
            VOLUME.number,
        )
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
    return _grid(caption, scenarios, columns, ranged=INDICES["volume_reliability"].title)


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
    return _grid("All purposes together, under the standard policy.", scenarios, columns)


def _system(outcome: Outcome, scenarios: Scenarios) -> str:
    """Which reservoir met which inflow."""
    future, scheme = outcome.study.future, outcome.inputs.recorded_scheme
    assert scheme
    if scenarios.reference == OBSERVED:
        return "The reservoir and its demands follow their recorded dates."
    text = "The baseline and the futures meet the reservoir and demands "
    if future.system == "current":
        text += "that stand at the end of the record."
    else:
        text += "with their recorded dates, as the observed inflow does."
    warms = [each.change.monthly("temp_change_c").any() for each in outcome.inputs.futures]
    changes_climate = [each.change.changes_the_climate for each in outcome.inputs.futures]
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


def _methods(outcome: Outcome, indices: xr.Dataset) -> list[str]:
    assert outcome.inputs.recorded_scheme
    reservoir, demands, _ = outcome.inputs.recorded_scheme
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
    return [
        text,
        *rules.methods(outcome.inputs),
        "Indices follow Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç "
        "(2010). A month fails when it has any shortfall; an event is an unbroken run of failures.",
    ]
