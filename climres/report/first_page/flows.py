"""The first page of a study without a demand to judge: it is of the flows."""

import math
from collections.abc import Sequence

from climres.core.calendar import describe_span
from climres.core.display_units import AREA, VOLUME
from climres.report.blocks import FirstPage, Question, Section, Slot, verdict_of
from climres.report.first_page import subject
from climres.report.first_page.from_sections import chart_for, findings_for
from climres.report.inflow_facts import InflowFacts
from climres.report.words import signed_percent, span
from climres.study.outcome import GeneratedFlows, Outcome


def page(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    inflow = subject.inflow_of(outcome)
    if inflow and math.isfinite(inflow.yearly_hm3.present):
        verdict = _inflow_verdict(inflow)
    elif synthetic := outcome.result(GeneratedFlows):
        yearly_hm3 = 12 * float(synthetic.traces.mean())
        verdict = f"The generated flows bring {VOLUME.text(yearly_hm3)} a year."
    else:
        verdict = "The study has no demand or target, so there is no verdict."
    return FirstPage(
        subject=_river(outcome),
        verdict=verdict_of(verdict),
        chart=chart_for(sections, Slot.FLOWS),
        findings=[*subject.what_changes(outcome), *findings_for(sections, Slot.FLOWS)],
        answers=Question.FLOWS,
    )


def _river(outcome: Outcome) -> str:
    if outcome.inputs.scheme or outcome.inputs.recorded_scheme:
        return subject.scheme_in_words(outcome)
    if (catchment := outcome.inputs.catchment) and outcome.inflows is not None:
        years = describe_span(catchment.forcing["time"])
        return f"A catchment of {AREA.text(catchment.area_km2)}, modelled from {years}."
    return "The flows of a river."


def _inflow_verdict(inflow: InflowFacts) -> str:
    text = f"The river brings {VOLUME.text(inflow.yearly_hm3.present)} a year"
    change = inflow.change_pct
    if not change.futures:
        return f"{text}."
    place = "in the futures" if len(change.futures) > 1 else f"under {change.lowest[0]}"
    return f"{text}, and that changes by {span(change.low, change.high, signed_percent)} {place}."
