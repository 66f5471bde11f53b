"""The report's section on how well the reservoir serves its purposes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from climres.core.digits import number
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.core.glossary import INDICES
from climres.features.reservoir import facts, figures, findings, level_report, policy_report, rules
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.runs import BASELINE, OBSERVED, STANDARD, runs_of
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW
from climres.model.reservoir.economics import VALUES
from climres.model.reservoir.energy import ENERGIES
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Section, Slot
from climres.report.facts import Fact
from climres.report.money import Money
from climres.report.scenario_words import Columns, Scenarios
from climres.report.words import capitalised, percent, purpose_name, share
from climres.study.outcome import Outcome

_INDICES = (
    "Indices follow Hashimoto et al. (1982), Loucks (1997), McMahon et al. (2006) and Dalkılıç "
    "(2010). A month fails when it has any shortfall; an event is an unbroken run of failures."
)
_CAPACITY_WORDS = {
    True: "the stated capacity (a loss is silt, so the full supply level stays)",
    False: "the stated capacity (a loss lowers the full supply level)",
}
_COUNTING_MONTHS = ("time_reliability", "demand_month_reliability", "failure_months")

CAUTIONS = (
    Caution(
        15,
        ["target_cannot_fail"],
        "The target for the flood reserve cannot fail, as the simulation always empties it.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    operations, indices = outcome.operations, outcome.indices
    scheme, recorded = outcome.inputs.scheme, outcome.inputs.recorded_scheme
    if operations is None or indices is None or scheme is None or recorded is None:
        return []
    scenarios = Scenarios(runs_of(indices))
    scores = facts.standard_scores(indices)
    by_purpose = {str(purpose): scores.sel(purpose=purpose) for purpose in scores["purpose"].values}
    hardest = _future_to_draw(scenarios, list(by_purpose.values()))
    shown = [name for name in scenarios.names if name in (OBSERVED, BASELINE, *hardest)]
    section = Section(
        "How well does it serve, year by year?",
        methods=[_operation(recorded, indices), *rules.methods(outcome.study, scheme), _INDICES],
        basis=RECORD,
    )
    operated = findings.as_operated(operations)
    for purpose, own in by_purpose.items():
        _add_the_service(section, outcome, scenarios, own, operated.get(purpose))
    if plant := recorded.reservoir.hydropower:
        said = findings.generation(scenarios, scores.isel(purpose=0), plant)
        slots = {Slot.FURTHER: 4, Slot.FLOWS: 2}
        section.findings.append(
            Finding("hydropower", "Hydropower", said, slots=slots, table="all_purposes")
        )
    if said := [one for purpose, one in operated.items() if purpose != FLOOD]:
        section.findings.append(Finding("as_operated", "As operated", said, table="policies"))
        if apart := [f for f in said if abs(f.values["recorded"] - f.values["simulated"]) > 0.1]:
            headline = replace(section.findings[-1], facts=apart[:1], slots={Slot.FURTHER: 0})
            section.headlines.append(headline)
    section.headlines += findings.least_served_without_a_target(outcome, scenarios, scores)
    section.findings += policy_report.findings(outcome, indices, scheme)
    can_fail = [p for p in by_purpose if not (p == FLOOD and recorded.reservoir.draw_down)]
    drawn, left_out = style.first_panels(can_fail or [FLOOD])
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
            "Storage at the end of each month under the standard policy."
            + scenarios.central_note(),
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
        *(_purpose_table(scenarios, own, recorded, operations) for own in by_purpose.values()),
        *_overall_tables(scenarios, scores, Money.of(outcome.study)),
    ]
    if supplies := [purpose for purpose in by_purpose if purpose != FLOOD]:
        section.blocks.append(_reliability_curves(scenarios, scores, supplies))
    if indices.sizes["policy"] > 1:
        section.blocks.append(policy_report.table(scenarios, indices))
    return [section]


def _future_to_draw(scenarios: Scenarios, by_purpose: Sequence[xr.Dataset]) -> list[str]:
    """A future that delivers least to the first purpose that tells the futures apart."""
    hardest = [facts.hardest_futures(scenarios, scores) for scores in by_purpose]
    telling = (names for names in hardest if 0 < len(names) < len(scenarios.futures))
    return next(telling, scenarios.futures)[:1]


def _add_the_service(
    section: Section,
    outcome: Outcome,
    scenarios: Scenarios,
    scores: xr.Dataset,
    operated: Fact | None,
) -> None:
    """One purpose's findings, and what page one may say of it beside its table of targets."""
    purpose, scheme = str(scores["purpose"].item()), outcome.inputs.recorded_scheme
    if purpose == FLOOD:
        is_drawn_down = scheme and scheme.reservoir.draw_down
        said = (
            [findings.drawn_down()]
            if is_drawn_down
            else findings.how_often(scenarios, scores, FLOOD)
        )
        said += [operated] if operated else []
        headline = said[:3]
    else:
        often = findings.how_often(scenarios, scores, purpose)
        badly = findings.how_badly(scenarios, scores, purpose)
        caveat = findings.counts_restrictions(scores, purpose)
        said = often + badly + caveat
        indices = {target.index for target in outcome.study.target if target.purpose == purpose}
        is_in_the_table = len(badly) > 1 and indices.intersection(_COUNTING_MONTHS)
        headline = (badly if is_in_the_table else often + badly[:1])[: 3 - len(caveat)] + caveat
    topic, table = capitalised(purpose_name(purpose)), f"service of {purpose}"
    if purpose == FLOOD and operated:  # the record's share is in that table alone
        table = "policies"
    slots = {Slot.SERVICE: 1, Slot.FLOWS: 1}
    section.findings.append(Finding("service", topic, said, purpose, table=table))
    section.headlines.append(Finding("service", topic, headline, purpose, slots=slots, table=table))
    if facts.is_rationed(scores) and (said := findings.rations(scenarios, scores, purpose)):
        section.findings.append(Finding("rations", "Rations", said, purpose, table=table))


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


