"""What a reservoir's service comes to. `scores` are one purpose's, under the standard policy."""

import math

import numpy as np
import xarray as xr

from climres.core.compiled import Floats
from climres.core.errors import listing
from climres.features.reservoir.facts import delivered_shares, failing_shares, is_rationed
from climres.model.ensembles.runs import MEAN, OBSERVED, RECORDED, STANDARD
from climres.model.reservoir.description import FLOOD, MINIMUM_FLOW, Hydropower
from climres.model.reservoir.events import fails
from climres.model.reservoir.turbines import takes_spill
from climres.report.blocks import Finding, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import Compared, is_below
from climres.study.outcome import Outcome


def how_often(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> list[Fact]:
    """How often a purpose fails in the present, and the most that it does in a future."""
    shares = failing_shares(scores)
    failing = scenarios.compared(shares)
    said = [_failing(scenarios, shares, purpose, scenarios.reference)]
    if len(scenarios.futures) == 1 or (scenarios.futures and not failing.futures):
        said.append(_failing(scenarios, shares, purpose, scenarios.futures[0]))
    elif failing.futures and (failing.high > 0 or purpose == FLOOD):
        said.append(_most_failing(failing, purpose))
    elif any(failing.future_runs.values()):
        run = max(failing.future_runs, key=failing.future_runs.__getitem__)
        said.append(_failing(scenarios, shares, purpose, run.scenario))
    elif failing.futures:
        said.append(
            fact("no_future_fails", "No future has a month that falls short.", purpose=purpose)
        )
    return said


def _most_failing(failing: Compared, purpose: str) -> Fact:
    values = {"purpose": purpose, "share": failing.high, "scenarios": failing.highest}
    if purpose in (FLOOD, MINIMUM_FLOW):
        return fact(
            "most_months_failing_in_a_future",
            "The most in any future is {share:percent} of the months, under {scenarios:list}.",
            **values,
        )
    return fact(
        "demand_falls_short_in_the_futures",
        "In the futures, it falls short in up to {share:percent} of the months with demand "
        "(under {scenarios:list}).",
        **values,
    )


def _failing(scenarios: Scenarios, shares: Floats, purpose: str, scenario: str) -> Fact:
    share = scenarios.value(shares, scenario)
    about = {"scenario": scenario, "purpose": purpose}
    if math.isnan(share):
        return fact(
            "purpose_asks_nothing", "{scenario:Under}, {purpose:purpose} has no demand.", **about
        )
    if purpose == FLOOD:
        return fact(
            "flood_reserve_in_use",
            "{scenario:Under}, the lake stands in its flood reserve in {share:percent} of the "
            "months.",
            scenario=scenario,
            share=share,
        )
    if share > 0 and purpose == MINIMUM_FLOW:
        return fact(
            "minimum_flow_falls_short",
            "{scenario:Under}, the minimum flow falls short in {share:percent} of the months that "
            "have one.",
            scenario=scenario,
            share=share,
        )
    if share > 0:
        return fact(
            "demand_falls_short",
            "{scenario:Under}, {purpose} falls short in {share:percent} of the months with demand.",
            share=share,
            **about,
        )
    runs = shares[scenarios.of(scenario) & ~scenarios.of(scenario, MEAN)]
    if (runs > 0).any():
        return fact(
            "some_runs_fall_short",
            "{scenario:Under}, {purpose:purpose} falls short in {short} of the {runs} runs.",
            short=int((runs > 0).sum()),
            runs=runs.size,
            **about,
        )
    return fact(
        "never_falls_short", "{scenario:Under}, {purpose:purpose} never falls short.", **about
    )


def how_badly(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> list[Fact]:
    """The longest shortfall and the least delivery of any scenario, and any run below that."""
    names, said = [scenarios.reference, *scenarios.futures], []
    lengths, shares = scores["longest_failure_months"].values, delivered_shares(scores)
    longest = {name: scenarios.value(lengths, name) for name in names}
    delivered = {n: v for n in names if math.isfinite(v := scenarios.value(shares, n))}
    if not delivered:
        return []
    least = min(delivered, key=delivered.__getitem__)
    scenario = max([least, *names], key=longest.__getitem__)
    if longest[scenario] > 0:
        said += [
            fact(
                "longest_shortfall_of_a_purpose",
                "{scenario:Under}, {purpose:purpose} is short for up to {months:count month} at "
                "a time.",
                scenario=scenario,
                purpose=purpose,
                months=longest[scenario],
            ),
            fact(
                "share_of_a_demand_delivered",
                "{scenario:Under}, it gets {share:percent} of the water that it needs.",
                scenario=least,
                purpose=purpose,
                share=delivered[least],
            ),
        ]
    compared = scenarios.compared(shares)
    by_run = compared.present_runs | compared.future_runs
    if is_below(lowest := min(by_run.values()), delivered[least]):
        runs = [run for run, share in by_run.items() if not is_below(lowest, share)]
        said.append(
            fact(
                "lowest_run_of_a_purpose",
                "The least that any single run delivers is {share:percent} ({runs}).",
                purpose=purpose,
                share=lowest,
                runs=Worded(runs, listing(map(scenarios.run_name, runs), most=2)),
            )
        )
    return said


def least_served_without_a_target(
    outcome: Outcome, scenarios: Scenarios, scores: xr.Dataset, table: str = ""
) -> list[Finding]:
    """For page one, whose table has only the targets. Here `scores` are of all the purposes."""
    targeted, scheme = {target.purpose for target in outcome.study.target}, outcome.inputs.scheme
    if scheme is None or not targeted:
        return []
    delivered = [
        (share, name, scenario)
        for name in (demand.name for demand in scheme.demands if demand.name not in targeted)
        for scenario in (scenarios.reference, *scenarios.futures)
        if (share := scenarios.value(delivered_shares(scores.sel(purpose=name)), scenario)) < 0.995
    ]
    if not delivered:
        return []
    share, purpose, scenario = min(delivered, key=lambda served: served[0])
    said = fact(
        "demand_without_a_target",
        "{scenario:Under}, {purpose}, which has no target of its own, gets {share:percent} of the "
        "water that it needs.",
        scenario=scenario,
        purpose=purpose,
        share=share,
    )
    slots, table = {Slot.FURTHER: 0}, table or f"service of {purpose}"
    return [Finding("other_demand", "Other demands", [said], purpose, slots, table)]


def counts_restrictions(scores: xr.Dataset, purpose: str) -> list[Fact]:
    if not is_rationed(scores):
        return []
    return [
        fact(
            "shortfalls_count_restrictions",
            "A planned restriction counts as a shortfall here.",
            purpose=purpose,
        )
    ]


def rations(scenarios: Scenarios, scores: xr.Dataset, purpose: str) -> list[Fact]:
    """Whether even the ration is missed: in the present, and in a future that misses it most."""
    unplanned = 1 - scores["planned_reliability"].values
    if not (unplanned > 0).any():
        return [
            fact(
                "no_ration_is_missed",
                "In this study, every shortfall of {purpose} is a planned restriction.",
                purpose=purpose,
            )
        ]
    missed, said = scenarios.compared(unplanned), []
    for scenario in [scenarios.reference, *(missed.highest[:1] if missed.futures else [])]:
        about, runs = {"scenario": scenario, "purpose": purpose}, scenarios.of(scenario)
        if (share := scenarios.value(unplanned, scenario)) > 0:
            said.append(
                fact(
                    "even_the_ration_is_missed",
                    "{scenario:Under}, {purpose} misses even its ration in {share:percent} of all "
                    "months.",
                    share=share,
                    **about,
                )
            )
        elif not unplanned[runs].any() and scores["failure_months"].values[runs].any():
            said.append(
                fact(
                    "every_shortfall_is_planned",
                    "{scenario:Under}, every shortfall of {purpose} is a planned restriction.",
                    **about,
                )
            )
    return said


def drawn_down() -> Fact:
    return fact(
        "flood_reserve_is_drawn_down",
        "The simulation keeps the flood reserve empty by construction, as it releases all water "
        "above the flood curve.",
    )


def generation(scenarios: Scenarios, scores: xr.Dataset, plant: Hydropower) -> list[Fact]:
    yearly_gwh = scores["energy_gwh_per_year"].values
    total, has_one_future = scenarios.compared(yearly_gwh), len(scenarios.futures) == 1
    said = [
        fact(
            "plant_generates",
            "{scenario:Under}, the plant generates {gwh:number} GWh a year.",
            scenario=scenario,
            gwh=scenarios.value(yearly_gwh, scenario),
        )
        for scenario in [scenarios.reference, *(scenarios.futures if has_one_future else [])]
    ]
    if len(total.futures) > 1:
        said.append(
            fact(
                "least_that_the_plant_generates",
                "The least in any future is {gwh:number} GWh, under {scenarios:list}.",
                gwh=total.low,
                scenarios=total.lowest,
            )
        )
    if not takes_spill(plant):
        said.append(
            fact(
                "plant_has_no_limit",
                "No limit is stated for the turbines, so only releases make energy, not spill.",
            )
        )
    return said


def as_operated(operations: xr.Dataset) -> dict[str, Fact]:
    """By purpose, the operator's record beside the simulation, over the months that both have."""
    if RECORDED not in operations["policy"]:
        return {}
    observed = operations.isel(run=list(operations["scenario"].values).index(OBSERVED))
    said = {}
    for purpose in map(str, observed["purpose"].values):
        series = observed.sel(purpose=purpose)
        demand = series["monthly_demand_hm3"].sel(policy=RECORDED).values
        shortfalls = series["monthly_shortfall_hm3"].sel(policy=[RECORDED, STANDARD]).values
        if not (months := np.isfinite(shortfalls).all(axis=0) & (demand > 0)).any():
            continue
        recorded, simulated = (1 - np.mean(fails(s[months], demand[months])) for s in shortfalls)
        values = {"months": int(months.sum()), "recorded": recorded, "simulated": simulated}
        if purpose == FLOOD:
            said[purpose] = fact(
                "flood_reserve_as_operated",
                "As operated, the reserve was empty in {recorded:percent} of "
                "{months:count month}, against {simulated:percent} as simulated.",
                **values,
            )
        else:
            said[purpose] = fact(
                "purpose_as_operated",
                "The recorded releases served {purpose:purpose} in full in {recorded:percent} of "
                "{months:count month}, against {simulated:percent} as simulated.",
                purpose=purpose,
                **values,
            )
    return said
