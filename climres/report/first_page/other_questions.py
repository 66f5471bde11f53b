"""The first page of a study without a demand to judge: of a spillway, a yield, floods or flows."""

import math
from collections.abc import Sequence
from dataclasses import replace

from climres.calendar import describe_span
from climres.errors import counted, listing
from climres.facts import storage_yield as yield_facts
from climres.facts.flood import design_flood, flood_of
from climres.facts.inflows import InflowFacts
from climres.facts.scenarios import RunsByScenario
from climres.facts.spillway import SpillwayFacts, spillway_facts
from climres.report.blocks import FirstPage, Section
from climres.report.first_page import figures, subject
from climres.report.first_page.borrowed import chart_named, findings_on
from climres.report.sections import flood as flood_words
from climres.report.sections import spillway as spillway_words
from climres.report.sections.storage_yield import FLOWS
from climres.report.words import one_in, percent, signed_percent, span
from climres.risk.verdict import Verdict
from climres.spoken import AREA, FLOW, VOLUME
from climres.study.outcome import Outcome
from climres.study.parts.flood import Flood
from climres.study.parts.spillway import SpillwayRisk
from climres.study.parts.storage_yield import StorageYield
from climres.study.parts.synthetic import Synthetic

_FAILINGS = {
    Verdict.TOO_CLOSE: "is not assured of it",
    Verdict.SOME_MISS: "may miss it",
    Verdict.ALL_MISS: "misses it",
}


