"""Page one of a study that asks only what a reservoir yields."""

from collections.abc import Sequence

import numpy as np

from climres.features.storage_yield import findings
from climres.features.storage_yield.report import yield_columns
from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import OBSERVED, Run
from climres.report.blocks import Finding, FirstPage, Grid, Question, Section, verdict_of
from climres.report.first_page import subject
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.report.first_page.scenario_table import scenario_table
from climres.report.first_page.targets import MOST_FUTURES
from climres.report.scenario_words import Scenarios
from climres.study.outcome import Outcome

_MOST_FINDINGS = 3


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (result := outcome.result(YieldResult)) is None or page.answers > Question.YIELD:
        return page
    scenarios = Scenarios(list(result.analyses))
    codes = ("outlook", "model_skill", "yield_share", "floods", "generated_flows")
    said = findings_on(sections, *codes)
    if limits := [*findings.on_the_capacity(outcome, result), *subject.left_out(outcome)]:
        said.insert(0, Finding("yield_assumptions", "Assumptions", limits, is_essential=True))
    return FirstPage(
        subject=subject.scheme_in_words(outcome),
        verdict=verdict_of(
            findings.in_the_present(result, scenarios), *findings.years_short(result, scenarios)
        ),
        table=_table(outcome, result, scenarios),
        chart=chart_named(sections, "storage_yield_reliability"),
        findings=said[:_MOST_FINDINGS],
        answers=Question.YIELD,
    )


def _table(outcome: Outcome, result: YieldResult, scenarios: Scenarios) -> Grid:
    """The yield and the firm yield. Of many futures, it has room for those that yield least."""
    reliability = result.section.reliability
    caption, columns = yield_columns(result, scenarios, sorted({reliability, 1.0}))
    yields = scenarios.compared(result.yields(reliability)).futures
    if left_out := sorted(yields, key=yields.__getitem__)[MOST_FUTURES:]:
        caption += f" Of the {len(yields)} futures, these {MOST_FUTURES} yield least."
    record, present = result.analyses.get(Run(OBSERVED)), result.present
    if record and record is not present:
        is_the_baseline = np.array_equal(
            record.supply.inflow, present.supply.inflow, equal_nan=True
        )
        left_out += [OBSERVED] if is_the_baseline else []
    shown = [name for name in scenarios.names if name not in left_out]
    cells = {column: {name: of[name] for name in shown} for column, of in columns.items()}
    return scenario_table(outcome, caption, cells)
