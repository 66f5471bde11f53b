"""The facts on a reservoir's service, in words."""

import numpy as np
import xarray as xr

from climres.core.digits import number
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.features.reservoir.facts import Energy, PurposeService
from climres.features.reservoir.policy_facts import PolicyHelp
from climres.model.ensembles.runs import MEAN, OBSERVED, RECORDED, STANDARD
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW
from climres.model.reservoir.events import fails
from climres.report.blocks import Finding
from climres.report.inflow_facts import BesidesClimate
from climres.report.inflow_words import also_changed, where_silt_settles
from climres.report.scenario_words import Scenarios, under
from climres.report.scenarios import Compared, is_below
from climres.report.words import percent, span


def service(fact: PurposeService, scenarios: Scenarios) -> str:
    if fact.purpose == FLOOD:
        return _flood(fact.failing, scenarios)
    if fact.purpose == MINIMUM_FLOW:
        return minimum_flow(fact.failing, scenarios)
    if not (fact.failing.present_runs or fact.failing.future_runs):
        return "There is no demand in any month."
    text = _in_the_present(fact, scenarios)
    if fact.failing.future_runs:
        text += _in_the_futures(fact, scenarios)
    elif scenarios.futures:
        text += " No future has this demand."
    text += _worst_runs(fact, scenarios)
    if fact.unplanned:
        text += planned(fact.unplanned)
    if fact.shares_water_with:
        text += f" The same water also serves {listing(fact.shares_water_with, most=3)}."
    return text


def minimum_flow(failing: Compared, scenarios: Scenarios) -> str:
    if not any([*failing.present_runs.values(), *failing.future_runs.values()]):
        return f"It is kept in every month{' of every run' if failing.futures else ''}."
    text = f"{scenarios.in_the_present}, it is missed in {percent(failing.present)} of the months."
    if failing.futures:
        shares = span(failing.low, failing.high, percent)
        text += f" {scenarios.in_the_futures}, it is missed in {shares}."
    return text


def planned(unplanned: Compared) -> str:
    """`unplanned` has the share of the months that lack even their ration."""
    if not any([*unplanned.present_runs.values(), *unplanned.future_runs.values()]):
        return " Every shortfall is a planned restriction."
    text = (
        f" That counts the planned restrictions: even the ration is missed in "
        f"{percent(unplanned.present)} of all months"
    )
    if unplanned.futures:
        text += f", and in {span(unplanned.low, unplanned.high, percent)} in the futures"
    return f"{text}."


def _flood(failing: Compared, scenarios: Scenarios) -> str:
    text = (
        f"{scenarios.in_the_present}, the lake stands in its flood reserve in "
        f"{percent(failing.present)} of the months."
    )
    if failing.futures:
        shares = span(failing.low, failing.high, percent)
        text += f" {scenarios.in_the_futures} it does in {shares}."
    return f"{text} Monthly volumes say nothing of flood peaks."


def _in_the_present(fact: PurposeService, scenarios: Scenarios) -> str:
    opening = scenarios.in_the_present
    if not fact.failing.present_runs:
        return f"{opening}, there is no demand."
    if fact.failing.present == 0:
        return f"{opening}, the demand is met in full in every month."
    return (
        f"{opening}, {percent(fact.delivered.present)} of the demand is delivered, and "
        f"{percent(fact.failing.present)} of the months with demand fall short."
    )


def _in_the_futures(fact: PurposeService, scenarios: Scenarios) -> str:
    delivered, failing, opening = fact.delivered, fact.failing, scenarios.in_the_futures
    if len(failing.futures) < len(scenarios.futures):
        opening += ", where there is a demand"
    if not failing.futures or failing.high == 0:
        runs = [share for run, share in failing.future_runs.items() if run.model != MEAN]
        if short := sum(share > 0 for share in runs):
            return f" Some months fall short in {short} of the {len(runs)} runs of the futures."
        return f" {opening}, no month falls short."
    text = (
        f" {opening}, {span(delivered.low, delivered.high, percent)} is delivered, and "
        f"{span(failing.low, failing.high, percent)} of the months with demand fall short."
    )
    if len(fact.hardest) < len(failing.futures):
        verb = "is" if len(fact.hardest) == 1 else "are"
        text += f" {listing(fact.hardest)} {verb} the hardest."
    return text


