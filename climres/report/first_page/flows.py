"""The first page of a study without a demand to judge: it is of the flows, if it has any."""

import math
from collections.abc import Sequence

from climres.core.calendar import describe_span
from climres.core.display_units import AREA
from climres.report.blocks import FirstPage, Question, Section, Slot, verdict_of
from climres.report.facts import fact
from climres.report.first_page import subject
from climres.report.first_page.from_sections import chart_for, findings_for
from climres.report.first_page.scenario_table import scenario_table
from climres.study.outcome import GeneratedFlows, Outcome


def page(outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    inflow, table, verdict = subject.inflow_of(outcome), None, []
    if inflow and math.isfinite(hm3 := inflow.yearly_hm3.present):
        verdict.append(
            fact(
                "river_brings",
                "The river brings {hm3:volume} a year in the recorded climate.",
                hm3=hm3,
            )
        )
        if inflow.change_pct.futures:
            table = scenario_table(outcome, "The mean inflow in each scenario.", {})
    elif synthetic := outcome.result(GeneratedFlows):
        hm3 = 12 * float(synthetic.traces.mean())
        verdict.append(
            fact("traces_bring", "The generated flows bring {hm3:volume} a year.", hm3=hm3)
        )
    return FirstPage(
        subject=_river(outcome),
        verdict=verdict_of(*verdict),
        table=table,
        chart=chart_for(sections, Slot.FLOWS),
        findings=findings_for(sections, Slot.FLOWS),
        answers=Question.FLOWS,
    )


def _river(outcome: Outcome) -> str:
    inputs = outcome.inputs
    if inputs.catchment and not (inputs.scheme or inputs.recorded_scheme):
        years = describe_span(inputs.catchment.forcing["time"])
        return f"A catchment of {AREA.text(inputs.catchment.area_km2)}, modelled from {years}."
    return subject.scheme_in_words(outcome)
