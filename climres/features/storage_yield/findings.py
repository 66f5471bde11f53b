"""What the reservoir yields."""

import numpy as np

from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import SYNTHETIC
from climres.model.reservoir.dated import timeline
from climres.report.blocks import Finding, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.inflow_findings import not_climate_alone
from climres.report.scenario_words import Scenarios
from climres.study.outcome import Outcome

PATTERNS = {
    "demands": "drawn in the demands' own seasons",
    "even": "drawn as an even draft, the same in every month",
    "rate": "drawn as an even draft, the same on every day",
}


def of_the_yield(outcome: Outcome, result: YieldResult, scenarios: Scenarios) -> list[Finding]:
    said = [in_the_present(result, scenarios), *years_short(result, scenarios)]
    said += _dated_capacity(outcome, result)
    pattern = Worded(result.pattern, PATTERNS[result.pattern])
    drawn = fact("draft_pattern", "Each yield is {pattern}.", pattern=pattern)
    findings = [
        Finding(
            "yield", "Yield", said + _in_the_futures(result, scenarios), slots={Slot.FURTHER: 3}
        ),
        Finding("yield_draft", "The draft", [drawn]),
        Finding("yield_of_other_capacity", "Not climate alone", _future_capacity(outcome)),
        Finding("yield_share", "Share of the inflow", _share_of_the_inflow(result, scenarios)),
        Finding("firm_yield", "Firm yield", _firm_yield(result, scenarios)),
    ]
    return [finding for finding in findings if finding.facts]


def on_the_capacity(outcome: Outcome, result: YieldResult) -> list[Fact]:
    """Which capacity the yields are for, where the study has more than one."""
    return _dated_capacity(outcome, result) + _future_capacity(outcome)


def in_the_present(result: YieldResult, scenarios: Scenarios) -> Fact:
    reliability, present = result.section.reliability, scenarios.reference
    values = {"scenario": Worded(present, scenarios.in_the_present), "reliability": reliability}
    yield_hm3 = scenarios.value(result.yields(reliability), present)
    if not yield_hm3:
        return fact(
            "no_draft_is_met",
            "{scenario}, no draft is met in {reliability:exact_percent} of the months.",
            **values,
        )
    if np.isnan(scenarios.value(result.yields(reliability, "yield_hm3"), present)):
        return fact(
            "yield_is_all_the_inflow",
            "{scenario}, the reservoir supplies all that its inflow sustains, {yield_hm3:volume} a "
            "year, in at least {reliability:exact_percent} of the months.",
            **values,
            yield_hm3=yield_hm3,
        )
    return fact(
        "yield_in_the_present",
        "{scenario}, the reservoir yields {yield_hm3:volume} a year in {reliability:exact_percent} "
        "of the months.",
        **values,
        yield_hm3=yield_hm3,
    )


def years_short(result: YieldResult, scenarios: Scenarios) -> list[Fact]:
    """Failing months are spread over a larger share of the years."""
    reliability, present = result.section.reliability, scenarios.reference
    share = 1 - scenarios.value(result.yields(reliability, "annual_reliability"), present)
    if reliability == 1 or not share > 0:
        return []
    return [
        fact(
            "years_short_at_the_yield",
            "That yield falls short in {share:percent} of the years.",
            scenario=present,
            reliability=reliability,
            share=share,
        )
    ]


def _in_the_futures(result: YieldResult, scenarios: Scenarios) -> list[Fact]:
    if not scenarios.futures:
        return []
    yields = scenarios.compared(result.yields(result.section.reliability))
    values = {
        "futures": Worded(scenarios.futures, scenarios.in_the_futures),
        "reliability": result.section.reliability,
        "yield_hm3": yields.low,
    }
    if yields.lowest == scenarios.futures:
        return [
            fact(
                "yield_in_every_future",
                "{futures}, the yield is {yield_hm3:volume} a year.",
                **values,
            )
        ]
    return [
        fact(
            "lowest_yield",
            "{futures}, the yield is lowest under {scenarios:list}, at {yield_hm3:volume} a year.",
            **values,
            scenarios=yields.lowest,
        )
    ]


def _dated_capacity(outcome: Outcome, result: YieldResult) -> list[Fact]:
    scheme = outcome.inputs.recorded_scheme
    if scheme is None or len(timeline("capacity_hm3", scheme.reservoir.capacity_hm3)) == 1:
        return []
    return [
        fact(
            "yield_of_the_last_capacity",
            "The yield is for the capacity at the end of the record, {capacity_hm3:volume}.",
            capacity_hm3=float(result.present.supply.plan.capacity[0]),
        )
    ]


def _future_capacity(outcome: Outcome) -> list[Fact]:
    """A future's demands are left out, as the yield does not depend on their size."""
    changes = (said for finding in not_climate_alone(outcome) for said in finding.facts)
    return [said for said in changes if said.code != "futures_change_demands"]


def _share_of_the_inflow(result: YieldResult, scenarios: Scenarios) -> list[Fact]:
    reliability, present, said = result.section.reliability, scenarios.reference, []
    shares = scenarios.members(result.yields(reliability, "yield_fraction"), present)
    if np.isfinite(shares).all():
        said.append(
            fact(
                "yield_as_a_share",
                "{scenario}, the {reliability:exact_percent} yield is {share:percent} of the mean "
                "inflow.",
                scenario=Worded(present, scenarios.in_the_present),
                reliability=reliability,
                share=float(np.median(shares)),
            )
        )
    if published := result.section.published_yield_fraction:
        said.append(
            fact(
                "published_yield",
                "The published yield is {share:percent} of the mean inflow.",
                share=published,
            )
        )
    return said


def _firm_yield(result: YieldResult, scenarios: Scenarios) -> list[Fact]:
    yield_hm3 = scenarios.value(result.yields(1.0), scenarios.reference)
    if scenarios.reference == SYNTHETIC:
        return [
            fact(
                "firm_yield_of_generated_flows",
                "In half of the generated sequences, {yield_hm3:volume} a year is met in every "
                "month.",
                yield_hm3=yield_hm3,
            )
        ]
    if result.section.reliability == 1:  # the yield is the firm one
        return []
    return [
        fact(
            "firm_yield",
            "{scenario}, the yield that is met in every month is {yield_hm3:volume} a year.",
            scenario=Worded(scenarios.reference, scenarios.in_the_present),
            yield_hm3=yield_hm3,
        )
    ]
