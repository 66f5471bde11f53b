"""Page one of a study that asks only what a reservoir yields."""

import math
from collections.abc import Sequence

from climres.core.display_units import VOLUME
from climres.features.storage_yield import facts
from climres.features.storage_yield.report import ON_THE_FLOWS
from climres.features.storage_yield.run import YieldResult
from climres.report.blocks import FirstPage, Question, Section, verdict_of
from climres.report.first_page import subject
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.report.scenarios import RunsByScenario
from climres.report.words import percent, span
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (storage_yield := outcome.result(YieldResult)) is None or page.answers > Question.YIELD:
        return page
    yields = facts.yields(storage_yield, storage_yield.section.reliability)
    opening = ON_THE_FLOWS.get(
        RunsByScenario(list(storage_yield.analyses)).reference, subject.AS_RECORDED.capitalize()
    )
    months = f"{percent(yields.reliability)} of the months"
    if math.isfinite(yields.present):
        verdict = (
            f"{opening}, the reservoir yields {VOLUME.text(yields.present)} a year in {months}"
        )
        if yields.limits.futures:
            futures = span(yields.limits.low, yields.limits.high, VOLUME.number)
            verdict += f"; in the futures it yields {futures}"
    else:
        verdict = f"{opening}, no yield was found that is met in just {months}"
    codes = ("yield", "outlook", "floods", "model_skill", "generated_flows")
    return FirstPage(
        subject=subject.scheme_in_words(outcome),
        verdict=verdict_of(f"{verdict}."),
        chart=chart_named(sections, "storage_yield_reliability"),
        findings=[*subject.what_changes(outcome), *findings_on(sections, *codes)],
        basis=" ".join(subject.left_out(outcome)),
        answers=Question.YIELD,
    )