def _worst_runs(fact: PurposeService, scenarios: Scenarios) -> str:
    """What the central values leave out."""
    delivered, text = fact.delivered, ""
    present_runs = delivered.present_runs.items()
    alone = {run.climate_model or run.model: v for run, v in present_runs if run.model != MEAN}
    if len(alone) > 1 and is_below(min(alone.values()), delivered.present):
        model = min(alone, key=alone.__getitem__)
        text += f" By {model} alone, the baseline delivers {percent(alone[model])}."
    if fact.models_in_hardest > 1 and fact.failing.high > 0 and delivered.present_runs:
        text += (
            f" Under {fact.hardest[0]}, {fact.models_worse_than_baseline} of "
            f"{fact.models_in_hardest} climate models deliver a smaller share than the baseline."
        )
    if delivered.futures and is_below(delivered.future_runs[delivered.lowest_run], delivered.low):
        lowest = delivered.lowest_run
        text += (
            f" The lowest run of any future delivers {percent(delivered.future_runs[lowest])} "
            f"({scenarios.run_name(lowest)})."
        )
    return text


def not_climate_alone(fact: BesidesClimate) -> list[Finding]:
    """Nothing where the futures differ from the baseline in their climate alone."""
    if not (changed := also_changed(fact, most_named=3)):
        return []
    text = (
        f"The study also changes {changed} in its futures. So they differ from the baseline by "
        f"more than the climate.{where_silt_settles(fact)}"
    )
    return [Finding("not_climate_alone", "Not climate alone", text)]


def energy(fact: Energy, scenarios: Scenarios, subject: str) -> str:
    """`subject` is "the plant generates", or its plural."""
    text = (
        f"{scenarios.in_the_present}, {subject} {number(fact.total.present)} GWh a year: "
        f"{number(fact.firm)} firm, from the releases for demands, and {number(fact.secondary)} "
        "secondary, from the other water that leaves."
    )
    if fact.total.futures:
        totals = span(fact.total.low, fact.total.high)
        text += f" {scenarios.in_the_futures}, the total is {totals}."
    if fact.unlimited_plants:
        text += (
            f" No limit is stated for the turbines of {listing(fact.unlimited_plants, most=3)}, "
            "so spill makes no energy."
        )
    return text


def as_operated(operations: xr.Dataset) -> list[Finding]:
    """The operator's record beside the simulated rule, over the months that both have."""
    if RECORDED not in operations["policy"]:
        return []
    observed = operations.isel(run=list(operations["scenario"].values).index(OBSERVED))
    actions = {FLOOD: "kept the flood reserve empty", MINIMUM_FLOW: "kept the minimum flow"}
    clauses = []
    for purpose in map(str, observed["purpose"].values):
        series = observed.sel(purpose=purpose)
        demand = series["monthly_demand_hm3"].sel(policy=RECORDED).values
        shortfalls = series["monthly_shortfall_hm3"].sel(policy=[RECORDED, STANDARD]).values
        if (months := np.isfinite(shortfalls).all(axis=0) & (demand > 0)).any():
            recorded, simulated = (
                percent(1 - float(np.mean(fails(shortfall[months], demand[months]))))
                for shortfall in shortfalls
            )
            clauses.append(
                f"{actions.get(purpose, f'met {purpose}')} in {recorded} of "
                f"{counted(months.sum(), 'month')} (simulated, in the same months: {simulated})"
            )
    text = f"The findings above are simulated. The recorded operation {listing(clauses)}."
    return [Finding("as_operated", "As operated", text)] if clauses else []


def policy_help(fact: PolicyHelp, scenarios: Scenarios) -> str:
    opening, met, delivered = under(fact.scenario), fact.months_met, fact.delivered_hm3
    demand = f"{fact.purpose}, as rationed," if fact.as_rationed else fact.purpose
    if fact.policy == STANDARD:
        return f"{opening}, none of the policies meets the demand of {demand} more often."
    text = (
        f"{opening}, the policy {fact.policy} raises the share of months in which {demand} "
        f"is met from {percent(met.before)} to {percent(met.after)}"
    )
    if fact.demand_scale != 1:
        text += f", against {percent(fact.demand_scale)} of its demand"
    drawbacks = {
        "gives up flood protection": fact.weakens_flood_protection,
        "lowers the minimum flow": fact.lowers_minimum_flow,
        "restricts more often than its levels of service allow": fact.stages_too_often,
        "gives up the levels of service": fact.drops_levels_of_service,
    }
    if any(drawbacks.values()):
        text += f", but {listing(words for words, holds in drawbacks.items() if holds)}"
    text += (
        f". It delivers {VOLUME.text(delivered.after)} a year, against "
        f"{VOLUME.number(delivered.before)}"
    )
    if is_below(delivered.before, delivered.after):
        text += "."
    else:
        text += ": the supply is steadier, not larger."
    if fact.losers_hm3:
        losses = (
            f"{name} gets {VOLUME.number(shift.after)} in place of {VOLUME.number(shift.before)}"
            for name, shift in fact.losers_hm3.items()
        )
        text += f" In return, {listing(losses, most=3)}."
    return text + scenarios.central_note()
