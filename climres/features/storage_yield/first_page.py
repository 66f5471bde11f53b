"""Page one of a study that asks only what a reservoir yields."""

import math
from collections.abc import Sequence

from climres.core.display_units import VOLUME
from climres.features.storage_yield import facts as yield_facts
from climres.features.storage_yield.keys import StorageYieldSection
from climres.features.storage_yield.report import FLOWS
from climres.features.storage_yield.run import YieldResult
from climres.report.blocks import FirstPage, Question, Section
from climres.report.first_page import subject
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.report.scenarios import RunsByScenario
from climres.report.words import percent, span
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    found, section = outcome.result(YieldResult), outcome.study.section(StorageYieldSection)
    if found is None or section is None or page.answers > Question.YIELD:
        return page
    fact = yield_facts.yields(found, section.reliability)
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
    codes = ("yield", "outlook", "floods", "model_skill", "generated_flows")
    return FirstPage(
        subject=subject.scheme(outcome),
        verdict=f"{verdict}.",
        chart=chart_named(sections, "storage_yield_reliability"),
        findings=[*subject.what_changes(outcome), *findings_on(sections, *codes)],
        basis=" ".join(subject.left_out(outcome)),
        answers=Question.YIELD,
    )
