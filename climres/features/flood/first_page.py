"""Page one of a study that asks only of floods."""

from collections.abc import Sequence

from climres.features.flood.figures import unit_of
from climres.features.flood.report import peaks_in_words
from climres.features.flood.run import Flood
from climres.report.blocks import FirstPage, Question, Section, verdict_of
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (flood := outcome.result(Flood)) is None or page.answers > Question.FLOODS:
        return page
    findings = findings_on(sections, "floods", "return_period")
    design, unit = findings[0].numbers, unit_of(flood)
    source = "published statistics" if flood.peaks is None else peaks_in_words(flood.peaks)
    return FirstPage(
        subject=f"The floods of a river, from {source}.",
        verdict=verdict_of(
            f"A flood of {unit.number(design['flow'])} {unit.text} is exceeded once in "
            f"{design['return_period_years']:,g} years, on average."
        ),
        chart=chart_named(sections, "flood_frequency"),
        findings=findings,
        answers=Question.FLOODS,
    )