def _purpose_table(
    scenarios: Scenarios, scores: xr.Dataset, scheme: OneReservoir, operations: xr.Dataset
) -> Grid:
    purpose, per_cent = str(scores["purpose"].item()), partial(percent, decimals=1)
    months = int(scenarios.value(scores["months"].values, scenarios.reference))
    caption = (
        f"{purpose_name(purpose)}: under the standard policy, over {counted(months, 'month')}."
    )
    observed = scenarios.value(scores["months"].values, OBSERVED)
    if observed > months:  # a record beside direct runs
        caption += f" The row {OBSERVED} covers {observed:,.0f}."
    elif observed < months:
        caption += f" The row {OBSERVED} covers only {observed:,.0f}."

    failing = Column("Months short", "the share of the months with demand that have a shortfall")
    shares = ["annual_reliability", "volume_reliability"]
    if purpose == FLOOD:
        failing = Column(
            "Months in the reserve", "the share of the months that end above the flood curve"
        )
        shares = ["annual_reliability", "mission_reliability"]
        caption += " Monthly volumes say nothing of flood peaks."
    elif facts.is_rationed(scores):
        shares.append("planned_reliability")
    columns: Columns = {
        failing: (facts.failing_shares(scores), per_cent),
        Column.of("longest_failure_months", "Longest failure (months)"): (
            scores["longest_failure_months"].values,
            "{:g}".format,
        ),
    }
    if purpose == FLOOD and scheme.reservoir.draw_down:  # the rest cannot fail
        columns, shares = {}, ["mission_reliability"]
    columns |= {Column.of(name): (scores[name].values, per_cent) for name in shares}
    if purpose not in (FLOOD, MINIMUM_FLOW):
        if "planned_reliability" not in shares:  # which takes its room
            title = Column.of("delivered_hm3_per_year", f"Delivered ({VOLUME.short}/yr)")
            columns[title] = (scores["delivered_hm3_per_year"].values, VOLUME.number)
        dates = _on_dated_capacities(scenarios, operations)
        meaning = INDICES["firm_yield_hm3"].meaning + (f"; {dates}" if dates else "")
        title = Column(f"Firm yield ({VOLUME.short}/yr)", meaning)
        columns[title] = (scores["firm_yield_hm3"].values, VOLUME.number)
        caption += " The firm yield is for this demand alone, in its own seasons."
        caption += f" {capitalised(dates)}." if dates else ""
    consuming = [demand.name for demand in scheme.demands if not demand.pass_through]
    if consuming and any(d.name == purpose and d.pass_through for d in scheme.demands):
        caption += f" The same water also serves {listing(consuming, most=3)}."
    ranged = [INDICES["volume_reliability"].title]
    return scenarios.grid(
        caption + scenarios.range_note(), columns, ranged, f"service of {purpose}"
    )


def _on_dated_capacities(scenarios: Scenarios, operations: xr.Dataset) -> str:
    """Which firm yields replay a capacity that changes within the run. Blank where none does."""
    capacity = operations["capacity_hm3"].sel(policy=STANDARD)
    is_dated = (capacity.max("time") > capacity.min("time")).values
    if not (names := [name for name in scenarios.names if is_dated[scenarios.of(name)].any()]):
        return ""
    return (
        f"for {listing(names, most=3)}, the firm yield replays the dated capacities, whereas the "
        "storage-yield analysis takes today's dam"
    )


def _overall_tables(scenarios: Scenarios, scores: xr.Dataset, money: Money) -> list[Grid]:
    whole = scores.isel(purpose=0)
    merit = "overall_figure_of_merit"
    columns: Columns = {Column.of(merit): (whole[merit].values, share)}
    for name in ENERGIES:
        if name in whole:
            title = f"{INDICES[name].title} (GWh a year)"
            columns[Column.of(name, title)] = (whole[name].values, number)
    sums: Columns = {}
    for name in VALUES:
        if name in scores:
            title = money.head(INDICES[name].title + (" a year" if name.endswith("year") else ""))
            sums[Column.of(name, title)] = (scores[name].sum("purpose").values, money.number)
    rest = f"all purposes together, under the standard policy.{scenarios.central_note()}"
    grids = [scenarios.grid(capitalised(rest), columns, [], "all_purposes")]
    return grids + ([scenarios.grid(f"The value of {rest}", sums, [])] if sums else [])


def _what_meets_the_inflow(outcome: Outcome, scheme: OneReservoir, scenarios: Scenarios) -> str:
    """A paragraph on which reservoir and demands each scenario is run with."""
    future = outcome.study.future
    if scenarios.reference == OBSERVED:
        return "The reservoir and its demands follow their recorded dates."
    text = "The baseline and the futures are" if scenarios.futures else "The baseline is"
    text += " run with the reservoir and demands "
    if future.system == "current":
        text += "that stand at the end of the record."
    else:
        text += "of each recorded date, as the observed inflow is."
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
    if OBSERVED in scenarios.names and scenarios.futures:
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
