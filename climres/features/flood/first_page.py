"""Page one of a study that asks only of floods."""

from collections.abc import Sequence

from climres.features.flood.findings import design_flood, nearest_period, return_periods
from climres.features.flood.report import floods_grid, peaks_in_words
from climres.features.flood.run import Flood
from climres.report.blocks import Finding, FirstPage, Question, Section, verdict_of
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.study.outcome import Outcome

_SHOWN_YEARS = (2, 10, 50, 100, 1000, 10_000)


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    if (flood := outcome.result(Flood)) is None or page.answers > Question.FLOODS:
        return page
    size, *doubts = design_flood(flood)
    findings = [Finding("floods", "Range", doubts)] if doubts else []
    periods = return_periods(flood)
    if len(periods) > len(_SHOWN_YEARS):
        periods = sorted({nearest_period(flood, years) for years in _SHOWN_YEARS})
    source = "published statistics" if flood.peaks is None else peaks_in_words(flood.peaks)
    return FirstPage(
        subject=f"The floods of a river, from {source}.",
        verdict=verdict_of(size),
        chart=chart_named(sections, "flood_frequency"),
        findings=[*findings, *findings_on(sections, "return_period")][:3],
        table=floods_grid(flood, periods),
        answers=Question.FLOODS,
    )