def page(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if spillway := spillway_facts(outcome):
        return _spillway(outcome, spillway, sections)
    if found := outcome.part(StorageYield):
        return _yield(outcome, found, sections)
    if flood := flood_of(outcome):
        return _flood(flood, sections)
    return _flows(outcome, sections)


def with_the_spillway(page: FirstPage, outcome: Outcome) -> FirstPage:
    """The first page of a question of supply. A spillway that does not pass must show there."""
    facts = spillway_facts(outcome)
    if facts is None or facts.advice is None:
        return page
    text = _spillway_verdict(facts, "its own target for flood safety")
    text += f" {spillway_words.advice(facts.advice, facts)}"
    return replace(
        page,
        verdict=f"{page.verdict.removesuffix('.')}; its spillway does not pass.",
        findings=[("Spillway", text), *page.findings],
    )


def _spillway(outcome: Outcome, facts: SpillwayFacts, sections: Sequence[Section]) -> FirstPage:
    part = outcome.part(SpillwayRisk)
    assert part
    gates = f", with {counted(facts.gates, 'gate')}" if facts.gates else ""
    capacity = FLOW.text(part.assessment.spillway.design_discharge_m3s)
    topics = ("What would help", "Larger floods", "Floods", "Yield")
    return FirstPage(
        subject=f"A spillway for {capacity}{gates}. Its target is a yearly risk of at most "
        f"{one_in(facts.target_risk)} that a flood exceeds it.",
        verdict=_spillway_verdict(facts, "its target"),
        chart=figures.risk_by_gates(facts),
        findings=[("The risk", _risk(facts)), *findings_on(sections, *topics)],
    )


def _risk(facts: SpillwayFacts) -> str:
    cases = facts.best_and_worst
    risks = listing(
        one_in(case.highest_risk) + spillway_words.with_all([case], facts.gates) for case in cases
    )
    text = (
        f"The floods could follow any of {counted(len(facts.plausible), 'distribution')}. By the "
        f"least favourable, the yearly risk is {risks}."
    )
    if not facts.record_years:
        return f"{text} The record's length is not given, so its error is left out."
    risks = listing(one_in(case.highest_risk_with_margin) for case in cases)
    return f"{text} With only {facts.record_years:,} years of floods, it could be {risks}."


def _spillway_verdict(facts: SpillwayFacts, its_target: str) -> str:
    """It gives the best case, and the first case that is worse."""
    best, gates = facts.cases[0], facts.gates
    if best.verdict == Verdict.MEETS:
        opening = f"The spillway meets {its_target}"
    else:
        opening = f"The spillway {_FAILINGS[best.verdict].removesuffix('it')}{its_target}"
    worse = next((case for case in facts.cases if case.verdict != best.verdict), None)
    if worse is None:
        return f"{opening}{spillway_words.with_all(facts.cases, gates)}."
    same = facts.cases[: worse.gates_closed]
    joint = "but" if best.verdict == Verdict.MEETS else "and"
    text = (
        f"{opening}{spillway_words.with_all(same, gates)}, {joint} {_FAILINGS[worse.verdict]}"
        f"{spillway_words.with_all([worse], gates)}"
    )
    if (worst := facts.cases[-1]).verdict != worse.verdict:
        first = next(case for case in facts.cases if case.verdict == worst.verdict)
        text += f" and {_FAILINGS[worst.verdict]} with {first.gates_closed}"
    return f"{text}."


def _yield(outcome: Outcome, found: StorageYield, sections: Sequence[Section]) -> FirstPage:
    assert outcome.study.storage_yield
    fact = yield_facts.yields(found, outcome.study.storage_yield.reliability)
    opening = FLOWS.get(
        RunsByScenario(list(found.analyses)).reference, subject.AS_RECORDED.capitalize()
    )
    months = f"{percent(fact.reliability)} of the months"
    if math.isfinite(fact.present):
        verdict = f"{opening}, the reservoir yields {VOLUME.text(fact.present)} a year in {months}"
        if fact.ranked.futures:
            yields = span(fact.ranked.low, fact.ranked.high, VOLUME.number)
            verdict += f"; in the futures it yields {yields}"
    else:
        verdict = f"{opening}, no yield was found that is met in just {months}"
    topics = ("Yield", "Outlook", "Floods", "How sure", "Generated flows")
    return FirstPage(
        subject=subject.scheme(outcome),
        verdict=f"{verdict}.",
        chart=chart_named(sections, "storage_yield_reliability"),
        findings=[*subject.what_changes(outcome), *findings_on(sections, *topics)],
        basis=" ".join(subject.left_out(outcome)),
    )


def _flood(flood: Flood, sections: Sequence[Section]) -> FirstPage:
    design, unit = design_flood(flood), flood_words.unit_of(flood)
    source = "published statistics"
    if design.record:
        source = flood_words.peaks_in_words(design.record)
    return FirstPage(
        subject=f"The floods of a river, from {source}.",
        verdict=f"A flood of {unit.number(design.flow)} {unit.text} is exceeded once in "
        f"{design.return_period_years:,g} years, on average.",
        chart=chart_named(sections, "flood_frequency"),
        findings=findings_on(sections, "Floods", "Return period"),
    )


def _flows(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    inflow = subject.inflow_of(outcome)
    if inflow and math.isfinite(inflow.yearly_hm3.present):
        verdict = _inflow_verdict(inflow)
    elif synthetic := outcome.part(Synthetic):
        yearly_hm3 = 12 * float(synthetic.traces.mean())
        verdict = f"The generated flows bring {VOLUME.text(yearly_hm3)} a year."
    else:
        verdict = "The study has no demand or target, so there is no verdict."
    figure = ("seasonal_inflow", "system_balance", "generated_statistics")
    if outcome.calibrations and not outcome.inputs.futures:
        figure = ("hydrograph", *figure[:2])
    topics = ("Flood", "Hydropower", "Energy", "Failure modes", "How sure", "Generated flows")
    return FirstPage(
        subject=_river(outcome),
        verdict=verdict,
        chart=chart_named(sections, *figure),
        findings=[*subject.what_changes(outcome), *findings_on(sections, *topics, "The record")],
    )


def _river(outcome: Outcome) -> str:
    if outcome.inputs.scheme or outcome.inputs.recorded_scheme:
        return subject.scheme(outcome)
    if (catchment := outcome.inputs.catchment) and outcome.inflows is not None:
        years = describe_span(catchment.forcing["time"])
        return f"A catchment of {AREA.text(catchment.area_km2)}, modelled from {years}."
    return "The flows of a river."


def _inflow_verdict(inflow: InflowFacts) -> str:
    text, change = (
        f"The river brings {VOLUME.text(inflow.yearly_hm3.present)} a year",
        inflow.change_pct,
    )
    if not change.futures:
        return f"{text}."
    place = "in the futures" if len(change.futures) > 1 else f"under {change.lowest[0]}"
    return f"{text}, and that changes by {span(change.low, change.high, signed_percent)} {place}."
